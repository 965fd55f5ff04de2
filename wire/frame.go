package wire

import (
	"encoding/binary"
	"fmt"

	"github.com/camtap/camtap/imaging"
)

// MaxSize is the largest width and the largest height of a frame.
const MaxSize = 8192

// PixelFormat says how a plane stores its pixels.
type PixelFormat uint8

// The pixel formats. The zero value stands for a plane that is absent.
const (
	Gray8  PixelFormat = iota + 1 // a byte a pixel
	Gray16                        // two bytes a pixel, low byte first
	UYVY                          // Cb Y Cr Y for each pair of pixels
)

// String returns the format's name in GStreamer.
func (p PixelFormat) String() string {
	switch p {
	case Gray8:
		return "GRAY8"
	case Gray16:
		return "GRAY16_LE"
	case UYVY:
		return "UYVY"
	}
	return "none"
}

// Bytes returns the size of one pixel.
func (p PixelFormat) Bytes() int { return min(int(p), 2) }

// Stride returns the size of a row of width pixels, padded to four bytes.
func (p PixelFormat) Stride(width int) int { return (width*p.Bytes() + 3) &^ 3 }

// Format describes the pictures of a frame. Formats can be compared with ==.
type Format struct {
	Width, Height int
	Pixel         PixelFormat // of the main picture
	AuxPixel      PixelFormat // of the second picture; zero on links that carry one
	Depth         int         // significant bits in a Gray16 pixel
	Interlaced    bool        // the frame was woven from two fields

	// TempScale is not zero if the main picture is radiometric:
	// °C = value × TempScale + TempOffset.
	TempScale, TempOffset float64
}

// Scale is that of the main picture.
func (f Format) Scale() imaging.Scale { return imaging.Scale{Step: f.TempScale, Offset: f.TempOffset} }

// String describes the format for people.
func (f Format) String() string {
	return fmt.Sprintf("%d×%d %v", f.Width, f.Height, f.Pixel)
}

// Plane is the memory of one picture.
type Plane struct {
	Pix    []byte
	Stride int // bytes from one row to the next
}

// Row returns the first n bytes of row y.
func (p Plane) Row(y, n int) []byte { return p.Pix[y*p.Stride:][:n] }

// Gray16 returns one pixel of a Gray16 plane.
func (p Plane) Gray16(x, y int) uint16 {
	return binary.LittleEndian.Uint16(p.Pix[y*p.Stride+2*x:])
}

// SetGray16 sets one pixel of a Gray16 plane.
func (p Plane) SetGray16(x, y int, v uint16) {
	binary.LittleEndian.PutUint16(p.Pix[y*p.Stride+2*x:], v)
}

// Picture is the memory of a frame: its main plane, and the second on links that carry two.
type Picture struct {
	Main, Aux Plane
}

// resize lays the planes out for f, in the memory they have if it is enough.
func (p *Picture) resize(f Format) {
	p.Main.resize(f.Pixel.Stride(f.Width), f.Height)
	p.Aux.resize(f.AuxPixel.Stride(f.Width), f.Height)
}

func (p *Plane) resize(stride, height int) {
	if cap(p.Pix) < stride*height {
		p.Pix = make([]byte, stride*height)
	}
	p.Pix, p.Stride = p.Pix[:stride*height], stride
}

// Frame is a picture with the facts about it. Encoders read Format, Picture and Counter.
type Frame struct {
	Format
	Picture

	Damaged   bool // the link damaged this frame
	Concealed int  // rows that were taken from the frame before
	Gap       int  // frames that the decoder dropped since the last one that it sent

	HasCounter bool   // the sensor numbered this frame
	Counter    uint16 // its number
	Lost       int    // frames that, by their numbers, never arrived before this one

	Time int64 // what Decoder.SetTime last said when the frame began to arrive
	End  int64 // the bytes from the start of the capture, or the last Reset, to the end of its last row
}

// NewFrame allocates a black frame whose rows are padded to four bytes.
func NewFrame(f Format) *Frame {
	frame := &Frame{Format: f}
	frame.resize(f)
	return frame
}

// Clone returns a copy of f that shares no memory with it.
func (f *Frame) Clone() *Frame {
	c := *f
	c.Picture = Picture{}
	c.resize(f.Format)
	for y := range f.Height {
		copy(c.Main.Pix[y*c.Main.Stride:], f.Main.Row(y, f.Width*f.Pixel.Bytes()))
		if f.AuxPixel != 0 {
			copy(c.Aux.Pix[y*c.Aux.Stride:], f.Aux.Row(y, f.Width*f.AuxPixel.Bytes()))
		}
	}
	c.Pad()
	return &c
}

// Pad fills the bytes that round each row up to four, so that no stale memory leaves with the frame.
func (f *Frame) Pad() {
	f.Main.pad(f.Pixel, f.Width, f.Height)
	f.Aux.pad(f.AuxPixel, f.Width, f.Height)
}

func (p Plane) pad(pixel PixelFormat, width, height int) {
	used, stride := width*pixel.Bytes(), pixel.Stride(width)
	if used == stride || p.Stride < stride {
		return
	}
	for y := range min(height, (len(p.Pix)+p.Stride-stride)/p.Stride) { // the last row may have no padding
		row := p.Row(y, stride)
		clear(row[used:])
		if pixel == UYVY { // the last pixel of an odd row has no Cr of its own
			row[used], row[used+1] = 0x80, row[used-1]
			if used > 2 {
				row[used] = row[used-4]
			}
		}
	}
}
