package camctl

import (
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

const (
	// settlingTime is allowed, after a camera has acknowledged a change, for the frames
	// that it and a grabber had begun. No manual gives a figure.
	settlingTime = 250 * time.Millisecond
	// leastGap is the shortest pause in the video that a restart of the camera could hide in.
	leastGap = 200 * time.Millisecond
)

// arrivals follows when buffers were captured. It belongs to the streaming thread.
type arrivals struct {
	segment  gstkit.Segment
	live     bool
	last     time.Time
	interval time.Duration
}

// Preview says, in order with the frames, what the commands have made of their pixels.
func (c *camctl) Preview(buffer gstkit.Buffer) {
	session := c.runner.Session()
	if session == nil {
		return
	}
	captured, afterGap := c.arrivals.next(c.el, buffer)
	if afterGap {
		session.ConfirmPixels()
	}
	c.runner.TellUpstream(captured.Add(-settlingTime))
	c.runner.AnnouncePixels(captured.Add(-settlingTime))
}

func (a *arrivals) next(el *gstkit.Element, buffer gstkit.Buffer) (captured time.Time, afterGap bool) {
	captured = time.Now()
	first := a.last.IsZero()
	if first {
		_, a.live, _ = el.Latency()
	}
	// A live buffer may have waited in a queue.
	if stamp, now := a.segment.RunningTime(buffer.PTS()), el.RunningTime(); a.live && stamp != gstkit.NoTime && now > stamp {
		captured = captured.Add(stamp - now)
	}
	if !first {
		interval := captured.Sub(a.last)
		afterGap, a.interval = a.live && interval > max(leastGap, 3*a.interval), interval
	}
	a.last = captured
	return captured, afterGap
}
