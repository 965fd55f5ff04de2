package captures

import (
	"sync/atomic"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/loss"
	"github.com/camtap/camtap/wire/logic"
)

var logicSampleClass = gstkit.Class{
	Name:        "logicsample",
	Title:       "Logic-analyser sampler",
	Kind:        "Filter/Converter",
	Description: "Turns oversampled or rewired samples into the one word a clock that the parsers read",
	Pads:        []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: "ANY"}, {Name: "src", Caps: "ANY"}},
	New:         gstkit.AsNode(newLogicSample),
}

const noClock = -1

type logicSample struct {
	el       *gstkit.Element
	settings logic.Config
	active   logic.Config // as they were at Start

	sampler *logic.Sampler
	words   []byte
	discont bool // owed to the next buffer
	resumed bool // the next input continues a capture, though it is marked Discont
	toSkip  int  // bytes before the next whole sample

	bytesIn, bytesOut atomic.Int64
}

func newLogicSample(el *gstkit.Element) *logicSample {
	l := &logicSample{el: el, settings: logic.Config{Unit: 1, Clock: noClock, Edge: logic.Rising}}
	s := &l.settings
	gstkit.Number(el, &s.Unit, "unit", "Bytes in a sample: 1, 2 or 4", 1, 4)
	gstkit.Number(el, &s.Clock, "clock", "The clock's channel, or -1 to take every sample", noClock, logic.MaxChannels-1)
	gstkit.Enum(el, &s.Edge, "edge", "The clock edges to sample at", []gstkit.Choice[logic.Edge]{
		{Value: logic.Rising, Name: "rising", Blurb: "Low to high"},
		{Value: logic.Falling, Name: "falling", Blurb: "High to low"},
		{Value: logic.Both, Name: "both", Blurb: "Both edges, for double data rate"},
	})
	gstkit.Number(el, &s.Offset, "offset", "Samples from the edge to the one taken; 0 is the first at the clock's new level",
		-logic.MaxOffset, logic.MaxOffset)
	gstkit.Parsed(el, &s.Channels, "channels", "Channels for bits 0, 1, 2 and so on, such as 0-7,12,x (x is a zero); empty keeps all in place",
		logic.ParseChannels)
	gstkit.Parsed(el, &s.Invert, "invert", "Channels to invert", logic.ParseChannels)
	gstkit.Var(el, &s.SwapBytes, "swap-bytes", "Read samples as big-endian")
	gstkit.Number(el, &s.Skip, "skip", "Bytes before the first sample", 0, 1<<30)
	return l
}

func (l *logicSample) Start() (err error) {
	config := gstkit.Load(l.el, &l.settings)
	if config.Clock == noClock {
		config.Edge = logic.NoClock
	}
	l.bytesIn.Store(0)
	l.bytesOut.Store(0)
	l.active, l.toSkip = config, config.Skip
	config.Skip = 0 // the sampler would skip again after a pause
	l.sampler, err = logic.NewSampler(config)
	return err
}

func (l *logicSample) Stop() { l.sampler, l.words, l.discont, l.resumed = nil, nil, false, false }

// DownstreamEvent passes a gap on without its size, which counts samples and not words.
func (l *logicSample) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	if _, consumed = loss.Bytes(event); consumed {
		l.el.SendDownstream(loss.Event(0))
	} else if offset, ok := loss.ResumesAt(event); ok {
		l.el.SendDownstream(loss.Resumption(l.resumeAt(offset)))
		consumed = true
	}
	return consumed, nil
}

// resumeAt prepares for input from an offset, and returns that of the next word, or -1.
func (l *logicSample) resumeAt(offset int64) int64 {
	c := l.active
	past := offset - int64(c.Skip)
	l.resumed, l.toSkip = true, loss.RestOfWord(past, c.Unit)
	switch {
	case offset >= 0 && past <= 0:
		l.toSkip = int(-past)
		return 0
	case offset < 0 || c.Edge != logic.NoClock: // the edges that were dropped cannot be counted
		return -1
	}
	return (past + int64(l.toSkip)) / int64(c.Unit) * int64(c.WordSize())
}

// Extent scales the input's length by what has been made of it so far.
func (l *logicSample) Extent() (gstkit.Extent, bool) {
	extent := l.el.Pad("sink").PeerBytes()
	if in := l.bytesIn.Load(); in > 0 && extent.Length > 0 {
		extent.Length = int64(float64(extent.Length) / float64(in) * float64(l.bytesOut.Load()))
	} else {
		extent.Length = -1
	}
	return extent, true
}

// Seek goes back to the start for any byte, as no word's place among the samples is known. The segment says so.
func (l *logicSample) Seek(seek gstkit.Seek) bool {
	if seek.InBytes() {
		seek = seek.ToByte(0)
	}
	return l.el.Pad("sink").SendSeek(seek)
}

func (l *logicSample) Chain(_ *gstkit.Pad, in gstkit.Buffer) error {
	if in.Has(gstkit.Discont) {
		l.sampler.Reset()
		l.discont = true
		if !l.resumed {
			l.toSkip = l.active.Skip
		}
	}
	l.resumed = false
	err := in.Read(func(samples []byte) error {
		skipped := min(l.toSkip, len(samples))
		l.toSkip -= skipped
		l.words = l.sampler.Append(l.words[:0], samples[skipped:])
		l.bytesIn.Add(int64(len(samples)))
		l.bytesOut.Add(int64(len(l.words)))
		return nil
	})
	if err != nil || len(l.words) == 0 {
		return err
	}
	src := l.el.Pad("src")
	// The capacity, unlike the length, seldom changes, and the pool with it.
	out, err := src.Fill(cap(l.words), func(dst []byte) (int, error) { return copy(dst, l.words), nil })
	if err != nil {
		return err
	}
	out.CopyMetas(in, false)
	out.SetTime(in.PTS(), in.Duration())
	if l.discont {
		out.Mark(gstkit.Discont)
		l.discont = false
	}
	return src.Push(out)
}
