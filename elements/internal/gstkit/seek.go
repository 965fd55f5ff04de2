package gstkit

// #include "kit.h"
import "C"

import "time"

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
	next.c.position, next.seqnum = min(C.guint64(max(position, next.Start())), next.c.stop), s.seqnum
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
	if extent, known := el.extent(); known && !extent.Bytes {
		segment.duration = C.guint64(extent.Length) // for the next seek, should it count from the end
	}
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
