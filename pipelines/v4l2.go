package pipelines

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/camtap/camtap/elements"
)

var errScaleOfBytes = invalidf("--scale needs the camera's 16-bit values: give --pixels gray16le or gray16be, or use no scale")

// isV4L2 reports whether the input is to be read through a V4L2 driver.
func (s Source) isV4L2() bool { return s.link().Name == captureCard || elements.IsV4L2Device(s.Input) }

func (s Source) planV4L2(p *Plan) error {
	if s.Marker != "" || s.FrameHeader != 0 || s.DMA != (DMA{}) {
		return invalidf("%s is a V4L2 device, which gives whole frames: leave out --marker, --frame-header and the --dma flags", s.Input)
	}
	p.add("source", "v4l2capture")
	p.Set("source", "device", s.Input)
	p.Set("source", "size", s.Size)
	if s.Interface == cds2 {
		// The words arrive low byte first, whatever the driver calls them.
		p.extract(cmp.Or(s.Pixels, "gray16le"), s.Window)
		p.decode("cds2split")
		return nil
	}
	if s.Scale != "" && strings.EqualFold(s.Pixels, "gray8") {
		return errScaleOfBytes
	}
	if s.Interface != "" && s.Interface != captureCard {
		p.notef("%s is a V4L2 device, which has already decoded %s: reading its frames", s.Input, s.Interface)
	}
	p.extract(s.Pixels, s.Window)
	if camera := describe(s.Camera); camera.InRaster && s.Window == "" {
		picture := fmt.Sprintf("%dx%d", camera.Size.X, camera.Size.Y)
		p.notef("of a 720x576 or 1920x1080 frame, only the %s's %s picture in the middle is kept: --window chooses another part", s.Camera, picture)
		p.Set("extract", "raster-picture", picture)
	}
	return nil
}

// extract adds the element that reads frames as these pixels, and keeps this
// window of them. Either may be empty.
func (p *Plan) extract(pixels, window string) {
	p.add("extract", "grayextract")
	p.Set("extract", "pixels", cmp.Or(strings.ToLower(strings.TrimSpace(pixels)), "auto"))
	p.Set("extract", "window", window)
}
