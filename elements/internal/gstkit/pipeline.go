package gstkit

// #include "kit.h"
import "C"

import (
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"
)

// State is a pipeline's state.
type State int

// The states, lowest first.
const (
	Null    State = C.GST_STATE_NULL
	Ready   State = C.GST_STATE_READY
	Paused  State = C.GST_STATE_PAUSED
	Playing State = C.GST_STATE_PLAYING
)

// Pipeline is the application's side of GStreamer: a pipeline that is freed by
// Close, and not whenever the collector gets to it.
type Pipeline struct {
	Object
	bus    *C.GstBus
	hasRun atomic.Bool
}

// Launch builds a pipeline from a gst-launch-1.0 description.
func Launch(description string) (*Pipeline, error) {
	var failure *C.GError
	top := C.gst_parse_launch_full(cstring(description), nil, C.GST_PARSE_FLAG_FATAL_ERRORS, &failure)
	if failure != nil {
		if top != nil {
			unref(top)
		}
		return nil, takeError(failure, nil)
	}
	if C.g_type_is_a(C.kit_type_of(C.gpointer(top)), C.gst_pipeline_get_type()) == 0 {
		lone := top
		top = C.gst_pipeline_new(nil)
		C.gst_bin_add(cast[C.GstBin](top), lone)
	}
	C.gst_object_ref_sink(C.gpointer(top))
	return &Pipeline{Object: Object{top}, bus: C.gst_element_get_bus(top)}, nil
}

// Close stops and frees the pipeline. Nothing else may be using it.
func (p *Pipeline) Close() {
	if p.c != nil {
		C.gst_element_set_state(p.c, C.GST_STATE_NULL)
		unref(p.bus)
		unref(p.c)
		p.c = nil
	}
}

// SetState starts a change of state. If that fails, it takes the cause off the bus.
func (p *Pipeline) SetState(state State) error {
	var current, pending C.GstState
	C.gst_element_get_state(p.c, &current, &pending, 0)
	if state >= Paused && p.hasRun.Swap(true) && State(current) < Paused && State(pending) < Paused {
		p.forgetLastEnd()
	}
	change := func() bool { return C.gst_element_set_state(p.c, C.GstState(state)) != C.GST_STATE_CHANGE_FAILURE }
	// An error that the old stream posts on the way down makes that change seem to fail.
	if change() || state < Paused && p.hasRun.Load() && change() {
		return nil
	}
	for {
		message, ok := p.Pop(0)
		if !ok {
			return errors.New("the pipeline refused to change state")
		}
		if message.Kind == MessageError {
			return message.Err
		}
	}
}

// forgetLastEnd takes the errors and the EOS of the last run off the bus, where they would end the next.
func (p *Pipeline) forgetLastEnd() {
	var others []*C.GstMessage
	for raw := C.gst_bus_pop(p.bus); raw != nil; raw = C.gst_bus_pop(p.bus) {
		if raw._type == C.GST_MESSAGE_WARNING || raw._type == C.GST_MESSAGE_ELEMENT {
			others = append(others, raw)
		} else {
			C.gst_message_unref(raw)
		}
	}
	for _, raw := range others {
		C.gst_bus_post(p.bus, raw)
	}
}

// Element finds an element by name. It is valid while it is in the pipeline.
func (p *Pipeline) Element(name string) (Object, error) {
	element := C.gst_bin_get_by_name(cast[C.GstBin](p.c), cstring(name))
	if element == nil {
		return Object{}, OfKind(ErrNoElement, fmt.Errorf("the pipeline has no element named %q", name))
	}
	unref(element)
	return Object{element}, nil
}

// SendEOS asks the sources to end their streams, and waits for one that is stuck
// behind a stalled sink. It goes to each in turn: sent to the pipeline, it would
// hold the lock that the change of state needs which frees such a source.
func (p *Pipeline) SendEOS() {
	eos := C.gst_event_new_eos()
	defer C.gst_event_unref(eos)
	sources := C.gst_bin_iterate_sources(cast[C.GstBin](p.c))
	defer C.gst_iterator_free(sources)
	for {
		var source C.GValue
		switch C.gst_iterator_next(sources, &source) {
		case C.GST_ITERATOR_OK:
			C.gst_element_send_event((*C.GstElement)(C.g_value_get_object(&source)), C.gst_event_ref(eos))
			C.g_value_unset(&source)
		case C.GST_ITERATOR_RESYNC:
			C.gst_iterator_resync(sources)
		default:
			return
		}
	}
}

