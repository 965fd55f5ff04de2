package gstkit

// #include "kit.h"
import "C"

// Offerer is a node or a source that can give fewer formats than its pad templates list.
// Hosts such as OpenCV choose a format from the offer before the stream starts.
type Offerer interface {
	// Offer returns the fields that narrow a source pad's template, or nil. It runs on any thread, in any state.
	Offer(pad *Pad) Caps
}

//export kitOffer
func kitOffer(pad *C.GstPad, query *C.GstQuery) C.gboolean {
	p := pads.get(pad)
	if p == nil {
		return C.FALSE
	}
	var offer Caps
	if offerer, ok := p.el.impl.(Offerer); ok {
		p.el.guard(func() error { offer = offerer.Offer(p); return nil })
	}
	if offer == nil {
		return C.FALSE
	}
	result := narrow(C.gst_pad_get_pad_template_caps(pad), offer.toC())
	var filter *C.GstCaps
	if C.gst_query_parse_caps(query, &filter); filter != nil {
		result = narrow(C.gst_caps_ref(filter), result)
	}
	C.gst_query_set_caps_result(query, result)
	C.gst_caps_unref(result)
	return C.TRUE
}

// narrow takes two caps, and returns what both allow, in the order of the first.
func narrow(first, second *C.GstCaps) *C.GstCaps {
	defer C.gst_caps_unref(first)
	defer C.gst_caps_unref(second)
	return C.gst_caps_intersect_full(first, second, C.GST_CAPS_INTERSECT_FIRST)
}
