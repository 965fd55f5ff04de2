package sd16btest

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/control/sd16b/spi"
)

const descriptor = 7

// Kernel is a spi.Kernel with one device and one line.
type Kernel struct {
	// BufferSize is spidev.bufsiz; 0 means ample.
	BufferSize int
	// NoSysfs hides that size, as a container may.
	NoSysfs bool
	// OpenError and WatchError make those calls fail.
	OpenError, WatchError error

	// edges is held while an edge is handled, as the real watcher's Close waits for its handler.
	edges sync.Mutex
	edge  func(time.Duration)
	frame []byte

	mu    sync.Mutex
	calls []string
}

// Calls lists the system calls so far.
func (k *Kernel) Calls() []string {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.Clone(k.calls)
}

// Raise has the camera offer a frame with a rising edge that is age old, and reports whether the host clocked it in.
func (k *Kernel) Raise(frame []byte, age time.Duration) bool {
	k.edges.Lock()
	defer k.edges.Unlock()
	k.frame = frame
	if k.edge != nil {
		k.edge(age)
	}
	return k.frame == nil
}

func (k *Kernel) record(format string, args ...any) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.calls = append(k.calls, fmt.Sprintf(format, args...))
}

// ReadFile implements spi.Kernel.
func (k *Kernel) ReadFile(path string) ([]byte, error) {
	if path != "/sys/module/spidev/parameters/bufsiz" || k.NoSysfs {
		return nil, unix.ENOENT
	}
	return fmt.Appendln(nil, cmp.Or(k.BufferSize, 65536)), nil
}

// Open implements spi.Kernel.
func (k *Kernel) Open(path string) (int, error) {
	k.record("open %s", path)
	return descriptor, k.OpenError
}

// Ioctl implements spi.Kernel.
func (k *Kernel) Ioctl(fd int, request, value uint32) error {
	k.record("ioctl %d %#x %d", fd, request, value)
	return nil
}

// Read implements spi.Kernel. MISO idles high after the frame.
func (k *Kernel) Read(fd int, p []byte) (int, error) {
	k.record("read %d %d", fd, len(p))
	if k.BufferSize != 0 && len(p) > k.BufferSize {
		return -1, unix.EMSGSIZE
	}
	for i := copy(p, k.frame); i < len(p); i++ {
		p[i] = 0xFF
	}
	k.frame = nil
	return len(p), nil
}

// Close implements spi.Kernel.
func (k *Kernel) Close(fd int) error {
	k.record("close %d", fd)
	return nil
}

// WatchRisingEdges implements spi.Kernel.
func (k *Kernel) WatchRisingEdges(line spi.Line, edge func(time.Duration)) (func() error, error) {
	k.record("watch %v", line)
	if k.WatchError != nil {
		return nil, k.WatchError
	}
	k.setHandler(edge)
	return func() error {
		k.setHandler(nil)
		k.record("unwatch")
		return nil
	}, nil
}

func (k *Kernel) setHandler(edge func(time.Duration)) {
	k.edges.Lock()
	defer k.edges.Unlock()
	k.edge = edge
}
