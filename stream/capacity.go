package stream

import "time"

// ReportPackets says that the packet with this sequence number is the newest that has reached the
// viewer, and how many it has lost in all. Such reports give its [Capacity].
func (v *Viewer) ReportPackets(sequence uint16, lost int64) {
	v.link.ConfirmPackets(time.Now(), sequence-v.sequenceOffset, lost)
}

// ReportBytes is [Viewer.ReportPackets] for a transport that loses nothing. It says how many bytes have
// reached the viewer in all: of payloads for [Viewer.Send], and of those written for [Viewer.SendFrames].
func (v *Viewer) ReportBytes(total int64) { v.link.ConfirmBytes(time.Now(), total) }

// RoundTrip returns the time from sending to a report of it while nothing queues, or 0 before the first report.
func (v *Viewer) RoundTrip() time.Duration { return v.link.RoundTrip() }

// Capacity returns the bits a second that suit the viewers of feeds that share an encoder, or 0 if any rate does.
//
// That is the rate of the narrowest link, and not under floor. A viewer that is frozen, or
// whose link does not carry even floor, is left out unless all are so.
func Capacity(floor int, feeds ...*Feed) int {
	now := time.Now()
	var ofAll, ofServed int
	var anyServed bool
	for _, f := range feeds {
		f.mu.Lock()
		for v := range f.viewers {
			limit, served := v.link.Limit(now, floor)
			v.leftOut.Store(!served)
			if ofAll = lowerLimit(ofAll, limit); served {
				ofServed, anyServed = lowerLimit(ofServed, limit), true
			}
		}
		f.mu.Unlock()
	}
	if anyServed {
		return ofServed
	}
	return ofAll
}

// lowerLimit takes 0 for no limit.
func lowerLimit(a, b int) int {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}
