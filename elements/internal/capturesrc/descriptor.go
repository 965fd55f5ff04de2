package capturesrc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

const (
	// wakeInterval is how soon a wait for data notices that it should stop.
	wakeInterval = 20 * time.Millisecond
	// pipeSize lets a writer at wire speed ride out a hiccup in the pipeline.
	pipeSize = 1 << 20
)

// descriptor is a stream that poll(2) can wait for.
type descriptor int

func openDescriptor(path string) (descriptor, error) {
	fd, err := unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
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
	descriptor(fd).widenPipe()
	return descriptor(fd), nil
}

func openFIFO(path string) (input, error) {
	d, err := openDescriptor(path)
	if err != nil {
		return nil, err
	}
	d.widenPipe()
	return d, nil
}

func openDevice(path string) (input, error) {
	d, err := openDescriptor(path)
	if err != nil {
		return nil, err
	}
	// A terminal would otherwise edit the bytes, and echo them to the camera.
	if term.IsTerminal(int(d)) {
		if _, err := term.MakeRaw(int(d)); err != nil {
			return nil, errors.Join(fmt.Errorf("cannot put %s in raw mode: %w", path, err), d.Close())
		}
	}
	if d.pollable() {
		return d, nil
	}
	return detach(d), nil
}

// widenPipe is a wish: the descriptor may be no pipe, or the limit lower.
func (d descriptor) widenPipe() { _, _ = unix.FcntlInt(uintptr(d), unix.F_SETPIPE_SZ, pipeSize) }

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

// read polls first, since a FIFO that has had no writer yet reads as ended.
func (d descriptor) read(ctx context.Context, dst []byte) (int, error) {
	watch := [1]unix.PollFd{{Fd: int32(d), Events: unix.POLLIN}}
	for ctx.Err() == nil {
		ready, err := unix.Poll(watch[:], int(wakeInterval.Milliseconds()))
		if err != nil && !errors.Is(err, unix.EINTR) {
			return 0, err
		}
		if ready <= 0 {
			continue
		}
		n, err := unix.Read(int(d), dst)
		switch {
		case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.EINTR):
			time.Sleep(200 * time.Microsecond) // poll always says yes for a driver that cannot wait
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
