package parsers

import (
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
)

const (
	// A look ahead ends once it has leastLookBytes and leastLookFrames, or mostLookBytes.
	leastLookBytes  = 4 << 20
	leastLookFrames = 3
	mostLookBytes   = 32 << 20
)

// lookAhead holds the start of a capture, which is decoded once for its frames' length before it
// is played. A player asks for the duration at the first frame, and no more bytes come until it plays.
type lookAhead struct {
	active bool
	pieces []heldPiece
	size   int
}

// heldPiece is a copy of a buffer, as its source may have only a few.
type heldPiece struct {
	data  []byte
	metas gstkit.Buffer
}

func (l *lookAhead) drop() {
	for _, piece := range l.pieces {
		piece.metas.Release()
	}
	*l = lookAhead{}
}

func (p *parser) beginLookAhead() error {
	p.look.active, p.hidden = true, true
	return p.renewDecoder(wire.OnFrame(func(f *wire.Frame) error {
		p.label(f)
		return nil
	}))
}

func (p *parser) lookAt(buffer gstkit.Buffer) error {
	l, piece := &p.look, heldPiece{buffer.Bytes(), buffer.Metas()}
	l.pieces, l.size = append(l.pieces, piece), l.size+len(piece.data)
	_, err := p.decoder.Write(piece.data)
	if err != nil || l.size >= mostLookBytes || l.size >= leastLookBytes && p.decoder.Stats().Frames >= leastLookFrames {
		return p.endLookAhead(false) // which meets any error again, after the frames before it
	}
	return nil
}

// endLookAhead plays the bytes that were held.
func (p *parser) endLookAhead(inputEnded bool) error {
	if !p.look.active {
		return nil
	}
	if inputEnded && p.decoder.Close() == nil {
		p.seeking.index.finish()
	}
	held := p.look
	defer held.drop()
	p.look = lookAhead{}
	if err := p.cancelLookAhead(); err != nil {
		return err
	}
	p.el.ExtentChanged()
	for _, piece := range held.pieces {
		if err := p.decode(piece.data, gstkit.NoTime, piece.metas); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) cancelLookAhead() error {
	p.look.drop()
	err := p.renewDecoder((*streamOutput)(p.Stream))
	p.progress, p.hidden, p.seeking.index.regular = progress{clock: clock{segment: p.progress.clock.segment}}, false, 0
	return err
}
