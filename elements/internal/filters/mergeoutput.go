package filters

import (
	"fmt"
	"math/bits"
	"time"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/dualccd"
)

// mergeOutput is the state of dualccdmerge's source pad.
type mergeOutput struct {
	// source is the input format from which the caps were made.
	source  *gstkit.VideoInfo
	timed   bool
	discont bool
	last    time.Duration
	segment gstkit.Segment
	// number is that of the next frame, and expected the number that each input's next should have.
	number   uint64
	expected [2]uint64
	heard    [2]bool // whether a frame of each input has been sent since the last flush

	merger    dualccd.Merger
	exposures [2]gstkit.Frame
	converted [2]counts
	merged    gstkit.Frame
	depth     int
}

func (o *mergeOutput) flush() {
	o.timed, o.number, o.expected, o.heard = false, 0, [2]uint64{}, [2]bool{}
}

func (o *mergeOutput) isFirst() bool { return o.heard == [2]bool{} }

// framesPerPeriod is how many frames each mode sends for one of BW1's.
var framesPerPeriod = map[dualccd.Mode]gstkit.Fraction{
	dualccd.HDR:        {Num: 1, Den: 1},
	dualccd.Interleave: {Num: 2, Den: 1},
	dualccd.PIV:        {Num: 3, Den: 2},
}

func sameFormat(a, b *gstkit.VideoInfo) bool {
	return a.Format == b.Format && a.Width == b.Width && a.Height == b.Height && a.Caps.Value("bpp") == b.Caps.Value("bpp")
}

// send pushes a group's frames and releases them.
func (m *dualCCDMerge) send(group []dualccd.Frame[heldFrame]) error {
	defer func() {
		for i := range group {
			group[i].Value.buffer.Release()
		}
	}()
	a, b := m.inputs[dualccd.BW1].info, m.inputs[dualccd.BW2].info
	if m.pairer.Mode == dualccd.HDR {
		a, b = group[0].Value.info, group[1].Value.info
	}
	// Once running, the inputs may differ for a moment while the scan mode changes.
	switch differ := a != nil && b != nil && !sameFormat(a, b); {
	case differ && m.frames.Load() == 0:
		return fmt.Errorf("bw1 and bw2 must have one size and format, but are %v and %v", a.Caps, b.Caps)
	case differ && m.pairer.Mode == dualccd.HDR:
		for i := range group {
			m.discard(group[i], true)
			group[i].Value = heldFrame{}
		}
		return nil
	case m.pairer.Mode == dualccd.HDR:
		return m.sendMerged(group)
	}
	for i, frame := range group {
		if err := m.announce(frame.Value.info); err != nil {
			return err
		}
		facts := gstkit.NewStructure("", "sensor", sensorPads[frame.Sensor])
		if m.pairer.Mode == dualccd.PIV {
			facts = facts.With("piv-index", i)
		}
		buffer := frame.Value.buffer.Share()
		buffer.AddFacts(facts)
		if err := m.push(buffer, frame); err != nil {
			return err
		}
	}
	return nil
}

// announce sends the events that must go before a frame made from this input format.
func (m *dualCCDMerge) announce(info *gstkit.VideoInfo) error {
	src, o := m.el.Pad("src"), &m.out
	if o.source == nil {
		src.StartStream()
	}
	changed := o.source == nil || !sameFormat(o.source, info) || o.source.Framerate != info.Framerate && m.pairer.Mode == dualccd.HDR
	if src.WantsRenegotiation() || changed {
		factor := framesPerPeriod[m.pairer.Mode]
		format := info.Caps.With("framerate", gstkit.Fraction{Num: info.Framerate.Num * factor.Num, Den: info.Framerate.Den * factor.Den})
		if m.pairer.Mode == dualccd.HDR {
			format = geometry(format).With("format", grey16, "bpp", 16)
		}
		if err := src.SetCaps(format); err != nil {
			return err
		}
		o.source = info
		m.el.SetLatency(m.pairer.Period * time.Duration(factor.Den))
	}
	if !o.timed {
		o.segment, o.timed = m.inputs[dualccd.BW1].segment, true
		src.PushSegment(o.segment)
	}
	return nil
}

// numberOf skips as many numbers as the frame's input has skipped, or this element has dropped of it.
func (m *dualCCDMerge) numberOf(from dualccd.Frame[heldFrame]) uint64 {
	o, offset := &m.out, from.Value.buffer.Offset()
	// In PIV, BW2 has frames that are meant to be left out.
	if from.Value.buffer.Numbered() && (from.Sensor == dualccd.BW1 || m.pairer.Mode == dualccd.Interleave) {
		skipped := offset - min(offset, o.expected[from.Sensor])
		if m.pairer.Mode == dualccd.PIV {
			skipped += skipped / 2
		}
		if o.isFirst() && m.pairer.Mode == dualccd.Interleave {
			skipped, o.expected[1-from.Sensor] = 2*skipped, offset
		}
		o.number, o.expected[from.Sensor] = o.number+skipped, offset+1
	}
	o.number++
	return o.number - 1
}

