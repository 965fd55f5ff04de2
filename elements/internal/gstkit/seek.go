package gstkit

// #include "kit.h"
import "C"

import "time"

// Extent is how long a stream is, and whether it can be played from any place.
type Extent struct {
	// Bytes says that Length counts bytes, and not nanoseconds.
	Bytes bool
	// Length is negative if it is not known.
	Length   int64
	Seekable bool
}

// Finite is a source or a node that answers for the length of its stream. For one that counts
// time, this package also answers in frames, by the frame rate.
type Finite interface {
	// Extent runs on any thread. If it returns false, the question gets the default handling.
	Extent() (Extent, bool)
}

// Movable is a Source that can seek while its Extent says so.
type Movable interface {
	Finite
	// MoveTo makes the next Create start at a byte or a time. A source of bytes that
	// cannot jump may go to an earlier one, which it returns.
	MoveTo(position int64) (reached int64, err error)
}

// Seeker is a node that handles the seeks on its source pads. It gets each once, however many branches bring it.
type Seeker interface {
	// Seek runs on the sender's thread, and reports whether the seek was carried out.
	Seek(seek Seek) bool
}

// Seek is what a seek event asks for.
type Seek struct {
	rate                C.gdouble
	format              C.GstFormat
	flags               C.GstSeekFlags
	startType, stopType C.GstSeekType
	start, stop         C.gint64
	seqnum              C.guint32
}

func (e Event) seek() Seek {
	s := Seek{seqnum: C.gst_event_get_seqnum(e.c)}
	C.gst_event_parse_seek(e.c, &s.rate, &s.format, &s.flags, &s.startType, &s.start, &s.stopType, &s.stop)
	return s
}

// InBytes reports whether the seek's places are bytes.
func (s Seek) InBytes() bool { return s.format == C.GST_FORMAT_BYTES }

// Flushes reports whether the seek discards what is on its way.
func (s Seek) Flushes() bool { return s.flags&C.GST_SEEK_FLAG_FLUSH != 0 }

// ToByte returns a seek for upstream, of the same kind, that plays from this byte to the end.
func (s Seek) ToByte(offset int64) Seek {
	return Seek{
		rate: 1, format: C.GST_FORMAT_BYTES, flags: s.flags & (C.GST_SEEK_FLAG_FLUSH | C.GST_SEEK_FLAG_SEGMENT),
		startType: C.GST_SEEK_TYPE_SET, start: C.gint64(offset), stopType: C.GST_SEEK_TYPE_SET, stop: -1, seqnum: s.seqnum,
	}
}

// Apply returns the segment that follows one which has been played up to position. The length,
// or NoTime, is for places that count from the end. It fails unless the seek is in time, and forwards.
func (s Seek) Apply(current Segment, position, length time.Duration) (next Segment, ok bool) {
	fromEnd := func(kind *C.GstSeekType, place *C.gint64) {
		if *kind == C.GST_SEEK_TYPE_END && length != NoTime {
			*kind, *place = C.GST_SEEK_TYPE_SET, max(0, *place+C.gint64(length))
		}
	}
	fromEnd(&s.startType, &s.start)
	fromEnd(&s.stopType, &s.stop)
	if next = current; !next.Timed() {
		C.gst_segment_init(&next.c, C.GST_FORMAT_TIME)
	}
	start, stop := int64(next.c.start), int64(next.c.stop)
	if s.startType == C.GST_SEEK_TYPE_SET {
		start = int64(s.start)
	}
	if s.stopType == C.GST_SEEK_TYPE_SET {
		stop = int64(s.stop)
	}
	if s.format != C.GST_FORMAT_TIME || s.rate <= 0 || stop >= 0 && start > stop || s.flags&C.GST_SEEK_FLAG_INSTANT_RATE_CHANGE != 0 {
		return next, false
	}
	next.c.position, next.seqnum = C.guint64(max(position, next.Start())), s.seqnum
	ok = C.gst_segment_do_seek(&next.c, s.rate, s.format, s.flags, s.startType, C.guint64(s.start), s.stopType, C.guint64(s.stop), nil) != 0
	return next, ok
}

// Position is where playing begins. After a seek that changes only the rate or the stop, it is later than Start.
func (s Segment) Position() time.Duration { return time.Duration(s.c.position) }

// SendSeek sends a seek upstream from a sink pad.
func (p *Pad) SendSeek(s Seek) bool {
	event := C.gst_event_new_seek(s.rate, s.format, s.flags, s.startType, s.start, s.stopType, s.stop)
	if event == nil {
		return false
	}
	C.gst_event_set_seqnum(event, s.seqnum)
	return p.pushEvent(event)
}

// PushFlushStop ends a flush that no input is going to end.
func (p *Pad) PushFlushStop() { p.pushEvent(C.gst_event_new_flush_stop(C.TRUE)) }

// PeerBytes asks, from a sink pad, for the extent of a stream of bytes.
func (p *Pad) PeerBytes() Extent {
	extent := Extent{Bytes: true, Length: -1}
	p.with(func(pad *C.GstPad) bool {
		var length C.gint64
		if C.gst_pad_peer_query_duration(pad, C.GST_FORMAT_BYTES, &length) != 0 {
			extent.Length = int64(length)
		}
		query := C.gst_query_new_seeking(C.GST_FORMAT_BYTES)
		defer C.gst_query_unref(query)
		var seekable C.gboolean
		if C.gst_pad_peer_query(pad, query) != 0 {
			C.gst_query_parse_seeking(query, nil, &seekable, nil, nil)
		}
		extent.Seekable = seekable != 0
		return true
	})
	return extent
}

