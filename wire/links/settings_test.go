package links_test

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt1120"
	"github.com/camtap/camtap/wire/bt656"
	"github.com/camtap/camtap/wire/cameralink"
	"github.com/camtap/camtap/wire/cds2"
	"github.com/camtap/camtap/wire/cml"
	"github.com/camtap/camtap/wire/cmos"
	"github.com/camtap/camtap/wire/internal/wiretest"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/lvdsf"
	"github.com/camtap/camtap/wire/lvdsh"
)

func TestDecodersRefuseImpossibleSettings(t *testing.T) {
	for _, v := range links.All() {
		if _, err := v.NewDecoder(nil, wire.Options{CropWidth: -1}); !errors.Is(err, wire.ErrConfig) {
			t.Errorf("%v: a negative crop gave %v", v, err)
		}
	}
	for _, c := range [][2]string{
		{"bt1120", "luma-byte=middle"}, {"lvdsf", "depth=9"}, {"lvdsf", "layout=bytes"}, {"lvdsh", "depth=9"}, {"lvdsh", "layout=bytes"},
		{"cameralink", "layout=rx"}, {"cameralink", "mode=mono9"},
	} {
		link := links.Named(c[0])
		if _, err := link.NewDecoder(nil, links.DecoderConfig{Settings: link.Complete(links.ParseSettings(c[1]))}); !errors.Is(err, wire.ErrConfig) {
			t.Errorf("%v: got %v", c, err)
		}
	}
}

func TestEncodersRefuseFramesThatTheyCannotCarry(t *testing.T) {
	forEachRig(t, 1, func(g *rig) {
		for name, spoil := range map[string]func(*wire.Frame){
			"no width":        func(f *wire.Frame) { f.Width = 0 },
			"no height":       func(f *wire.Frame) { f.Height = 0 },
			"no pixel format": func(f *wire.Frame) { f.Pixel = 0 },
			"a short stride":  func(f *wire.Frame) { f.Main.Stride = f.Width*f.Pixel.Bytes() - 1 },
			"a short plane":   func(f *wire.Frame) { f.Main.Pix = f.Main.Pix[:(f.Height-1)*f.Main.Stride+f.Width*f.Pixel.Bytes()-1] },
			"no second plane": func(f *wire.Frame) { f.AuxPixel, f.Aux = wire.Gray8, wire.Plane{} },
		} {
			f := wire.NewFrame(g.Format)
			spoil(f)
			if data, err := g.enc.Append([]byte("kept"), f); err == nil || string(data) != "kept" {
				g.Errorf("%s: got %d bytes and %v", name, len(data), err)
			}
		}
	})
}

func TestEncodersRefuseImpossibleSettings(t *testing.T) {
	narrow, wide := wire.Format{Width: 8, Height: 8, Pixel: wire.Gray8}, wire.Format{Width: 8, Height: 8, Pixel: wire.Gray16}
	for _, c := range []struct {
		enc    wire.Encoder
		format wire.Format
		want   error
	}{
		{&bt656.Encoder{Width: 8, Height: 8}, narrow, nil},
		{&bt656.Encoder{Width: 7}, narrow, wire.ErrGeometry},
		{&bt656.Encoder{Height: 7}, narrow, wire.ErrGeometry},
		{&bt656.Encoder{Width: 8193}, narrow, wire.ErrGeometry},
		{&bt656.Encoder{Height: 8193}, narrow, wire.ErrGeometry},
		{&bt1120.Encoder{LineBlank: -1}, narrow, wire.ErrConfig},
		{&lvdsf.Encoder{RowGap: 1<<24 + 1}, wide, wire.ErrConfig},
		{&lvdsh.Encoder{Layout: 2}, wide, wire.ErrConfig},
		{&cmos.Encoder{RowGap: 1}, wire.Format{Width: 8192, Height: 1, Pixel: wire.Gray8}, nil},
		{&cmos.Encoder{RowGap: 1}, wire.Format{Width: 1, Height: 8192, Pixel: wire.Gray8}, nil},
		{&cmos.Encoder{}, wire.Format{Width: 8193, Height: 1, Pixel: wire.Gray8}, wire.ErrGeometry},
		{&cmos.Encoder{}, wire.Format{Width: 1, Height: 8193, Pixel: wire.Gray8}, wire.ErrGeometry},
		{&cml.Encoder{}, wire.Format{Width: 8, Height: 8, Pixel: wire.Gray8, AuxPixel: wire.Gray8}, wire.ErrConfig},
		{&cameralink.Encoder{Mode: cameralink.Dual10}, wide, wire.ErrConfig},
		{&cameralink.Encoder{Mode: cameralink.Dual10 + 1}, wide, wire.ErrConfig},
		{&cds2.Encoder{}, wide, wire.ErrConfig},
		{&cds2.Encoder{}, wire.Format{Width: 8, Height: 8, Pixel: wire.Gray8, AuxPixel: wire.Gray8}, wire.ErrConfig},
	} {
		if _, err := c.enc.Append(nil, wire.NewFrame(c.format)); !errors.Is(err, c.want) {
			t.Errorf("%T%+v with %v: got %v, want %v", c.enc, c.enc, c.format, err, c.want)
		}
	}
}

