package gated

// A capture that loses a byte is out of step with its words, and the signals are then read from
// bits of the pixels, or from bits that are always zero. Nothing marks that moment. So the parser
// keeps the bytes since the last regular line, and when a window of them has passed, it looks
// for rows at the other alignments. If there are some, it reads the window again from there.

const (
	firstWindow = 256 << 10 // bytes, until a line has been measured
	windowLines = 10
	minWindow   = 4 << 10
	maxWindow   = 1 << 20
	minRun      = 8 // words; shorter pulses are too easily chance
)

type alignment struct {
	anchor    int // in the buffer; the alignment is not in doubt before it
	window    int
	realigned bool // at this anchor, so another try would never end

	roseAt, fellAt int64 // line valid, in the stream
	pulse, period  int64
}

func (p *parser) lineEdge(rose bool) {
	at := p.a.Offset() + int64(p.pos)
	if rose {
		p.roseAt = at
		return
	}
	pulse, period := at-p.roseAt, at-p.fellAt
	if pulse == p.pulse && period == p.period && pulse >= int64(max(minRun, p.a.Width())*p.bus.WordSize) {
		p.anchor, p.realigned = p.pos, false
		p.window = int(min(max(windowLines*period, minWindow), maxWindow))
	}
	p.fellAt, p.pulse, p.period = at, pulse, period
}

// realign moves to another alignment if the bytes from the anchor on hold rows there.
func (p *parser) realign(buf []byte) bool {
	if p.realigned {
		p.realigned = false
		return false
	}
	size := p.bus.WordSize
	start := p.pos - (p.pos-p.anchor)/size*size
	for shift := 1; shift < size && start+shift < len(buf); shift++ {
		if p.holdsRows(buf[start+shift:]) {
			p.a.Resync("bytes were lost or added")
			p.a.Skip(shift)
			p.a.End()
			p.pos, p.anchor = start+shift, start+shift
			p.started, p.last, p.realigned = false, 0, true
			return true
		}
	}
	return false
}

// holdsRows reports whether buf has three rows of one length in succession, with line blanking between them.
func (p *parser) holdsRows(buf []byte) bool {
	size := p.bus.WordSize
	stride := max(minRun, p.a.Width()/8) * size
	rows, length, lastEnd := 0, 0, 0
	for at := 0; at+size <= len(buf); at += stride {
		if p.signalsAt(buf[at:]) != pixelValid {
			continue
		}
		start, end := at, at+p.runs[pixelValid].Span(buf[at:])/size*size
		for start > lastEnd && p.signalsAt(buf[start-size:]) == pixelValid {
			start -= size
		}
		gap := p.signalsAt(buf[(lastEnd+start)/2/size*size:])
		if end-start != length || length < stride || gap&(lineValid|frameValid) != frameValid {
			rows = 0
		}
		if rows++; rows == 3 {
			return true
		}
		length, lastEnd, at = end-start, end, end
	}
	return false
}
