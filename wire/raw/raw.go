// Package raw decodes and encodes bare frames: rows of pixels with no sync bits and no
// blanking, as a frame grabber or a receiver's memory holds them.
//
// Nothing in such bytes tells their size, so it must be stated. Without a marker, the
// first byte of a stream is taken to start a frame.
package raw

import (
	"cmp"
	"fmt"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
)

// Pixels says how a pixel is stored.
type Pixels int

// The ways to store a pixel.
const (
	Gray16LE Pixels = iota
	Gray16BE
	Gray8
)

// PixelsNames holds the name that users type for each Pixels.
var PixelsNames = [...]string{Gray16LE: "gray16le", Gray16BE: "gray16be", Gray8: "gray8"}

// Bytes returns the size of one pixel.
func (p Pixels) Bytes() int { return p.kind().Pixel.Bytes() }

func (p Pixels) kind() wire.Format {
	if p == Gray8 {
		return assembly.Grey(8)
	}
	return assembly.Grey(16)
}

// The limits of a Layout, in bytes.
const (
	MaxHeader = 1 << 20 // and of a trailer
	MaxStride = 1 << 15
)

// Layout says where the pixels lie in the bytes of one frame.
type Layout struct {
	Pixels Pixels
	// Marker, if it is not empty, starts each frame.
	Marker Marker
	// Header is the number of bytes before the pixels, the marker's included; if zero, the marker's length.
	Header int
	// Stride is the distance from one row to the next; if zero, rows have no padding.
	Stride int
	// Trailer is the number of bytes after the last row.
	Trailer int
}

// FrameBytes returns the length of one frame of this size.
func (l Layout) FrameBytes(width, height int) int {
	l = l.withDefaults(width)
	return l.Header + height*l.Stride + l.Trailer
}

func (l Layout) withDefaults(width int) Layout {
	l.Header, l.Stride = cmp.Or(l.Header, l.Marker.Len()), cmp.Or(l.Stride, width*l.Pixels.Bytes())
	return l
}

// Validate reports why frames of this size cannot have the layout.
func (l Layout) Validate(width, height int) error {
	l = l.withDefaults(width)
	switch {
	case width < 1 || height < 1:
		return fmt.Errorf("%w: bare frames do not show their size: state their width and height", wire.ErrConfig)
	case l.Pixels < Gray16LE || l.Pixels > Gray8:
		return fmt.Errorf("%w: pixel format %d", wire.ErrConfig, l.Pixels)
	case min(l.Header, l.Trailer) < 0 || max(l.Header, l.Trailer) > MaxHeader:
		return fmt.Errorf("%w: a frame's header and its trailer have from 0 to %d bytes", wire.ErrConfig, MaxHeader)
	case l.Header < l.Marker.Len():
		return fmt.Errorf("%w: a header of %d bytes cannot hold its marker of %d", wire.ErrConfig, l.Header, l.Marker.Len())
	case l.Stride < width*l.Pixels.Bytes() || l.Stride > MaxStride:
		return fmt.Errorf("%w: rows of %d pixels need a stride from %d to %d bytes, not %d",
			wire.ErrConfig, width, width*l.Pixels.Bytes(), MaxStride, l.Stride)
	}
	return nil
}
