package v4l2

import (
	"errors"
	"fmt"
	"image"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/rawformat"
)

// passedOn are the properties of v4l2src that v4l2capture hands to it as text.
// They are listed here because loading v4l2src's plugin to ask probes the video devices.
var passedOn = [...]struct {
	name      string
	needsOpen bool // v4l2src ignores it while the device is closed
}{
	{"brightness", true}, {"contrast", true}, {"hue", true}, {"saturation", true}, {"extra-controls", true},
	{"norm", false}, {"io-mode", false}, {"pixel-aspect-ratio", false}, {"force-aspect-ratio", false},
	{"crop-top", false}, {"crop-bottom", false}, {"crop-left", false}, {"crop-right", false},
}

type settings struct {
	device string
	format string
	size   image.Point
	passed [len(passedOn)]string
}

// bind adds the properties. changed hears of those that work while playing.
func (s *settings) bind(el *gstkit.Element, changed func(index int)) {
	gstkit.Var(el, &s.device, "device", "The device, such as /dev/video0")
	gstkit.Var(el, &s.format, "format", "The format to ask for, such as YUY2 (default: the deepest)")
	gstkit.Parsed(el, &s.size, "size", "WIDTHxHEIGHT to ask for, as the driver counts (default: the largest that is not scaled)", rawformat.ParseSize)
	for i, p := range passedOn {
		property := gstkit.Parsed(el, &s.passed[i], p.name, "As for v4l2src", func(text string) (string, error) {
			return text, checkValue(p.name, text)
		})
		if p.needsOpen {
			property.Live().OnChange(func() { changed(i) })
		}
	}
}

// checkValue tries a value on a v4l2src that has no device open.
func checkValue(name, text string) error {
	if text == "" {
		return nil
	}
	trial, err := newSession()
	if err != nil {
		return err
	}
	defer trial.close()
	if trial.v4l2src.Set(name, text) != nil {
		return fmt.Errorf("v4l2src does not take %q: gst-inspect-1.0 v4l2src lists the values", text)
	}
	return nil
}

// passOn sets either the properties that need an open device, or the others.
func (s settings) passOn(v4l2src gstkit.Object, open bool) (err error) {
	for i, p := range passedOn {
		if p.needsOpen == open && s.passed[i] != "" {
			err = errors.Join(err, v4l2src.Set(p.name, s.passed[i]))
		}
	}
	return err
}
