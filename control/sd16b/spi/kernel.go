package spi

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/warthog618/go-gpiocdev"
	"golang.org/x/sys/unix"
)

// Kernel is the system calls that a Bus makes.
type Kernel interface {
	ReadFile(path string) ([]byte, error)
	Open(path string) (fd int, err error)
	// Ioctl passes a pointer to value.
	Ioctl(fd int, request, value uint32) error
	Read(fd int, p []byte) (int, error)
	Close(fd int) error
	// WatchRisingEdges calls edge, with the time since the edge, until stop has returned.
	WatchRisingEdges(line Line, edge func(age time.Duration)) (stop func() error, err error)
}

// Line is a GPIO line, given by Name or else by Chip and Offset.
type Line struct {
	Name   string
	Chip   string
	Offset int
}

func parseLine(text string) (Line, error) {
	text = strings.TrimSpace(text)
	chip, number, hasOffset := strings.Cut(text, ":")
	if _, err := strconv.Atoi(text); err != nil && !hasOffset && text != "" {
		return Line{Name: text}, nil
	}
	offset, err := strconv.Atoi(number)
	if err != nil || offset < 0 || chip == "" {
		return Line{}, fmt.Errorf("SPI_INT line %q: give a chip and an offset, as in gpiochip0:25, or a name, as in GPIO25", text)
	}
	return Line{Chip: chip, Offset: offset}, nil
}

type linux struct{}

func (linux) ReadFile(path string) ([]byte, error) { return os.ReadFile(path) }

func (linux) Open(path string) (int, error) { return unix.Open(path, unix.O_RDWR|unix.O_CLOEXEC, 0) }

// Ioctl serves the one-byte requests too: on a little-endian host they read the low byte.
func (linux) Ioctl(fd int, request, value uint32) error {
	return unix.IoctlSetPointerInt(fd, uint(request), int(value))
}

func (linux) Read(fd int, p []byte) (int, error) { return unix.Read(fd, p) }

func (linux) Close(fd int) error { return unix.Close(fd) }

func (linux) WatchRisingEdges(line Line, edge func(time.Duration)) (func() error, error) {
	if line.Name != "" {
		var err error
		if line.Chip, line.Offset, err = findLine(line.Name); err != nil {
			return nil, err
		}
	}
	request, err := gpiocdev.RequestLine(line.Chip, line.Offset, gpiocdev.WithConsumer("camtap"), gpiocdev.WithRisingEdge,
		gpiocdev.WithEventHandler(func(event gpiocdev.LineEvent) { edge(since(event.Timestamp)) }))
	if errors.Is(err, gpiocdev.ErrInvalidOffset) {
		return nil, fmt.Errorf("%s has no line %d: %w", line.Chip, line.Offset, fs.ErrNotExist)
	}
	if err != nil {
		return nil, err
	}
	return request.Close, nil
}

// since gives the age of a GPIO event. Kernels before 5.7 stamp events with the wall clock, which reads as no age.
func since(stamp time.Duration) time.Duration {
	var now unix.Timespec
	if unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) != nil {
		return 0
	}
	return max(0, time.Duration(now.Nano())-stamp)
}
