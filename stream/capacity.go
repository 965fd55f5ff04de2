package stream

import "time"

// departureMemory is how long the limit of the last viewer outlives it. One that comes in that time is
// probably the same, after a reload or a lost connection, and the full rate would swamp its link again.
const departureMemory = 5 * time.Second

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
	var unserved []*Viewer
	for _, f := range feeds {
		f.mu.Lock()
		ofAll = lowerLimit(ofAll, f.departedLimit(now))
		for v := range f.viewers {
			limit, served := v.link.Limit(now, floor)
			f.lastLimit, f.lastLimitAt = limit, now
			if ofAll = lowerLimit(ofAll, limit); served {
				ofServed, anyServed = lowerLimit(ofServed, limit), true
				v.leftOut.Store(false)
			} else {
				unserved = append(unserved, v)
			}
		}
		f.mu.Unlock()
	}
	for _, v := range unserved {
		v.leftOut.Store(anyServed)
	}
	if anyServed {
		return ofServed
	}
	return ofAll
}

// departedLimit returns the limit of the last viewer if it has just left, or else 0.
func (f *Feed) departedLimit(now time.Time) int {
	if len(f.viewers) > 0 || now.Sub(f.lastLimitAt) > departureMemory {
		return 0
	}
	return f.lastLimit
}

// lowerLimit takes 0 for no limit.
func lowerLimit(a, b int) int {
	if a == 0 || b == 0 {
		return a + b
	}
	return min(a, b)
}
