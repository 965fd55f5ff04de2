package commands

import (
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements/internal/gstkit"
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

// AnnouncePixels is for the streaming thread, before each buffer. made is the
// earliest time at which the camera may have made what follows.
func (r *Runner) AnnouncePixels(made time.Time) {
	if pixels := r.pixelsSince(made); pixels != r.announced {
		r.announced = pixels
		r.el.Pad("src").SendSticky(newPixelsEvent(pixels))
	}
}

// TellUpstream is AnnouncePixels for the elements before this one.
func (r *Runner) TellUpstream(made time.Time) {
	if pixels := r.pixelsSince(made); pixels != r.toldUpstream {
		r.toldUpstream = pixels
		r.el.SendUpstream(newPixelsEvent(pixels))
	}
}

func (r *Runner) pixelsSince(made time.Time) control.Pixels {
	session := r.Session()
	if session == nil {
		return control.Pixels{}
	}
	pixels, since := session.Pixels()
	if pixels.Doubt == "" && since.After(made) {
		pixels.Doubt = "they may have been made before the camera changed its output"
	}
	return pixels
}

func newPixelsEvent(pixels control.Pixels) gstkit.Structure {
	return gstkit.NewStructure(pixelsEvent, "kind", int(pixels.Kind), "source", pixels.Source, "doubt", validText(pixels.Doubt))
}
