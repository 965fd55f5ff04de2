package gstkit

// #include "kit.h"
import "C"

import (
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
	EventSegmentDone      EventType = C.GST_EVENT_SEGMENT_DONE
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

//export kitEvent
func kitEvent(pad *C.GstPad, parent *C.GstObject, event *C.GstEvent) C.gboolean {
	p := pads.get(pad)
	if p == nil { // released a moment ago
		C.gst_event_unref(event)
		return C.FALSE
	}
	p.logEvent(Event{event})
	if seeker, ok := p.el.impl.(Seeker); ok && (Event{event}).Type() == EventSeek {
		defer C.gst_event_unref(event)
		return cbool(p.seek(seeker, Event{event}))
	}
	if !p.template.Sink && p.el.class.New.base == C.KIT_SOURCE && (Event{event}).Type() == EventSeek && (Event{event}).seek().rate < 0 {
		C.gst_event_unref(event) // here, as the base class would flush before it failed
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

func (p *Pad) logEvent(event Event) {
	switch {
	case event.Type() == EventCaps && p.el.logs(C.GST_LEVEL_INFO):
		p.el.Infof("%s gets %v", p.Name(), event.Caps())
	case event.c._type != C.GST_EVENT_QOS && p.el.logs(C.GST_LEVEL_DEBUG):
		p.el.Debugf("%s gets the event %s", p.Name(), C.GoString(C.gst_event_type_get_name(event.c._type)))
	}
}

func (p *Pad) handle(event Event) (consumed bool, err error) {
	if !p.template.Sink {
		handler, ok := p.el.impl.(UpstreamHandler)
		return ok && handler.UpstreamEvent(event), nil
	}
	switch event.Type() {
	case EventEOS:
		p.el.finish()
	case EventStreamStart, EventFlushStop:
		p.el.inOrder.reopen()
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

// SendSticky sends a custom event that holds for all later buffers, so that not even a
// leaky queue loses it. It is for the streaming thread.
func (p *Pad) SendSticky(event Structure) {
	p.pushEvent(C.gst_event_new_custom(C.GST_EVENT_CUSTOM_DOWNSTREAM_STICKY, event.toC()))
}
