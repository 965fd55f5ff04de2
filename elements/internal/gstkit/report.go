package gstkit

// #include "kit.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"syscall"
)

// Flow is why a pad took no more data. An element returns it as it got it, and
// nothing is posted: whoever drives the stream decides what it means.
type Flow int

// The flows that elements tell apart.
const (
	ErrNotLinked     Flow = C.GST_FLOW_NOT_LINKED
	ErrFlushing      Flow = C.GST_FLOW_FLUSHING
	ErrEOS           Flow = C.GST_FLOW_EOS
	ErrNotNegotiated Flow = C.GST_FLOW_NOT_NEGOTIATED
)

func (f Flow) Error() string { return C.GoString(C.gst_flow_get_name(C.GstFlowReturn(f))) }

// WithoutFlow returns err, or nil if that is only a [Flow].
func WithoutFlow(err error) error {
	if _, isFlow := errors.AsType[Flow](err); isFlow {
		return nil
	}
	return err
}

// Stopping reports whether the element, or a bin round it, is on its way to READY. Neighbours that
// are half stopped refuse data, so a [Flow] is then no fault.
func (el *Element) Stopping() bool { return C.kit_is_stopping(cast[C.GstObject](el.c)) != 0 }

func flowError(result C.GstFlowReturn) error {
	if result >= C.GST_FLOW_OK {
		return nil
	}
	return Flow(result)
}

type recoveredPanic struct {
	cause any
	stack []byte
}

func (c *recoveredPanic) Error() string { return fmt.Sprintf("internal error: %v", c.cause) }

func panicError(cause any) error { return &recoveredPanic{cause, debug.Stack()} }

// guard runs element code on behalf of C: neither a panic nor an error gets
// past it, except as a flow result and a message on the bus.
func (el *Element) guard(work func() error) (result C.GstFlowReturn) {
	defer func() {
		if cause := recover(); cause != nil {
			el.Fail(panicError(cause))
			result = C.GST_FLOW_ERROR
		}
	}()
	if err := work(); err != nil {
		return el.flowResult(err)
	}
	return C.GST_FLOW_OK
}

func (el *Element) flowResult(err error) C.GstFlowReturn {
	if flow, ok := errors.AsType[Flow](err); ok {
		return C.GstFlowReturn(flow)
	}
	switch {
	case err == io.EOF: //nolint:errorlint // a wrapped EOF is a failure with a story, not the stream's end
		return C.GST_FLOW_EOS
	case errors.Is(err, context.Canceled):
		return C.GST_FLOW_FLUSHING
	}
	el.Fail(err)
	return C.GST_FLOW_ERROR
}

// Go runs work in a goroutine whose error or panic goes to the bus. The channel
// is closed when it has ended; wait for that in Stop or Close.
func (el *Element) Go(work func() error) <-chan struct{} {
	done := make(chan struct{})
	go func() {
		defer close(done)
		el.guard(work)
	}()
	return done
}

// Fail posts an error on the bus.
func (el *Element) Fail(err error) { el.report(C.GST_MESSAGE_ERROR, err) }

// Warn posts a warning on the bus.
func (el *Element) Warn(err error) { el.report(C.GST_MESSAGE_WARNING, err) }

func (el *Element) report(kind C.GstMessageType, err error) {
	file, function, line := caller(3)
	path := takeString(C.gst_object_get_path_string(cast[C.GstObject](el.c)))
	detail := fmt.Sprintf("%s(%d): %s (): %s", C.GoString(file), line, C.GoString(function), path)
	if c, ok := errors.AsType[*recoveredPanic](err); ok {
		detail += ":\n" + string(c.stack)
	}
	domain, code := el.classify(err)
	failure := C.g_error_new_literal(domain, code, ctext(err.Error()))
	defer C.g_error_free(failure)
	var message *C.GstMessage
	if kind == C.GST_MESSAGE_ERROR {
		el.log(C.GST_LEVEL_WARNING, "error: %v", []any{err})
		message = C.gst_message_new_error(cast[C.GstObject](el.c), failure, ctext(detail))
	} else {
		el.log(C.GST_LEVEL_WARNING, "warning: %v", []any{err})
		message = C.gst_message_new_warning(cast[C.GstObject](el.c), failure, ctext(detail))
	}
	keepCause(message, err)
	C.gst_element_post_message(el.c, message)
}

// classify picks the GError by which an application tells causes apart.
func (el *Element) classify(err error) (C.GQuark, C.gint) {
	resource := C.gst_resource_error_quark()
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return resource, C.GST_RESOURCE_ERROR_NOT_FOUND
	case errors.Is(err, fs.ErrPermission):
		return resource, C.GST_RESOURCE_ERROR_NOT_AUTHORIZED
	case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, syscall.EBUSY):
		return resource, C.GST_RESOURCE_ERROR_BUSY
	case !el.started.Load():
		return resource, C.GST_RESOURCE_ERROR_SETTINGS
	case el.class.New.base == C.KIT_SOURCE:
		return resource, C.GST_RESOURCE_ERROR_READ
	case el.class.New.base == C.KIT_SINK:
		return resource, C.GST_RESOURCE_ERROR_WRITE
	}
	return C.gst_stream_error_quark(), C.GST_STREAM_ERROR_FAILED
}

// Infof writes to the element's debug category at level 4.
func (el *Element) Infof(format string, args ...any) { el.log(C.GST_LEVEL_INFO, format, args) }

// Debugf writes to the element's debug category at level 5.
func (el *Element) Debugf(format string, args ...any) { el.log(C.GST_LEVEL_DEBUG, format, args) }

func (el *Element) logs(level C.GstDebugLevel) bool {
	return level <= C.gst_debug_category_get_threshold(el.class.category)
}

func (el *Element) log(level C.GstDebugLevel, format string, args []any) {
	if !el.logs(level) {
		return
	}
	file, function, line := caller(3)
	C.gst_debug_log_literal(el.class.category, level, file, function, line,
		cast[C.GObject](el.c), cstring(fmt.Sprintf(format, args...)))
}

func caller(skip int) (file, function *C.char, line C.gint) {
	pc, path, number, _ := runtime.Caller(skip)
	return cstring(filepath.Base(path)), cstring(filepath.Base(runtime.FuncForPC(pc).Name())), C.gint(number)
}
