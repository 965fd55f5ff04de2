package capacity

import (
	"slices"
	"time"
)

// maxUnconfirmed bounds the record for a viewer that never reports.
const maxUnconfirmed = 1024

// position is a place in all that a viewer has been sent.
type position struct{ packets, bytes int64 }

// sentFrame is a frame's place in that stream.
type sentFrame struct {
	start, end position
	at         time.Time
}

// ledger remembers the frames that a viewer has not yet confirmed, and the last one that it has.
type ledger struct {
	frames    []sentFrame
	sent      position
	confirmed position
}

func (l *ledger) add(at time.Time, packets, bytes int) {
	start := l.sent
	l.sent = position{start.packets + int64(packets), start.bytes + int64(bytes)}
	if len(l.frames) == maxUnconfirmed {
		l.frames = l.frames[1:]
	}
	l.frames = append(l.frames, sentFrame{start, l.sent, at})
}

// confirm moves on to a count of the packets or the bytes, whichever unit picks. It returns when
// the frame there was sent, and false if the count is no news.
func (l *ledger) confirm(count int64, unit func(position) int64) (sentAt time.Time, ok bool) {
	count = min(count, unit(l.sent))
	i := slices.IndexFunc(l.frames, func(f sentFrame) bool { return unit(f.start) < count && count <= unit(f.end) })
	if i < 0 || count <= unit(l.confirmed) {
		return time.Time{}, false
	}
	l.frames = l.frames[i:]
	f := l.frames[0]
	part, whole := count-unit(f.start), unit(f.end)-unit(f.start)
	l.confirmed = position{
		packets: f.start.packets + (f.end.packets-f.start.packets)*part/whole,
		bytes:   f.start.bytes + (f.end.bytes-f.start.bytes)*part/whole,
	}
	return f.at, true
}

// waiting returns how long ago the oldest unconfirmed byte was sent, or 0 if there is none.
func (l *ledger) waiting(now time.Time) time.Duration {
	for _, f := range l.frames {
		if f.end.bytes > l.confirmed.bytes {
			return now.Sub(f.at)
		}
	}
	return 0
}

func inPackets(p position) int64 { return p.packets }
func inBytes(p position) int64   { return p.bytes }
