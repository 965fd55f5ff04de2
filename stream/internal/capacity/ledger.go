package capacity

import (
	"slices"
	"time"
)

// maxUnconfirmed bounds the record for a viewer that never reports.
const maxUnconfirmed = 1024

// Amount is the size of a frame, or a place in all that a viewer has been sent.
type Amount struct {
	Packets int64
	// Video is the bytes that the encoder's rate governs, and Written those that the viewer counts.
	Video, Written int64
}

func (a Amount) plus(b Amount, part, whole int64) Amount {
	return Amount{a.Packets + b.Packets*part/whole, a.Video + b.Video*part/whole, a.Written + b.Written*part/whole}
}

// sentFrame is a frame's place in that stream.
type sentFrame struct {
	start, size Amount
	at          time.Time
}

// ledger remembers the frames that a viewer has not yet confirmed, and the last one that it has.
type ledger struct {
	frames    []sentFrame
	sent      Amount
	confirmed Amount
}

func (l *ledger) add(at time.Time, size Amount) {
	if len(l.frames) == maxUnconfirmed {
		l.frames = l.frames[1:]
	}
	l.frames = append(l.frames, sentFrame{l.sent, size, at})
	l.sent = l.sent.plus(size, 1, 1)
}

// confirm moves on to a count of the packets or the bytes, whichever unit picks. It returns when
// the frame there was sent, and false if the count is no news.
func (l *ledger) confirm(count int64, unit func(Amount) int64) (sentAt time.Time, ok bool) {
	count = min(count, unit(l.sent))
	i := slices.IndexFunc(l.frames, func(f sentFrame) bool { return unit(f.start) < count && count <= unit(f.start)+unit(f.size) })
	if i < 0 || count <= unit(l.confirmed) {
		return time.Time{}, false
	}
	l.frames = l.frames[i:]
	f := l.frames[0]
	l.confirmed = f.start.plus(f.size, count-unit(f.start), unit(f.size))
	return f.at, true
}

// waiting returns how long ago the oldest unconfirmed byte was sent, or 0 if there is none.
func (l *ledger) waiting(now time.Time) time.Duration {
	for _, f := range l.frames {
		if f.start.Written+f.size.Written > l.confirmed.Written {
			return now.Sub(f.at)
		}
	}
	return 0
}

func inPackets(p Amount) int64 { return p.Packets }
func inBytes(p Amount) int64   { return p.Written }
