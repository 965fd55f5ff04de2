package wire_test

import (
	"bytes"
	"errors"
	"testing"

	"github.com/camtap/camtap/wire"
)

func TestTheLimitsOfOptions(t *testing.T) {
	for _, c := range []struct {
		options wire.Options
		valid   bool
	}{
		{wire.Options{Width: 8192, Height: 8192, CropWidth: 8192, CropHeight: 8192, OnDamage: wire.Fail}, true},
		{wire.Options{CropWidth: 5, CropHeight: 5}, true},
		{wire.Options{Height: 8193}, false},
		{wire.Options{CropHeight: -1}, false},
		{wire.Options{Width: 1, CropWidth: 2}, false},
		{wire.Options{Height: 1, CropHeight: 2}, false},
		{wire.Options{OnDamage: wire.Conceal - 1}, false},
		{wire.Options{OnDamage: wire.Fail + 1}, false},
	} {
		if err := c.options.Validate(); errors.Is(err, wire.ErrConfig) == c.valid {
			t.Errorf("%+v: got %v", c.options, err)
		}
	}
}

func TestPadFillsOnlyWhatRoundsARowUp(t *testing.T) {
	for _, c := range []struct {
		pixel         wire.PixelFormat
		width, stride int
		before, want  string // two rows
	}{
		{wire.Gray8, 3, 4, "abc?def?", "abc\x00def\x00"},
		{wire.Gray8, 3, 5, "abc??def??", "abc\x00?def\x00?"},
		{wire.Gray8, 3, 4, "abc?def", "abc\x00def"},
		{wire.Gray8, 3, 3, "abcdef", "abcdef"},
		{wire.Gray16, 1, 4, "ab??cd??", "ab\x00\x00cd\x00\x00"},
		{wire.UYVY, 1, 4, "uy??UY??", "uy\x80yUY\x80Y"},
		{wire.UYVY, 3, 8, "uavbwc??UAVBWC??", "uavbwcvcUAVBWCVC"},
	} {
		f := wire.Frame{Format: wire.Format{Width: c.width, Height: 2, Pixel: c.pixel, AuxPixel: c.pixel}}
		f.Main, f.Aux = wire.Plane{Pix: []byte(c.before), Stride: c.stride}, wire.Plane{Pix: []byte(c.before), Stride: c.stride}
		if f.Pad(); string(f.Main.Pix) != c.want || !bytes.Equal(f.Aux.Pix, f.Main.Pix) {
			t.Errorf("%v %q became %q and %q", c.pixel, c.before, f.Main.Pix, f.Aux.Pix)
		}
	}
}

func TestOnFrameKeepsTheLastPictureWhileTheNextIsFilled(t *testing.T) {
	out := wire.OnFrame(func(*wire.Frame) error { return nil })
	for i := range byte(4) {
		next, err := out.Acquire(wire.Format{Width: 1, Height: 1, Pixel: wire.Gray8})
		next.Main.Pix[0] = i
		if last, ok := out.Last(); ok != (i > 0) || ok && last.Main.Pix[0] != i-1 {
			t.Errorf("during frame %d the last is %v, %v", i, last, ok)
		}
		if err := errors.Join(err, out.Send(&wire.Frame{Picture: next})); err != nil {
			t.Fatal(err)
		}
	}
}
