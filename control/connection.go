package control

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"
)

const (
	readSize = 32 << 10
	// maxUnsplit bounds the bytes kept while a frame is incomplete.
	maxUnsplit = 128 << 10
	// frameBacklog is far more frames than any reply has.
	frameBacklog = 512
)

// connection is one opening of the port.
type connection struct {
	session *Session
	port    io.ReadWriteCloser

	whileOpen  context.Context // its cause is why the port was lost
	markLost   context.CancelCauseFunc
	closeOnce  sync.Once
	frames     chan []byte
	readerDone chan struct{}
	reports    reportClock

	// The worker's alone.
	baud    int
	pending pending
}

func (s *Session) openPort() (port io.ReadWriteCloser, err error) {
	err = catchPanic(func() (err error) {
		port, err = s.options.Open(s.options.Baud)
		return err
	})
	return port, err
}

// reopenPort gives up when the session is closed, as a serial server can take seconds to answer.
func (s *Session) reopenPort() (io.ReadWriteCloser, error) {
	var port io.ReadWriteCloser
	opened := make(chan error)
	go func() {
		var err error
		port, err = s.openPort()
		select {
		case opened <- err:
		case <-s.stopped:
			if err == nil {
				_ = catchPanic(port.Close)
			}
		}
	}()
	select {
	case err := <-opened:
		return port, err
	case <-s.lifetime.Done():
	}
	select {
	case err := <-opened:
		return port, err
	case <-time.After(closeGrace):
		return nil, ErrClosed
	}
}

func (s *Session) connect(open func() (io.ReadWriteCloser, error)) (*connection, error) {
	port, err := open()
	if err != nil {
		return nil, err
	}
	c := &connection{
		session:    s,
		port:       port,
		baud:       s.options.Baud,
		frames:     make(chan []byte, frameBacklog),
		readerDone: make(chan struct{}),
		reports:    reportClock{maxPause: s.camera.Watch.MaxPause},
	}
	c.whileOpen, c.markLost = context.WithCancelCause(context.Background())
	s.options.notify(c.checkBaud)
	s.current.Store(c)
	s.reportState(true, nil)
	go func() {
		defer close(c.readerDone)
		c.drop(catchPanic(c.read))
	}()
	return c, nil
}

// drop closes the port. The first cause given is the one reported.
func (c *connection) drop(cause error) {
	if c.session.lifetime.Err() == nil {
		c.session.suspectRestart("the camera's port was lost")
	}
	c.markLost(cause)
	c.closeOnce.Do(func() { _ = catchPanic(c.port.Close) })
}

func (c *connection) read() error {
	options := &c.session.options
	buffer := make([]byte, readSize)
	var unsplit []byte
	for c.whileOpen.Err() == nil {
		n, err := c.port.Read(buffer)
		if n > 0 && options.OnBytes != nil {
			options.OnBytes(buffer[:n])
		}
		if n > 0 && c.session.camera.Split != nil {
			unsplit = append(unsplit, buffer[:n]...)
			unsplit = append(unsplit[:0], c.split(unsplit)...)
		}
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("%s was unplugged or hung up", options.Port)
		}
		if errors.Is(err, errTelnet) {
			return fmt.Errorf("cannot use %s: %w", options.Port, err)
		}
		if err != nil {
			return fmt.Errorf("%s was unplugged or failed: %w", options.Port, err)
		}
	}
	return nil
}

// split delivers the whole frames in data and returns the rest.
func (c *connection) split(data []byte) []byte {
	camera, options := c.session.camera, &c.session.options
	for len(data) > 0 {
		advance, frame := camera.Split(data)
		if advance == 0 && len(data) <= maxUnsplit {
			break
		}
		if advance == 0 {
			advance = len(data)
		}
		if !camera.CarriesVideo {
			options.trace(Noise, data[:max(advance-len(frame), 0)])
		}
		if frame != nil {
			c.deliver(bytes.Clone(frame))
		}
		data = data[advance:]
	}
	return data
}

func (c *connection) deliver(frame []byte) {
	camera, options := c.session.camera, &c.session.options
	options.trace(Received, frame)
	if isReport := camera.Watch.IsReport; isReport != nil && isReport(frame) {
		c.reports.note()
	}
	if camera.Report != nil && options.OnReading != nil {
		if reading, ok := camera.Report(frame); ok {
			options.notify(func() { options.OnReading(reading) })
		}
	}
	select {
	case c.frames <- frame:
	default: // A flood that nobody asked for must not hold up the video behind it.
	}
}

// write gives the port up as lost if it will not take the bytes. A port with a
// write deadline of its own stays open, as video may still be coming from it.
func (c *connection) write(data []byte) error {
	options := &c.session.options
	limit := max(options.Timeout, time.Second) + c.timeOnWire(len(data))
	watchdog := time.AfterFunc(limit, func() {
		c.drop(fmt.Errorf("%s has taken no data for %v", options.Port, limit.Round(time.Millisecond)))
	})
	defer watchdog.Stop()
	options.trace(Sent, data)
	for len(data) > 0 && c.whileOpen.Err() == nil {
		n, err := c.port.Write(data)
		if errors.Is(err, os.ErrDeadlineExceeded) {
			return fmt.Errorf("%s is taking no data", options.Port)
		}
		if err != nil {
			c.drop(fmt.Errorf("%s was unplugged or failed: %w", options.Port, err))
			break
		}
		data = data[n:]
	}
	if len(data) > 0 {
		return disconnected(context.Cause(c.whileOpen))
	}
	return nil
}

func (c *connection) timeOnWire(size int) time.Duration {
	const bitsPerByte = 10
	return time.Duration(size) * bitsPerByte * time.Second / time.Duration(max(c.baud, 300))
}
