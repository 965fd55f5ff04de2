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
	case C.GST_QUERY_POSITION:
		// Sinks know the time better, and ask here for the frame.
		if C.gst_query_parse_position(query, &to, nil); to != C.GST_FORMAT_DEFAULT {
			return C.FALSE
		}
		value = C.gint64(p.el.lastPTS.Load())
	case C.GST_QUERY_SEEKING:
		C.gst_query_parse_seeking(query, &to, nil, nil, nil)
	default:
		C.gst_query_parse_convert(query, &from, &value, &to, nil)
	}
	if period, ok := p.convert(C.GST_FORMAT_DEFAULT, 1, C.GST_FORMAT_TIME); ok && query._type != C.GST_QUERY_CONVERT && to == C.GST_FORMAT_DEFAULT && value > 0 {
		value += C.gint64(period / 2) // to the nearest frame
	}
	converted, ok := p.convert(from, max(-1, int64(value)), to)
	switch {
	case !ok:
	case query._type == C.GST_QUERY_DURATION:
		C.gst_query_set_duration(query, to, C.gint64(converted))
	case query._type == C.GST_QUERY_POSITION:
		C.gst_query_set_position(query, to, C.gint64(converted))
	case query._type == C.GST_QUERY_SEEKING:
		C.gst_query_set_seeking(query, to, cbool(extent.Seekable), 0, C.gint64(converted))
	default:
		C.gst_query_set_convert(query, from, value, to, C.gint64(converted))
	}
	return cbool(ok)
}
