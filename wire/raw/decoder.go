package raw

import (
	"errors"
	"fmt"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
	"github.com/camtap/camtap/wire/internal/simd"
)

// Config configures a decoder. Width and Height must be set.
type Config struct {
	wire.Options
	Layout
	// Skip is the number of bytes before the first frame of each capture.
	Skip int
}

// Decoder is a wire.Decoder of bare frames.
type Decoder struct {
	wire.Decoder
	stream *stream
	// filler counts the bytes that were written in place of lost ones.
	filler uint64
}

// NewDecoder returns a decoder of bare frames. Without a marker, a frame leaves with its last byte.
// With one, it leaves when the next marker has shown that it has the right length.
func NewDecoder(out wire.Output, cfg Config) (*Decoder, error) {
	if err := cfg.Layout.Validate(cfg.Width, cfg.Height); err != nil {
		return nil, err
	}
	if cfg.Skip < 0 {
		return nil, fmt.Errorf("%w: cannot skip %d bytes", wire.ErrConfig, cfg.Skip)
	}
	a, err := assembly.New(out, cfg.Options, assembly.Link{})
	if err != nil {
		return nil, err
	}
	s := &stream{Layout: cfg.withDefaults(cfg.Width), a: a, kind: cfg.Pixels.kind(), period: cfg.FrameBytes(cfg.Width, cfg.Height), preamble: cfg.Skip}
	s.kind.Width, s.kind.Height = cfg.Width, cfg.Height
	s.framer = &countingFramer{stream: s}
	if cfg.Marker.Len() > 0 {
		s.framer = &markerFramer{stream: s}
	}
	s.Reset()
	return &Decoder{Decoder: assembly.NewDecoder(a, s), stream: s}, nil
}

// FrameBytes returns the length of one frame in the stream.
func (d *Decoder) FrameBytes() int { return d.stream.period }

// Leftover returns how many bytes have arrived of a frame that has no marker and is not yet whole.
func (d *Decoder) Leftover() int {
	if counting, ok := d.stream.framer.(*countingFramer); ok && !counting.outOfStep {
		return int(max(0, d.stream.written-counting.frameAt-int64(d.stream.skip)))
	}
	return 0
}

// OutOfStep reports whether frames that have no marker have stopped, after a loss of unknown size.
func (d *Decoder) OutOfStep() bool {
	counting, ok := d.stream.framer.(*countingFramer)
	return ok && counting.outOfStep
}

// JoinAt says, after Break or Reset, that the next byte lies this far into its capture.
// If that is not known, offset is negative, and frames that have no marker stop until the next Break.
func (d *Decoder) JoinAt(offset int64) {
	s := d.stream
	_, counts := s.framer.(*countingFramer)
	switch past := offset - int64(s.preamble); {
	case offset >= 0 && past <= 0:
		s.skip = int(-past)
	case !counts:
		s.skip = 0
	case offset < 0:
		s.framer.loseStep()
	default:
		s.skip = (s.period - int(past%int64(s.period))) % s.period
	}
}

// Drop counts, between two frames, one that its transport has shown to be unusable.
func (d *Decoder) Drop(why string) error {
	a := d.stream.a
	a.Begin(d.stream.kind)
	a.MarkDamaged(why)
	a.End()
	_, err := d.Write(nil) // for the error, if damage is one
	return err
}

// Write implements wire.Decoder.
func (d *Decoder) Write(chunk []byte) (int, error) {
	d.stream.written += int64(len(chunk))
	return d.Decoder.Write(chunk)
}

var zeros [1 << 14]byte

// Lose implements wire.LossHandler. If the number of bytes is known, only their rows are lost.
// If not, frames that have no marker stop until the next Break.
func (d *Decoder) Lose(n int64) error {
	s := d.stream
	if n <= 0 {
		s.gaps.add(s.written, 0)
		s.framer.loseStep()
		_, err := d.Write(nil) // for the error of a frame that this has ended
		return err
	}
	// Whole periods are left out, but for one, which keeps the frames on its two sides apart.
	period := int64(s.period)
	whole := max(0, n/period-1)
	s.a.CountLost(int(whole))
	n -= whole * period
	s.gaps.add(s.written, n)
	d.filler += uint64(n)
	for ; n > 0; n -= int64(len(zeros)) {
		if _, err := d.Write(zeros[:min(n, int64(len(zeros)))]); err != nil {
			return err
		}
	}
	return nil
}

// Stats implements wire.Decoder.
func (d *Decoder) Stats() wire.Stats {
	stats := d.Decoder.Stats()
	stats.Bytes -= d.filler
	return stats
}

// Close implements wire.Decoder.
func (d *Decoder) Close() error {
	err := d.Decoder.Close()
	if errors.Is(err, wire.ErrNoFrame) {
		return d.Diagnose()
	}
	return err
}

// Diagnose implements wire.Decoder.
func (d *Decoder) Diagnose() error {
	s := d.stream
	return fmt.Errorf("%w in %d bytes: looked for bare frames of %d×%d %s, which have %d bytes each%s",
		wire.ErrNoFrame, d.Stats().Bytes, s.kind.Width, s.kind.Height, PixelsNames[s.Pixels], s.period, s.framer.describeSeen())
}

// A framer finds where frames start. Its buffers begin after the bytes to skip.
type framer interface {
	// parse is assembly.Parser's Parse, for a buffer that starts at this offset in the stream.
	parse(buf []byte, offset int64, final bool) (used, need int)
	reset()
	// loseStep is told that an unknown number of bytes is missing.
	loseStep()
	// describeSeen adds to the error about a stream with no frame.
	describeSeen() string
}

// stream is what the framers share.
type stream struct {
	Layout
	a      *assembly.Assembler
	kind   wire.Format
	period int
	framer framer
	// preamble is the bytes before a capture's first frame, and skip those before the first that is read.
	preamble, skip int

	written int64 // since the capture began
	gaps    gaps
}

func (s *stream) Reset() {
	s.written, s.gaps, s.skip = 0, s.gaps[:0], s.preamble
	s.framer.reset()
}

func (s *stream) Parse(buf []byte, final bool) (used, need int) {
	skipped := int(min(max(0, int64(s.skip)-s.a.Offset()), int64(len(buf))))
	s.a.Skip(skipped)
	used, need = s.framer.parse(buf[skipped:], s.a.Offset()+int64(skipped), final)
	s.gaps.forgetBefore(s.a.Offset() + int64(skipped+used))
	return skipped + used, need
}

// addRow takes row y from the start of buf, which is at this offset in the stream.
func (s *stream) addRow(y int, buf []byte, offset int64) {
	size := s.kind.Width * s.Pixels.Bytes()
	if s.gaps.touch(offset, size) {
		s.a.MarkDamaged(assembly.LossFault)
		return
	}
	s.a.Seek(y)
	if dst, _ := s.a.Extend(s.kind.Width); dst != nil {
		s.Pixels.convert(dst, buf[:size])
	}
	s.a.EndRow(int(offset-s.a.Offset()) + size)
}

// convert copies a row between the stream and a frame, in either direction.
func (p Pixels) convert(dst, src []byte) {
	if p == Gray16BE {
		simd.Swap16(dst, src)
	} else {
		copy(dst, src)
	}
}
