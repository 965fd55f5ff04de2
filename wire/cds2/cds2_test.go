package cds2

import (
	"bytes"
	"errors"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/cmos"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

func TestTheLumaIsInTheHighByteAndTheTemperatureFollows(t *testing.T) {
	format, err := Format(8, 1, false)
	if err != nil {
		t.Fatal(err)
	}
	f := wire.NewFrame(format)
	Split(f, wire.Plane{Pix: []byte{0x80, 11, 0x81, 22, 0x34, 0x12, 0x78, 0x26}, Stride: 8})
	if !bytes.Equal(f.Aux.Pix[:2], []byte{11, 22}) || f.Main.Gray16(0, 0) != 0x1234 || f.Main.Gray16(1, 0) != 0x2678 {
		t.Errorf("temperature % X, picture % X", f.Main.Pix, f.Aux.Pix)
	}
}

func TestTheSizesThatRowsMayHave(t *testing.T) {
	for size, valid := range map[[2]int]bool{
		{4, 1}: true, {4 * 8192, 8192}: true, {10, 1}: false, {0, 1}: false, {4, 0}: false, {4 * 8193, 1}: false, {4, 8193}: false,
	} {
		if format, err := Format(size[0], size[1], false); errors.Is(err, wire.ErrGeometry) == valid || valid && format.Depth != 14 {
			t.Errorf("%v: got %+v, %v", size, format, err)
		}
	}
}

func TestRoundTripOverTheParallelBus(t *testing.T) {
	for seed := range 20 {
		format, _ := Format(4*(20+seed/2), 5, seed%2 == 0)
		sent := wiretest.Frame(wiretest.Rand(seed), format)
		res := wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) {
			return cmos.NewDecoder(out, cmos.Config{WordBits: 32, Depth: 16})
		}, wiretest.Encode(t, &Encoder{RowGap: 4, FrameGap: 20}, sent))
		for i, rows := range res.Frames {
			res.Frames[i] = wire.NewFrame(format)
			Split(res.Frames[i], rows.Main)
		}
		res.ExpectClean(t, sent)
	}
}
