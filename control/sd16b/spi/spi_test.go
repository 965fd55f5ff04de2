package spi_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/control/sd16b/spi"
	"github.com/camtap/camtap/internal/testrig/sd16btest"
)

func open(t *testing.T, kernel spi.Kernel, deliver func([]byte, error)) *spi.Bus {
	t.Helper()
	bus, err := spi.Open(spi.Config{Device: "/dev/spidev0.0", Interrupt: "gpiochip0:25", Kernel: kernel}, deliver)
	if err != nil {
		t.Fatal(err)
	}
	return bus
}

func TestOneTransferForEachEdgeWhileRunning(t *testing.T) {
	kernel := &sd16btest.Kernel{}
	var frames [][]byte
	missed := 0
	config := spi.Config{Device: "/dev/spidev0.0", Interrupt: "gpiochip0:25", Kernel: kernel, OnMissed: func() { missed++ }}
	bus, err := spi.Open(config, func(data []byte, _ error) { frames = append(frames, bytes.Clone(data)) })
	if err != nil {
		t.Fatal(err)
	}
	kernel.Raise([]byte("too early"), 0)
	bus.Resume()
	kernel.Raise([]byte("first"), time.Millisecond)
	kernel.Raise([]byte("stale"), 60*time.Millisecond)
	bus.Pause()
	kernel.Raise([]byte("paused"), 0)
	if err := bus.Close(); err != nil {
		t.Fatal(err)
	}

	want := []string{
		"open /dev/spidev0.0", "ioctl 7 0x40016b01 0", "ioctl 7 0x40016b03 8", "ioctl 7 0x40046b04 20000000",
		"watch { gpiochip0 25}", "read 7 40293", "unwatch", "close 7",
	}
	if got := kernel.Calls(); !slices.Equal(got, want) {
		t.Errorf("calls\n got %q\nwant %q", got, want)
	}
	if len(frames) != 1 || !bytes.HasPrefix(frames[0], []byte("first")) || missed != 1 {
		t.Errorf("%d frames and %d missed, want the first frame and 1 missed", len(frames), missed)
	}
}

func TestSmallKernelBufferNamesTheFix(t *testing.T) {
	kernel := &sd16btest.Kernel{BufferSize: 4096, NoSysfs: true}
	var got error
	bus := open(t, kernel, func(_ []byte, err error) { got = err })
	defer bus.Close()
	bus.Resume()
	kernel.Raise([]byte{1}, 0)
	if got == nil || !strings.Contains(got.Error(), "spidev.bufsiz") {
		t.Errorf("got %v", got)
	}
}

func TestPanicInTheReceiverIsReported(t *testing.T) {
	kernel := &sd16btest.Kernel{}
	var got error
	bus := open(t, kernel, func(_ []byte, err error) {
		if got = err; err == nil {
			panic("boom")
		}
	})
	defer bus.Close()
	bus.Resume()
	kernel.Raise([]byte{1}, 0)
	if got == nil || !strings.Contains(got.Error(), "boom") {
		t.Errorf("got %v", got)
	}
}

func TestOpenFailures(t *testing.T) {
	for want, config := range map[string]spi.Config{
		"12000000 to 45000000":   {Interrupt: "GPIO25", Speed: 1_000_000},
		`line "": give a chip`:   {},
		`line "25": give a chip`: {Interrupt: "25"},
		`"gpiochip0:x"`:          {Interrupt: "gpiochip0:x"},
		"usually spi":            {Interrupt: "GPIO25", Kernel: &sd16btest.Kernel{OpenError: unix.EACCES}},
		"usually gpio":           {Interrupt: "GPIO25", Kernel: &sd16btest.Kernel{WatchError: unix.EACCES}},
		"another program":        {Interrupt: "GPIO25", Kernel: &sd16btest.Kernel{WatchError: unix.EBUSY}},
		"spidev.bufsiz":          {Interrupt: "GPIO25", Kernel: &sd16btest.Kernel{BufferSize: 4096}},
		// These two reach the real kernel.
		"device tree":         {Interrupt: "GPIO25", Device: t.TempDir() + "/spidev0.0"},
		"not a spidev device": {Interrupt: "GPIO25", Device: "/dev/null"},
	} {
		_, err := spi.Open(config, nil)
		if errors.Is(err, unix.ENOSYS) {
			continue // qemu-user does not pass on an ioctl that it does not know
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if kernel, ok := config.Kernel.(*sd16btest.Kernel); ok && kernel.WatchError != nil && !slices.Contains(kernel.Calls(), "close 7") {
			t.Errorf("%s: the device was left open", want)
		}
	}
}
