package filters

import (
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// messageSettings say how often an element posts its results.
type messageSettings struct {
	post     bool
	interval uint
}

func (s *messageSettings) bind(el *gstkit.Element, message string) {
	const day = 24 * 60 * 60 * 1000
	s.post = true
	gstkit.Var(el, &s.post, "post-messages", "Post "+message+" messages; the frame's meta has the results anyway").Live()
	gstkit.Number(el, &s.interval, "interval", "Milliseconds of video between "+message+" messages (0 = every frame)", 0, day).Live()
}

// messageLimiter picks the frames that get a message.
type messageLimiter struct {
	clock  frameTimer
	posted bool
	since  time.Duration
}

func (p *messageLimiter) due(frame *gstkit.Frame, s messageSettings) bool {
	// Timestamps are rounded, so three frames at 30 fps may come to just under 100 ms.
	const rounding = time.Microsecond
	p.since += p.clock.sinceLast(frame)
	if !s.post || p.posted && p.since+rounding < time.Duration(s.interval)*time.Millisecond {
		return false
	}
	p.posted, p.since = true, 0
	return true
}

// stamp adds the fields that tie a message to its frame.
func stamp(message gstkit.Fields, frame *gstkit.Frame) {
	message.Uint64("timestamp", uint64(frame.PTS())).Bool("corrupted", frame.Has(gstkit.Corrupted))
}
