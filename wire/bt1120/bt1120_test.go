package bt1120

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

var grey = wire.Format{Width: 140, Height: 132, Pixel: wire.Gray8}

func small(luma LumaByte) *Encoder {
	return &Encoder{Native: true, Luma: luma, LineBlank: 3, BlankBefore: 2, BlankAfter: 2}
}

func decode(t *testing.T, cfg Config, data []byte) wiretest.Result {
	t.Helper()
	return wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, cfg) }, data)
}

func flat(value byte) *wire.Frame {
	f := wire.NewFrame(grey)
	for i := range f.Main.Pix {
		f.Main.Pix[i] = value
	}
	return f
}

func TestAutoTakesTheLowByteUntilTheCentreDecidesAndThenKeepsItsChoice(t *testing.T) {
	edge, centre := flat(7), flat(7)
	edge.Main.Row(1, 140)[70], edge.Main.Row(130, 140)[70], edge.Main.Row(60, 140)[5] = 9, 9, 9
	centre.Main.Row(2, 140)[6] = 9
	data := wiretest.Encode(t, small(High), flat(7), edge, centre, flat(7))
	data = append(data, wiretest.Encode(t, small(Low), centre)...)
	decode(t, Config{}, data).ExpectClean(t, flat(0x80), flat(0x80), centre, flat(7), flat(0x80))
}

func TestAStatedLumaByteIsObeyed(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(1), grey)
	decode(t, Config{Luma: High}, wiretest.Encode(t, small(Low), f)).ExpectClean(t, flat(0x80))
	decode(t, Config{Luma: Low}, wiretest.Encode(t, small(High), f)).ExpectClean(t, flat(0x80))
}

func TestColourThatImitatesCodes(t *testing.T) {
	r := wiretest.Rand(2)
	frames := wiretest.Frames(r, wire.Format{Width: 30, Height: 9, Pixel: wire.UYVY}, 3)
	for _, f := range frames {
		for y := range f.Height {
			xy := []byte{0x80, 0x9D, 0xAB, 0xB6}[r.IntN(4)]
			copy(f.Main.Row(y, 60)[2*r.IntN(26):], []byte{0xFF, 0xFF, 0, 0, 0, 0, xy, xy})
		}
	}
	for _, luma := range []LumaByte{Auto, Low, High} {
		decode(t, Config{Luma: luma, Colour: func() bool { return true }}, wiretest.Encode(t, small(luma), frames...)).ExpectClean(t, frames...)
	}
}

func TestAutoDecidesInColourToo(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(3), wire.Format{Width: 30, Height: 9, Pixel: wire.UYVY})
	for i := 0; i < len(f.Main.Pix); i += 2 {
		f.Main.Pix[i] = 0x80
	}
	decode(t, Config{Colour: func() bool { return true }}, wiretest.Encode(t, small(High), f, f)).ExpectClean(t, f, f)
}

func TestTheManualsFirstPictureLine(t *testing.T) {
	line := wiretest.Encode(t, &Encoder{}, flat(1))[41*2640*2:]
	want := []byte{0xFF, 0xFF, 0, 0, 0, 0, 0x9D, 0x9D, 0x10, 0x80, 0xFF, 0xFF, 0, 0, 0, 0, 0x80, 0x80}
	if got := slices.Concat(line[:10], line[2*716:2*720]); !slices.Equal(got, want) {
		t.Errorf("got % X", got)
	}
}

func TestBothCopiesOfXYMustAgree(t *testing.T) {
	for xy, want := range map[[2]byte]bool{
		{0x80, 0x80}: true, {0x81, 0x82}: true, // one flipped bit in each is corrected
		{0x80, 0x9D}: false, {0x83, 0x80}: false, {0x80, 0x83}: false,
	} {
		if _, ok := readCode([]byte{0xFF, 0xFF, 0, 0, 0, 0, xy[0], xy[1]}); ok != want {
			t.Errorf("% X is a code: %v", xy, ok)
		}
	}
}

