package gstkit

// #include "kit.h"
import "C"

import (
	"sync"
	"time"
)

// EventType tells events apart.
type EventType int

// The events that elements act on.
const (
	EventStreamStart      EventType = C.GST_EVENT_STREAM_START
	EventCaps             EventType = C.GST_EVENT_CAPS
	EventSegment          EventType = C.GST_EVENT_SEGMENT
	EventTag              EventType = C.GST_EVENT_TAG
	EventGap              EventType = C.GST_EVENT_GAP
	EventEOS              EventType = C.GST_EVENT_EOS
	EventFlushStart       EventType = C.GST_EVENT_FLUSH_START
	EventFlushStop        EventType = C.GST_EVENT_FLUSH_STOP
	EventSeek             EventType = C.GST_EVENT_SEEK
	EventCustomUpstream   EventType = C.GST_EVENT_CUSTOM_UPSTREAM
	EventCustomDownstream EventType = C.GST_EVENT_CUSTOM_DOWNSTREAM
)

// DownstreamHandler is an element that sees the events on its sink pads. One
// that it does not consume gets GStreamer's default handling, which on a node
// sends it to every source pad (caps only through a relay).
type DownstreamHandler interface {
	DownstreamEvent(pad *Pad, event Event) (consumed bool, err error)
}

// UpstreamHandler is an element that sees the events on its source pads, on
// the sender's thread.
type UpstreamHandler interface {
	UpstreamEvent(event Event) (consumed bool)
}

// Event is a GstEvent.
type Event struct{ c *C.GstEvent }

// Type is the kind of event.
func (e Event) Type() EventType { return EventType(e.c._type) }

// Is reports whether this is the custom event of that name.
func (e Event) Is(name string) bool { return C.gst_event_has_name(e.c, fieldName(name)) != 0 }

// Seqnum is shared by the copies of one event that come by different branches.
func (e Event) Seqnum() uint32 { return uint32(C.gst_event_get_seqnum(e.c)) }

// Structure is a custom event's content.
func (e Event) Structure() Structure { return structureFromC(C.gst_event_get_structure(e.c)) }

// Caps is the format that an EventCaps announces.
func (e Event) Caps() Structure {
	var caps *C.GstCaps
	C.gst_event_parse_caps(e.c, &caps)
	return capsFromC(caps).first()
}

// Segment is what an EventSegment announces.
func (e Event) Segment() Segment {
	var segment C.GstSegment
	C.gst_event_copy_segment(e.c, &segment)
	return Segment{segment, C.gst_event_get_seqnum(e.c)}
}

// Segment relates timestamps to the clock. The zero value is not timed.
type Segment struct {
	c      C.GstSegment
	seqnum C.guint32
}

// Timed reports whether the segment counts time, not bytes.
func (s Segment) Timed() bool { return s.c.format == C.GST_FORMAT_TIME }

// Start is the timestamp at which the segment begins.
func (s Segment) Start() time.Duration {
	if !s.Timed() {
		return 0
	}
	return time.Duration(s.c.start)
}

// RunningTime is when a timestamp is due on the pipeline's clock, or NoTime.
func (s Segment) RunningTime(pts time.Duration) time.Duration {
	if !s.Timed() {
		return pts
	}
	return time.Duration(C.gst_segment_to_running_time(&s.c, C.GST_FORMAT_TIME, C.guint64(pts)))
}

//export kitEvent
func kitEvent(pad *C.GstPad, parent *C.GstObject, event *C.GstEvent) C.gboolean {
	p := pads.get(pad)
	if p == nil { // released a moment ago
		C.gst_event_unref(event)
		return C.FALSE
	}
	consumed := false
	result := p.el.guard(func() (err error) {
		consumed, err = p.handle(Event{event})
		return err
	})
	if consumed || result != C.GST_FLOW_OK {
		C.gst_event_unref(event)
		return cbool(result == C.GST_FLOW_OK)
	}
	return C.kit_call_event(p.defaultEvent, pad, parent, event)
}

