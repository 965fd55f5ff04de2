package lvdsf

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

var format = wire.Format{Width: 21, Height: 6, Pixel: wire.Gray16, Depth: 14}

func small(l Layout) *Encoder { return &Encoder{Layout: l, RowGap: 5, FrameGap: 50} }

func decode(t *testing.T, cfg Config, data []byte) wiretest.Result {
	t.Helper()
	return wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, cfg) }, data)
}

func TestTheHeadCarriesTheFirstPixel(t *testing.T) {
	f := wire.NewFrame(format)
	f.Main.SetGray16(0, 0, 0b1000001_0100010)
	if got := wiretest.Encode(t, small(Bits), f)[:7]; !bytes.Equal(got, []byte{6, 5, 4, 0, 4, 1, 2}) {
		t.Errorf("bits: %v", got)
	}
	if got := wiretest.Encode(t, small(Words), f)[:4]; !bytes.Equal(got, []byte{0xA2, 0x20, 0x1D, 0}) {
		t.Errorf("words: % X", got)
	}
}

func TestBitsThatMeanNothingMayHoldAnything(t *testing.T) {
	for seed := range 60 {
		r, layout := wiretest.Rand(seed), Layout(seed%2)
		frames := wiretest.Frames(r, format, 4)
		data, size := wiretest.Encode(t, small(layout), frames...), layout.size()
		for at := 0; at < len(data); at += size {
			free, spare := layout.word(0b0001011, 0), uint64(0xF8F8F8F8F8F8F8)
			if layout == Words {
				spare = spareBits * uint64(at/size/(seed+1)%2) // they come and go
			}
			if (&parser{layout: layout}).syncAt(data[at:]) == syncMark {
				free |= layout.word(0, pixelMask)
			}
			for i, noise := 0, r.Uint64()&(free|spare); i < size; i++ {
				data[at+i] |= byte(noise >> (8 * i))
			}
		}
		start := size + r.IntN(100)*4
		if layout == Bits {
			start += r.IntN(7)
		}
		decode(t, Config{Layout: layout}, data[start:]).Expect(t, frames[1:]...)
	}
}

func TestASlipInAFlatPictureThatImitatesSyncWords(t *testing.T) {
	f := wire.NewFrame(format)
	for i := range format.Width * format.Height {
		f.Main.SetGray16(i%format.Width, i/format.Width, 0x1900) // a byte later, this reads as the sync word of a pixel
	}
	data := wiretest.Encode(t, small(Words), f, f, f, f)
	res := decode(t, Config{Layout: Words}, slices.Insert(data, len(data)/4+4*55, 0))
	if res.ExpectConcealed(t, 1, f, 2); len(res.Frames) != 4 || res.Stats.Damaged != 1 {
		t.Errorf("%d frames, %+v", len(res.Frames), res.Stats)
	}
}

func TestAFrameWhoseHeadIsLostIsCounted(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(1), format, 4)
	e := small(Bits)
	data := wiretest.Encode(t, e, frames...)
	data[len(data)/2+2] &^= 1 << syncLane
	res := decode(t, Config{}, data)
	if res.Expect(t, frames[0], frames[1], frames[3]); res.Stats.Dropped != 1 || res.BeforeClose != 3 {
		t.Errorf("%d frames before the end, %+v", res.BeforeClose, res.Stats)
	}

	e.Horizon = true // its zero words show where the frame starts
	data = wiretest.Encode(t, e, frames...)
	data[len(data)/2+2] &^= 1 << syncLane
	decode(t, Config{}, data).ExpectConcealed(t, 2, frames[2])
}

func TestBytesAreSkippedInNoiseButNotBetweenTheHorizonSensorsFrames(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(2), format, 3)
	for _, layout := range []Layout{Bits, Words} {
		e := small(layout)
		e.Horizon = true
		res := decode(t, Config{Layout: layout}, append(make([]byte, 28), wiretest.Encode(t, e, frames...)...))
		if res.ExpectClean(t, frames...); res.Stats.SkippedBytes != 28 {
			t.Errorf("layout %d: counted %+v", layout, res.Stats)
		}
		if res := decode(t, Config{Layout: layout}, make([]byte, 500)); res.Stats.SkippedBytes != 500 {
			t.Errorf("layout %d: with no sync at all, counted %+v", layout, res.Stats)
		}
	}
}

func TestAStrayClockBetweenTheHorizonSensorsFramesIsAResync(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(3), format, 2)
	data := wiretest.Encode(t, &Encoder{Horizon: true, RowGap: 5, FrameGap: 50}, frames...)
	data[len(data)/2-100] = 1 << syncLane
	res := decode(t, Config{}, data)
	if res.Expect(t, frames...); res.Stats.Resyncs != 1 {
		t.Errorf("counted %+v", res.Stats)
	}
}

