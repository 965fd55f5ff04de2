package gstkit

// #include "kit.h"
//
// static GstPadProbeReturn kit_offer_video_meta(GstPad *pad, GstPadProbeInfo *info, gpointer unused) {
//   GstQuery *query = GST_PAD_PROBE_INFO_QUERY(info);
//   if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION)
//     return GST_PAD_PROBE_OK;
//   gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
//   return GST_PAD_PROBE_HANDLED;
// }
//
// static void kit_accept_strides(GstPad *pad) {
//   gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, kit_offer_video_meta, NULL, NULL);
// }
import "C"

import "slices"

// withPad lends the element's pad of this name to use, if there is one.
func (o Object) withPad(name string, use func(*C.GstPad)) {
	if pad := C.gst_element_get_static_pad(o.c, fieldName(name)); pad != nil {
		defer unref(pad)
		use(pad)
	}
}

// OutputFormat is the format that the element's pad "src" has agreed on. It is
// empty before that, and for an element with no such pad.
func (o Object) OutputFormat() (format Structure) {
	o.withPad("src", func(pad *C.GstPad) { format = takeCaps(C.gst_pad_get_current_caps(pad)).first() })
	return format
}

// InputFormat is the format last sent to the element's pad "sink", even if the
// element is still dealing with it.
func (o Object) InputFormat() (format Structure) {
	o.withPad("sink", func(pad *C.GstPad) {
		if peer := C.gst_pad_get_peer(pad); peer != nil {
			defer unref(peer)
			format = takeCaps(C.gst_pad_get_current_caps(peer)).first()
		}
	})
	return format
}

// OfferedFormats are the formats that the element's pad "src" can give now.
func (o Object) OfferedFormats() (formats Caps) {
	o.withPad("src", func(pad *C.GstPad) { formats = takeCaps(C.gst_pad_query_caps(pad, nil)) })
	return formats
}

// AcceptStrides makes an appsink take video with any strides, so that the
// element before it need not repack the rows. Read such buffers as a [Frame].
func (o Object) AcceptStrides() {
	o.withPad("sink", func(pad *C.GstPad) { C.kit_accept_strides(pad) })
}

// Nearest returns the integer nearest to target that a field of caps allows.
func (s Structure) Nearest(name string, target int) int {
	c := NewStructure("holder", name, s.Value(name)).toC()
	defer C.gst_structure_free(c)
	C.gst_structure_fixate_field_nearest_int(c, fieldName(name), C.int(target))
	nearest, _ := structureFromC(c).Int(name)
	return int(nearest)
}

// Choices returns the values that a field of caps lists, or its one value.
func (s Structure) Choices(name string) List {
	switch value := s.Value(name).(type) {
	case nil:
		return nil
	case List:
		return value
	default:
		return List{value}
	}
}

// Allows reports whether a text field of caps has or lists this value, or is left open.
func (s Structure) Allows(name, value string) bool {
	return s.Value(name) == nil || slices.Contains(s.Choices(name), any(value))
}
