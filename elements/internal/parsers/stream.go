package parsers

import (
	"fmt"
	"sync"
	"time"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	api "github.com/camtap/camtap/stream/console"
	"github.com/camtap/camtap/wire"
)

// Stream decodes the bytes that its element gives it, and sends the frames out of the
// element's pad "src". Its methods are for the streaming thread.
type Stream struct {
	el         *gstkit.Element
	settings   settings
	active     settings // as they were at Start
	newDecoder decoderFunc
	usualRate  func(wire.Format) gstkit.Fraction

	decoder  wire.Decoder
	src, aux outlet
	clock    clock
	sent     uint64
	warned   bool // that aux has nothing to carry

	readings commands.Readings

	statsMu sync.Mutex
	stats   wire.Stats
}

type decoderFunc func(wire.Output, wire.Options) (wire.Decoder, error)

// newStream adds the properties that all parsers share to an element.
func newStream(el *gstkit.Element, rate gstkit.Fraction, newDecoder decoderFunc) *Stream {
	s := &Stream{el: el, settings: settings{rate: rate}, newDecoder: newDecoder, src: outlet{pad: el.Pad("src")}}
	s.usualRate = func(wire.Format) gstkit.Fraction { return rate }
	s.settings.bind(el)
	gstkit.ReadOnly(el, "stats", "Counters of frames, damage and skipped bytes", s.statistics)
	return s
}

// Start reads the properties and makes a fresh decoder.
func (s *Stream) Start() (err error) {
	s.active = gstkit.Load(s.el, &s.settings)
	if s.active.rate.Num < 0 {
		return fmt.Errorf("framerate: %v is negative", s.active.rate)
	}
	if s.decoder, err = s.newDecoder((*streamOutput)(s), s.active.options()); err != nil {
		return err
	}
	s.decoder.SetTime(int64(gstkit.NoTime))
	s.clock, s.sent, s.warned = clock{}, 0, false
	s.src.keepsLast, s.aux.keepsLast = s.active.onDamage == wire.Conceal, s.active.onDamage == wire.Conceal
	s.el.SetLatency(s.rate(wire.Format{}).Time(1)) // a frame is stamped at its start and leaves at its end
	s.publish()
	return nil
}

// Stop gives up every buffer. The counters stay readable until the next Start.
func (s *Stream) Stop() {
	s.src.stop()
	s.aux.stop()
	s.decoder = nil
}

// Write decodes bytes that arrived at pts, which may be gstkit.NoTime.
func (s *Stream) Write(data []byte, pts time.Duration) error {
	defer s.publish()
	if pts != gstkit.NoTime {
		s.decoder.SetTime(int64(pts))
	}
	_, err := s.decoder.Write(data)
	return err
}

// Break ends one capture and starts another, as when a file loops or a camera is plugged in again.
func (s *Stream) Break() error {
	defer s.publish()
	err := s.decoder.Break()
	s.src.continuous, s.aux.continuous = false, false
	return err
}

// lose tells the decoder that n bytes, or if n is zero some bytes, never arrived.
func (s *Stream) lose(n int64) error {
	defer s.publish()
	return s.decoder.(wire.LossHandler).Lose(n)
}

func (s *Stream) end() error {
	defer s.publish()
	return s.decoder.Close()
}

func (s *Stream) flush() {
	s.decoder.Reset()
	s.decoder.SetTime(int64(gstkit.NoTime))
	s.clock = clock{segment: s.clock.segment}
	s.src.flush()
	s.aux.flush()
}

func (s *Stream) rate(f wire.Format) gstkit.Fraction {
	if s.active.rate.Num > 0 {
		return s.active.rate
	}
	return s.usualRate(f)
}

// publish makes the counters readable from other threads, and reports new damage on the bus.
func (s *Stream) publish() {
	now := s.decoder.Stats()
	s.statsMu.Lock()
	before := s.stats
	s.stats = now
	s.statsMu.Unlock()
	if now.Damaged+now.Lost > before.Damaged+before.Lost {
		message := s.statistics()
		message.Name = "camtap-damage"
		s.el.Infof("%v", message)
		s.el.Post(message)
	}
}

func (s *Stream) statistics() gstkit.Structure {
	s.statsMu.Lock()
	defer s.statsMu.Unlock()
	return gstkit.NewStructure("camtap-parser-stats",
		"frames", s.stats.Frames, "damaged", s.stats.Damaged, "dropped", s.stats.Dropped, "lost", s.stats.Lost,
		"resyncs", s.stats.Resyncs, "skipped-bytes", s.stats.SkippedBytes, "bytes", s.stats.Bytes)
}

// Report adds the link's counters, and any readings that it carries, to a survey.
func (s *Stream) Report(found *survey.Survey) {
	found.OfferOutput(s.el)
	s.readings.Report(found)
	s.statsMu.Lock()
	defer s.statsMu.Unlock()
	if found.Link == nil {
		found.Link = &api.Link{
			Frames: s.stats.Frames, Damaged: s.stats.Damaged, Dropped: s.stats.Dropped, Resyncs: s.stats.Resyncs, SkippedBytes: s.stats.SkippedBytes,
		}
	}
}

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
	s.publish() // so that whoever receives the frame finds it counted
	rate := s.rate(f.Format)
	l := label{number: s.sent, corrupted: f.Damaged, discont: f.Gap+f.Lost > 0, facts: factsOf(f)}
	l.pts, l.duration = s.clock.next(time.Duration(f.Time), f.Gap, rate)
	s.sent++

	err := s.src.send(l)
	if f.AuxPixel != 0 {
		return combineFlows(err, s.aux.send(l))
	}
	if s.aux.exists() && err == nil {
		if !s.warned {
			s.el.Warn(fmt.Errorf("the pad aux stays empty: these frames (%v) have no second picture", f.Format))
			s.warned = true
		}
		return s.aux.sendGap(videoFormat{pixel: wire.Gray8, width: f.Width, height: f.Height, rate: rate}, l)
	}
	return err
}

func factsOf(f *wire.Frame) gstkit.Structure {
	facts := gstkit.NewStructure(gstkit.MetaName, "damaged", f.Damaged, "concealed-rows", f.Concealed)
	if f.HasCounter {
		facts = facts.With("frame-counter", uint(f.Counter), "lost-frames", uint(f.Lost))
	}
	return facts
}
