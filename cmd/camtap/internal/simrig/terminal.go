package simrig

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// overrunTime is how long a host may leave its input full before bytes are lost.
const overrunTime = 2 * time.Second

// A terminal is the camera's end of a pseudo-terminal. It leaves the host's end
// closed, so that the kernel can tell it whether any host is there.
type terminal struct {
	*os.File
	path string
}

func openTerminal(baud int) (*terminal, error) {
	master, host, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot open a pseudo-terminal: %w", err)
	}
	defer master.Close()
	defer host.Close()
	// Raw, so that even cat and printf pass bytes unchanged.
	if _, err := term.MakeRaw(int(host.Fd())); err != nil {
		return nil, err
	}
	if settings, err := unix.IoctlGetTermios(int(host.Fd()), unix.TCGETS2); err == nil {
		settings.Cflag = settings.Cflag&^unix.CBAUD | unix.BOTHER
		settings.Ispeed, settings.Ospeed = uint32(baud), uint32(baud)
		if err := unix.IoctlSetTermios(int(host.Fd()), unix.TCSETS2, settings); err != nil {
			return nil, err
		}
	}
	// The library's file blocks, and closing such a file does not end a Read.
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	if err := unix.SetNonblock(fd, true); err != nil {
		return nil, errors.Join(err, unix.Close(fd))
	}
	return &terminal{os.NewFile(uintptr(fd), master.Name()), host.Name()}, nil
}

func (t *terminal) control(use func(fd int)) {
	if raw, err := t.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { use(int(fd)) }) // fails only once the file is closed
	}
}

// hasHost tells whether a program has the other end open.
func (t *terminal) hasHost() (open bool) {
	t.control(func(fd int) {
		events := []unix.PollFd{{Fd: int32(fd)}}
		_, err := unix.Poll(events, 0)
		open = err != nil || events[0].Revents&unix.POLLHUP == 0
	})
	return open
}

// send waits for a slow host, and gives up on one that leaves or stops reading.
func (t *terminal) send(data []byte) error {
	if err := t.SetWriteDeadline(time.Now().Add(overrunTime)); err != nil {
		return err
	}
	if _, err := t.Write(data); !errors.Is(err, os.ErrDeadlineExceeded) && !errors.Is(err, unix.EIO) {
		return err
	}
	return nil
}

// baud returns the rate that the host has set.
func (t *terminal) baud() (rate int) {
	t.control(func(fd int) {
		if settings, err := unix.IoctlGetTermios(fd, unix.TCGETS2); err == nil {
			rate = int(settings.Ospeed)
		}
	})
	return rate
}

// errLocked means that a host was killed while it held the terminal for itself.
// A real port forgets that lock; a pseudo-terminal has to be replaced.
var errLocked = errors.New("the terminal is still locked")

// discardUnread discards what the last host left unread, as a real port does.
func (t *terminal) discardUnread() error {
	fd, err := unix.Open(t.path, unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if errors.Is(err, unix.EBUSY) {
		if t.hasHost() {
			return nil
		}
		return errLocked
	}
	if err != nil {
		return fmt.Errorf("%s: %w", t.path, err)
	}
	return errors.Join(unix.IoctlSetInt(fd, unix.TCFLSH, unix.TCIFLUSH), unix.Close(fd))
}
