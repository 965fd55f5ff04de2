// Package testframe makes and loads frames for the imaging packages' tests.
package testframe

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

// Stills names the real frames that are single pictures.
var Stills = []string{
	"street_seq0_640x512", "street_later_640x512", "crossing_640x512",
	"lowcontrast_field_640x512", "lowcontrast_flat_640x512", "infiray_192x256",
}

// Padded returns a black plane with spare pixels after each row but the last.
func Padded[T imaging.Pixel](width, height int) imaging.Plane[T] {
	stride := width + 3
	return imaging.Plane[T]{Pix: make([]T, stride*(height-1)+width), Width: width, Height: height, Stride: stride}
}

// Draw returns a padded frame of a function's values, rounded and clipped.
func Draw(width, height int, value func(x, y int) float64) imaging.Plane[uint16] {
	p := Padded[uint16](width, height)
	for y := range height {
		for x := range width {
			p.Row(y)[x] = uint16(min(max(math.Round(value(x, y)), 0), math.MaxUint16))
		}
	}
	return p
}

// Noisy returns a copy of src with normal noise.
func Noisy(src imaging.Plane[uint16], sigma float64, seed int) imaging.Plane[uint16] {
	r := rand.New(rand.NewPCG(uint64(seed), 0))
	return Draw(src.Width, src.Height, func(x, y int) float64 { return float64(src.At(x, y)) + sigma*r.NormFloat64() })
}

// With returns a copy of src in which a box has one value.
func With(src imaging.Plane[uint16], box image.Rectangle, value float64) imaging.Plane[uint16] {
	return Draw(src.Width, src.Height, func(x, y int) float64 {
		if image.Pt(x, y).In(box) {
			return value
		}
		return float64(src.At(x, y))
	})
}

// Real loads a still from the reference material, or skips the test.
func Real(t testing.TB, name string) imaging.Plane[uint16] {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(testenv.ReadShared(t, "frames/"+name+".png")))
	if err != nil {
		t.Fatal(err)
	}
	grey := img.(*image.Gray16)
	return Draw(grey.Rect.Dx(), grey.Rect.Dy(), func(x, y int) float64 { return float64(grey.Gray16At(x, y).Y) })
}

// RealClip loads a 160 × 120 clip from the reference material, or skips the test.
func RealClip(t testing.TB, name string) (frames []imaging.Plane[uint16]) {
	t.Helper()
	for data := range slices.Chunk(testenv.ReadShared(t, "frames/"+name+"_160x120x30.u16le"), 160*120*2) {
		frame, err := imaging.View[uint16](data, 160, 120, 320)
		if err != nil {
			t.Fatal(err)
		}
		frames = append(frames, frame)
	}
	return frames
}

// Values returns a plane's pixels, row by row.
func Values[T imaging.Pixel](p imaging.Plane[T]) []float64 {
	values := make([]float64, 0, p.Width*p.Height)
	for y := range p.Height {
		for _, v := range p.Row(y) {
			values = append(values, float64(v))
		}
	}
	return values
}

// Stats returns the mean and the standard deviation of a plane's pixels.
func Stats[T imaging.Pixel](p imaging.Plane[T]) (mean, deviation float64) {
	var sum, squares float64
	for _, v := range Values(p) {
		sum, squares = sum+v, squares+v*v
	}
	n := float64(p.Width * p.Height)
	return sum / n, math.Sqrt(max(squares/n-sum*sum/n/n, 0))
}

// Distance returns the root mean square of the differences between two planes.
func Distance[T imaging.Pixel](a, b imaging.Plane[T]) float64 {
	squares, others := 0.0, Values(b)
	for i, v := range Values(a) {
		squares += (v - others[i]) * (v - others[i])
	}
	return math.Sqrt(squares / float64(len(others)))
}

// NoAllocations fails the test if work allocates after its first two runs.
func NoAllocations(t testing.TB, work func()) {
	t.Helper()
	work()
	if n := testing.AllocsPerRun(3, work); n > 0 {
		t.Errorf("%v allocations for each frame", n)
	}
}
