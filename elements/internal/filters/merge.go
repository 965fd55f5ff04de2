package filters

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging/dualccd"
)

var mergeClass = gstkit.Class{
	Name:        "dualccdmerge",
	Title:       "Dual-CCD merge",
	Kind:        "Filter/Muxer/Video",
	Description: "Joins the AD-081CL's two sensors for high dynamic range, double frame rate or PIV",
	Pads: []gstkit.PadTemplate{
		{Name: "bw1", Sink: true, Caps: anyGrey},
		{Name: "bw2", Sink: true, Caps: anyGrey},
		{Name: "src", Caps: anyGrey},
	},
	New: gstkit.AsNode(newDualCCDMerge),
}

const (
	// maxWaiting frames of one input are held; then it waits for the other.
	maxWaiting = 8
	// After stallPolls waits of pollInterval the other is given up on, until it
	// sends again. Waiting for good would hang a thread that feeds both.
	pollInterval, stallPolls = 20 * time.Millisecond, 100
)

type mergeSettings struct {
	mode         dualccd.Mode
	ratio        float64
	black, white int
}

// heldFrame is an owned buffer with the format that it came in.
type heldFrame struct {
	buffer gstkit.Buffer
	info   *gstkit.VideoInfo
}

type dualCCDMerge struct {
	el       *gstkit.Element
	settings mergeSettings

	frames, unpaired atomic.Uint64
	flushing         [2]atomic.Bool
	// seeking is set while a flushing seek goes to each input in turn, and flushDue for one that it has not reached.
	seeking  atomic.Bool
	flushDue [2]atomic.Bool
	// progress wakes an input that waits for the other.
	progress chan struct{}

	// mu is held while a frame is pushed, which keeps the output in order.
	mu                      sync.Mutex
	inputs                  [2]mergeInput
	pairer                  dualccd.Pairer[heldFrame]
	out                     mergeOutput
	losing, guessed, scaled *gstkit.Notice
}

func newDualCCDMerge(el *gstkit.Element) *dualCCDMerge {
	m := &dualCCDMerge{el: el, settings: mergeSettings{black: -1}, progress: make(chan struct{}, 1)}
	m.losing, m.guessed, m.scaled = el.NewNotice(), el.NewNotice(), el.NewNotice()
	m.pairer.Discard = m.discard
	s := &m.settings
	gstkit.Enum(el, &s.mode, "mode", "What to make of the two pictures", []gstkit.Choice[dualccd.Mode]{
		{Value: dualccd.HDR, Name: "hdr", Blurb: "One linear 16-bit picture from two exposures"},
		{Value: dualccd.Interleave, Name: "interleave", Blurb: "Both streams in turn, at twice the frame rate"},
		{Value: dualccd.PIV, Name: "piv", Blurb: "The three frames of each trigger, in order"},
	})
	gstkit.Number(el, &s.ratio, "ratio", "HDR: the long exposure over the short one (0 = estimated)", 0, 1e5).Live()
	gstkit.Number(el, &s.black, "black-level", "HDR: the count for no light (-1 = 32 at 10 bits, 8 at 8 bits)", -1, 65534).Live()
	gstkit.Number(el, &s.white, "white-level", "HDR: the count at which a sensor saturates (0 = the greatest)", 0, 65535).Live()
	gstkit.ReadOnly(el, "stats", "Frames sent, and input frames that had no partner", func() gstkit.Structure {
		return gstkit.NewStructure("stats", "frames", m.frames.Load(), "unpaired", m.unpaired.Load())
	})
	return m
}

func (m *dualCCDMerge) Start() error {
	m.frames.Store(0)
	m.unpaired.Store(0)
	m.pairer.Mode = gstkit.Load(m.el, &m.settings).mode
	return nil
}

func (m *dualCCDMerge) Stop() {
	m.pairer.Reset()
	m.inputs, m.out = [2]mergeInput{}, mergeOutput{}
	m.flushing[dualccd.BW1].Store(false)
	m.flushing[dualccd.BW2].Store(false)
}

