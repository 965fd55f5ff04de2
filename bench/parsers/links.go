package main

import (
	"cmp"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

// link is a camera at its full clock.
type link struct {
	link, properties string
	crop, note       string
	style            links.Style
	// seconds is the length of the capture, if not half a second.
	seconds int
	fps     float64
}

// cases has the links that are not just measured once, with their defaults.
var cases = map[string][]link{
	"sd16b":      {{seconds: 50}}, // or starting the process would be all that is measured
	"bt656":      {{note: "progressive"}, {note: "interlaced", fps: 25, style: links.Style{Interlaced: true}}},
	"bt1120":     {{}, {crop: "crop=640x512"}},
	"lvdsf":      {{}, {note: "horizon sensor", style: links.Style{Horizon: true}}, {properties: "layout=words"}},
	"lvdsh":      {{}, {properties: "layout=words"}},
	"cml":        {{style: links.Style{Gap: 3252}}},
	"cameralink": {{}, {properties: "mode=dual10"}},
}

func measuredLinks() (measured []link) {
	for _, described := range links.Links() {
		rows := cases[described.Name]
		if rows == nil {
			rows = []link{{}}
		}
		for _, l := range rows {
			l.link, l.fps = described.Name, cmp.Or(l.fps, float64(described.FrameRate))
			measured = append(measured, l)
		}
	}
	return measured
}

func (l link) element() []string {
	return strings.Fields(l.link + "parse " + l.properties + " " + l.crop)
}

func (l link) name() string {
	return strings.TrimSuffix("`"+strings.Join(l.element(), " ")+"`, "+l.note, ", ")
}

// capture is a file of whole frames, which a pipeline reads over and over.
type capture struct {
	link
	variant links.Variant
	period  []byte // one frame
	data    []byte
	frames  int
	path    string
}

func newCapture(dir string, l link) (*capture, error) {
	variant, err := links.Find(l.link, l.properties)
	if err != nil {
		return nil, err
	}
	c := &capture{link: l, variant: variant, frames: cmp.Or(l.seconds*int(l.fps), int(l.fps/2)), path: filepath.Join(dir, "capture")}
	encoder := links.Named(l.link).NewEncoder(variant.Settings(), l.style)
	if c.period, err = encoder.Append(nil, noisyFrame(variant.Format)); err != nil {
		return nil, err
	}
	for range c.frames {
		c.data = append(c.data, c.period...)
	}
	return c, os.WriteFile(c.path, c.data, 0o600)
}

func (c *capture) length() time.Duration {
	return time.Duration(float64(c.frames) / c.fps * float64(time.Second))
}

func noise(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it never fails
	return data
}

func noisyFrame(format wire.Format) *wire.Frame {
	f := wire.NewFrame(format)
	for _, plane := range []wire.Plane{f.Main, f.Aux} {
		copy(plane.Pix, noise(len(plane.Pix)))
		for i := 1; format.Pixel == wire.Gray16 && i < len(plane.Pix); i += 2 {
			plane.Pix[i] &= 1<<(format.Depth-8) - 1
		}
	}
	return f
}
