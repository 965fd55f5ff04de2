package v4l2

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// queuedFrames wait for the pipeline, beside those that the driver holds.
const queuedFrames = 4

// session is one opening of the device.
type session struct {
	pipeline      *gstkit.Pipeline
	v4l2src, sink gstkit.Object
	device        gstkit.V4L2Device
	name          string // the driver's name for the device
	playing       bool
	failure       error
}

// deviceError is a failure of the device, which opening it again may cure.
type deviceError struct{ error }

func newSession() (*session, error) {
	pipeline, err := gstkit.Launch(fmt.Sprintf("v4l2src name=device ! appsink name=frames sync=false async=false "+
		"max-buffers=%d enable-last-sample=false wait-on-eos=false", queuedFrames))
	if err != nil {
		return nil, fmt.Errorf("%w: install gstreamer1.0-plugins-good", err)
	}
	s := &session{pipeline: pipeline}
	s.v4l2src, _ = pipeline.Element("device")
	s.sink, _ = pipeline.Element("frames")
	// When v4l2src has to repack padded rows, it no longer notices a frame that is cut short.
	s.sink.AcceptStrides()
	return s, nil
}

func (s *session) open(settings settings) error {
	if err := checkAccess(settings.device); err != nil {
		return err
	}
	if err := errors.Join(s.v4l2src.Set("device", settings.device), settings.passOn(s.v4l2src, false)); err != nil {
		return err
	}
	if err := s.pipeline.SetState(gstkit.Ready); err != nil {
		return err
	}
	fd, _ := s.v4l2src.Get("device-fd").(int)
	s.device = gstkit.V4L2Device(fd)
	s.name, _ = s.v4l2src.Get("device-name").(string)
	return settings.passOn(s.v4l2src, true)
}

func (s *session) close() { s.pipeline.Close() }

// pull starts the device if need be, and lends its next buffer to use. It
// returns gstkit.ErrNoBuffer if none came in time.
func (s *session) pull(timeout time.Duration, warn func(error), use func(gstkit.Buffer, gstkit.Structure) error) error {
	if !s.playing {
		s.playing = true
		if err := s.pipeline.SetState(gstkit.Playing); err != nil {
			return deviceError{err}
		}
	}
	s.readBus(warn)
	err := s.sink.Pull(timeout, use)
	// A failure counts only once the buffers from before it have been taken.
	switch {
	case errors.Is(err, io.EOF):
		s.readBus(warn)
		return deviceError{cmp.Or(s.failure, errors.New("the driver ended the stream"))}
	case errors.Is(err, gstkit.ErrNoBuffer) && s.failure != nil:
		return deviceError{s.failure}
	}
	return err
}

func (s *session) readBus(warn func(error)) {
	for m, ok := s.pipeline.Pop(0); ok; m, ok = s.pipeline.Pop(0) {
		if m.Kind == gstkit.MessageWarning {
			warn(describe(m))
		} else if m.Kind == gstkit.MessageError && s.failure == nil {
			s.failure = describe(m)
		}
	}
}

// describe adds the last line of a message's debug text, where v4l2src puts the system's error.
func describe(m gstkit.Message) error {
	text := strings.TrimSuffix(m.Err.Error(), ".")
	if i := strings.LastIndex(m.Detail, "\n"); i >= 0 {
		text += ": " + m.Detail[i+1:]
	}
	return errors.New(text)
}

// age is how long ago the device took a buffer.
func (s *session) age(buffer gstkit.Buffer) time.Duration {
	now := s.v4l2src.RunningTime()
	if now == gstkit.NoTime || buffer.PTS() == gstkit.NoTime {
		return 0
	}
	return max(0, now-buffer.PTS())
}
