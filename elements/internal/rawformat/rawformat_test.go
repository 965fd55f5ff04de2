package rawformat

import (
	"bytes"
	"image"
	"testing"

	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/raw"
)

func TestOnlyATelevisionRasterIsCut(t *testing.T) {
	picture := Options{Pixels: AsLabelled, RasterPicture: image.Pt(640, 512)}
	for size, want := range map[image.Point]image.Rectangle{
		{720, 576}: image.Rect(40, 32, 680, 544), {1920, 1080}: image.Rect(640, 284, 1280, 796),
		{640, 514}: image.Rect(0, 0, 640, 514), {720, 480}: image.Rect(0, 0, 720, 480),
	} {
		if r, err := NewReader("YUY2", size, picture); err != nil || r.Window != want {
			t.Errorf("%v: got %v, %v", size, r.Window, err)
		}
	}
}

func TestGreyRGBKeepsItsValue(t *testing.T) {
	for v := range 256 {
		if got := weigh(byte(v), byte(v), byte(v)); int(got) != v {
			t.Fatalf("%d became %d", v, got)
		}
	}
}

// A window must be refused, or hold the same pixels as that part of the whole frame.
func FuzzReader(f *testing.F) {
	frame := make([]byte, 512)
	for i := range frame {
		frame[i] = byte(i * 37)
	}
	for i := range formats {
		f.Add(uint8(i), uint8(i), uint8(10), uint8(6), uint8(44), "1 2 3 4", frame)
	}
	f.Fuzz(func(t *testing.T, index, pixels, width, height, stride uint8, text string, data []byte) {
		name, size := formats[int(index)%len(formats)].name, image.Pt(int(width)+1, int(height)+1)
		read := func(window image.Rectangle) (Reader, wire.Plane, error) {
			r, err := NewReader(name, size, Options{Pixels: AsLabelled + raw.Pixels(pixels%4), Window: window})
			if err != nil {
				return r, wire.Plane{}, err
			}
			out := wire.Plane{Stride: r.Window.Dx() * r.outSize}
			out.Pix = make([]byte, out.Stride*r.Window.Dy())
			return r, out, r.Read(out, wire.Plane{Pix: data, Stride: int(stride)})
		}
		window, _ := imaging.ParseRectangle(text)
		r, part, partErr := read(window)
		_, whole, wholeErr := read(image.Rectangle{})
		for y := 0; partErr == nil && wholeErr == nil && y < r.Window.Dy(); y++ {
			want := whole.Row(r.Window.Min.Y+y, r.Window.Max.X*r.outSize)[r.Window.Min.X*r.outSize:]
			if !bytes.Equal(part.Row(y, part.Stride), want) {
				t.Fatalf("row %d of %v differs in %s", y, r.Window, name)
			}
		}
	})
}
