package control

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"go.bug.st/serial"
	"golang.org/x/sys/unix"
)

// Opener opens the line to a camera, at first and after each loss. Closing what
// it returns must interrupt a blocked Read or Write.
type Opener func(baud int) (io.ReadWriteCloser, error)

// BaudPort is a port with a baud rate. An [Opener]'s port may implement it.
type BaudPort interface {
	SetBaud(rate int) error
	// Baud returns the rate that the driver really chose.
	Baud() (int, error)
}

// drainLimit is how long Close lets the last request leave the port.
const drainLimit = 300 * time.Millisecond

// Serial returns an Opener for a serial device, set to 8N1 and locked against
// other programs, or for a serial server's port, written tcp://HOST:PORT.
func Serial(path string) Opener {
	if isNetworkPort(path) {
		return func(int) (io.ReadWriteCloser, error) { return dialServer(path) }
	}
	return func(baud int) (io.ReadWriteCloser, error) {
		port, err := openSerial(path, baud)
		if err != nil {
			return nil, fmt.Errorf("cannot open %s: %w%s", path, err, openHint(err))
		}
		return port, nil
	}
}

// serialPort sets the line up through the serial library, but moves bytes
// through a descriptor of its own: the library's Write cannot be interrupted,
// and it cannot read the rate back.
type serialPort struct {
	*os.File
	line serial.Port
}

func openSerial(path string, baud int) (*serialPort, error) {
	file, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, errors.Unwrap(err)
	}
	port := &serialPort{File: file}
	err = port.withDescriptor(func(fd int) error {
		if _, err := unix.IoctlGetTermios(fd, unix.TCGETS); err != nil {
			return errors.New("it is not a serial port")
		}
		if errors.Is(unix.Flock(fd, unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK) {
			return unix.EBUSY
		}
		line, err := serial.Open(path, &serial.Mode{BaudRate: baud})
		if err != nil {
			return fmt.Errorf("setting %d baud: %w", baud, err)
		}
		port.line = line
		// Whatever waits there answers nothing that we have asked.
		_ = line.ResetInputBuffer()
		return nil
	})
	if err != nil {
		file.Close()
		return nil, err
	}
	return port, nil
}

func openHint(err error) string {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return "; join the dialout group (sudo usermod -aG dialout $USER) and log in again"
	case errors.Is(err, unix.EBUSY):
		return "; another program is using it"
	case errors.Is(err, fs.ErrNotExist):
		if names := adapterNames(os.DirFS("/dev")); len(names) > 0 {
			return "; the adapters here are " + strings.Join(names, ", ")
		}
		return "; is the adapter plugged in?"
	default:
		return ""
	}
}

// adapterNames reads names only. The serial library's list opens each port and
// changes its settings, which harms the program that is using it.
func adapterNames(dev fs.FS) []string {
	var names []string
	for _, pattern := range []string{"ttyUSB*", "ttyACM*", "serial/by-id/*"} {
		found, _ := fs.Glob(dev, pattern)
		for _, name := range found {
			names = append(names, "/dev/"+name)
		}
	}
	return names
}

func (p *serialPort) withDescriptor(use func(fd int) error) error {
	raw, err := p.SyscallConn()
	if err != nil {
		return err
	}
	var useErr error
	if err := raw.Control(func(fd uintptr) { useErr = use(int(fd)) }); err != nil {
		return err
	}
	return useErr
}

func (p *serialPort) SetBaud(rate int) error {
	// Holding our descriptor keeps Close from freeing the library's meanwhile.
	return p.withDescriptor(func(int) error { return p.line.SetMode(&serial.Mode{BaudRate: rate}) })
}

func (p *serialPort) Baud() (rate int, err error) {
	err = p.withDescriptor(func(fd int) error {
		settings, err := unix.IoctlGetTermios(fd, unix.TCGETS2)
		if err == nil {
			rate = int(settings.Ospeed)
		}
		return err
	})
	return rate, err
}

// Close discards output that will not leave, for which the kernel would
// otherwise wait half a minute.
func (p *serialPort) Close() error {
	_ = p.withDescriptor(func(fd int) error {
		for start := time.Now(); time.Since(start) < drainLimit; time.Sleep(2 * time.Millisecond) {
			if waiting, err := unix.IoctlGetInt(fd, unix.TIOCOUTQ); err != nil || waiting == 0 {
				return err
			}
		}
		return p.line.ResetOutputBuffer()
	})
	return errors.Join(p.File.Close(), p.line.Close())
}
