package cmos

import (
	"encoding/hex"
	"errors"
	"slices"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

var format = wire.Format{Width: 21, Height: 6, Pixel: wire.Gray16, Depth: 14}

func decode(t *testing.T, cfg Config, data []byte) wiretest.Result {
	t.Helper()
	return wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, cfg) }, data)
}

func TestWhereTheSignalsLieInAWord(t *testing.T) {
	f := wire.NewFrame(wire.Format{Width: 1, Height: 1, Pixel: wire.Gray16})
	f.Main.SetGray16(0, 0, 0x1234)
	// Neither signal, VS, a pixel under both, VS, and neither.
	for bits, want := range map[int]string{16: "0000" + "0080" + "34d2" + "0080" + "0000", 32: "00000000" + "00000200" + "34120300" + "00000200" + "00000000"} {
		if got := hex.EncodeToString(wiretest.Encode(t, &Encoder{WordBits: bits, RowGap: 1, FrameGap: 2}, f)); got != want {
			t.Errorf("%d bits: got %s", bits, got)
		}
	}
}

func TestACaptureTriggeredOnVSNeedsItsSizeStated(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(1), format, 2)
	data := wiretest.Encode(t, &Encoder{RowGap: 3, FrameGap: 10}, frames...)
	stated := Config{Options: wire.Options{Width: 21, Height: 6}}
	decode(t, Config{}, data[2*5:]).ExpectClean(t, frames[1])
	decode(t, stated, data[2*5:]).ExpectClean(t, frames...)
	decode(t, stated, data[2*8:]).ExpectClean(t, frames...)
	decode(t, stated, data[2*9:]).ExpectClean(t, frames[1])
}

func TestBlankingMayHoldAnythingButBothSignals(t *testing.T) {
	r := wiretest.Rand(2)
	frames := wiretest.Frames(r, format, 3)
	data := wiretest.Encode(t, &Encoder{RowGap: 9, FrameGap: 30000}, frames...)
	for i := 0; i < len(data); i += 2 {
		if signals := data[i+1] >> 6; signals != 3 {
			data[i], data[i+1] = byte(r.Uint32()), data[i+1]|byte(r.Uint32())&(0x7F>>(signals/2))
		}
	}
	decode(t, Config{}, data).ExpectClean(t, frames...)
}

func TestAFrameSplitInHalfIsNotANewGeometry(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(3), format, 4)
	data := wiretest.Encode(t, &Encoder{RowGap: 3, FrameGap: 10}, frames...)
	data[len(data)/2+2*(5+3*24+1)+1] = 0
	decode(t, Config{}, data).Expect(t, frames[0], frames[1], frames[3])
}

func TestAByteLostBeforeTheFirstFrame(t *testing.T) {
	for _, bits := range []int{16, 32} {
		frames := wiretest.Frames(wiretest.Rand(4), format, 3)
		data := wiretest.Encode(t, &Encoder{WordBits: bits, RowGap: 3, FrameGap: 10}, frames...)
		decode(t, Config{WordBits: bits}, slices.Delete(data, 3, 4)).Expect(t, frames...)
	}
}

func TestFramesFlowOnAfterALostByteInALongCapture(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(5), wire.Format{Width: 64, Height: 32, Pixel: wire.Gray16, Depth: 14}, 8)
	data := wiretest.Encode(t, &Encoder{RowGap: 3, FrameGap: 10}, frames...)
	at := len(data) / 16 * 5
	res := decode(t, Config{}, slices.Delete(data, at, at+1))
	if last := res.Frames[len(res.Frames)-1]; res.BeforeClose != len(res.Frames) || !wiretest.Same(last, frames[7]) ||
		res.Stats.SkippedBytes != 1 || res.Stats.Resyncs != 1 {
		t.Errorf("%d frames left before the end; %+v", res.BeforeClose, res.Stats)
	}
}

func TestImpossibleSettings(t *testing.T) {
	for _, cfg := range []Config{{Depth: 16}, {Depth: 12}, {WordBits: 24}, {Options: wire.Options{Width: 8193}}, {Options: wire.Options{Width: 4, CropWidth: 5}}} {
		if _, err := NewDecoder(nil, cfg); !errors.Is(err, wire.ErrConfig) {
			t.Errorf("%+v: got %v", cfg, err)
		}
	}
}

func TestStripesThatImitateRowsAtAnotherAlignment(t *testing.T) {
	f := wire.NewFrame(wire.Format{Width: 128, Height: 2, Pixel: wire.Gray16, Depth: 14})
	for x := range f.Width {
		f.Main.SetGray16(x, 0, uint16(x/16%2*0xC0)) // a byte out of step, these bits are HS and VS
	}
	decode(t, Config{}, wiretest.Encode(t, &Encoder{RowGap: 3, FrameGap: 10}, f)).ExpectClean(t, f)
}

func FuzzDecoder(f *testing.F) {
	frames := wiretest.Frames(wiretest.Rand(0), wire.Format{Width: 12, Height: 4, Pixel: wire.Gray16, Depth: 14}, 3)
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error) {
		return NewDecoder(out, Config{Options: opt, WordBits: 16 << (choice & 1), Depth: choice & 8})
	}, wiretest.Encode(f, &Encoder{RowGap: 1, FrameGap: 4}, frames...), wiretest.Encode(f, &Encoder{WordBits: 32, RowGap: 1, FrameGap: 4}, frames...))
}