func TestTheHorizonSensorsOwnTiming(t *testing.T) {
	data := wiretest.Encode(t, &Encoder{Horizon: true}, wire.NewFrame(wire.Format{Width: 640, Height: 512, Pixel: wire.Gray8}))
	if len(data) != 189e6/50 {
		t.Errorf("a frame takes %d clocks", len(data))
	}
}

func TestARunOfHeadsIsNoWordBoundary(t *testing.T) {
	heads := small(Bits).appendWords(nil, syncMark|syncHead, 0, 100)
	if res := decode(t, Config{}, heads); res.Timing.Starts != 0 {
		t.Errorf("measured %+v", res.Timing)
	}
}

func TestFramesOverTheLimit(t *testing.T) {
	half := wiretest.Encode(t, &Encoder{Layout: Words, RowGap: 1, FrameGap: 1}, wire.NewFrame(wire.Format{Width: 2, Height: 4097, Pixel: wire.Gray8}))
	headless := slices.Clone(half)
	headless[2] &^= syncHead >> 2
	res := decode(t, Config{Layout: Words}, bytes.Repeat(slices.Concat(half, headless), 3))
	if !errors.Is(res.Err, wire.ErrGeometry) || res.Err.Error() != "unusable frame size: 2×8194 is over the limit of 8192×8192" {
		t.Errorf("got %v", res.Err)
	}
}

func TestASlipJustBeforeAHeadCostsNoFrame(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(4), format, 4)
	for _, bareHead := range []bool{false, true} {
		data := wiretest.Encode(t, &Encoder{BareHead: bareHead, RowGap: 5, FrameGap: 50}, frames...)
		for lost := 1; lost < 7; lost++ {
			t.Run(fmt.Sprintf("bare=%v/lost=%d", bareHead, lost), func(t *testing.T) {
				decode(t, Config{}, slices.Concat(data[:len(data)/2-lost], data[len(data)/2:])).Expect(t, frames...)
			})
		}
	}
}

func TestPixelsAfterTheLastAreCountedOnceTheFrameHasLeft(t *testing.T) {
	frames, e := wiretest.Frames(wiretest.Rand(5), format, 3), small(Words)
	data := wiretest.Encode(t, e, frames...)
	res := decode(t, Config{Layout: Words}, slices.Insert(data, 2*len(data)/3-4*e.FrameGap, e.appendPixels(nil, make([]byte, 6))...))
	if res.Expect(t, frames...); res.Stats.Damaged != 1 {
		t.Errorf("counted %+v", res.Stats)
	}
}

func TestALoneFrameIsWholeAfterARowAndTwoGapsOfIdling(t *testing.T) {
	for _, c := range []struct{ width, rowGap, idle, frames int }{
		{21, 5, 31, 0}, {21, 5, 32, 1}, {21, 1, 23, 0}, {21, 1, 24, 1}, {2, 5, 13, 1},
	} {
		f := wire.NewFrame(wire.Format{Width: c.width, Height: 2, Pixel: wire.Gray16})
		if res := decode(t, Config{}, wiretest.Encode(t, &Encoder{RowGap: c.rowGap, FrameGap: c.idle}, f)); len(res.Frames) != c.frames {
			t.Errorf("%+v: got %d frames", c, len(res.Frames))
		}
	}
}

func TestTheShortestCaptureThatShowsTheWordBoundary(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(6), wire.Format{Width: lockWords, Height: 1, Pixel: wire.Gray16, Depth: 14})
	for _, layout := range []Layout{Bits, Words} {
		data := wiretest.Encode(t, small(layout), f)[:lockWords*layout.size()]
		decode(t, Config{Layout: layout, Options: wire.Options{Width: f.Width, Height: 1}}, data).ExpectClean(t, f)
	}
}

func TestTheErrorSaysWhereTheLayoutHasItsSync(t *testing.T) {
	for layout, want := range map[Layout]string{Bits: "in bit 2 of each byte", Words: "in bits 14 to 20"} {
		if err := decode(t, Config{Layout: layout}, nil).Err; !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzDecoder(f *testing.F) {
	frames := wiretest.Frames(wiretest.Rand(0), wire.Format{Width: 12, Height: 4, Pixel: wire.Gray16, Depth: 14}, 3)
	var seeds [][]byte
	for choice := range 4 {
		seeds = append(seeds, wiretest.Encode(f, &Encoder{Layout: Layout(choice & 1), Horizon: choice > 1, RowGap: 1, FrameGap: 16}, frames...))
	}
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error) {
		return NewDecoder(out, Config{Options: opt, Layout: Layout(choice & 1), Depth: choice & 8})
	}, seeds...)
}
