package check

import (
	"image"
	"io"
	"math/bits"

	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/wire"
)

// A picture is a whole frame's main plane.
type picture struct {
	width, height int
	interlaced    bool
	pixels        []uint16
}

// pictureOf takes the probe's picture, which may be nil.
func pictureOf(from image.Image) (p picture) {
	switch from := from.(type) {
	case *image.Gray:
		p.width, p.pixels = from.Rect.Dx(), probe.AppendPixels(nil, from.Pix, wire.Gray8)
	case *image.Gray16:
		p.width, p.pixels = from.Rect.Dx(), probe.AppendPixels(nil, from.Pix, wire.Gray16)
		for i, value := range p.pixels {
			p.pixels[i] = bits.ReverseBytes16(value)
		}
	}
	return p
}

func (f *Frame) values() []uint16 {
	if f.PixelBytes == 1 {
		return probe.AppendPixels(nil, f.Pixels, wire.Gray8)
	}
	return probe.AppendPixels(nil, f.Pixels, wire.Gray16)
}

// decode returns the first whole frames, with their size measured and nothing cropped.
func decode(data []byte, newDecoder func(wire.Output, wire.Options) (wire.Decoder, error), limit int) (pictures []picture, stats wire.Stats) {
	decoder, err := newDecoder(wire.OnFrame(func(f *wire.Frame) error {
		p := picture{width: f.Width, height: f.Height, interlaced: f.Interlaced}
		for y := range f.Height {
			p.pixels = probe.AppendPixels(p.pixels, f.Main.Row(y, f.Width*f.Pixel.Bytes()), f.Pixel)
		}
		if pictures = append(pictures, p); len(pictures) == limit {
			return io.EOF
		}
		return nil
	}), wire.Options{OnDamage: wire.Drop})
	if err != nil {
		return nil, stats
	}
	// Why there are too few frames is for the finding on the video to say.
	if _, err := decoder.Write(data); err == nil {
		_ = decoder.Close()
	}
	return pictures, decoder.Stats()
}

// around returns the rows of the square that reaches so far from a pixel.
func (p picture) around(x, y, reach int) (pixels []uint16) {
	for row := max(y-reach, 0); row <= min(y+reach, p.height-1); row++ {
		pixels = append(pixels, p.pixels[row*p.width:][max(x-reach, 0):min(x+reach+1, p.width)]...)
	}
	return pixels
}
