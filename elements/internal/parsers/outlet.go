package parsers

import (
	"errors"
	"slices"
	"time"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
)

// outlet is a source pad with the frame that is being filled for it. While a
// request pad does not exist, frames go into scratch memory and no further.
type outlet struct {
	pad       *gstkit.Pad
	announces bool // its own streams and segments, which a source leaves to its base class
	keepsLast bool // for concealment
	mayColour bool // it offers UYVY beside GRAY8
	// deliver, if set, takes the frames in place of the pad.
	deliver func(gstkit.Buffer) error

	outletState
}

type outletState struct {
	format      videoFormat // as announced
	polled      bool
	stale       bool // downstream has asked for the format to be chosen again
	colour      bool
	carries     bool
	segment     gstkit.Segment
	segmentSent bool
	continuous  bool

	frame    gstkit.Frame
	scratch  wire.Plane
	last     gstkit.Buffer
	lastInfo *gstkit.VideoInfo
	lastView gstkit.Frame
}

// label is what a frame carries beside its pixels.
type label struct {
	pts, duration      time.Duration
	number             uint64
	corrupted, discont bool
	// metas has those to pass on, the facts among them.
	metas gstkit.Buffer
	// describe, if set, adds what is known of the frame.
	describe func(gstkit.Buffer)
}

func (o *outlet) exists() bool { return o.pad != nil && o.pad.Exists() }

func (o *outlet) startStream() {
	if o.exists() {
		o.pad.StartStream()
		o.stale, o.segmentSent = true, false
	}
}

// ensureStream starts the stream of a pad that was requested late.
func (o *outlet) ensureStream() {
	if o.announces && !o.pad.Started() {
		o.startStream()
	}
}

func (o *outlet) setSegment(segment gstkit.Segment) { o.segment, o.segmentSent = segment, false }

func (o *outlet) flush() {
	o.frame.Release()
	o.forgetLast()
	o.segmentSent, o.continuous = false, false
}

func (o *outlet) stop() {
	o.flush()
	o.outletState = outletState{}
}

func (o *outlet) forgetLast() {
	o.lastView.Release()
	o.last.Release()
}

// wantsColour reports whether downstream takes UYVY and not GRAY8.
func (o *outlet) wantsColour() bool {
	if o.pad.WantsRenegotiation() || !o.polled {
		takes := func(format wire.PixelFormat) bool {
			return len(o.pad.PeerCaps(gstkit.Caps{gstkit.NewStructure("video/x-raw", "format", format.String())})) > 0
		}
		o.polled, o.stale = true, true
		o.colour = o.mayColour && !takes(wire.Gray8) && takes(wire.UYVY)
	}
	return o.colour
}

// suits is false for a frame that began before downstream changed its mind about colour.
func (o *outlet) suits(f videoFormat) bool { return o.wantsColour() == (f.pixel == wire.UYVY) }

func (o *outlet) announce(f videoFormat) error {
	o.ensureStream()
	if f != o.format || o.stale {
		if err := o.pad.SetCaps(f.caps()); err != nil {
			return err
		}
		o.format, o.stale = f, false
	}
	return nil
}

func (o *outlet) sendSegment() {
	if o.announces && !o.segmentSent {
		o.pad.PushSegment(o.segment)
		o.segmentSent = true
	}
}

func (o *outlet) acquire(f videoFormat) (wire.Plane, error) {
	o.frame.Release()
	if !o.exists() || !o.suits(f) {
		stride := f.pixel.Stride(f.width)
		o.scratch = wire.Plane{Pix: slices.Grow(o.scratch.Pix[:0], stride*f.height)[:stride*f.height], Stride: stride}
		return o.scratch, nil
	}
	err := o.newFrame(f)
	// decodebin links the pad while the pool is asked for. Asking again only behind the
	// first frame would hang in a queue, if the sink had had enough with that frame.
	if err == nil && o.suits(f) && o.stale {
		err = o.newFrame(f)
	}
	return planeOf(&o.frame), err
}

func (o *outlet) newFrame(f videoFormat) error {
	if err := o.announce(f); err != nil {
		return err
	}
	return o.pad.NewFrame(&o.frame)
}

func planeOf(f *gstkit.Frame) wire.Plane {
	return wire.Plane{Pix: f.Planes[0].Bytes, Stride: f.Planes[0].Stride}
}

// lastPlane returns the pixels of the last frame sent, which were kept by reference and not copied.
func (o *outlet) lastPlane() (wire.Plane, bool) {
	if !o.frame.Valid() {
		return o.scratch, true // this frame goes nowhere, so any pixels will do
	}
	if !o.last.Valid() || o.lastView.Hold(o.last, o.lastInfo) != nil {
		return wire.Plane{}, false
	}
	return planeOf(&o.lastView), true
}

func (o *outlet) send(l label) error {
	o.forgetLast()
	if !o.frame.Valid() || !o.suits(o.format) {
		o.frame.Release()
		o.continuous = false
		if o.exists() {
			return nil
		}
		return gstkit.ErrNotLinked
	}
	info := o.frame.Info
	buffer := o.frame.Finish()
	if o.keepsLast { // a second reference would make every element that adds a meta copy the buffer
		o.last, o.lastInfo, buffer = buffer, info, buffer.Share()
	}
	buffer.SetTime(l.pts, l.duration)
	buffer.SetOffset(l.number)
	buffer.CopyMetas(l.metas, false)
	meta := framemeta.OfSensor(info.Layout().Size, framemeta.Meaning{Scale: o.format.scale})
	meta.AttachTo(buffer)
	if l.describe != nil {
		l.describe(buffer)
	}
	if l.corrupted {
		buffer.Mark(gstkit.Corrupted)
	}
	if l.discont || !o.continuous {
		buffer.Mark(gstkit.Discont)
	}
	o.continuous = true
	if o.deliver != nil {
		return o.deliver(buffer)
	}
	if o.pad.Started() { // unless it was released and requested again since the frame began
		o.sendSegment()
	}
	return o.pad.Push(buffer)
}

// hide keeps a frame only for concealment.
func (o *outlet) hide() {
	o.forgetLast()
	if o.keepsLast && o.frame.Valid() {
		o.lastInfo = o.frame.Info
		o.last = o.frame.Finish()
	}
	o.frame.Release()
}

// endStream sends the events that a stream needs even if it has had no frame.
func (o *outlet) endStream() {
	if o.ensureStream(); o.exists() && o.format != (videoFormat{}) {
		o.sendSegment()
	}
}

// sendGap lets a branch that gets no frame start and keep time.
func (o *outlet) sendGap(f videoFormat, l label) error {
	o.ensureStream()
	if o.format == (videoFormat{}) || o.stale {
		if err := o.announce(f); err != nil {
			return err
		}
	}
	o.sendSegment()
	o.pad.PushGap(l.pts, l.duration)
	return nil
}

// combineFlows lets one branch carry on when the other is unlinked or has had enough.
func combineFlows(a, b error) error {
	for _, err := range [...]error{a, b} {
		if err != nil && !errors.Is(err, gstkit.ErrNotLinked) && !errors.Is(err, gstkit.ErrEOS) {
			return err
		}
	}
	if a == nil || b == nil {
		return nil
	}
	if errors.Is(a, gstkit.ErrEOS) {
		return a
	}
	return b
}
