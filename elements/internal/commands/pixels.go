package commands

import (
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements/internal/gstkit"
)

const (
	// settlingTime is allowed, after a camera has acknowledged a change, for the frames
	// that it and a grabber had begun. No manual gives a figure.
	settlingTime = 250 * time.Millisecond
	// leastGap is the shortest pause in the video that a restart of the camera could hide in.
	leastGap = 200 * time.Millisecond
)

// pixelsEvent says what the pixels of the frames after it mean. It is for camtap's own elements.
const pixelsEvent = "camtap-pixels"

// PixelsIn reads the event that [Runner.AnnouncePixels] sends.
func PixelsIn(event gstkit.Event) (pixels control.Pixels, ok bool) {
	if !event.Is(pixelsEvent) {
		return pixels, false
	}
	s := event.Structure()
	kind, _ := s.Int("kind")
	return control.Pixels{Kind: control.PixelKind(kind), Source: s.Text("source"), Doubt: s.Text("doubt")}, true
}

// AnnouncePixels is for the streaming thread, before each buffer.
func (r *Runner) AnnouncePixels(pixels control.Pixels) {
	if pixels != r.announced {
		r.announced = pixels
		r.el.Pad("src").SendSticky(gstkit.NewStructure(pixelsEvent,
			"kind", int(pixels.Kind), "source", pixels.Source, "doubt", validText(pixels.Doubt)))
	}
}

// PixelsMadeAt tells what the pixels mean that a camera may have made as early as this.
func PixelsMadeAt(made time.Time, session *control.Session) control.Pixels {
	pixels, since := session.Pixels()
	if pixels.Doubt == "" && since.After(made) {
		pixels.Doubt = "they may have been made before the camera changed its output"
	}
	return pixels
}

// Arrivals relates the buffers of a real camera to its commands, by when they were
// captured. It belongs to a streaming thread, and the zero value starts a stream.
type Arrivals struct {
	Segment gstkit.Segment

	live     bool
	last     time.Time
	interval time.Duration
}

// Pixels tells what those of the element's next buffer mean.
func (a *Arrivals) Pixels(el *gstkit.Element, buffer gstkit.Buffer, session *control.Session) control.Pixels {
	captured, first := time.Now(), a.last.IsZero()
	if first {
		_, a.live, _ = el.Latency()
	}
	// A live buffer may have waited in a queue.
	if stamp, now := a.Segment.RunningTime(buffer.PTS()), el.RunningTime(); a.live && stamp != gstkit.NoTime && now > stamp {
		captured = captured.Add(stamp - now)
	}
	if !first {
		interval := captured.Sub(a.last)
		if a.live && interval > max(leastGap, 3*a.interval) {
			session.ConfirmPixels()
		}
		a.interval = interval
	}
	a.last = captured
	return PixelsMadeAt(captured.Add(-settlingTime), session)
}
