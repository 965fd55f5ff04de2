package gstkit

// #include "kit.h"
import "C"

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

// Source is an element that makes buffers.
type Source interface {
	// Create blocks until it has a buffer, which it gives up. It returns io.EOF
	// at the end, and the context's error promptly once that is cancelled. A
	// source with a format calls [Pad.SetCaps] from here.
	Create(ctx context.Context) (Buffer, error)
}

// Capturer is a live Source whose sender does not wait for a paused pipeline. A pause cancels
// Create. Its buffers get their [Buffer.CaptureTime], and the first after a pause is marked Discont.
type Capturer interface {
	Source
	// Capturing is false if, as it was started, the source is not of that kind.
	Capturing() bool
	// Resume drops what the source holds from before a pause. It comes before the next Create.
	Resume()
}

// AsSource is the constructor of a [Source].
func AsSource[T Source](build func(*Element) T) Constructor { return constructor(C.KIT_SOURCE, build) }

// SetLive makes a source live: it then runs only while playing.
func (el *Element) SetLive(live bool) {
	if el.c != nil {
		C.gst_base_src_set_live(cast[C.GstBaseSrc](el.c), cbool(live))
	}
}

// SetTimed says, in the constructor or in Start, whether a source stamps its
// buffers with running time. Otherwise it gives plain bytes, as a file does.
func (el *Element) SetTimed(timed bool) {
	if el.c == nil {
		return
	}
	format := C.GstFormat(C.GST_FORMAT_BYTES)
	if timed {
		format = C.GST_FORMAT_TIME
	}
	C.gst_base_src_set_format(cast[C.GstBaseSrc](el.c), format)
}

// SetBlockSize sets, in the constructor, the default of a source's blocksize property.
func (el *Element) SetBlockSize(size int) {
	if el.c != nil {
		C.gst_base_src_set_blocksize(cast[C.GstBaseSrc](el.c), C.guint(size))
	}
}

// BlockSize is the value of a source's blocksize property.
func (el *Element) BlockSize() int {
	return int(C.gst_base_src_get_blocksize(cast[C.GstBaseSrc](el.c)))
}

// SetBuffering states for how long a live source keeps data that downstream is not ready for.
// It is what lets a sink wait without a queue. The default, zero, stands for no limit.
func (el *Element) SetBuffering(limit time.Duration) { el.source.bufferingLimit.Store(int64(limit)) }

// PlayingSpell numbers the element's present stay in PLAYING, from 1. It is 0 in any other
// state. A [Capturer] marks with it the data that arrives on a thread of its own.
func (el *Element) PlayingSpell() uint64 { return el.source.spell.Load() }

// sourceState holds the context that is cancelled to wake Create.
type sourceState struct {
	bufferingLimit atomic.Int64
	spell          atomic.Uint64

	mu          sync.Mutex
	ctx         context.Context
	cancel      context.CancelFunc
	interrupted bool
	capturing   bool
	spells      uint64

	// The streaming thread's.
	lastSpell uint64
	resumed   bool
	moved     bool // from the start of its input
}

func (s *sourceState) buffering() time.Duration {
	if limit := s.bufferingLimit.Load(); limit > 0 {
		return time.Duration(limit)
	}
	return NoTime
}

func (s *sourceState) start() {
	s.lastSpell, s.resumed, s.moved = 0, false, false
	s.interrupt(false)
}

func (s *sourceState) play() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.spells++
	s.spell.Store(s.spells)
}

func (s *sourceState) pause() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.spell.Store(0); s.capturing {
		s.cancel()
	}
}

func (s *sourceState) interrupt(on bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.interrupted = on; on && s.cancel != nil {
		s.cancel()
	}
}

// begin returns what one call of Create runs under.
func (s *sourceState) begin(capturing bool) (ctx context.Context, spell uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.ctx == nil || s.ctx.Err() != nil {
		s.ctx, s.cancel = context.WithCancel(context.Background())
	}
	if s.capturing = capturing; s.interrupted {
		s.cancel()
	}
	return s.ctx, s.spell.Load()
}

//export kitInterrupt
func kitInterrupt(instance *C.GstElement, on C.gboolean) C.gboolean {
	instances.get(instance).source.interrupt(on != 0)
	return C.TRUE
}

//export kitCreate
func kitCreate(instance *C.GstElement, out **C.GstBuffer) C.GstFlowReturn {
	el := instances.get(instance)
	return el.guard(func() error {
		buffer, err := el.create()
		if err != nil {
			buffer.Release()
			return err
		}
		el.lastPTS.Store(int64(buffer.PTS()))
		*out = buffer.c
		return nil
	})
}

func (el *Element) create() (Buffer, error) {
	el.source.moved = true
	if capturer, ok := el.impl.(Capturer); ok && capturer.Capturing() {
		return el.capture(capturer)
	}
	ctx, _ := el.source.begin(false)
	return el.impl.(Source).Create(ctx)
}

// capture returns only a buffer that was made within the present spell of playing.
func (el *Element) capture(capturer Capturer) (Buffer, error) {
	s := &el.source
	for {
		if err := flowError(C.gst_base_src_wait_playing(cast[C.GstBaseSrc](el.c))); err != nil {
			return Buffer{}, err
		}
		ctx, spell := s.begin(true)
		if spell == 0 { // paused again already
			continue
		}
		if s.lastSpell != 0 && spell != s.lastSpell {
			el.Infof("resumed: dropping what is stale")
			capturer.Resume()
			s.resumed = true
		}
		s.lastSpell = spell
		buffer, err := capturer.Create(ctx)
		if el.PlayingSpell() != spell && (err == nil || errors.Is(err, context.Canceled)) {
			buffer.Release()
			continue
		}
		if err != nil {
			return buffer, err
		}
		if s.resumed {
			buffer.Mark(Discont)
			s.resumed = false
		}
		el.StampCapture(buffer, buffer.PTS())
		return buffer, nil
	}
}

//export kitSourceSends
func kitSourceSends(pad *C.GstPad, ending C.gboolean) {
	p := pads.get(pad)
	p.el.guard(func() error {
		if ending == 0 {
			p.sendQueued()
		} else {
			p.el.finish()
		}
		return nil
	})
}
