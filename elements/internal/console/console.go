// Package console connects the browser console to the pipeline that feeds a sink.
//
// It queries upstream afresh for each request, so it needs no configuration, and follows a pipeline
// that is linked late or changed while playing. Of each kind of element the nearest counts.
package console

import (
	"errors"
	"sync"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/stream"
	api "github.com/camtap/camtap/stream/console"
)

var errClosed = errors.New("the pipeline has stopped")

// Options are what the sink adds to what the pipeline shows.
type Options struct {
	// Stats describes the sink's own stream, then any others from the same encoder.
	Stats func() []stream.Stats
	// View is that of the latest picture, or the zero View if that did not say.
	View                func() framemeta.View
	AllowUnsafeCommands bool
}

// Console is the HTTP handler of one sink's console.
type Console struct {
	*api.Handler
	backend *backend
}

// New starts a console. Close it before the sink goes to NULL.
func New(sink *gstkit.Element, options Options) *Console {
	b := &backend{sink: sink, options: options, closed: make(chan struct{})}
	return &Console{api.New(b, api.Options{AllowUnsafeCommands: options.AllowUnsafeCommands, OnError: sink.Warn}), b}
}

// Close returns once nothing uses the pipeline, even a request that is still being answered.
func (c *Console) Close() {
	c.Handler.Close()
	c.backend.close()
}

type backend struct {
	sink    *gstkit.Element
	options Options

	// gate is held for reading by whoever touches the pipeline.
	gate      sync.RWMutex
	closed    chan struct{}
	closeOnce sync.Once
}

func (b *backend) close() {
	b.closeOnce.Do(func() {
		b.gate.Lock()
		defer b.gate.Unlock()
		close(b.closed)
	})
}

// use runs work on the pipeline, unless the console has been closed.
func (b *backend) use(work func() error) error {
	b.gate.RLock()
	defer b.gate.RUnlock()
	select {
	case <-b.closed:
		return errClosed
	default:
		return work()
	}
}
