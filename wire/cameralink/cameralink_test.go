package cameralink

import (
	"encoding/binary"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

func decode(t *testing.T, cfg Config, data []byte) wiretest.Result {
	t.Helper()
	return wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, cfg) }, data)
}

func TestWhereEachBitLiesInAWord(t *testing.T) {
	const valid = 7 << 24 // LVAL, FVAL and DVAL
	for _, c := range []struct {
		layout    Layout
		mode      Mode
		main, aux []int // the place of each bit of a pixel, from the lowest
	}{
		{Tx, Mono16, []int{0, 1, 2, 3, 4, 6, 27, 5, 7, 8, 9, 12, 13, 14, 10, 11}, nil},
		{Tx, Dual10, []int{0, 1, 2, 3, 4, 6, 27, 5, 7, 8}, []int{15, 18, 19, 20, 21, 22, 16, 17, 13, 14}},
		{Ports, Mono12, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}, nil},
		{Ports, Mono14, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13}, nil},
	} {
		// Pixel x has bit x alone.
		want := wire.NewFrame(c.mode.Format(len(c.main), 1))
		var data []byte
		for x, place := range c.main {
			word := uint32(valid | 1<<place)
			if want.Main.SetGray16(x, 0, 1<<x); c.aux != nil {
				word |= 1 << c.aux[x]
				want.Aux.SetGray16(x, 0, 1<<x)
			}
			data = binary.LittleEndian.AppendUint32(data, word)
		}
		res := decode(t, Config{Layout: c.layout, Mode: c.mode, Options: wire.Options{Width: want.Width, Height: 1}}, data)
		if res.ExpectClean(t, want); res.Frames[0].Depth != len(c.main) {
			t.Errorf("mode %d has a depth of %d", c.mode, res.Frames[0].Depth)
		}
	}
}

func TestIgnoringDVALKeepsTheOpticalBlack(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(1), Mono10.Format(20, 6))
	want := wire.NewFrame(Mono10.Format(80, 26))
	for y := range f.Height {
		copy(want.Main.Row(blackTop+y, 160)[2*blackLeft:], f.Main.Row(y, 40))
	}
	decode(t, Config{IgnoreDVAL: true}, wiretest.Encode(t, &Encoder{}, f)).ExpectClean(t, want)
}

func TestDVALMayPauseWithinALineAndUnusedBitsHoldAnything(t *testing.T) {
	// What mono10 leaves free: the top of port B, port C, EEN and the top of the word.
	for layout, unused := range map[Layout]uint32{Tx: 0xF0FFFE00, Ports: 0xF8FFFC00} {
		r := wiretest.Rand(2)
		frames := wiretest.Frames(r, Mono10.Format(37, 6), 3)
		var data []byte
		for rest := wiretest.Encode(t, &Encoder{Layout: layout, LineGap: 7}, frames...); len(rest) > 0; rest = rest[4:] {
			word := binary.LittleEndian.Uint32(rest) | r.Uint32()&unused
			for r.IntN(3) == 0 {
				data = binary.LittleEndian.AppendUint32(data, word&^dval^0xFF)
			}
			data = binary.LittleEndian.AppendUint32(data, word)
		}
		decode(t, Config{Layout: layout}, data).ExpectClean(t, frames...)
	}
}

func TestWithNoOpticalBlackDVALChangesNothing(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(3), Mono10.Format(20, 6))
	decode(t, Config{IgnoreDVAL: true}, wiretest.Encode(t, &Encoder{NoBlack: true}, f)).ExpectClean(t, f)
}

func TestTheErrorNamesDVALOnlyIfItIsNeeded(t *testing.T) {
	for _, ignore := range []bool{false, true} {
		if err := decode(t, Config{IgnoreDVAL: ignore}, nil).Err; err == nil || strings.Contains(err.Error(), "DVAL") == ignore {
			t.Errorf("ignoring DVAL: %v; got %v", ignore, err)
		}
	}
}

func FuzzDecoder(f *testing.F) {
	frames := wiretest.Frames(wiretest.Rand(0), Mono10.Format(12, 4), 3)
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error) {
		return NewDecoder(out, Config{Options: opt, Layout: Layout(choice & 1), IgnoreDVAL: choice&2 != 0, Mode: Mode(choice / 4 % len(depths))})
	}, wiretest.Encode(f, &Encoder{NoBlack: true, LineGap: 1, FrameGap: 2}, frames...))
}
