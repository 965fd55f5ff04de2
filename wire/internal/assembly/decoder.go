package assembly

import (
	"fmt"
	"strings"

	"github.com/camtap/camtap/wire"
)

// Parser is the part of a decoder that knows one link.
type Parser interface {
	// Parse reads buf as far as it can and returns the number of bytes that it has done with.
	// The others are offered again, once there are at least need of them. With final set, no more will come.
	Parse(buf []byte, final bool) (used, need int)
	// Reset returns to the state in which a stream starts.
	Reset()
}

// NewDecoder joins a link's parser to the assembler that it feeds.
func NewDecoder(a *Assembler, p Parser) wire.Decoder {
	return &decoder{a: a, parser: p}
}

// decoder hides the chunking from a parser. Only what straddles two chunks is copied.
type decoder struct {
	a      *Assembler
	parser Parser
	carry  []byte
	need   int
}

// minTopUp keeps a parser that asks for a byte at a time from being called for each.
const minTopUp = 256

func (d *decoder) Write(chunk []byte) (int, error) {
	d.a.stats.Bytes += uint64(len(chunk))
	taken := 0
	for len(d.carry) > 0 && taken < len(chunk) {
		n := min(len(chunk)-taken, max(d.need-len(d.carry), minTopUp, taken))
		d.carry = append(d.carry, chunk[taken:taken+n]...)
		taken += n
		if len(d.carry) < d.need {
			break
		}
		rest := d.parse(d.carry, false)
		switch {
		case len(rest) <= taken: // all that is left can be read in the chunk itself
			taken -= len(rest)
			d.carry = d.carry[:0]
		case len(rest) < len(d.carry):
			d.carry = d.carry[:copy(d.carry, rest)]
		}
	}
	if taken < len(chunk) {
		d.carry = append(d.carry, d.parse(chunk[taken:], false)...)
	}
	return len(chunk), d.a.takeError()
}

func (d *decoder) parse(buf []byte, final bool) (rest []byte) {
	used, need := d.parser.Parse(buf, final)
	d.need = need
	d.a.offset += int64(used)
	return buf[used:]
}

// drain ends a stretch of contiguous bytes.
func (d *decoder) drain() {
	rest := d.parse(d.carry, true)
	d.a.endOfStream(len(rest))
	d.restart()
}

func (d *decoder) restart() {
	d.carry, d.need = d.carry[:0], 0
	d.a.offset, d.a.loss = 0, loss{}
	d.a.frame = frame{}
	d.a.meter.restart()
	d.parser.Reset()
}

func (d *decoder) Close() error {
	d.drain()
	if err := d.a.takeError(); err != nil || d.a.stats.Frames > 0 {
		return err
	}
	return d.Diagnose()
}

func (d *decoder) Break() error {
	d.drain()
	return d.a.takeError()
}

// Lose implements wire.LossHandler. The parser reads on across the gap, as it does across a loss that nobody reports.
func (d *decoder) Lose(n int64) error {
	d.a.noteLoss(d.a.offset+int64(len(d.carry)), n)
	return nil
}

func (d *decoder) Reset() {
	d.restart()
	d.a.held, d.a.lastSent, d.a.gap = wire.Format{}, wire.Format{}, 0
}

func (d *decoder) SetTime(t int64)     { d.a.now = t }
func (d *decoder) Stats() wire.Stats   { return d.a.stats }
func (d *decoder) Timing() wire.Timing { return d.a.meter.Timing }

func (d *decoder) Diagnose() error {
	a := d.a
	if a.refusal != nil {
		return fmt.Errorf("%w: %w", wire.ErrNoFrame, a.refusal)
	}
	if a.stats.Bytes == 0 {
		return fmt.Errorf("%w: looked for %s, but the stream is empty", wire.ErrNoFrame, a.link.Sought)
	}
	return fmt.Errorf("%w in %d bytes: looked for %s; saw %s", wire.ErrNoFrame, a.stats.Bytes, a.link.Sought, a.describeSeen())
}

func (a *Assembler) describeSeen() string {
	t := a.meter.Timing
	if t.Rows == 0 && t.Starts == 0 {
		return "none of these (is it another link or layout?)"
	}
	var s strings.Builder
	fmt.Fprintf(&s, "%d rows", t.Rows)
	if t.SteadyRows*2 >= t.Rows && t.Width > 0 {
		fmt.Fprintf(&s, " of %d pixels", t.Width)
	} else if t.Rows > 1 {
		s.WriteString(" of uneven length")
	}
	fmt.Fprintf(&s, ", %d frame starts and %d damaged frames", t.Starts, a.stats.Damaged)
	switch {
	case a.meter.largest > wire.MaxSize:
		fmt.Fprintf(&s, " (a size of %d is over the limit of %d×%d)", a.meter.largest, wire.MaxSize, wire.MaxSize)
	case a.stats.Damaged == 0 && t.SteadyRows*2 >= t.Rows && a.opt.Height == 0:
		s.WriteString(" (for a lone frame, state its width and height)")
	}
	return s.String()
}
