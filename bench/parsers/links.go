package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt656"
	"github.com/camtap/camtap/wire/cml"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/lvdsf"
)

// link is a camera at its full clock.
type link struct {
	link, properties string
	crop, note       string
	fps              float64
	encoder          wire.Encoder // if not the link's usual one
}

func measuredLinks() []link {
	return []link{
		{link: "sd16b", fps: 14},
		{link: "bt656", note: "progressive", fps: 50},
		{link: "bt656", note: "interlaced", fps: 25, encoder: &bt656.Encoder{Interlaced: true}},
		{link: "bt1120", fps: 50},
		{link: "bt1120", crop: "crop=640x512", fps: 50},
		{link: "lvdsf", fps: 50},
		{link: "lvdsf", note: "horizon sensor", fps: 50, encoder: &lvdsf.Encoder{Horizon: true}},
		{link: "lvdsf", properties: "layout=words", fps: 50},
		{link: "lvdsh", fps: 50},
		{link: "lvdsh", properties: "layout=words", fps: 50},
		{link: "cml", fps: 50, encoder: &cml.Encoder{Gap: 3252}},
		{link: "cmos", fps: 50},
		{link: "cameralink", fps: 30},
		{link: "cameralink", properties: "mode=dual10", fps: 30},
	}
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
	if l.encoder == nil {
		l.encoder = variant.NewEncoder()
	}
	c := &capture{link: l, variant: variant, frames: int(l.fps / 2), path: filepath.Join(dir, "capture")}
	if l.link == "sd16b" {
		c.frames *= 100 // or starting the process would be all that is measured
	}
	if c.period, err = l.encoder.Append(nil, noisyFrame(variant.Format)); err != nil {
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
