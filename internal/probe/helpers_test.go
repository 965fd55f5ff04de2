package probe

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/sim/scene"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt1120"
	"github.com/camtap/camtap/wire/bt656"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/logic"
)

const testWidth, testHeight = 160, 120

var streetPixels = sync.OnceValue(func() []uint16 {
	drawn, err := scene.Street(image.Pt(testWidth, testHeight), 1)
	if err != nil {
		panic(err)
	}
	pixels := make([]uint16, testWidth*testHeight)
	drawn.Draw(pixels, 0, 0)
	scene.NewNoise(8, 1).Add(pixels, testWidth, 0)
	return pixels
})

// street returns a noisy thermal scene, of the test size, that fills a format's range.
func street(format wire.Format) *wire.Frame {
	format.Width, format.Height = testWidth, testHeight
	pixels := streetPixels()
	low, high := int(slices.Min(pixels)), int(slices.Max(pixels))
	level := func(x, y, depth int) uint16 {
		return uint16(2 + (int(pixels[y*testWidth+x])-low)*(1<<depth-5)/(high-low))
	}
	return paint(format, level)
}

func paint(format wire.Format, level func(x, y, depth int) uint16) *wire.Frame {
	frame := wire.NewFrame(format)
	set := func(plane wire.Plane, pixel wire.PixelFormat, x, y, fromX int) {
		switch pixel {
		case wire.Gray16:
			plane.SetGray16(x, y, level(fromX, y, format.Depth))
		case wire.Gray8:
			plane.Pix[y*plane.Stride+x] = byte(level(fromX, y, 8))
		}
	}
	for y := range format.Height {
		for x := range format.Width {
			set(frame.Main, format.Pixel, x, y, x)
			set(frame.Aux, format.AuxPixel, x, y, format.Width-1-x)
		}
	}
	return frame
}

// encode returns three frame periods, less a part of the first.
func variant(name, properties string) links.Variant { return must(links.Find(name, properties)) }

func encode(t testing.TB, v links.Variant, frame *wire.Frame) []byte {
	t.Helper()
	encoder := v.NewEncoder()
	switch v.Link {
	case "bt656":
		encoder = &bt656.Encoder{Native: true}
	case "bt1120":
		encoder = &bt1120.Encoder{Native: true}
	}
	var capture []byte
	for range 3 {
		var err error
		if capture, err = encoder.Append(capture, frame); err != nil {
			t.Fatal(err)
		}
	}
	return capture[len(capture)/7&^3:]
}

func examine(t testing.TB, capture []byte) (*Report, error) {
	return probeStream(t.Context(), bytes.NewReader(capture), capturefile.Info{Form: capturefile.Raw}, false)
}

// decode follows a report's Decoder text, and returns the last frame.
func decode(t testing.TB, decoder string, capture []byte) (last *wire.Frame) {
	t.Helper()
	if sampler, parser, ok := strings.Cut(decoder, " ! "); ok {
		capture, decoder = mustSampler(parseSampler(sampler)).Append(nil, capture), parser
	}
	name, properties, _ := strings.Cut(decoder, "parse")
	d := newDecoder(variant(name, properties), func(f *wire.Frame) { last = f.Clone() }, wire.Options{})
	_, _ = d.Write(capture)
	if err := d.Close(); err != nil {
		t.Fatalf("%s: %v", decoder, err)
	}
	return last
}

func parseSampler(text string) (c logic.Config) {
	for property := range strings.FieldsSeq(text) {
		name, value, _ := strings.Cut(property, "=")
		if number, ok := map[string]*int{"unit": &c.Unit, "skip": &c.Skip, "clock": &c.Clock, "offset": &c.Offset}[name]; ok {
			*number, _ = strconv.Atoi(value)
		}
		if list, ok := map[string]*[]int{"channels": &c.Channels, "invert": &c.Invert}[name]; ok {
			*list, _ = logic.ParseChannels(value)
		}
		c.SwapBytes = c.SwapBytes || name == "swap-bytes"
		for edge := logic.Rising; edge <= logic.Both; edge++ {
			if property == fmt.Sprint("edge=", edge) {
				c.Edge = edge
			}
		}
	}
	return c
}

// A mishap is something that happens to a capture on its way to the file.
type mishap func(capture []byte, unit int) []byte

// rewired puts the listed bits of each word on channels 0, 1, 2…, then inverts some of those bits.
func rewired(channels, invert string) mishap {
	return func(capture []byte, unit int) []byte {
		return mustSampler(parseSampler(fmt.Sprintf("unit=%d channels=%s invert=%s", unit, channels, invert))).Append(nil, capture)
	}
}

func bigEndian(size int) mishap {
	return func(capture []byte, _ int) []byte {
		out := slices.Clone(capture[:len(capture)/size*size])
		for word := range slices.Chunk(out, size) {
			slices.Reverse(word)
		}
		return out
	}
}

// An analyser samples a bus faster than its clock.
type analyser struct {
	unit, clock, shift int
	ratio              float64
	doubleRate         bool
	// blur is the part of each word's time in which its bits are still changing.
	blur float64
}

func (a analyser) sample(capture []byte, unit int) (out []byte) {
	words, r := toWords(capture, unit, 0), rand.New(rand.NewPCG(1, 2))
	for i := int(a.ratio) + 1; float64(i)/a.ratio < float64(len(words)); i++ {
		at := float64(i) / a.ratio
		n, phase := int(at), at-float64(int(at))
		word, clock := words[n], phase >= 0.5
		if phase < a.blur {
			word ^= (word ^ words[n-1]) & r.Uint32()
		}
		if a.doubleRate {
			clock = int(at+0.5)%2 == 1
		}
		if word <<= a.shift; clock {
			word |= 1 << a.clock
		}
		out = binary.LittleEndian.AppendUint32(out, word)[:len(out)+a.unit]
	}
	return out
}

func random(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}
