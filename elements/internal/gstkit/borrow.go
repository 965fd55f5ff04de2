package gstkit

// #include "kit.h"
import "C"

import "unsafe"

// These functions join gstkit to a program that holds go-gst's pointers. What
// is borrowed must not be nil, and its owner must stay alive while it is in use.

// BorrowBuffer wraps a GstBuffer.
func BorrowBuffer(buffer unsafe.Pointer) Buffer { return Buffer{(*C.GstBuffer)(buffer)} }

// BorrowEvent wraps a GstEvent.
func BorrowEvent(event unsafe.Pointer) Event { return Event{(*C.GstEvent)(event)} }

// CopyStructure reads a GstStructure.
func CopyStructure(structure unsafe.Pointer) Structure {
	return structureFromC((*C.GstStructure)(structure))
}

// MessageSourceName names the object that posted a GstMessage. Unlike go-gst, it allows for there being none.
func MessageSourceName(message unsafe.Pointer) string {
	source := (*C.GstMessage)(message).src
	if source == nil {
		return ""
	}
	return takeString(C.gst_object_get_name(source))
}

// NewUpstreamEvent makes a custom GstEvent that the caller owns.
func NewUpstreamEvent(content Structure) unsafe.Pointer {
	return unsafe.Pointer(C.gst_event_new_custom(C.GST_EVENT_CUSTOM_UPSTREAM, content.toC()))
}
