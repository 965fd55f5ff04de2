package rawformat

import (
	"fmt"
	"image"
	"slices"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/raw"
)

// rasters are the active areas of BT.656 and BT.1120.
var rasters = []image.Point{{720, 576}, {1920, 1080}}

// Options say how to read frames.
type Options struct {
	Pixels raw.Pixels
	// Window is counted in those pixels. If it is empty, the whole frame is taken.
	Window image.Rectangle
	// RasterPicture is the size of a picture in the middle of a television
	// raster. It gives the window when there is none and the frame is such a raster.
	RasterPicture image.Point
}

// Defaults read the whole frame as its format says.
var Defaults = Options{Pixels: AsLabelled}

// Reader reads frames of one format and size.
type Reader struct {
	// Window is the part that it reads, and so the size of its output.
	Window image.Rectangle
	// Relabelled is true if the bytes are not read as the format's name says.
	Relabelled bool
	// FromRaster is true if the window comes from [Options.RasterPicture].
	FromRaster bool

	inSize, outSize int // bytes for each pixel
	row             func(dst, src []byte)
}

// NewReader checks that frames of this format and size can be read in this way.
func NewReader(name string, size image.Point, o Options) (Reader, error) {
	f, known := lookup(name)
	if !known {
		return Reader{}, fmt.Errorf("cannot read grey pixels from the format %s", name)
	}
	r := Reader{Relabelled: o.Pixels != AsLabelled && !f.stores(o.Pixels)}
	if r.Relabelled {
		rowBytes := size.X * f.size
		switch {
		case f.planar:
			return Reader{}, fmt.Errorf("%s frames have several planes, so they cannot hold 16-bit pixels: choose a packed format, such as YUY2", name)
		case rowBytes%o.Pixels.Bytes() != 0:
			return Reader{}, fmt.Errorf("a %s row of %d bytes cannot hold 16-bit pixels", name, rowBytes)
		}
		f = format{size: o.Pixels.Bytes(), pixels: o.Pixels}
		size.X = rowBytes / f.size
	}
	r.inSize, r.outSize, r.row = f.size, f.size, copyRow
	if f.pixels == raw.Gray16BE {
		r.row = swapBytes
	} else if f.luma != nil {
		r.outSize, r.row = 1, f.luma
	}

	whole := image.Rectangle{Max: size}
	switch {
	case !o.Window.Empty():
		r.Window = o.Window
	case o.RasterPicture != image.Point{} && slices.Contains(rasters, size):
		r.Window = image.Rectangle{Max: o.RasterPicture}.Add(size.Sub(o.RasterPicture).Div(2))
		r.FromRaster = true
	default:
		r.Window = whole
	}
	if w := r.Window; !w.In(whole) {
		return Reader{}, fmt.Errorf("the window '%d %d %d %d' does not fit in the frame, which has %dx%d pixels",
			w.Min.X, w.Min.Y, w.Dx(), w.Dy(), size.X, size.Y)
	}
	return r, nil
}

// Read copies the window from a frame's first plane, as GRAY8 or GRAY16_LE.
func (r Reader) Read(dst, src wire.Plane) error {
	w := r.Window
	if end := w.Max.X * r.inSize; src.Stride < end || len(src.Pix) < (w.Max.Y-1)*src.Stride+end {
		return fmt.Errorf("a frame of %d bytes, with rows %d bytes apart, is too small for its format", len(src.Pix), src.Stride)
	}
	for y := range w.Dy() {
		row := dst.Pix[y*dst.Stride : min((y+1)*dst.Stride, len(dst.Pix))]
		r.row(row[:w.Dx()*r.outSize], src.Row(w.Min.Y+y, w.Max.X*r.inSize)[w.Min.X*r.inSize:])
		clear(row[w.Dx()*r.outSize:]) // pooled memory would show in the padding
	}
	return nil
}
