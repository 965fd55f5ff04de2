package parsers

import (
	"errors"
	"fmt"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/loss"
)

// parser is the element that feeds a Stream from a sink pad.
type parser struct {
	*Stream
	watchdog watchdog
	// hadEnough is set if downstream has ended the stream. Where the input then stops says nothing about it.
	hadEnough bool
}

func newParser(s *Stream, hasAux bool) *parser {
	s.src.announces = true
	if hasAux {
		s.aux = outlet{pad: s.el.Pad("aux"), announces: true}
	}
	return &parser{Stream: s}
}

func (p *parser) Start() error {
	p.watchdog, p.hadEnough = watchdog{}, false
	return p.Stream.Start()
}

func (p *parser) Chain(_ *gstkit.Pad, buffer gstkit.Buffer) error {
	if buffer.Has(gstkit.Discont) {
		if err := p.Break(); err != nil {
			return err
		}
	}
	err := buffer.Read(func(data []byte) error { return p.Write(data, buffer.PTS()) })
	p.hadEnough = errors.Is(err, gstkit.ErrEOS)
	if stats := p.decoder.Stats(); err == nil && p.watchdog.shouldWarn(stats, time.Now()) {
		if stats.Frames == 0 {
			p.el.Warn(fmt.Errorf("%w; still looking", p.decoder.Diagnose()))
		} else {
			p.el.Warn(fmt.Errorf("lost sync after %d frames: bytes arrive, but no frame can be made of them; still looking", stats.Frames))
		}
	}
	return err
}

func (p *parser) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	switch event.Type() {
	case gstkit.EventStreamStart:
		p.src.startStream()
		p.aux.startStream()
		return true, nil
	case gstkit.EventCaps:
		return true, nil
	case gstkit.EventSegment:
		p.setSegment(event.Segment())
		return true, nil
	case gstkit.EventGap:
		return !p.src.segmentSent, nil
	case gstkit.EventCustomDownstream:
		if bytes, isLoss := loss.Bytes(event); isLoss {
			return true, p.lose(bytes)
		}
	case gstkit.EventFlushStop:
		p.flush()
	case gstkit.EventEOS:
		var flow gstkit.Flow
		if p.hadEnough {
			p.decoder.Reset()
		} else if err := p.end(); err != nil && !errors.As(err, &flow) {
			p.el.Fail(err)
		}
		p.aux.ensureStream()
	}
	return false, nil
}

func (p *parser) setSegment(segment gstkit.Segment) {
	// Bytes are timed by counting frames, and that count runs on from one file to the next.
	if segment.Timed() || p.clock.segment.Timed() || !p.clock.running {
		p.clock = clock{segment: segment}
		p.src.setSegment(segment)
		p.aux.setSegment(segment)
	}
}
