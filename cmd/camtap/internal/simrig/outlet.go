package simrig

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"sync/atomic"
	"syscall"
)

// outletFrames is how many frames may wait for a slow reader.
const outletFrames = 8

// An outlet writes video beside the camera, so that a reader that is slow or
// absent holds up neither its clock nor its serial line. A nil outlet takes nothing.
type outlet struct {
	path       string
	file       *os.File // nil for a FIFO, which is opened for each reader
	neverDrops bool     // a file loses no frame
	reading    atomic.Bool
	free, full chan []byte
}

func openOutlet(path string, overwrite bool) (*outlet, error) {
	if path == "" {
		return nil, nil
	}
	o := &outlet{path: path, free: make(chan []byte, outletFrames), full: make(chan []byte, outletFrames)}
	for range outletFrames {
		o.free <- nil
	}
	info, err := os.Stat(path)
	switch exists := err == nil; {
	case path == "-":
		o.file = os.Stdout
	case exists && info.Mode().Type() == fs.ModeNamedPipe:
		return o, nil
	case exists && info.Mode().IsRegular() && !overwrite:
		return nil, fmt.Errorf("%s exists; add --overwrite to replace it", path)
	default:
		if o.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC|syscall.O_NOCTTY, 0o666); err != nil {
			return nil, err
		}
	}
	info, err = o.file.Stat()
	o.neverDrops = err == nil && info.Mode().IsRegular()
	o.reading.Store(true)
	return o, nil
}

func (o *outlet) hasReader() bool { return o != nil && o.reading.Load() }

// take lends a buffer for the next frame, unless nobody is ready for one.
func (o *outlet) take(ctx context.Context, wait bool) (buffer []byte, ok bool) {
	if !o.hasReader() || len(o.free) == 0 && !wait && !o.neverDrops {
		return nil, false
	}
	select {
	case buffer = <-o.free:
		return buffer, true
	case <-ctx.Done():
		return nil, false
	}
}

// give takes a buffer back, and tells whether a frame came with it.
func (o *outlet) give(buffer, frame []byte) bool {
	if len(frame) == 0 {
		o.free <- buffer
		return false
	}
	o.full <- frame
	return true
}

// write runs until full is closed, ctx ends or the output fails.
func (o *outlet) write(ctx context.Context) error {
	if o.file != nil {
		if err := o.copyTo(ctx, o.file); !errors.Is(err, syscall.EPIPE) {
			return err
		}
		return nil // the pipe's reader has all that it wants
	}
	for {
		fifo, err := os.OpenFile(o.path, os.O_WRONLY|syscall.O_NONBLOCK, 0)
		if err == nil {
			o.reading.Store(true)
			err = o.copyTo(ctx, fifo)
			o.reading.Store(false)
		}
		if !errors.Is(err, syscall.ENXIO) && !errors.Is(err, syscall.EPIPE) {
			return err
		}
		if err := sleep(ctx, pollInterval); err != nil || !o.discard() {
			return err
		}
	}
}

// discard keeps old frames from the next reader, and tells whether more will come.
func (o *outlet) discard() bool {
	for {
		select {
		case frame, more := <-o.full:
			if !more {
				return false
			}
			o.free <- frame
		default:
			return true
		}
	}
}

func (o *outlet) copyTo(ctx context.Context, file *os.File) error {
	defer file.Close()
	defer context.AfterFunc(ctx, func() { file.Close() })()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case frame, more := <-o.full:
			if !more {
				return file.Close()
			}
			_, err := file.Write(frame)
			if o.free <- frame; err != nil {
				return err
			}
		}
	}
}
