package overlay

import (
	"image"
	"image/color"
	"testing"

	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/internal/testframe"
	"github.com/camtap/camtap/imaging/measure"
	"github.com/camtap/camtap/imaging/palette"
)

func report(t *testing.T, width, height int, text string) *measure.Report {
	regions, err := measure.ParseRegions(text)
	if err != nil {
		t.Fatal(err)
	}
	src := testframe.Draw(width, height, func(x, y int) float64 { return float64(2900 + x + y) })
	return new(measure.Meter).Measure(src, imaging.IRay(), measure.Settings{Regions: regions})
}

func TestMarksLieOnWhatWasMeasured(t *testing.T) {
	img := image.NewRGBA(image.Rect(0, 0, 320, 256))
	r := report(t, 320, 256, "calm box 40 100 50 30; fire box 200 180 20 20 high=0; dot spot 250 60; wire line 10 200 110 250")
	Readings(palette.FromRGBA(img), &r.Frame, r.Regions, true)
	for at, want := range map[image.Point]color.RGBA{
		{40, 129}: white, {89, 129}: white, {60, 115}: {}, {219, 199}: hot, {250, 60}: white, {110, 250}: white, {160, 128}: white, {319, 255}: hot,
	} {
		if got := img.RGBAAt(at.X, at.Y); got != want {
			t.Errorf("%v is %v, want %v", at, got, want)
		}
	}
}

func TestTheScaleRunsFromColdToHotWithItsIsotherms(t *testing.T) {
	img, green := image.NewRGBA(image.Rect(0, 0, 320, 240)), color.RGBA{G: 255, A: 255}
	ColourScale(palette.FromRGBA(img), palette.Iron, []palette.Isotherm{{Low: 9, High: 12, Colour: green}}, []float64{0, 10, 50}, true)
	for y, want := range map[int]color.RGBA{40: palette.Iron.Colours()[255], 120: green, 199: palette.Iron.Colours()[0]} {
		if got := img.RGBAAt(310, y); got != want {
			t.Errorf("row %d is %v, want %v", y, got, want)
		}
	}
}

func TestValuesAreWrittenInTheirUnit(t *testing.T) {
	for want, got := range map[string][]byte{
		"36.6°C": appendValue(nil, 36.56, true), "0.0°C": appendValue(nil, -0.01, true), "8192": appendValue(nil, 8191.7, false),
		"over range": appendReading(nil, 1365.1, true, true),
	} {
		if string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAnySizeIsDrawnOnWithoutAllocating(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {9, 5}, {160, 120}, {1280, 1024}} {
		dst := palette.FromRGBA(image.NewRGBA(image.Rectangle{Max: size}))
		r, levels := report(t, size.X, size.Y, "门 box 0 0 9999 9999; b line 0 0 3000 2000; c spot 5000 0"), []float64{-10, 40}
		testframe.NoAllocations(t, func() {
			ColourScale(dst, palette.Iron, nil, levels, true)
			Readings(dst, &r.Frame, r.Regions, true)
		})
	}
}
