package probe

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/raw"
)

// bareCapture returns frames of a picture, each a little brighter and further along than the last.
func bareCapture(t *testing.T, scene picture, layout raw.Layout, frames, motion int) (data []byte, flags string) {
	format := wire.Format{Width: scene.width - frames*motion, Height: scene.height() - frames*motion, Pixel: wire.Gray16, Depth: 16}
	low, high := int(slices.Min(scene.pixels)), int(slices.Max(scene.pixels))
	if layout.Pixels == raw.Gray8 {
		format.Pixel = wire.Gray8
	}
	for n := range frames {
		frame := paint(format, func(x, y, depth int) uint16 {
			value := int(scene.pixels[(y+n*motion)*scene.width+x+n*motion])
			if depth == 8 {
				value = (value - low) * 240 / (high - low)
			}
			return uint16(value + n)
		})
		var err error
		if data, err = (raw.Encoder{Layout: layout}).Append(data, frame); err != nil {
			t.Fatal(err)
		}
	}
	return data, fmt.Sprintf("--interface raw --size %dx%d --pixels %s", format.Width, format.Height, raw.PixelsNames[layout.Pixels])
}

func expectBareLayouts(t *testing.T, scene picture) {
	marker, _ := raw.ParseMarker("AA555AA5")
	period := 2 * len(scene.pixels)
	for name, c := range map[string]struct {
		layout              raw.Layout
		frames, motion, cut int
		more                string
	}{
		"little-endian": {frames: 4},
		"big-endian":    {frames: 2, layout: raw.Layout{Pixels: raw.Gray16BE}},
		"8 bits":        {frames: 3, layout: raw.Layout{Pixels: raw.Gray8}},
		"lone":          {frames: 1},
		"moving":        {frames: 4, motion: 2},
		"header":        {frames: 4, layout: raw.Layout{Marker: marker, Header: 16}, more: " --marker AA555AA5 --frame-header 16"},
		"trailer":       {frames: 4, layout: raw.Layout{Trailer: 8}, more: " --set parser.trailer=8"},
		"late start":    {frames: 4, cut: 9026, more: fmt.Sprint(" --set parser.skip=", period-9026)},
	} {
		t.Run(name, func(t *testing.T) {
			data, flags := bareCapture(t, scene, c.layout, c.frames, c.motion)
			r, err := examine(t, data[c.cut:])
			if err != nil || r.Flags != flags+c.more || int(r.Frames) != c.frames-min(1, c.cut) {
				t.Fatalf("want %s, got %v\n%v", flags+c.more, err, r)
			}
			if text := r.String(); !strings.Contains(text, r.Flags) || strings.Contains(text, "the height:") != (c.frames == 1) || r.NeedsFlags != (c.frames == 1 || c.cut > 0) {
				t.Errorf("got\n%s", text)
			}
		})
	}
}

func TestBareFramesAreMeasured(t *testing.T) {
	expectBareLayouts(t, picture{testWidth, streetPixels()})
}

func TestAWidthAloneIsNotGivenAHeight(t *testing.T) {
	data, _ := bareCapture(t, picture{testWidth, streetPixels()}, raw.Layout{}, 1, 0)
	if r, err := examine(t, data[1000:]); err == nil || !strings.Contains(err.Error(), "--size 160xHEIGHT --pixels gray16le") {
		t.Errorf("got %v\n%v", err, r)
	}
}

func TestRealBareFramesAreMeasured(t *testing.T) {
	for _, name := range []string{"infiray_192x256", "indoor_tenths_160x120"} {
		t.Run(name, func(t *testing.T) {
			decoded, err := png.Decode(bytes.NewReader(testenv.ReadShared(t, "frames/"+name+".png")))
			if err != nil {
				t.Fatal(err)
			}
			grey := decoded.(*image.Gray16)
			scene := picture{width: grey.Rect.Dx()}
			for pixel := range slices.Chunk(grey.Pix, 2) {
				scene.pixels = append(scene.pixels, uint16(pixel[0])<<8|uint16(pixel[1]))
			}
			expectBareLayouts(t, scene)
		})
	}
}

func TestOtherSignalsAreNotBareFrames(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	signal := func(level func(i int) float64) (data []byte) {
		for i := range 100_000 {
			value := int(level(i) + 8*r.NormFloat64())
			data = append(data, byte(value), byte(value>>8))
		}
		return data
	}
	grey := street(variant("bt656", "").Format).Main.Pix
	each := func(pixel func(luma byte) []byte) (data []byte) {
		for _, luma := range bytes.Repeat(grey, 3) {
			data = append(data, pixel(luma)...)
		}
		return data
	}
	walk := 9000.0
	cmos := encode(t, variant("cmos", ""), street(variant("cmos", "").Format))
	for i := 0; i < len(cmos); i += 2 {
		if cmos[i+1]>>6 != 3 { // a bus may carry anything in its blanking
			cmos[i] = byte(r.IntN(16))
		}
	}
	for name, data := range map[string][]byte{
		"a sine":           signal(func(i int) float64 { return 9000 + 5000*math.Sin(float64(i)/31.7) }),
		"a sawtooth":       signal(func(i int) float64 { return 900 + 20*float64(i%200) }),
		"a fading square":  signal(func(i int) float64 { return 9000 + float64(i/128%2)*float64(i)/50 }),
		"a random walk":    signal(func(int) float64 { walk += 9 * r.NormFloat64(); return walk }),
		"grey YUYV":        each(func(luma byte) []byte { return []byte{luma, 0x80} }),
		"RGB":              each(func(luma byte) []byte { return []byte{luma, luma / 2, 255 - luma} }),
		"32-bit words":     each(func(luma byte) []byte { return []byte{luma, luma / 64, 0, 0} }),
		"a bus with syncs": cmos,
	} {
		if found := findBareFrames(data, true); found != nil {
			t.Errorf("%s: got %+v", name, found)
		}
	}
}
