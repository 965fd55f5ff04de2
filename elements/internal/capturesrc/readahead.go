package capturesrc

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// queueBytes and queueBlocks bound what has been read and not yet parsed.
	queueBytes  = 32 << 20
	queueBlocks = 4096
	// readAlignment suits every DMA engine.
	readAlignment = 4096
	// closeTimeout is how long Close tries to end a read.
	closeTimeout = 500 * time.Millisecond
)

// readAhead keeps a read waiting on an input while the pipeline works on the last one, as neither
// a DMA engine nor a UDP sender waits for its reader. It reads on a thread and into memory of its
// own, so a driver that will not be interrupted can be left behind. It reads through a pause too,
// and drops those bytes, which would otherwise come late.
type readAhead struct {
	in       input
	readSize int
	memory   []byte
	spell    func() uint64 // of playing; 0 in a pause

	begin  func()
	stop   context.CancelFunc
	thread atomic.Int64
	done   chan struct{}
	queue  chan queued
	freed  chan struct{} // a token for each entry of the queue that has been used up

	current queued // the pipeline's
	pending bool
}

type queued struct {
	block
	data  []byte
	err   error
	spell uint64
}

// newReadAhead takes the input over, and closes it even if it fails.
func newReadAhead(in input, readSize int, spell func() uint64) (input, error) {
	memory, err := unix.Mmap(-1, 0, max(queueBytes, 3*aligned(readSize)), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANONYMOUS)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("no memory to read into: %w", err), in.Close())
	}
	ctx, stop := context.WithCancel(context.Background())
	r := &readAhead{
		in: in, readSize: readSize, memory: memory, spell: spell, stop: stop,
		done: make(chan struct{}), queue: make(chan queued, queueBlocks), freed: make(chan struct{}, queueBlocks),
	}
	// Not before the pipeline plays, or the queue would fill with stale bytes.
	r.begin = sync.OnceFunc(func() {
		go func() {
			r.run(ctx)
			<-ctx.Done() // until then the queue may still be read
			_ = unix.Munmap(memory)
		}()
	})
	return r, nil
}

func aligned(size int) int { return (size + readAlignment - 1) / readAlignment * readAlignment }

func (r *readAhead) run(ctx context.Context) {
	defer close(r.done)
	defer r.in.Close()
	r.lockThreadAndBlockSignals()
	space := ring{size: len(r.memory), freed: r.freed}
	for end := int64(0); ; {
		start, ok := space.reserve(ctx, r.readSize)
		if !ok {
			return
		}
		dst := r.memory[start:][:r.readSize]
		b, err := r.guardedRead(ctx, dst)
		b.offset = b.offsetAfter(end)
		end = b.end()
		spell := r.spell()
		if (spell == 0 || b.stale) && err == nil {
			continue
		}
		b.arrived = time.Now()
		space.use(start, aligned(b.size))
		r.queue <- queued{b, dst[:b.size], err, spell}
		if err != nil {
			return
		}
	}
}

func (r *readAhead) guardedRead(ctx context.Context, dst []byte) (b block, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			b, err = block{}, permanentError{fmt.Errorf("internal error while reading: %v", cause)}
		}
	}()
	return r.in.read(ctx, dst)
}

// lockThreadAndBlockSignals protects this goroutine's reads: XDMA discards a transfer
// at any signal. The thread ends with the goroutine.
func (r *readAhead) lockThreadAndBlockSignals() {
	runtime.LockOSThread()
	var signals unix.Sigset_t
	for _, s := range []unix.Signal{
		unix.SIGHUP, unix.SIGINT, unix.SIGUSR1, unix.SIGUSR2, unix.SIGALRM, unix.SIGTERM, unix.SIGCHLD, unix.SIGPROF, unix.SIGWINCH, unix.SIGIO,
	} {
		signals.Val[0] |= 1 << (s - 1)
	}
	_ = unix.PthreadSigmask(unix.SIG_BLOCK, &signals, nil) // it fails only for wrong arguments
	r.thread.Store(int64(unix.Gettid()))
}

func (r *readAhead) read(ctx context.Context, dst []byte) (block, error) {
	r.begin()
	if !r.pending {
		if ctx.Err() != nil {
			return block{}, ctx.Err()
		}
		select {
		case r.current = <-r.queue:
		case <-ctx.Done():
			return block{}, ctx.Err()
		}
	}
	q := r.current
	if q.spell != r.spell() {
		q.block, q.data = block{}, nil
	}
	q.size = copy(dst, q.data)
	if r.pending = q.size < len(q.data) || q.err != nil; r.pending {
		q.isPacket = false
		r.current = queued{block{arrived: q.arrived, offset: q.end()}, q.data[q.size:], q.err, q.spell}
	} else {
		r.freed <- struct{}{}
	}
	return q.block, q.err
}

// Close interrupts the read, as these devices can be open only once. SIGURG is harmless to
// any thread. If the driver ignores it, the device is closed when that read returns.
func (r *readAhead) Close() error {
	r.stop()
	r.begin()
	for start := time.Now(); time.Since(start) < closeTimeout; {
		select {
		case <-r.done:
			return nil
		case <-time.After(2 * time.Millisecond):
			_ = unix.Tgkill(unix.Getpid(), int(r.thread.Load()), unix.SIGURG) // the thread may have just ended
		}
	}
	return nil
}

// ring hands out stretches of memory, which are freed in the same order.
type ring struct {
	size  int
	freed <-chan struct{}

	starts       [queueBlocks]int // of the stretches in use
	oldest, used int
	end          int // of the newest
}

// reserve waits for room, and returns where it starts.
func (r *ring) reserve(ctx context.Context, size int) (start int, ok bool) {
	for ctx.Err() == nil {
		if len(r.freed) == 0 {
			if start, ok = r.room(size); ok {
				return start, true
			}
		}
		select {
		case <-r.freed:
			r.oldest, r.used = (r.oldest+1)%queueBlocks, r.used-1
		case <-ctx.Done():
		}
	}
	return 0, false
}

func (r *ring) room(size int) (start int, ok bool) {
	tail := r.starts[r.oldest]
	switch size = aligned(size); {
	case r.used == 0: // back to the memory that is in the cache
		return 0, true
	case r.used == queueBlocks:
		return 0, false
	case r.end < tail:
		return r.end, r.end+size < tail
	case r.end+size <= r.size:
		return r.end, true
	}
	return 0, size < tail
}

func (r *ring) use(start, size int) {
	r.starts[(r.oldest+r.used)%queueBlocks], r.end = start, start+size
	r.used++
}
