package wire

import (
	"errors"
	"fmt"
)

// Decoder turns the bytes of a link into frames. The frames do not depend on how the
// bytes are divided among calls to Write. It is for one goroutine at a time.
type Decoder interface {
	// Write decodes a chunk and sends the frames that end in it. It keeps no reference to the chunk.
	Write(chunk []byte) (int, error)

	// Close ends the stream: it sends a last frame if that is whole, and
	// returns the error of Diagnose if the stream gave no frame at all.
	Close() error

	// Break ends one capture and starts another, as when a file loops or a device was reopened.
	// The frames that this cuts are dropped; the geometry and the last frame sent stay.
	Break() error

	// Reset forgets the frame in progress and the last frame sent, as after a seek.
	// The counters and the measured geometry stay.
	Reset()

	// SetTime gives the time of the chunks that follow, in any unit; see Frame.Time.
	SetTime(t int64)

	// Stats returns the counters.
	Stats() Stats

	// Timing returns what has been measured, which needs no whole frame.
	Timing() Timing

	// Diagnose returns an error, wrapping ErrNoFrame, that says what the
	// decoder looks for and what it has seen.
	Diagnose() error
}

// LossHandler is a Decoder that can be told of bytes that never arrived, as
// when a datagram is lost. Every decoder of this module is one.
type LossHandler interface {
	// Lose says that n bytes are missing before the next chunk; n is zero if their
	// number is not known. No frame that they may have been part of passes as good.
	Lose(n int64) error
}

// Encoder turns frames into the bytes of a link.
type Encoder interface {
	// Append appends one frame period, blanking included, to dst.
	// It allocates only if dst is too small.
	Append(dst []byte, f *Frame) ([]byte, error)
}

// The kinds of error that decoders and encoders report.
var (
	ErrNoFrame  = errors.New("no frame found")
	ErrDamaged  = errors.New("damaged frame") // only with Fail
	ErrGeometry = errors.New("unusable frame size")
	ErrConfig   = errors.New("invalid setting")
)

// DamagePolicy says what becomes of a damaged frame.
type DamagePolicy int

// The damage policies.
const (
	// Conceal takes the missing rows from the last frame sent and marks the frame Damaged.
	// It drops the frame if there is no such frame of its format, or the rows cannot be placed.
	Conceal DamagePolicy = iota
	// Drop drops the frame.
	Drop
	// Fail makes Write return ErrDamaged.
	Fail
)

// Options are the settings that every decoder has. The zero value measures the
// geometry, keeps the whole picture and conceals damage.
type Options struct {
	// Width and Height state the size on the wire; zero means that it is measured.
	Width, Height int
	// CropWidth and CropHeight keep a centred window; zero keeps all.
	CropWidth, CropHeight int
	OnDamage              DamagePolicy
	// OnRow, if set, is shown every picture row, uncropped, whether or not it is part of a whole
	// frame. It is for looking into short or unknown captures, and costs a copy of each row.
	OnRow func(Row)
}

// Row is one row as it arrived. Its memory is valid only during the call that shows it.
type Row struct {
	Width           int
	Pixel, AuxPixel PixelFormat
	Main, Aux       []byte
	Offset          int64 // in the stream, of the row's end
	First           bool  // it follows the start of a frame
}

// Validate reports an option that is out of range.
func (o Options) Validate() error {
	for _, size := range [...]int{o.Width, o.Height, o.CropWidth, o.CropHeight} {
		if size < 0 || size > MaxSize {
			return fmt.Errorf("%w: a width or height of %d; the limit is %d×%d", ErrConfig, size, MaxSize, MaxSize)
		}
	}
	if o.Width > 0 && o.CropWidth > o.Width || o.Height > 0 && o.CropHeight > o.Height {
		return fmt.Errorf("%w: the crop of %d×%d is larger than the stated size", ErrConfig, o.CropWidth, o.CropHeight)
	}
	if o.OnDamage < Conceal || o.OnDamage > Fail {
		return fmt.Errorf("%w: damage policy %d", ErrConfig, o.OnDamage)
	}
	return nil
}

// Stats are a decoder's counters. The cut frames at the ends of a capture count nowhere.
type Stats struct {
	Bytes        uint64 // written to the decoder
	Frames       uint64 // sent, concealed ones included
	Damaged      uint64 // found damaged, whether concealed or dropped
	Dropped      uint64 // not sent, lost ones included
	Lost         uint64 // missing from the sensor's own numbering, or wholly within a loss
	Resyncs      uint64 // times that the link's structure was lost
	SkippedBytes uint64 // passed over while looking for it
}

// Timing is what a decoder has measured. A field is zero until it is known.
type Timing struct {
	Rows       uint64 // picture rows seen, in whole frames or not
	SteadyRows uint64 // those that were as long as the row before
	Starts     uint64 // frame starts seen
	Width      int    // pixels in a row, before any crop
	Height     int    // rows in the last frame that had a start and an end
	LineBytes  int    // from one row to the next
	FrameBytes int    // from one frame to the next
}
