package capturesrc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// wakeInterval is how soon a wait for data notices that it should stop.
	wakeInterval = 20 * time.Millisecond
	// pipeSize keeps a short stall in the pipeline from blocking a writer at wire speed.
	pipeSize = 1 << 20
)

// kernel holds the system calls in which DMA drivers differ. Tests put a driver in its place.
var kernel = struct {
	open func(path string, flags int, mode uint32) (int, error)
	read func(fd int, dst []byte) (int, error)
}{unix.Open, unix.Read}

// descriptor is a stream that poll(2) can wait for.
type descriptor int

func openDescriptor(path string, flags int) (descriptor, error) {
	fd, err := kernel.open(path, flags|unix.O_RDONLY|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
	if err != nil {
		return 0, fmt.Errorf("cannot open %s: %w", path, err)
	}
	return descriptor(fd), nil
}

func openStandardInput() (input, error) {
	fd, err := unix.FcntlInt(uintptr(unix.Stdin), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, fmt.Errorf("cannot read standard input: %w", err)
	}
	descriptor(fd).enlargePipe()
	return descriptor(fd), nil
}

func openFIFO(path string) (input, error) {
	d, err := openDescriptor(path, unix.O_NONBLOCK)
	if err != nil {
		return nil, err
	}
	d.enlargePipe()
	return d, nil
}

// enlargePipe ignores failure: the descriptor may not be a pipe, or the limit may be lower.
func (d descriptor) enlargePipe() { _, _ = unix.FcntlInt(uintptr(d), unix.F_SETPIPE_SZ, pipeSize) }

// pollable asks epoll, which, unlike poll, refuses a driver that cannot wait.
func (d descriptor) pollable() bool {
	epoll, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return false
	}
	defer descriptor(epoll).Close()
	return unix.EpollCtl(epoll, unix.EPOLL_CTL_ADD, int(d), &unix.EpollEvent{Events: unix.EPOLLIN}) == nil
}

func (d descriptor) Close() error { return unix.Close(int(d)) }

// await reports whether something can be read, after waiting for at most wakeInterval.
func (d descriptor) await() (bool, error) {
	watch := [1]unix.PollFd{{Fd: int32(d), Events: unix.POLLIN}}
	ready, err := unix.Poll(watch[:], int(wakeInterval.Milliseconds()))
	if errors.Is(err, unix.EINTR) {
		return false, nil
	}
	return ready > 0, err
}

// read polls first, since a FIFO that has had no writer yet reads as ended.
func (d descriptor) read(ctx context.Context, dst []byte) (block, error) {
	n, err := d.readWhen(ctx, d.await, dst)
	return block{size: n}, err
}

// readWhen reads at least one byte, and asks ready before each try.
func (d descriptor) readWhen(ctx context.Context, ready func() (bool, error), dst []byte) (int, error) {
	for ctx.Err() == nil {
		ok, err := ready()
		if err != nil {
			return 0, err
		}
		if !ok {
			continue
		}
		n, err := kernel.read(int(d), dst)
		switch {
		case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EINTR):
			time.Sleep(200 * time.Microsecond) // a driver that cannot be polled is always said to be ready
		case err != nil:
			return 0, err
		case n == 0:
			return 0, io.EOF
		default:
			return n, nil
		}
	}
	return 0, ctx.Err()
}

// stalePipe marks the bytes that are waiting at its first read.
type stalePipe struct {
	descriptor
	measured bool
	left     int
}

func (p *stalePipe) read(ctx context.Context, dst []byte) (block, error) {
	if !p.measured {
		p.left, _ = unix.IoctlGetInt(int(p.descriptor), unix.TIOCINQ) // what cannot tell has none
		p.measured = true
	}
	if p.left <= 0 {
		return p.descriptor.read(ctx, dst)
	}
	b, err := p.descriptor.read(ctx, dst[:min(len(dst), p.left)])
	b.stale, p.left = true, p.left-b.size
	return b, err
}