func TestWhatDecidesTheLumaByte(t *testing.T) {
	// Each is the last word of a frame, low byte first, after words that are all alike.
	for name, c := range map[string]struct {
		usual, last [2]byte
		want        LumaByte
	}{
		"the low byte varies":           {[2]byte{7, 0x80}, [2]byte{9, 0x80}, Low},
		"the high byte varies":          {[2]byte{0x80, 7}, [2]byte{0x80, 9}, High},
		"neither varies":                {[2]byte{7, 0x80}, [2]byte{7, 0x80}, Auto},
		"both vary":                     {[2]byte{0x80, 0x80}, [2]byte{9, 9}, Auto},
		"the high byte is not a chroma": {[2]byte{7, 7}, [2]byte{9, 7}, Auto},
		"the low byte is not a chroma":  {[2]byte{7, 7}, [2]byte{7, 9}, Auto},
	} {
		f := wire.NewFrame(wire.Format{Width: 2, Height: 2, Pixel: wire.UYVY})
		copy(f.Main.Pix, slices.Concat(c.usual[:], c.usual[:], c.usual[:], c.last[:]))
		// A flat frame then shows the choice, and one with its luma high whether any was made.
		probe := wire.NewFrame(wire.Format{Width: 2, Height: 2, Pixel: wire.Gray8})
		varied := probe.Clone()
		varied.Main.Pix[0] = 9
		frames := decode(t, Config{Colour: func() bool { return false }}, wiretest.Encode(t, small(High), f, probe, varied)).Frames
		if got := [2]byte{frames[1].Main.Pix[0], frames[2].Main.Pix[0]}; got != [...][2]byte{Auto: {0x80, 9}, Low: {0x80, 0x80}, High: {0, 9}}[c.want] {
			t.Errorf("%s: the next frames start with % X", name, got)
		}
	}
}

func TestFlatRowsThatDifferDecideTheLumaByte(t *testing.T) {
	striped := flat(7)
	copy(striped.Main.Row(60, 140), flat(9).Main.Pix)
	decode(t, Config{}, wiretest.Encode(t, small(High), striped)).ExpectClean(t, striped)
}

func TestAnUnknownLumaByteIsRefused(t *testing.T) {
	if _, err := NewDecoder(nil, Config{Luma: High + 1}); !errors.Is(err, wire.ErrConfig) {
		t.Errorf("got %v", err)
	}
}

func TestACutFrameDoesNotDecideTheLumaByte(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(4), grey)
	cut := wiretest.Encode(t, small(Low), f)
	decode(t, Config{}, slices.Concat(cut[len(cut)/2&^1:], wiretest.Encode(t, small(High), f))).ExpectClean(t, f)
}

func TestWhichDamagedFramesDecideTheLumaByte(t *testing.T) {
	const line = 8 + 6 + 8 + 280
	varied := wiretest.Frame(wiretest.Rand(5), grey)
	withoutStartCode := func(luma LumaByte, f *wire.Frame, row int) []byte {
		data := wiretest.Encode(t, small(luma), f)
		data[(2+row)*line+14] = 0
		return data
	}
	t.Run("not one that is dropped", func(t *testing.T) {
		decode(t, Config{}, append(withoutStartCode(Low, varied, 60), wiretest.Encode(t, small(High), varied)...)).Expect(t, varied)
	})
	for _, row := range []int{60, grey.Height - 1} {
		t.Run(fmt.Sprint("one that lacks row ", row), func(t *testing.T) {
			// The frame before is in colour, and says nothing of this one's missing row.
			before := wiretest.Frame(wiretest.Rand(6), wire.Format{Width: grey.Width, Height: grey.Height, Pixel: wire.UYVY})
			decode(t, Config{}, append(wiretest.Encode(t, small(High), before), withoutStartCode(High, varied, row)...)).ExpectConcealed(t, 1, varied, row)
		})
	}
}

func FuzzDecoder(f *testing.F) {
	frames := wiretest.Frames(wiretest.Rand(0), wire.Format{Width: 12, Height: 4, Pixel: wire.Gray8}, 3)
	interlaced := small(High)
	interlaced.Interlaced = true
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error) {
		return NewDecoder(out, Config{Options: opt, Luma: LumaByte(choice / 4 % 3), Colour: func() bool { return choice&2 != 0 }})
	}, wiretest.Encode(f, small(Low), frames...), wiretest.Encode(f, interlaced, frames...))
}