// ExtentChanged tells the application to ask for the duration again.
func (el *Element) ExtentChanged() {
	C.gst_element_post_message(el.c, C.gst_message_new_duration_changed(cast[C.GstObject](el.c)))
}

func (p *Pad) seek(seeker Seeker, event Event) (done bool) {
	el, seek := p.el, event.seek()
	if el.IsRepeat(event) {
		return el.lastSeek.Load() == uint32(seek.seqnum)
	}
	if extent, ok := el.extent(); ok && !extent.Bytes && seek.format == C.GST_FORMAT_DEFAULT {
		start, startOK := p.convert(seek.format, int64(seek.start), C.GST_FORMAT_TIME)
		stop, stopOK := p.convert(seek.format, int64(seek.stop), C.GST_FORMAT_TIME)
		if startOK && stopOK {
			seek.format, seek.start, seek.stop = C.GST_FORMAT_TIME, C.gint64(start), C.gint64(stop)
		}
	}
	el.guard(func() error { done = seeker.Seek(seek); return nil })
	if done {
		el.lastSeek.Store(uint32(seek.seqnum))
	}
	return done
}

func (el *Element) extent() (extent Extent, ok bool) {
	if finite, isFinite := el.impl.(Finite); isFinite {
		el.guard(func() error { extent, ok = finite.Extent(); return nil })
	}
	return extent, ok
}

func (e Extent) format() C.GstFormat {
	if e.Bytes {
		return C.GST_FORMAT_BYTES
	}
	return C.GST_FORMAT_TIME
}

// convert turns times into frames, and back.
func (p *Pad) convert(from C.GstFormat, value int64, to C.GstFormat) (converted int64, ok bool) {
	if from == to {
		return value, true
	}
	var rate Fraction
	p.with(func(pad *C.GstPad) bool {
		rate, _ = takeCaps(C.gst_pad_get_current_caps(pad)).first().Value("framerate").(Fraction)
		return true
	})
	timeAndFrames := from == C.GST_FORMAT_TIME && to == C.GST_FORMAT_DEFAULT || from == C.GST_FORMAT_DEFAULT && to == C.GST_FORMAT_TIME
	switch {
	case rate.Num <= 0 || !timeAndFrames:
		return 0, false
	case value < 0:
		return -1, value == -1
	case to == C.GST_FORMAT_TIME:
		return int64(rate.Time(value)), true
	}
	// A frame's time is rounded down, so the next nanosecond is surely within it.
	return int64(C.gst_util_uint64_scale(C.guint64(value+1), C.guint64(rate.Num), C.guint64(rate.Den)*C.guint64(time.Second))), true
}

//export kitTellExtent
func kitTellExtent(pad *C.GstPad, query *C.GstQuery) C.gboolean {
	p := pads.get(pad)
	if p == nil {
		return C.FALSE
	}
	extent, ok := p.el.extent()
	if !ok {
		return C.FALSE
	}
	var from, to C.GstFormat
	value := C.gint64(extent.Length)
	switch from = extent.format(); query._type {
	case C.GST_QUERY_DURATION:
		C.gst_query_parse_duration(query, &to, nil)
	case C.GST_QUERY_SEEKING:
		C.gst_query_parse_seeking(query, &to, nil, nil, nil)
	default:
		C.gst_query_parse_convert(query, &from, &value, &to, nil)
	}
	if period, ok := p.convert(C.GST_FORMAT_DEFAULT, 1, C.GST_FORMAT_TIME); ok && query._type != C.GST_QUERY_CONVERT && to == C.GST_FORMAT_DEFAULT && value > 0 {
		value += C.gint64(period / 2) // a length is rounded to the nearest frame
	}
	converted, ok := p.convert(from, max(-1, int64(value)), to)
	switch {
	case !ok:
	case query._type == C.GST_QUERY_DURATION:
		C.gst_query_set_duration(query, to, C.gint64(converted))
	case query._type == C.GST_QUERY_SEEKING:
		C.gst_query_set_seeking(query, to, cbool(extent.Seekable), 0, C.gint64(converted))
	default:
		C.gst_query_set_convert(query, from, value, to, C.gint64(converted))
	}
	return cbool(ok)
}

//export kitIsSeekable
func kitIsSeekable(instance *C.GstElement) C.gboolean {
	el := instances.get(instance)
	_, movable := el.impl.(Movable)
	extent, _ := el.extent()
	return cbool(movable && extent.Seekable)
}

//export kitMoveSource
func kitMoveSource(instance *C.GstElement, segment *C.GstSegment) C.gboolean {
	el := instances.get(instance)
	movable, ok := el.impl.(Movable)
	switch {
	case segment.position == 0 && !el.source.moved: // the base class starts every stream with this seek
		return C.TRUE
	case !ok || segment.rate < 0:
		return C.FALSE
	}
	el.source.moved = true
	el.inOrder.reopen()
	return cbool(C.GST_FLOW_OK == el.guard(func() error {
		reached, err := movable.MoveTo(int64(segment.position))
		if err == nil && segment.format == C.GST_FORMAT_BYTES {
			segment.start, segment.position, segment.time, segment.offset = C.guint64(reached), C.guint64(reached), C.guint64(reached), 0
		}
		return err
	}))
}
