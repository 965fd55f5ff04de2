package parsers

import (
	"fmt"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
)

// streamOutput is a Stream as its decoder sees it.
type streamOutput Stream

func (o *streamOutput) Acquire(f wire.Format) (p wire.Picture, err error) {
	rate := (*Stream)(o).rate(f)
	main, aux := formatsOf(f, rate)
	if main != o.src.format {
		o.el.Infof("frames are %v at %v", f, rate)
		o.el.SetLatency(rate.Time(1))
	}
	if p.Main, err = o.src.acquire(main); err == nil && f.AuxPixel != 0 {
		p.Aux, err = o.aux.acquire(aux)
	}
	o.aux.carries = f.AuxPixel != 0
	return p, err
}

func (o *streamOutput) Last() (p wire.Picture, ok bool) {
	if p.Main, ok = o.src.lastPlane(); ok && o.aux.carries {
		p.Aux, ok = o.aux.lastPlane()
	}
	return p, ok
}

func (o *streamOutput) Send(f *wire.Frame) error {
	s := (*Stream)(o)
	l, wanted, err := s.judge(f)
	s.hidden = !wanted
	s.publish() // so that whoever receives the frame finds it counted
	if !wanted {
		s.src.hide()
		s.aux.hide()
		return err
	}
	l.metas = s.metas.ofFrame(s.decoder)
	l.describe = func(buffer gstkit.Buffer) { s.describe(buffer, f) }

	err = s.src.send(l)
	if f.AuxPixel != 0 {
		return combineFlows(err, s.aux.send(l))
	}
	if s.aux.exists() && err == nil {
		if !s.warned {
			s.el.Warn(fmt.Errorf("the pad aux stays empty: these frames (%v) have no second picture", f.Format))
			s.warned = true
		}
		return s.aux.sendGap(videoFormat{pixel: wire.Gray8, width: f.Width, height: f.Height, rate: s.rate(f.Format)}, l)
	}
	return err
}

// judge labels a frame, and tells whether it is one that was sought.
func (s *Stream) judge(f *wire.Frame) (l label, wanted bool, err error) {
	if s.seeking.awaited.end != 0 {
		return l, false, s.seeking.approach(f, &s.progress)
	}
	l = s.label(f)
	wanted, err = s.seeking.wants(l.pts, l.duration)
	return l, wanted, err
}

// label gives the next frame its time and number, and its place in the index.
func (s *Stream) label(f *wire.Frame) label {
	p, now := &s.progress, gstkit.NoTime
	if s.isLive(f) {
		now = p.clock.segment.TimestampAt(s.el.RunningTime())
	}
	expected := p.numbers.next
	l := label{number: p.numbers.of(f), corrupted: f.Damaged}
	l.discont = l.number != expected || f.Gap+f.Lost > 0
	l.pts, l.duration = p.clock.next(time.Duration(f.Time), f.Gap, s.rate(f.Format), now)
	if k := &s.seeking; k.indexing {
		stats := s.decoder.Stats()
		k.index.add(k.origin+f.End, f.Format, stats.Damaged+stats.Dropped+stats.Resyncs, *p)
	}
	return l
}

// isLive reports whether a frame has the time at which a live source got its bytes.
func (s *Stream) isLive(f *wire.Frame) bool {
	if time.Duration(f.Time) == gstkit.NoTime || s.seeking.indexing {
		return false
	}
	if s.live == nil {
		_, live, _ := s.el.Latency()
		s.live = &live
	}
	return *s.live && s.el.RunningTime() != gstkit.NoTime
}

func (s *Stream) describe(buffer gstkit.Buffer, f *wire.Frame) {
	if facts := buffer.EditFacts().Bool("damaged", f.Damaged).Int("concealed-rows", f.Concealed); f.HasCounter {
		facts.Uint("frame-counter", uint(f.Counter)).Uint("lost-frames", uint(f.Lost))
	}
	if s.isLive(f) {
		s.el.StampCapture(buffer, s.progress.clock.segment.RunningTime(time.Duration(f.Time)))
	}
}

// inputMetas finds the metas of the buffer in which a frame began.
type inputMetas struct {
	current gstkit.Buffer // borrowed, while its bytes are decoded
	earlier gstkit.Buffer
	starts  uint64 // of frames, before the current buffer
}

func (m *inputMetas) enter(buffer gstkit.Buffer, decoder wire.Decoder) {
	m.current, m.starts = buffer, decoder.Timing().Starts
}

func (m *inputMetas) leave(decoder wire.Decoder) {
	if starts := decoder.Timing().Starts; starts != m.starts {
		m.earlier.Release()
		m.earlier, m.starts = m.current.Metas(), starts
	}
	m.current = gstkit.Buffer{}
}

// ofFrame relies on a decoder sending a frame before it counts the start of the next.
func (m *inputMetas) ofFrame(decoder wire.Decoder) gstkit.Buffer {
	if decoder.Timing().Starts != m.starts {
		return m.current
	}
	return m.earlier
}

func (m *inputMetas) forget() { m.earlier.Release() }
