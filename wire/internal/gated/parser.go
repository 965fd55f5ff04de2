// Package gated parses links whose words carry frame-valid and line-valid signals: parallel CMOS and Camera Link.
package gated

import (
	"encoding/binary"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
	"github.com/camtap/camtap/wire/internal/simd"
)

// minPixels is the smallest frame that is believed unless its size is stated. Noise makes smaller ones.
const minPixels = 24

// Bus describes a link's words.
type Bus struct {
	Sought   string
	WordSize int // 2 or 4
	// The signals lie in three adjacent bits, from bit Shift up: line, frame and, if Data is set, data valid.
	Shift int
	Data  bool
	Kind  wire.Format
	// Unpack decodes valid words.
	Unpack func(main, aux, words []byte)
}

// signals are the valid signals of a word. A bus without data valid has it always high.
type signals uint8

const (
	lineValid signals = 1 << iota
	frameValid
	dataValid

	pixelValid = lineValid | frameValid | dataValid
)

// NewDecoder returns a decoder for the bus.
func NewDecoder(out wire.Output, opt wire.Options, bus Bus) (wire.Decoder, error) {
	a, err := assembly.New(out, opt, assembly.Link{Sought: bus.Sought, MinPixels: minPixels})
	if err != nil {
		return nil, err
	}
	p := &parser{a: a, bus: bus, wired: pixelValid}
	if !bus.Data {
		p.wired &^= dataValid
	}
	for s := range p.runs {
		p.runs[s] = simd.NewPattern(bus.WordSize, uint64(p.wired)<<bus.Shift, uint64(s)<<bus.Shift)
	}
	p.Reset()
	return assembly.NewDecoder(a, p), nil
}

type parser struct {
	a     *assembly.Assembler
	bus   Bus
	wired signals
	runs  [pixelValid + 1]*simd.Pattern // each matches words with the same signals
	state
}

type state struct {
	pos     int  // bytes at the start of the buffer that have been read already
	started bool // last is set
	last    signals
	alignment
}

func (p *parser) Reset() { p.state = state{alignment: alignment{window: firstWindow}} }

func (p *parser) signalsAt(word []byte) signals {
	v := uint32(binary.LittleEndian.Uint16(word))
	if p.bus.WordSize == 4 {
		v = binary.LittleEndian.Uint32(word)
	}
	return (signals(v>>p.bus.Shift) | ^p.wired) & pixelValid
}

func (p *parser) Parse(buf []byte, final bool) (used, need int) {
	for {
		end := p.anchor + p.window
		if limit := min(end, len(buf)); limit-p.pos >= p.bus.WordSize {
			p.readRun(buf[:limit])
		} else if end <= len(buf) {
			if !p.realign(buf[:end]) {
				p.anchor += p.window / 2
			}
		} else if !final || !p.realign(buf) {
			break
		}
	}
	used = p.anchor
	p.pos, p.anchor = p.pos-used, 0
	return used, len(buf) - used + 1
}

// readRun reads the words up to the next change in the signals.
func (p *parser) readRun(buf []byte) {
	words := buf[p.pos:]
	now := p.signalsAt(words)
	if now != p.last || !p.started {
		p.change(now)
	}
	n := p.runs[now].Span(words) / p.bus.WordSize
	if now == pixelValid {
		if main, aux := p.a.Extend(n); main != nil {
			p.bus.Unpack(main, aux, words[:n*p.bus.WordSize])
		}
	}
	p.pos += n * p.bus.WordSize
}

func (p *parser) change(now signals) {
	rose, fell := now&^p.last, p.last&^now
	if fell != fell&dataValid {
		p.a.EndRow(p.pos)
	}
	switch {
	case fell&frameValid != 0:
		p.a.End()
	case rose&frameValid != 0 && p.started:
		p.a.Begin(p.bus.Kind)
	case rose&frameValid != 0:
		p.a.BeginCut(p.bus.Kind)
	}
	if (rose|fell)&lineValid != 0 {
		p.lineEdge(rose&lineValid != 0)
	}
	p.last, p.started = now, true
}
