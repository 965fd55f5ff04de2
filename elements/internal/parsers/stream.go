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
	progress progress
	seeking  seeking
	metas    inputMetas
	live     *bool // nil until a frame has needed to know
	// hidden is set while frames are decoded only to find a place in the capture. They count nowhere.
	hidden bool
	warned bool // that aux has nothing to carry

	readings commands.Readings

	decoded wire.Stats // the decoder's, when they were last published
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
func (s *Stream) Start() error {
	s.active = gstkit.Load(s.el, &s.settings)
	if s.active.rate.Num < 0 {
		return fmt.Errorf("framerate: %v is negative", s.active.rate)
	}
	if err := s.renewDecoder((*streamOutput)(s)); err != nil {
		return err
	}
	s.progress, s.live, s.hidden, s.warned = progress{}, nil, false, false
	s.seeking.restart()
	s.src.keepsLast, s.aux.keepsLast = s.active.onDamage == wire.Conceal, s.active.onDamage == wire.Conceal
	s.el.SetLatency(s.rate(wire.Format{}).Time(1)) // a frame is stamped at its start and leaves at its end
	s.statsMu.Lock()
	defer s.statsMu.Unlock()
	s.stats = wire.Stats{}
	return nil
}

func (s *Stream) renewDecoder(out wire.Output) error {
	decoder, err := s.newDecoder(out, s.active.options())
	if err != nil {
		return err
	}
	s.decoder, s.decoded = decoder, wire.Stats{}
	decoder.SetTime(int64(gstkit.NoTime))
	return nil
}

// Stop gives up every buffer. The counters stay readable until the next Start.
func (s *Stream) Stop() {
	s.src.stop()
	s.aux.stop()
	s.metas.forget()
	s.decoder = nil
}

// Write decodes bytes that arrived at pts, which may be gstkit.NoTime.
func (s *Stream) Write(data []byte, pts time.Duration) error {
	return s.write(data, pts, gstkit.Buffer{})
}

// write gives the frames that begin in these bytes the metas of a buffer, if there is one.
func (s *Stream) write(data []byte, pts time.Duration, metas gstkit.Buffer) error {
	defer s.publish()
	s.metas.enter(metas, s.decoder)
	defer s.metas.leave(s.decoder)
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
	s.src.continuous, s.aux.continuous, s.progress.numbers.hasCounter = false, false, false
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
	s.progress = progress{clock: clock{segment: s.progress.clock.segment}, numbers: numbering{next: s.progress.numbers.next}}
	s.metas.forget()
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
	before, now := s.decoded, s.decoder.Stats()
	if s.decoded = now; s.hidden {
		return
	}
	s.statsMu.Lock()
	s.stats.Bytes += now.Bytes - before.Bytes
	s.stats.Frames += now.Frames - before.Frames
	s.stats.Damaged += now.Damaged - before.Damaged
	s.stats.Dropped += now.Dropped - before.Dropped
	s.stats.Lost += now.Lost - before.Lost
	s.stats.Resyncs += now.Resyncs - before.Resyncs
	s.stats.SkippedBytes += now.SkippedBytes - before.SkippedBytes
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
