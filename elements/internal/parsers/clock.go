package parsers

import (
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
)

// leastStep keeps two frames apart, even in RTP's ticks, when the later one would have no later time.
const leastStep = 100 * time.Microsecond

// clock times frames. A frame takes the timestamp of the buffer in which it
// began; if that has none, or an earlier frame took it, the frame rate counts on.
type clock struct {
	segment gstkit.Segment
	running bool
	stamp   time.Duration // the last that a frame took
	base    time.Duration
	rate    gstkit.Fraction
	count   int64         // frames since base
	least   time.Duration // for the next frame
}

// next returns the times of a frame, before which gap frames were dropped.
// now is the present timestamp of a live stream, or else gstkit.NoTime.
func (c *clock) next(stamp time.Duration, gap int, rate gstkit.Fraction, now time.Duration) (pts, duration time.Duration) {
	if stamp == 0 && c.running && !c.segment.Timed() {
		stamp = gstkit.NoTime // filesrc stamps the start of every file so
	}
	switch {
	case stamp != gstkit.NoTime && (!c.running || stamp != c.stamp):
		if stamp < c.stamp {
			c.least = 0 // the source itself has gone back
		}
		c.stamp, c.base, c.count = stamp, stamp, 0
	case !c.running:
		c.stamp, c.base = stamp, c.segment.Start()
	case rate != c.rate:
		c.base, c.count = c.after(int64(gap)), 0
	default:
		c.count += int64(gap)
	}
	c.running, c.rate = true, rate
	pts, duration = c.after(0), c.after(1)-c.after(0)
	c.count++
	// Counting runs ahead of a source that sends a burst. No live frame is from the future, and time never goes back.
	if c.stamp != gstkit.NoTime && c.stamp <= now {
		pts = min(pts, now)
	}
	pts = max(pts, c.least)
	c.least = pts + min(leastStep, duration/2)
	return pts, duration
}

// after returns the time that counting gives, this many frames after the last one's end.
func (c *clock) after(frames int64) time.Duration { return c.base + c.rate.Time(c.count+frames) }

// numbering numbers frames, and skips those that were dropped or never came.
type numbering struct {
	next uint64
	// The sensor's own count at the frame numbered counted, if it has one.
	hasCounter bool
	counter    uint16
	counted    uint64
}

func (n *numbering) of(f *wire.Frame) uint64 {
	number := n.next + uint64(f.Gap)
	if step := int16(f.Counter - n.counter); f.HasCounter && n.hasCounter && step > 0 {
		number = max(n.next, n.counted+uint64(step))
	}
	if f.HasCounter {
		n.hasCounter, n.counter, n.counted = true, f.Counter, number
	}
	n.next = number + 1
	return number
}

// progress is all that the next frame's time and number depend on.
type progress struct {
	clock   clock
	numbers numbering
}