// SeekBytes flushes the pipeline and moves its source to this offset.
func (p *Pipeline) SeekBytes(offset int64) bool {
	return C.gst_element_seek_simple(p.c, C.GST_FORMAT_BYTES, C.GST_SEEK_FLAG_FLUSH, C.gint64(offset)) != 0
}

// Latency is the answer to a latency query.
func (o Object) Latency() (latency time.Duration, live, ok bool) {
	query := C.gst_query_new_latency()
	defer C.gst_query_unref(query)
	if C.gst_element_query(o.c, query) == 0 {
		return 0, false, false
	}
	var isLive C.gboolean
	var least C.GstClockTime
	C.gst_query_parse_latency(query, &isLive, &least, nil)
	return time.Duration(least), isLive != 0, true
}

// MessageKind tells bus messages apart.
type MessageKind int

// The messages that Pop returns.
const (
	MessageEOS     MessageKind = C.GST_MESSAGE_EOS
	MessageError   MessageKind = C.GST_MESSAGE_ERROR
	MessageWarning MessageKind = C.GST_MESSAGE_WARNING
	MessageElement MessageKind = C.GST_MESSAGE_ELEMENT
)

// Message is a bus message.
type Message struct {
	Kind    MessageKind
	Source  string
	Content Structure // of a MessageElement
	Err     error     // an *Error, of an error or a warning
	Detail  string    // its debug text
}

// Pop waits for the next message, and does the housekeeping that the ones it
// does not return ask for.
func (p *Pipeline) Pop(timeout time.Duration) (Message, bool) {
	const wanted = C.GST_MESSAGE_EOS | C.GST_MESSAGE_ERROR | C.GST_MESSAGE_WARNING | C.GST_MESSAGE_ELEMENT
	for {
		raw := C.gst_bus_timed_pop_filtered(p.bus, C.GstClockTime(timeout), wanted|C.GST_MESSAGE_LATENCY)
		if raw == nil {
			return Message{}, false
		}
		if raw._type != C.GST_MESSAGE_LATENCY {
			return takeMessage(raw), true
		}
		C.gst_message_unref(raw)
		C.gst_bin_recalculate_latency(cast[C.GstBin](p.c))
	}
}

func takeMessage(raw *C.GstMessage) Message {
	defer C.gst_message_unref(raw)
	message := Message{Kind: MessageKind(raw._type)}
	if raw.src != nil {
		message.Source = takeString(C.gst_object_get_name(raw.src))
	}
	var failure *C.GError
	var detail *C.gchar
	switch message.Kind {
	case MessageError:
		C.gst_message_parse_error(raw, &failure, &detail)
	case MessageWarning:
		C.gst_message_parse_warning(raw, &failure, &detail)
	case MessageElement:
		message.Content = structureFromC(C.gst_message_get_structure(raw))
	}
	if failure != nil {
		message.Detail = takeString(detail)
		message.Err = &Error{message.Source, message.Detail, takeError(failure, causeOf(raw))}
	}
	return message
}

// ErrNoBuffer means that an appsink had nothing to give in the time allowed.
var ErrNoBuffer = errors.New("no buffer yet")

// Pull lends an appsink's next buffer and its format to use. It returns io.EOF
// once the stream has ended.
func (o Object) Pull(timeout time.Duration, use func(buffer Buffer, format Structure) error) error {
	if C.g_type_is_a(C.kit_type_of(C.gpointer(o.c)), C.gst_app_sink_get_type()) == 0 {
		return fmt.Errorf("%s is not an appsink", o.Name())
	}
	sink := cast[C.GstAppSink](o.c)
	sample := C.gst_app_sink_try_pull_sample(sink, C.GstClockTime(timeout))
	if sample == nil {
		if C.gst_app_sink_is_eos(sink) != 0 {
			return io.EOF
		}
		return ErrNoBuffer
	}
	defer C.gst_sample_unref(sample)
	return use(Buffer{C.gst_sample_get_buffer(sample)}, capsFromC(C.gst_sample_get_caps(sample)).first())
}

// Feed gives an owned buffer to an appsrc; no buffer ends its stream.
func (o Object) Feed(buffer Buffer) error {
	if C.g_type_is_a(C.kit_type_of(C.gpointer(o.c)), C.gst_app_src_get_type()) == 0 {
		buffer.Release()
		return fmt.Errorf("%s is not an appsrc", o.Name())
	}
	source := cast[C.GstAppSrc](o.c)
	if !buffer.Valid() {
		return flowError(C.gst_app_src_end_of_stream(source))
	}
	return flowError(C.gst_app_src_push_buffer(source, buffer.c))
}
