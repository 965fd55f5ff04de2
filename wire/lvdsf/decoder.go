package lvdsf

import (
	"cmp"
	"fmt"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
	"github.com/camtap/camtap/wire/internal/simd"
)

// Config configures a decoder.
type Config struct {
	wire.Options
	Layout Layout
	// Depth is 14 (also if zero) for Gray16, or 8 for Gray8 from the low bits.
	Depth int
}

// NewDecoder returns an LVDS_F decoder.
func NewDecoder(out wire.Output, cfg Config) (wire.Decoder, error) {
	depth := cmp.Or(cfg.Depth, 14)
	if depth != 14 && depth != 8 {
		return nil, fmt.Errorf("%w: LVDS_F has a depth of 14 or 8, not %d", wire.ErrConfig, depth)
	}
	if err := cfg.Layout.validate(); err != nil {
		return nil, err
	}
	where := "bit 2 of each byte"
	if cfg.Layout == Words {
		where = "bits 14 to 20 of each 32-bit word"
	}
	a, err := assembly.New(out, cfg.Options, assembly.Link{
		Sought:      "LVDS_F sync words (1110100 head, 1100100 pixel, 1100000 idle) in " + where,
		NoEndMarker: true,
		MinPixels:   4,
	})
	if err != nil {
		return nil, err
	}
	p := &parser{a: a, kind: assembly.Grey(depth), layout: cfg.Layout, size: cfg.Layout.size()}
	p.anySpare, p.zeroSpare = p.newRuns(0), p.newRuns(spareBits)
	return assembly.NewDecoder(a, p), nil
}

// runs match stretches of like words.
type runs struct{ pixel, idle *simd.Pattern }

func (p *parser) newRuns(zeroBits uint64) *runs {
	mask := p.layout.word(syncKnown, 0) | zeroBits
	return &runs{
		pixel: simd.NewPattern(p.size, mask, p.layout.word(syncMark|syncPixel, 0)),
		idle:  simd.NewPattern(p.size, mask, p.layout.word(syncMark, 0)),
	}
}

type parser struct {
	a      *assembly.Assembler
	kind   wire.Format
	layout Layout
	size   int
	// zeroSpare matches only words whose spare bits are zero.
	anySpare, zeroSpare *runs
	wide                [2 * wire.MaxSize]byte
	state
}

type state struct {
	pos       int   // bytes at the start of the buffer that have been read already
	runs      *runs // nil while the word boundary is not known
	started   bool  // it has been known
	inZeroGap bool  // it was given up at a zero word, as a camera sends between frames
	zeroGapAt int64 // where in the stream
	phase     int   // of Words in the stream, modulo four

	// Counted in words, within a frame.
	idle, longestGap, rowLength, longestRow int
}

func (p *parser) Reset() { p.state = state{} }

func (p *parser) Parse(buf []byte, final bool) (used, need int) {
	for more := true; more; {
		if p.runs == nil {
			more = p.findBoundary(buf, final)
		} else {
			more = len(buf)-p.pos >= p.size && p.step(buf, final)
		}
	}
	if final && p.paused() {
		p.a.End()
	}
	used = max(0, p.pos-lookback[p.layout])
	p.pos -= used
	return used, len(buf) - used + 1
}

// step reads a run of like words, or one word of another sort. It returns false if it needs more bytes.
func (p *parser) step(buf []byte, final bool) bool {
	rest := buf[p.pos:]
	sync := p.syncAt(rest)
	if p.runs == p.zeroSpare && sync&syncMark == syncMark && !isClean(rest) {
		return p.checkPhase(buf, final)
	}
	switch sync & syncKnown {
	case syncMark | syncPixel:
		p.pixels(rest, p.runs.pixel.Span(rest)/p.size)
	case syncMark:
		p.idles(p.runs.idle.Span(rest) / p.size)
	case syncMark | syncHead, syncMark | syncHead | syncPixel:
		p.a.EndRow(p.pos)
		p.a.Begin(p.kind)
		p.idle, p.longestGap, p.rowLength, p.longestRow = 0, 0, 0, 0
		if sync&syncPixel != 0 {
			p.pixels(rest, 1)
		} else {
			p.pos += p.size
		}
	default:
		if sync != 0 {
			p.loseLock()
			break
		}
		p.a.EndRow(p.pos)
		p.a.End()
		p.inZeroGap, p.zeroGapAt = true, p.a.Offset()+int64(p.pos)
		p.searchAgain()
	}
	return true
}

func (p *parser) pixels(src []byte, n int) {
	if p.idle > 0 {
		if p.longestRow > 0 {
			p.longestGap = max(p.longestGap, p.idle)
		}
		p.idle, p.rowLength = 0, 0
	}
	if !p.a.Open() {
		p.a.Begin(p.kind)
		p.a.MarkDamaged("its head is missing")
	}
	due := p.a.Due()
	n = min(n, due)
	if dst, _ := p.a.Extend(n); dst != nil {
		p.unpack(dst, src, n)
	}
	p.pos += n * p.size
	p.rowLength += n
	p.longestRow = max(p.longestRow, p.rowLength)
	if n == due {
		p.a.EndRow(p.pos)
	}
}

var pixelField = simd.Field{Mask: pixelMask}

func (p *parser) unpack(dst, src []byte, n int) {
	switch narrow := p.kind.Pixel == wire.Gray8; {
	case p.layout == Words && narrow:
		simd.Byte32(dst, src, 0)
	case p.layout == Words:
		simd.Field32(dst, src, &pixelField)
	case narrow:
		simd.TwoLanes(p.wide[:2*n], src)
		simd.Byte16(dst, p.wide[:], 0)
	default:
		simd.TwoLanes(dst, src)
	}
}

func (p *parser) idles(n int) {
	p.a.EndRow(p.pos)
	p.pos += n * p.size
	p.idle = min(p.idle+n, 1<<30)
	if p.paused() {
		p.a.Pause()
	}
}

// paused reports whether the link has idled for too long to be between two rows of a frame.
func (p *parser) paused() bool {
	return p.longestGap > 0 && p.idle > 2*p.longestGap+p.longestRow
}
