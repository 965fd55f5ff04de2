package lvdsf

import (
	"encoding/binary"

	"github.com/camtap/camtap/wire/internal/simd"
)

// lockWords is how many sync words in a row fix the word boundary. Noise passes once in 2³² tries.
const lockWords = 12

// spareBits carry nothing in Words. Where a capture leaves them zero, they show a slip by
// whole bytes, after which the pixels of a smooth picture can pass for sync words.
const spareBits = 0xFFE00000

func isClean(word []byte) bool { return binary.LittleEndian.Uint32(word)&spareBits == 0 }

// unmarked matches bytes that cannot hold the first bit of a sync word, which is in byte markByte of a word.
var (
	unmarked = [...]*simd.Pattern{Bits: simd.NewPattern(1, 1<<syncLane, 0), Words: simd.NewPattern(1, 0x10, 0)}
	markByte = [...]int{Bits: 0, Words: 2}
)

func (p *parser) syncAt(word []byte) (sync byte) {
	if p.layout == Words {
		return byte(binary.LittleEndian.Uint32(word)>>syncShift) & 127
	}
	for _, clock := range word[:7] {
		sync = sync<<1 | clock>>syncLane&1
	}
	return sync
}

// locks reports whether buf starts with lockWords sync words, and whether their spare bits are all zero.
func (p *parser) locks(buf []byte) (ok, clean bool) {
	if len(buf) < lockWords*p.size {
		return false, false
	}
	heads, clean := 0, p.layout == Words
	for i := range lockWords {
		word := buf[i*p.size:]
		sync := p.syncAt(word)
		if sync&syncHead != 0 {
			heads++
		}
		if sync&syncMark != syncMark || heads > 1 {
			return false, false
		}
		clean = clean && isClean(word)
	}
	return true, clean
}

// lookahead is what must be in the buffer to judge one position and the three after it.
func (p *parser) lookahead() int { return lockWords*p.size + 3 }

// cleanLockNear reports whether a boundary with zero spare bits lies within the next three bytes.
func (p *parser) cleanLockNear(buf []byte) bool {
	for shift := 1; shift < 4 && p.layout == Words && shift < len(buf); shift++ {
		if _, clean := p.locks(buf[shift:]); clean {
			return true
		}
	}
	return false
}

// findBoundary looks for the word boundary. It returns false if it needs more bytes.
func (p *parser) findBoundary(buf []byte, final bool) bool {
	end := len(buf) - p.lookahead()
	if final {
		end = len(buf) - lockWords*p.size
	}
	for p.pos <= end {
		mark := markByte[p.layout]
		p.advance(unmarked[p.layout].Span(buf[p.pos+mark : end+mark+1]))
		if p.pos > end {
			break
		}
		phase := int((p.a.Offset() + int64(p.pos)) % 4)
		ok, clean := p.locks(buf[p.pos:])
		if ok && (clean || p.layout == Bits || phase == p.phase && !p.cleanLockNear(buf[p.pos:])) {
			p.lock(phase, clean)
			return true
		}
		if p.inZeroGap && p.layout == Bits && p.a.Offset()+int64(p.pos) >= p.zeroGapAt {
			p.a.CountResync()
			p.inZeroGap = false
		}
		p.advance(1)
	}
	if final {
		p.advance(len(buf) - p.pos)
	}
	return false
}

func (p *parser) advance(n int) {
	if p.pos += n; !p.inZeroGap {
		p.a.Skip(n)
	}
}

func (p *parser) lock(phase int, clean bool) {
	if p.inZeroGap && p.layout == Words && phase != p.phase {
		p.a.CountResync()
	}
	if !p.started {
		p.a.BeginCut(p.kind)
	}
	p.runs, p.started, p.inZeroGap, p.phase = p.anySpare, true, false, phase
	if clean {
		p.runs = p.zeroSpare
	}
}

func (p *parser) loseLock() {
	p.a.Resync("the word boundary was lost")
	p.searchAgain()
}

// lookback is how far a slip can pull a frame head into the words that were read before the slip showed.
// In Bits, a head that is one clock early still passes for an idle word.
var lookback = [...]int{Bits: 8, Words: 3}

// searchAgain gives up the boundary and steps back, so as not to miss a head.
func (p *parser) searchAgain() {
	p.runs = nil
	p.pos = max(0, p.pos-lookback[p.layout])
}

// checkPhase tells a slip from a capture that has begun to use its spare bits.
func (p *parser) checkPhase(buf []byte, final bool) bool {
	switch rest := buf[p.pos:]; {
	case len(rest) < p.lookahead() && !final:
		return false
	case p.cleanLockNear(rest):
		p.loseLock()
	default:
		p.runs = p.anySpare
	}
	return true
}
