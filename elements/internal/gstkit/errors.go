package gstkit

// #include "kit.h"
import "C"

import (
	"errors"
	"io/fs"
	"runtime/cgo"
	"syscall"
)

// The kinds of mistake that an application can make with a pipeline.
var (
	ErrDescription = errors.New("invalid pipeline description")
	ErrNoElement   = errors.New("no such element")
	ErrProperty    = errors.New("invalid property or value")
)

// Error is an error or a warning from the bus.
type Error struct {
	Element, Detail string
	Err             error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// causedError is a text for people, and what a program can test it for.
type causedError struct {
	text   string
	causes []error
}

func (e *causedError) Error() string   { return e.text }
func (e *causedError) Unwrap() []error { return e.causes }

// OfKind returns an error that reads as err does, and is also kind.
func OfKind(kind, err error) error { return &causedError{err.Error(), []error{kind, err}} }

func causeKey() C.GQuark { return C.g_quark_from_static_string(fieldName("camtap-cause")) }

// keepCause ties a Go error to its message, for a reader in this program.
func keepCause(message *C.GstMessage, err error) {
	C.kit_set_handle(&message.mini_object, causeKey(), C.guintptr(cgo.NewHandle(err)))
}

//export kitForgetHandle
func kitForgetHandle(handle C.guintptr) { cgo.Handle(handle).Delete() }

// causeOf returns the Go error that a message was posted for, or nil.
func causeOf(message *C.GstMessage) error {
	if handle := C.kit_handle(&message.mini_object, causeKey()); handle != 0 {
		return cgo.Handle(handle).Value().(error)
	}
	return nil
}

// takeError frees a GError. Without a cause, the error has the one that its code stands for.
func takeError(failure *C.GError, cause error) error {
	defer C.g_error_free(failure)
	taken := &causedError{text: C.GoString(failure.message)}
	is := func(domain C.GQuark, code C.gint) bool { return failure.domain == domain && failure.code == code }
	resource, parse := C.gst_resource_error_quark(), C.gst_parse_error_quark()
	switch {
	case cause != nil:
		taken.causes = []error{cause}
	case is(resource, C.GST_RESOURCE_ERROR_NOT_FOUND):
		taken.causes = []error{fs.ErrNotExist}
	case is(resource, C.GST_RESOURCE_ERROR_NOT_AUTHORIZED):
		taken.causes = []error{fs.ErrPermission}
	case is(resource, C.GST_RESOURCE_ERROR_BUSY):
		taken.causes = []error{syscall.EBUSY}
	case is(resource, C.GST_RESOURCE_ERROR_NO_SPACE_LEFT):
		taken.causes = []error{syscall.ENOSPC}
	case is(parse, C.GST_PARSE_ERROR_NO_SUCH_ELEMENT):
		taken.causes = []error{ErrDescription, ErrNoElement}
	case is(parse, C.GST_PARSE_ERROR_NO_SUCH_PROPERTY), is(parse, C.GST_PARSE_ERROR_COULD_NOT_SET_PROPERTY):
		taken.causes = []error{ErrDescription, ErrProperty}
	case failure.domain == parse:
		taken.causes = []error{ErrDescription}
	}
	return taken
}