func (p *Pad) handle(event Event) (consumed bool, err error) {
	if !p.template.Sink {
		handler, ok := p.el.impl.(UpstreamHandler)
		return ok && handler.UpstreamEvent(event), nil
	}
	if event.Type() == EventEOS {
		for _, pad := range p.el.pads {
			pad.sendQueued()
		}
	}
	if handler, ok := p.el.impl.(DownstreamHandler); ok {
		return handler.DownstreamEvent(p, event)
	}
	return false, nil
}

func (p *Pad) pushEvent(event *C.GstEvent) (taken bool) {
	if !p.with(func(pad *C.GstPad) bool { taken = C.gst_pad_push_event(pad, event) != 0; return true }) {
		C.gst_event_unref(event)
	}
	return taken
}

// Forward sends an event on through this pad.
func (p *Pad) Forward(event Event) bool { return p.pushEvent(C.gst_event_ref(event.c)) }

// StartStream announces a new stream on a node's source pad. Its id and group
// derive from the stream on the node's first sink pad.
func (p *Pad) StartStream() {
	id, group := p.el.Name(), C.guint(C.GST_GROUP_ID_INVALID)
	for _, input := range p.el.pads {
		if input.template.Sink && input.with(func(pad *C.GstPad) bool { return readStreamStart(pad, &id, &group) }) {
			break
		}
	}
	event := C.gst_event_new_stream_start(cstring(id + "/" + p.Name()))
	if group != C.GST_GROUP_ID_INVALID {
		C.gst_event_set_group_id(event, group)
	}
	p.pushEvent(event)
}

func readStreamStart(pad *C.GstPad, id *string, group *C.guint) bool {
	event := C.gst_pad_get_sticky_event(pad, C.GST_EVENT_STREAM_START, 0)
	if event == nil {
		return false
	}
	defer C.gst_event_unref(event)
	var text *C.gchar
	C.gst_event_parse_stream_start(event, &text)
	C.gst_event_parse_group_id(event, group)
	*id = C.GoString(text)
	return true
}

// PushSegment announces a segment; one that is not timed becomes time from zero.
func (p *Pad) PushSegment(segment Segment) {
	if !segment.Timed() {
		C.gst_segment_init(&segment.c, C.GST_FORMAT_TIME)
	}
	event := C.gst_event_new_segment(&segment.c)
	if segment.seqnum != 0 {
		C.gst_event_set_seqnum(event, segment.seqnum)
	}
	p.pushEvent(event)
}

// PushGap says that no buffer will cover this time.
func (p *Pad) PushGap(pts, duration time.Duration) {
	p.pushEvent(C.gst_event_new_gap(C.GstClockTime(pts), C.GstClockTime(duration)))
}

// PushEOS ends the pad's stream.
func (p *Pad) PushEOS() { p.pushEvent(C.gst_event_new_eos()) }

// maxQueuedEvents bounds what waits for a frame that may never come.
const maxQueuedEvents = 256

type eventQueue struct {
	mu     sync.Mutex
	events []Structure
}

func (q *eventQueue) take() []Structure {
	q.mu.Lock()
	defer q.mu.Unlock()
	events := q.events
	q.events = nil
	return events
}

// SendDownstream queues a custom event, which leaves the pad "src" ahead of the
// next buffer. It never blocks: with no video, only the last 256 are kept.
func (el *Element) SendDownstream(event Structure) {
	q := &el.inOrder
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.events) == maxQueuedEvents {
		el.Infof("no video to carry %s: dropped", q.events[0].Name)
		q.events = q.events[1:]
	}
	q.events = append(q.events, event)
}

func (p *Pad) sendQueued() {
	if p.Name() != "src" {
		return
	}
	for _, content := range p.el.inOrder.take() {
		event := C.gst_event_new_custom(C.GST_EVENT_CUSTOM_DOWNSTREAM, content.toC())
		if p.el.class.New.base == C.KIT_SOURCE {
			C.kit_send_unlocked(p.el.c, event) // the base class puts it after the segment
		} else {
			p.pushEvent(event)
		}
	}
}

// SendSticky sends a custom event that holds for all later buffers, so that not even a
// leaky queue loses it. It is for the streaming thread.
func (p *Pad) SendSticky(event Structure) {
	p.pushEvent(C.gst_event_new_custom(C.GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, event.toC()))
}
