package control

import (
	"errors"
	"fmt"
)

// The classes of error, for [errors.Is]. A camera's own refusal is a [Fault].
var (
	ErrInvalid      = errors.New("invalid command")
	ErrUnconfirmed  = errors.New("the command needs confirmation")
	ErrTimeout      = errors.New("no reply")
	ErrDisconnected = errors.New("the camera is not connected")
	ErrQueueFull    = errors.New("too many commands are waiting for the camera")
	ErrClosed       = errors.New("the camera's port has been closed")
)

// Invalid marks an error as the caller's mistake: it then matches [ErrInvalid].
func Invalid(err error) error { return classifiedError{ErrInvalid, err} }

// classifiedError puts an error in a class without changing its text.
type classifiedError struct{ class, err error }

func (c classifiedError) Error() string   { return c.err.Error() }
func (c classifiedError) Unwrap() []error { return []error{c.class, c.err} }

// catchPanic turns a panic into an error, since a session may run inside a host
// process that is not ours to crash.
func catchPanic(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return work()
}
