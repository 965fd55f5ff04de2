package gstkit

// #include "kit.h"
import "C"

import (
	"iter"
	"unsafe"
)

// Direction is a way along the stream.
type Direction C.GstPadDirection

// The directions.
const (
	Upstream   Direction = C.GST_PAD_SINK
	Downstream Direction = C.GST_PAD_SRC
)

// Find yields the camtap elements in one direction whose Go value is a T, the nearest first.
// It sends a query, so it passes whatever the stream passes. Each is valid until the loop ends.
func Find[T any](from *Element, direction Direction) iter.Seq2[*Element, T] {
	return func(yield func(*Element, T) bool) {
		found := C.kit_find(from.c, C.GstPadDirection(direction))
		defer release(found)
		for _, instance := range unsafe.Slice((**C.GstElement)(unsafe.Pointer(found.pdata)), found.len) {
			el := instances.get(instance)
			if impl, ok := el.impl.(T); ok && !yield(el, impl) {
				return
			}
		}
	}
}

// release is a function of its own, as deferring a C call makes a closure on the heap.
func release(found *C.GPtrArray) { C.g_ptr_array_unref(found) }
