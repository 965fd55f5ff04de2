package parsers

import (
	"errors"
	"fmt"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/loss"
	"github.com/camtap/camtap/wire"
)

// parser is the element that feeds a Stream from a sink pad.
type parser struct {
	*Stream
	// pixels returns the formats of the two pictures, where the settings decide them.
	pixels func() (main, aux wire.PixelFormat)
	// wordBytes, if set, returns the size of a word of the capture.
	wordBytes func() int
	// onCaptureEnd, if set, is called before the decoder is told that a capture has ended.
	onCaptureEnd func()

	watchdog watchdog
	look     lookAhead
	// received counts the bytes since the last segment, and joinAt is how far into its capture the next one lies.
	received, joinAt int64
	// toSkip is the rest of a word that a pause has cut.
	toSkip int
	// hadEnough is set if downstream has ended the stream. Where the input then stops says nothing about it.
	hadEnough bool
	// hadSegment is set from the first segment after Start.
	hadSegment bool
}

func newParser(s *Stream, hasAux bool, pixels func() (main, aux wire.PixelFormat)) *parser {
	s.src.announces = true
	if hasAux {
		s.aux = outlet{pad: s.el.Pad("aux"), announces: true}
	}
	return &parser{Stream: s, pixels: pixels}
}

func (p *parser) Start() error {
	p.watchdog, p.received, p.joinAt, p.toSkip, p.hadEnough, p.hadSegment = watchdog{}, 0, 0, 0, false, false
	return p.Stream.Start()
}

func (p *parser) Stop() {
	p.look.drop()
	p.seeking.disable()
	p.Stream.Stop()
}

func (p *parser) Chain(_ *gstkit.Pad, buffer gstkit.Buffer) error {
	discont := buffer.Has(gstkit.Discont)
	if discont && p.received > 0 || buffer.PTS() > 0 {
		if err := p.giveUpSeeking(); err != nil {
			return err
		}
	}
	if discont {
		p.endCapture()
		if err := p.Break(); err != nil {
			return err
		}
	}
	// Only bare frames cannot find their own start.
	if bare, ok := p.decoder.(interface{ JoinAt(int64) }); ok && p.joinAt != 0 {
		bare.JoinAt(p.joinAt)
	}
	p.joinAt, p.received = 0, p.received+int64(buffer.Size())
	if p.look.active {
		return p.lookAt(buffer)
	}
	return buffer.Read(func(data []byte) error {
		skipped := min(p.toSkip, len(data))
		p.toSkip -= skipped
		return p.decode(data[skipped:], buffer.PTS(), buffer)
	})
}

func (p *parser) decode(data []byte, pts time.Duration, metas gstkit.Buffer) error {
	err := p.write(data, pts, metas)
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

func (p *parser) endCapture() {
	if p.onCaptureEnd != nil {
		p.onCaptureEnd()
	}
}

// giveUpSeeking is for an input that has proved to be more than one plain capture.
func (p *parser) giveUpSeeking() error {
	p.seeking.disable()
	return p.endLookAhead(false)
}

// DownstreamEvent refuses no event because downstream took no more frames.
func (p *parser) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	switch event.Type() {
	case gstkit.EventStreamStart:
		err = p.endLookAhead(false)
		p.src.startStream()
		p.aux.startStream()
		return true, gstkit.WithoutFlow(err)
	case gstkit.EventCaps:
		return true, nil
	case gstkit.EventSegment:
		return true, gstkit.WithoutFlow(p.setSegment(event.Segment()))
	case gstkit.EventGap:
		return !p.src.segmentSent, nil
	case gstkit.EventCustomDownstream:
		if bytes, isLoss := loss.Bytes(event); isLoss {
			return true, errors.Join(p.giveUpSeeking(), p.lose(bytes))
		}
		if offset, isResumption := loss.ResumesAt(event); isResumption {
			if p.joinAt = offset; p.wordBytes != nil {
				p.toSkip = loss.RestOfWord(offset, p.wordBytes())
			}
			return true, nil
		}
	case gstkit.EventFlushStop:
		err = p.flushInput()
	case gstkit.EventEOS, gstkit.EventSegmentDone:
		if err := p.endInput(); err != nil {
			p.fail(err)
		}
	}
	return false, err
}

func (p *parser) flushInput() (err error) {
	if p.look.active {
		err = p.cancelLookAhead()
	}
	p.flush()
	p.received, p.hadEnough = 0, false
	return err
}

// fail reports what the last frames met, as no buffer is left to carry it upstream.
func (p *parser) fail(err error) {
	refused := errors.Is(err, gstkit.ErrNotLinked) || errors.Is(err, gstkit.ErrNotNegotiated)
	if refused && !p.el.Stopping() {
		p.el.Fail(fmt.Errorf("the frames cannot be sent on: %v", err)) //nolint:errorlint // it is no longer a flow
	} else if gstkit.WithoutFlow(err) != nil {
		p.el.Fail(err)
	}
}

func (p *parser) endInput() error {
	defer p.src.endStream()
	defer p.aux.endStream()
	if err := p.endLookAhead(true); err != nil || p.hadEnough {
		p.decoder.Reset()
		return err
	}
	p.endCapture()
	err := p.end()
	if err == nil && p.seeking.awaited.end != 0 {
		return errCaptureChanged
	}
	if err == nil && p.seeking.indexing && p.seeking.index.finish() {
		p.el.ExtentChanged()
	}
	return err
}

func (p *parser) setSegment(segment gstkit.Segment) error {
	isFirst := !p.hadSegment
	p.hadSegment, p.hadEnough = true, false
	start, inBytes := segment.StartByte()
	request, possible := p.seeking.request()
	if request != nil && inBytes && (p.received == 0 || segment.Answers(request.segment)) {
		return p.beginSeek(request, start)
	}
	if p.received > 0 || possible && !inBytes {
		if err := p.giveUpSeeking(); err != nil {
			return err
		}
	}
	// Bytes are timed by counting frames, and that count runs on from one file to the next.
	if c := &p.progress.clock; segment.Timed() || c.segment.Timed() || !c.running {
		*c = clock{segment: segment}
		p.src.setSegment(segment)
		p.aux.setSegment(segment)
	}
	p.seeking.play(gstkit.Segment{})
	p.seeking.awaited, p.live = anchor{}, nil
	if p.hidden = p.look.active; isFirst && inBytes && start == 0 && p.el.Pad("sink").PeerBytes().Seekable {
		p.seeking.enable()
		return p.beginLookAhead()
	}
	// After a seek in bytes, the times count from there, and say nothing of the capture.
	p.seeking.indexing = p.seeking.indexing && p.look.active
	return nil
}
