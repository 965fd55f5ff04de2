package sd16bsrc

import (
	"context"
	"sync"
	"time"

	"github.com/camtap/camtap/control/sd16b/spi"
)

// backlogLimit is a little over backlogTime of video.
const (
	backlogLimit = 32 * spi.FrameBytes
	backlogTime  = 2 * time.Second
)

// chunk is the bytes of one read.
type chunk struct {
	data     []byte
	time     time.Duration // of its arrival, on the pipeline's clock
	spell    uint64        // of playing, in which it arrived
	afterGap bool          // bytes are missing before it
}

// backlog carries bytes from the port's reader to the streaming thread. A serial driver buffers only some
// milliseconds at this rate, so the reader never waits: when the backlog is full, its oldest bytes go.
type backlog struct {
	added chan struct{}

	mu          sync.Mutex
	chunks      []chunk
	size        int
	gap         bool
	overflowing bool // since it was last empty
}

func newBacklog() *backlog { return &backlog{added: make(chan struct{}, 1)} }

// add copies data in, and reports whether a spell of dropping has begun.
func (b *backlog) add(data []byte, arrival time.Duration, spell uint64) (began bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.chunks = append(b.chunks, chunk{append([]byte(nil), data...), arrival, spell, b.gap})
	b.size, b.gap = b.size+len(data), false
	for b.size > backlogLimit && len(b.chunks) > 1 {
		b.pop()
		b.chunks[0].afterGap = true
		began, b.overflowing = began || !b.overflowing, true
	}
	select {
	case b.added <- struct{}{}:
	default:
	}
	return began
}

// interrupt says that bytes are missing before the next that are added.
func (b *backlog) interrupt() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.gap = true
}

func (b *backlog) next(ctx context.Context) (chunk, error) {
	for ctx.Err() == nil {
		if first, ok := b.take(); ok {
			return first, nil
		}
		select {
		case <-b.added:
		case <-ctx.Done():
		}
	}
	return chunk{}, ctx.Err()
}

func (b *backlog) take() (chunk, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.chunks) == 0 {
		b.overflowing = false
		return chunk{}, false
	}
	return b.pop(), true
}

func (b *backlog) pop() chunk {
	first := b.chunks[0]
	b.chunks[0], b.chunks = chunk{}, b.chunks[1:]
	b.size -= len(first.data)
	return first
}
