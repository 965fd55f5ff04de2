package v4l2

import (
	"errors"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestAskingWhetherADeviceIsV4L2DoesNotOpenIt(t *testing.T) {
	master, terminal := ptytest.Open(t)
	defer master.Close()
	defer terminal.Close()
	watch, err := unix.InotifyInit1(unix.IN_NONBLOCK | unix.IN_CLOEXEC)
	if err != nil {
		t.Fatal(err)
	}
	defer unix.Close(watch)
	if _, err := unix.InotifyAddWatch(watch, terminal.Name(), unix.IN_OPEN); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{terminal.Name(), testenv.WriteFile(t, "file", nil), "/no/such/device", "-"} {
		if IsDevice(path) {
			t.Errorf("%s is taken for a V4L2 device", path)
		}
	}
	if n, err := unix.Read(watch, make([]byte, 256)); !errors.Is(err, unix.EAGAIN) {
		t.Errorf("the terminal was opened: %d bytes of events, %v", n, err)
	}
}

func TestLossAfterTheFirstFrameNeedsNumbersAndTimesToAgree(t *testing.T) {
	const period = 40 * time.Millisecond
	for _, c := range []struct {
		previous, next field
		want           uint64
	}{
		{field{}, field{number: 2, time: 9 * period}, 0},
		{field{}, field{number: 5, time: 4 * period}, 3},
		{field{}, field{number: 900, time: period}, 0},
		{field{time: period}, field{number: 900}, 0},
		{field{number: 2}, field{number: 5}, 2},
		{field{number: 5}, field{number: 5}, 0},
	} {
		if got := lostBetween(c.previous, c.next, period); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