var sensorPads = [...]string{dualccd.BW1: "bw1", dualccd.BW2: "bw2"}

// sensorsOf returns a pad's sensor and the other one.
func sensorsOf(pad *gstkit.Pad) (own, other dualccd.Sensor) {
	if pad.Name() == sensorPads[dualccd.BW1] {
		return dualccd.BW1, dualccd.BW2
	}
	return dualccd.BW2, dualccd.BW1
}

func (m *dualCCDMerge) DownstreamEvent(pad *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	own, other := sensorsOf(pad)
	if event.Type() == gstkit.EventFlushStart {
		// Without the lock: a push that holds it returns only once this has gone on.
		m.flushing[own].Store(true)
		m.flushDue[own].Store(false)
		if m.seeking.Swap(false) {
			m.flushDue[other].Store(true)
		}
		return m.flushing[other].Load(), nil
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	in := &m.inputs[own]
	switch event.Type() {
	case gstkit.EventStreamStart:
		in.stream, in.ended = event.StreamID(), false
		m.pairer.OneLink = shareLink(in.stream, m.inputs[other].stream)
	case gstkit.EventCaps:
		in.info, err = gstkit.NewVideoInfo(event.Caps())
	case gstkit.EventSegment:
		in.segment = event.Segment()
		m.out.timed = m.out.timed && own != dualccd.BW1
	case gstkit.EventGap:
	case gstkit.EventFlushStop:
		m.pairer.Reset()
		*in = mergeInput{stream: in.stream, info: in.info}
		m.out.flush()
		m.flushing[own].Store(false)
		return m.inFlush(other), nil
	case gstkit.EventEOS:
		if !m.awaitFlush(pad) {
			return true, nil
		}
		in.ended = true
		m.pairer.End(own)
		return true, m.finish(other)
	case gstkit.EventTag:
		return !m.out.timed, nil
	default:
		// One parser sends each event down both of its pads.
		return m.pairer.OneLink && own == dualccd.BW2, nil
	}
	return true, err
}

// Seek sends a seek to both inputs. Two sources flush one after the other, and
// meanwhile the new frames of the first must not meet the old ones of the second.
func (m *dualCCDMerge) Seek(seek gstkit.Seek) bool {
	m.seeking.Store(seek.Flushes())
	first := m.el.Pad(sensorPads[dualccd.BW1]).SendSeek(seek)
	done := first && m.el.Pad(sensorPads[dualccd.BW2]).SendSeek(seek)
	m.seeking.Store(false)
	for sensor := range m.flushDue {
		if m.flushDue[sensor].Load() && !m.flushing[1-sensor].Load() {
			m.el.Pad("src").PushFlushStop()
		}
		m.flushDue[sensor].Store(false)
	}
	return done
}

func (m *dualCCDMerge) inFlush(sensor dualccd.Sensor) bool {
	return m.flushing[sensor].Load() || m.flushDue[sensor].Load()
}

// awaitFlush holds an input back until the other's flush is over. It reports false if the input's data is stale.
func (m *dualCCDMerge) awaitFlush(pad *gstkit.Pad) bool {
	own, other := sensorsOf(pad)
	for m.inFlush(other) && !m.inFlush(own) && !pad.Flushing() {
		m.mu.Unlock()
		time.Sleep(time.Millisecond)
		m.mu.Lock()
	}
	return !m.inFlush(own) && !pad.Flushing()
}

// Offer gives the format of HDR, or else that of the input.
func (m *dualCCDMerge) Offer(*gstkit.Pad) (offer gstkit.Caps) {
	greys := gstkit.Caps{gstkit.NewStructure("video/x-raw", "format", grey16)}
	if gstkit.Load(m.el, &m.settings).mode == dualccd.HDR {
		return greys
	}
	for _, format := range m.el.Pad(sensorPads[dualccd.BW1]).PeerCaps(gstkit.ParseCaps(anyGrey)) {
		offer = append(offer, greys[0].With("format", format.Value("format")))
	}
	return offer
}

// shareLink reports whether two streams are the two outputs of one parser.
func shareLink(a, b string) bool {
	a, b = min(a, b), max(a, b)
	parser, ok := strings.CutSuffix(a, "/aux")
	return ok && b == parser+"/src"
}

// finish sends what an input's end has set free, and ends the stream after both.
func (m *dualCCDMerge) finish(other dualccd.Sensor) error {
	if err := gstkit.WithoutFlow(m.drain()); err != nil {
		return err
	}
	if !m.inputs[other].ended && m.el.Pad(sensorPads[other]).Linked() {
		return nil
	}
	if lost := m.unpaired.Load(); lost > 0 && m.frames.Load() == 0 {
		return fmt.Errorf("none of %d frames had a partner: the timestamps on bw1 and bw2 must come from one clock", lost)
	}
	if src := m.el.Pad("src"); !src.Started() {
		src.StartStream()
	}
	m.el.Pad("src").PushEOS()
	return nil
}

func (m *dualCCDMerge) Chain(pad *gstkit.Pad, buffer gstkit.Buffer) error {
	own, other := sensorsOf(pad)
	if !m.el.Pad(sensorPads[other]).Linked() {
		return fmt.Errorf("%s is not linked: a merge needs both sensors", sensorPads[other])
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.awaitFlush(pad) {
		return nil
	}
	in := &m.inputs[own]
	if in.info == nil {
		return gstkit.ErrNotNegotiated
	}
	at := in.timeOf(buffer)
	if own == dualccd.BW1 || m.pairer.Period == 0 {
		m.pairer.Period = in.period(buffer, m.pairer.Mode)
	}
	m.pairer.Push(dualccd.Frame[heldFrame]{Value: heldFrame{buffer.Ref(), in.info}, Sensor: own, Time: at})
	err := m.drain()
	if err == nil {
		err = m.awaitRoom(pad)
	}
	if m.flushDue[own].Load() {
		return gstkit.WithoutFlow(err) // its source must go on, should it refuse the seek
	}
	return err
}

// awaitRoom holds an input back while it is far ahead of the other.
func (m *dualCCDMerge) awaitRoom(pad *gstkit.Pad) error {
	own, other := sensorsOf(pad)
	for polls := 0; m.pairer.Waiting(own) >= maxWaiting; {
		if pad.Flushing() {
			return gstkit.ErrFlushing
		}
		if polls == stallPolls {
			m.el.Warn(fmt.Errorf("%s has sent nothing for %v", sensorPads[other], stallPolls*pollInterval))
			m.pairer.End(other)
			return m.drain()
		}
		m.mu.Unlock()
		select {
		case <-m.progress:
			polls = 0
		case <-time.After(pollInterval):
			polls++
		}
		m.mu.Lock()
	}
	return nil
}

// drain sends every group that is complete.
func (m *dualCCDMerge) drain() error {
	defer func() {
		select {
		case m.progress <- struct{}{}:
		default:
		}
	}()
	for group := m.pairer.Next(); group != nil; group = m.pairer.Next() {
		if err := m.send(group); err != nil {
			return err
		}
	}
	return nil
}

func (m *dualCCDMerge) discard(frame dualccd.Frame[heldFrame], lost bool) {
	frame.Value.buffer.Release()
	if !lost {
		return
	}
	m.unpaired.Add(1)
	m.out.discont = true
	m.el.Infof("the frame at %v on %s has no partner", frame.Time, sensorPads[frame.Sensor])
	if m.losing.Begins(true) {
		m.losing.Tell(fmt.Sprintf("the frame at %v on %s has no partner and is dropped; stats counts any more", frame.Time, sensorPads[frame.Sensor]))
	}
}
