// Package ptytest puts a scripted camera on a real pseudo-terminal, for tests.
package ptytest

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/camtap/camtap/control"
)

// Line is the camera's end of a serial line.
type Line struct {
	// Path is the host's end. It stays the same over Unplug and Plug.
	Path string

	t      testing.TB
	split  control.SplitFunc
	handle func(line *Line, request []byte)

	mu            sync.Mutex
	master, slave *os.File
	served        chan struct{}
	requests      [][]byte
}

// New plugs in a line whose requests, cut by split, go to handle in order. With
// a nil handle nothing is read, so the line blocks once it is full.
func New(t testing.TB, split control.SplitFunc, handle func(line *Line, request []byte)) *Line {
	t.Helper()
	line := &Line{Path: filepath.Join(t.TempDir(), "tty"), t: t, split: split, handle: handle}
	line.Plug()
	t.Cleanup(line.Unplug)
	return line
}

// Open makes a raw terminal whose master has deadlines, and a Close that ends a Read.
func Open(t testing.TB) (master, slave *os.File) {
	t.Helper()
	blocking, slave, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer blocking.Close()
	_, rawErr := term.MakeRaw(int(slave.Fd()))
	// Go gives those only to a descriptor that is non-blocking from the start.
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err := errors.Join(rawErr, err, unix.SetNonblock(fd, true)); err != nil {
		t.Fatal(err)
	}
	return os.NewFile(uintptr(fd), "ptmx"), slave
}

// NeedAnyBaud skips a test where rates outside the standard list can be neither
// set nor read, as under qemu-user.
func NeedAnyBaud(t testing.TB) {
	t.Helper()
	if New(t, nil, nil).Baud() == 0 {
		t.Skip("this system has no TCGETS2")
	}
}

// Plug makes Path a new terminal.
func (l *Line) Plug() {
	l.t.Helper()
	master, slave := Open(l.t)
	served := make(chan struct{})
	l.mu.Lock()
	l.master, l.slave, l.served = master, slave, served
	l.mu.Unlock()
	go func() {
		defer close(served)
		if l.handle != nil {
			l.serve(master)
		}
	}()
	l.must(os.Symlink(slave.Name(), l.Path))
}

// Unplug hangs the line up and removes Path.
func (l *Line) Unplug() {
	l.mu.Lock()
	master, slave, served := l.master, l.slave, l.served
	l.mu.Unlock()
	_ = os.Remove(l.Path)
	master.Close()
	slave.Close()
	<-served
}

func (l *Line) serve(master *os.File) {
	var data []byte
	for buffer := make([]byte, 4096); ; {
		n, err := master.Read(buffer)
		if err != nil {
			return
		}
		data = append(data, buffer[:n]...)
		for advance, frame := l.split(data); advance > 0; advance, frame = l.split(data) {
			if data = data[advance:]; frame != nil {
				l.mu.Lock()
				l.requests = append(l.requests, bytes.Clone(frame))
				l.mu.Unlock()
				l.handle(l, frame)
			}
		}
	}
}

// Send writes to the host. On an unplugged line it does nothing.
func (l *Line) Send(data []byte) {
	l.mu.Lock()
	master := l.master
	l.mu.Unlock()
	_, _ = master.Write(data)
}

// Requests returns all the requests received so far.
func (l *Line) Requests() [][]byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.requests)
}

// Baud returns the rate that the host has set.
func (l *Line) Baud() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	settings, err := unix.IoctlGetTermios(int(l.slave.Fd()), unix.TCGETS2)
	if err != nil {
		return 0
	}
	return int(settings.Ospeed)
}

// Block stops the host's output, as a stuck adapter does.
func (l *Line) Block() {
	l.t.Helper()
	l.must(unix.IoctlSetInt(int(l.slave.Fd()), unix.TCXONC, unix.TCOOFF))
}

func (l *Line) must(err error) {
	l.t.Helper()
	if err != nil {
		l.t.Fatal(err)
	}
}
