package parsers

import (
	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/wire"
)

// videoFormat is all that goes into one pad's caps.
type videoFormat struct {
	pixel                wire.PixelFormat
	width, height, depth int
	scale                imaging.Scale
	rate                 gstkit.Fraction
}

func formatsOf(f wire.Format, rate gstkit.Fraction) (main, aux videoFormat) {
	aux = videoFormat{pixel: f.AuxPixel, width: f.Width, height: f.Height, depth: f.Depth, rate: rate}
	main = aux
	main.pixel, main.scale = f.Pixel, f.Scale()
	return main, aux
}

func (f videoFormat) caps() gstkit.Structure {
	caps := gstkit.NewStructure("video/x-raw", "format", f.pixel.String(), "width", f.width, "height", f.height,
		"framerate", f.rate, "pixel-aspect-ratio", gstkit.Fraction{Num: 1, Den: 1}, "interlace-mode", "progressive")
	if f.pixel == wire.Gray16 {
		caps = caps.With("bpp", f.depth)
	}
	return framemeta.Meaning{Scale: f.scale}.AddTo(caps)
}
