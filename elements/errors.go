package elements

import (
	"errors"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// The mistakes that [Launch] and the methods of [Pipeline] report. Test for them with [errors.Is].
var (
	// ErrDescription is a description that GStreamer cannot build. It may be one of the next two as well.
	ErrDescription = gstkit.ErrDescription
	// ErrNoElement is an element that is not installed, or not in the pipeline.
	ErrNoElement = gstkit.ErrNoElement
	// ErrProperty is a property that does not exist, or a value that it does not take.
	ErrProperty = gstkit.ErrProperty
	// ErrNoCamera is a command that no element took.
	ErrNoCamera = errors.New("no element controls a camera")
)

// Error is a failure, or a warning, that an element has reported.
type Error struct {
	// Element is its name in the pipeline.
	Element string
	// Detail is GStreamer's debug text: the place in the source, and any further facts.
	Detail string
	// Err is the cause. From camtap's elements it wraps the error that they met, such as wire.ErrNoFrame.
	// From others it wraps fs.ErrNotExist, fs.ErrPermission, syscall.EBUSY or syscall.ENOSPC, where their code says so.
	Err error
}

func (e *Error) Error() string { return e.Err.Error() }

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// exported returns an error from the bus as an *Error, and any other as it is.
func exported(err error) error {
	if reported, ok := errors.AsType[*gstkit.Error](err); ok {
		return (*Error)(reported)
	}
	return err
}