// push sends a buffer in the place of an input's frame.
func (m *dualCCDMerge) push(buffer gstkit.Buffer, from dualccd.Frame[heldFrame]) error {
	o, factor := &m.out, framesPerPeriod[m.pairer.Mode]
	// An input's first frame is always marked, and is no break in the other's stream.
	o.discont = o.discont || from.Value.buffer.Has(gstkit.Discont) && o.heard[from.Sensor]
	buffer.SetOffset(m.numberOf(from))
	if o.isFirst() {
		o.discont, o.last = true, from.Time-1
	}
	o.heard[from.Sensor] = true
	o.last = max(from.Time, o.last+1)
	buffer.SetTime(max(0, o.segment.TimestampAt(o.last)), m.pairer.Period*time.Duration(factor.Den)/time.Duration(factor.Num))
	m.frames.Add(1)
	buffer.Unmark(gstkit.Discont)
	if o.discont {
		buffer.Mark(gstkit.Discont)
		o.discont = false
	}
	return m.el.Pad("src").Push(buffer)
}

func (m *dualCCDMerge) sendMerged(pair []dualccd.Frame[heldFrame]) error {
	o := &m.out
	defer o.exposures[0].Release()
	defer o.exposures[1].Release()
	defer o.merged.Release()
	if err := m.announce(pair[0].Value.info); err != nil {
		return err
	}
	if err := m.el.Pad("src").NewFrame(&o.merged); err != nil {
		return err
	}
	m.el.FollowControls(o.segment, pair[0].Value.buffer.PTS())
	o.merged.CopyMetas(pair[0].Value.buffer, true)
	var planes [2]imaging.Plane[uint16]
	// BW1 comes last, so that its facts prevail.
	for _, i := range [...]int{1, 0} {
		held := pair[i].Value
		err := o.exposures[i].Hold(held.buffer, held.info)
		if err == nil {
			planes[i], err = o.converted[i].read(&o.exposures[i])
		}
		if err != nil {
			return err
		}
		o.merged.AddFacts(held.buffer.Facts())
		if held.buffer.Has(gstkit.Corrupted) {
			o.merged.Mark(gstkit.Corrupted)
		}
	}
	dst, err := view[uint16](&o.merged)
	if err != nil {
		return err
	}
	s, err := m.hdrSettings(pair[0].Value.info, planes)
	if err != nil {
		return err
	}
	result := o.merger.Merge(dst, planes[0], planes[1], s)
	m.warnAbout(result)
	o.merged.AddFacts(gstkit.NewStructure("", "hdr-ratio", result.Ratio, "hdr-gain", result.Gain))
	return m.push(o.merged.Finish(), pair[0])
}

func (m *dualCCDMerge) hdrSettings(info *gstkit.VideoInfo, planes [2]imaging.Plane[uint16]) (dualccd.Settings, error) {
	depth, stated := framemeta.Depth(info)
	if !stated {
		// The camera sends 10 bits; only its pixels can say that this is another.
		m.out.depth = max(m.out.depth, 10, bits.Len16(imaging.Max(planes[0])), bits.Len16(imaging.Max(planes[1])))
		depth = m.out.depth
	}
	s := gstkit.Load(m.el, &m.settings)
	if s.black < 0 {
		s.black = 1 << depth / 32
	}
	if s.white == 0 {
		s.white = 1<<depth - 1
	}
	if s.black >= s.white {
		return dualccd.Settings{}, fmt.Errorf("black-level %d is not below white-level %d", s.black, s.white)
	}
	return dualccd.Settings{Black: float64(s.black), White: float64(s.white), Ratio: s.ratio}, nil
}

func (m *dualCCDMerge) warnAbout(result dualccd.Result) {
	if m.guessed.Begins(result.Guessed) {
		m.guessed.Tell("too few pixels are well exposed on both sensors to estimate the exposure ratio: set ratio")
	}
	// Once is enough: an estimate may hover at the limit.
	if result.Gain < 1 && m.scaled.Begins(true) {
		m.scaled.Tell(fmt.Sprintf("an exposure ratio of %.0f exceeds what 16 bits hold: the output is scaled by %.3g, which loses the darkest steps",
			result.Ratio, result.Gain))
	}
}