func TestEncodersLeaveNothingOfWhatTheirBufferHeld(t *testing.T) {
	forEachRig(t, 1, func(g *rig) {
		f := g.frames(1)[0]
		want := g.encode(f)
		if got, err := g.enc.Append(bytes.Repeat([]byte{0xEE}, 2*len(want))[:0], f); err != nil || !bytes.Equal(got, want) {
			g.Errorf("a used buffer changes the bytes; error %v", err)
		}
	})
}

func TestTopFieldSwapsTheFields(t *testing.T) {
	for _, name := range []string{"bt656", "bt1120"} {
		link, f := links.Named(name), wiretest.Frame(wiretest.Rand(1), wire.Format{Width: 8, Height: 4, Pixel: wire.Gray8, Depth: 8})
		data := wiretest.Encode(t, link.NewEncoder(nil, links.Style{Native: true, Interlaced: true}), f)
		f.Main.Pix = slices.Concat(f.Main.Row(1, 8), f.Main.Row(0, 8), f.Main.Row(3, 8), f.Main.Row(2, 8))
		wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) {
			return link.NewDecoder(out, links.DecoderConfig{Settings: link.Complete(links.Settings{"top-field": "1"})})
		}, data).ExpectClean(t, f)
	}
}

func TestSelectIgnoresSettingsThatChooseNoVariant(t *testing.T) {
	given := links.ParseSettings("depth=8 layout=bits top-field=1 word-bits=32 stray")
	for link, want := range map[string]string{"lvdsf": "lvdsfparse depth=8", "bt656": "bt656parse", "sd16b": "sd16bparse", "cmos": "cmosparse word-bits=32 depth=8"} {
		if v, err := links.Select(link, given); err != nil || v.String() != want || links.Named(link).Name != link {
			t.Errorf("got %v, %v; want %s", v, err, want)
		}
	}
	if got := links.VariantProperties(); !slices.Equal(got, []string{"layout", "depth", "word-bits", "mode"}) {
		t.Errorf("the variants are chosen by %v", got)
	}
	if got := links.Named("cmos").Values("depth"); !slices.Equal(got, []string{"14", "8", "16"}) {
		t.Errorf("CMOS has the depths %v", got)
	}
	if got := links.Named("cmos").Values("layout"); got != nil {
		t.Errorf("CMOS has the layouts %q", got)
	}
}

func TestFrameRatesFollowFromTheTiming(t *testing.T) {
	for _, c := range []struct {
		link            string
		interlaced      bool
		timing          wire.Timing
		frames, seconds int
	}{
		{"bt656", false, wire.Timing{}, 50, 1},
		{"bt656", true, wire.Timing{}, 25, 1},
		{"cameralink", false, wire.Timing{Width: 1024, Height: 768, LineBytes: 4 * 1420}, 30, 1},
		{"cameralink", false, wire.Timing{Width: 1024, Height: 384, LineBytes: 4 * 1420}, 33_750_000, 1420 * 492},
		{"cameralink", false, wire.Timing{Width: 1024, Height: 192}, 33_750_000, 1420 * 348},
		{"cameralink", false, wire.Timing{Width: 1024, Height: 384, LineBytes: 4 * 1720}, 33_750_000, 1720 * 396}, // binned
		{"cameralink", false, wire.Timing{Width: 1084, Height: 272, LineBytes: 4 * 1420}, 33_750_000, 1420 * 276}, // dval=false
		{"cameralink", false, wire.Timing{Width: 640, Height: 384}, 30, 1},
		{"cameralink", false, wire.Timing{Width: 640, Height: 272}, 30, 1},
	} {
		if frames, seconds := links.Named(c.link).RateOf(wire.Format{Interlaced: c.interlaced}, c.timing); frames != c.frames || seconds != c.seconds {
			t.Errorf("%+v: got %d/%d", c, frames, seconds)
		}
	}
}
