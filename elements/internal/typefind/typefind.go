// Package typefind recognises captures for decodebin.
//
// GStreamer loads a typefinder's plugin into any program that opens a file of unknown type. So this
// one is in C, and is built into a plugin of its own, which brings no Go runtime with it.
package typefind

// #cgo pkg-config: gstreamer-1.0
// #include "typefind.h"
import "C"

import (
	"errors"
	"unsafe"
)

// Register adds the typefinder to a Go program, once GStreamer has been initialised.
func Register() error {
	if C.camtap_register_typefinder(nil) == 0 {
		return errors.New("GStreamer refused the typefinder")
	}
	return nil
}

// Link returns the name of the link whose rows are in the start of a file, or "".
func Link(head []byte) string {
	return C.GoString(C.camtap_find_link((*C.guint8)(unsafe.SliceData(head)), C.gsize(len(head))))
}
