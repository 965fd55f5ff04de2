package lvdsh

import (
	"cmp"
	"encoding/binary"
	"fmt"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
	"github.com/camtap/camtap/wire/internal/coded"
	"github.com/camtap/camtap/wire/internal/itu"
	"github.com/camtap/camtap/wire/internal/simd"
)

// Config configures a decoder. A width that is not a multiple of four must be stated, as the lanes round it up.
type Config struct {
	wire.Options
	Layout Layout
	// Depth is 14 (also if zero) for Gray16, or 8 for Gray8 from the low bits.
	Depth int
}

// NewDecoder returns an LVDS_H decoder.
func NewDecoder(out wire.Output, cfg Config) (wire.Decoder, error) {
	depth := cmp.Or(cfg.Depth, 14)
	if depth != 14 && depth != 8 {
		return nil, fmt.Errorf("%w: LVDS_H has a depth of 14 or 8, not %d", wire.ErrConfig, depth)
	}
	if err := cfg.Layout.validate(); err != nil {
		return nil, err
	}
	group := cfg.Layout.groupSize()
	syntax := coded.Syntax{CodeSize: 4 * group, GroupSize: group, GroupPixels: lanes, Skip: skipBits, Read: readBits}
	where := "bits 0 to 3 of each byte"
	if cfg.Layout == Words {
		syntax.Skip, syntax.Read, where = itu.SkipToPreamble, readWords, "16-bit words"
	}
	a, err := assembly.New(out, cfg.Options, coded.Link("LVDS_H codes (3FFF 0000 0000 CODE on four lanes) in "+where))
	if err != nil {
		return nil, err
	}
	return assembly.NewDecoder(a, coded.NewParser(a, syntax, &pixels{layout: cfg.Layout, depth: depth}, cfg.Width)), nil
}

var lanesLow = simd.NewPattern(1, 0x0F, 0)

// skipBits stops at a clock with all lanes high, unless a clock 13 later shows that no code starts there.
func skipBits(buf []byte) int {
	i := lanesLow.Span(buf)
	for i < len(buf) {
		switch {
		case i+13 < len(buf) && buf[i+13]&0x0F != 0x0F:
			i += 14 // every code that starts up to there has that clock in its first word
		case buf[i]&0x0F == 0x0F:
			return i
		default:
			i++
		}
		if i < len(buf) && buf[i]&0x0F == 0 {
			i += lanesLow.Span(buf[i:])
		}
	}
	return len(buf)
}

func readBits(buf []byte) (coded.Code, bool) {
	const nibbles = 0x0F0F0F0F0F0F0F0F
	le := binary.LittleEndian
	if le.Uint64(buf)&le.Uint64(buf[6:])&nibbles != nibbles ||
		(le.Uint64(buf[14:])|le.Uint64(buf[22:])|le.Uint64(buf[30:])|le.Uint64(buf[34:]))&nibbles != 0 {
		return coded.Code{}, false
	}
	var words [8]byte
	simd.FourLanes(words[:], buf[42:])
	return codeEndingIn(le.Uint64(words[:]))
}

const eachLane = 0x0001000100010001

func readWords(buf []byte) (coded.Code, bool) {
	const mask = wordMask * eachLane
	le := binary.LittleEndian
	if le.Uint64(buf)&mask != mask || (le.Uint64(buf[8:])|le.Uint64(buf[16:]))&mask != 0 {
		return coded.Code{}, false
	}
	return codeEndingIn(le.Uint64(buf[24:]) & mask)
}

func codeEndingIn(words uint64) (coded.Code, bool) {
	switch words {
	case pictureStart * eachLane:
		return coded.Code{}, true
	case pictureEnd * eachLane:
		return coded.Code{End: true}, true
	case blankStart * eachLane:
		return coded.Code{Blank: true}, true
	case blankEnd * eachLane:
		return coded.Code{Blank: true, End: true}, true
	}
	return coded.Code{}, false
}

type pixels struct {
	layout Layout
	depth  int
	wide   [2 * wire.MaxSize]byte
}

func (p *pixels) Kind() wire.Format { return assembly.Grey(p.depth) }
func (*pixels) Finish()             {}

func (p *pixels) Unpack(dst, line []byte) {
	if p.layout == Bits {
		size := len(line) / 14 * 8
		if p.depth == 14 && len(dst) == size {
			simd.FourLanes(dst, line)
			return
		}
		simd.FourLanes(p.wide[:size], line)
		line = p.wide[:size]
	}
	if p.depth == 8 {
		simd.Byte16(dst, line, 0)
	} else {
		simd.Mask16(dst, line, wordMask)
	}
}
