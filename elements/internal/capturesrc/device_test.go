package capturesrc_test

import (
	"bytes"
	"io"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/elements/internal/capturesrc"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

// card stands for a DMA driver behind a device of the test's own.
type card struct {
	path         string
	flags, opens atomic.Int32
}

// plugIn answers open with a plain file, which, like XDMA, has a position and cannot be polled.
func plugIn(t *testing.T, read func(c *card, fd int, dst []byte) (int, error)) *card {
	far, near, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { far.Close(); near.Close() })
	c, file := &card{path: near.Name()}, testenv.WriteFile(t, "driver", nil)
	capturesrc.UseDriver(t, func(_ string, flags int, _ uint32) (int, error) {
		c.flags.Store(int32(flags))
		c.opens.Add(1)
		return unix.Open(file, unix.O_RDONLY, 0)
	}, func(fd int, dst []byte) (int, error) { return read(c, fd, dst) })
	return c
}

// xdmaPackets sends as XDMA does. Each page has a descriptor, which the end of a packet closes early.
// The count is their sum, and nothing is moved up. Only O_TRUNC ends a read with its packet.
func xdmaPackets(packets ...[]byte) func(*card, int, []byte) (int, error) {
	return func(c *card, _ int, dst []byte) (count int, err error) {
		if uintptr(unsafe.Pointer(&dst[0]))%4096 != 0 {
			return 0, unix.EINVAL
		}
		for page := range slices.Chunk(dst, 4096) {
			if len(packets) == 0 {
				return 0, unix.EAGAIN
			}
			n := copy(page, packets[0])
			if count, packets[0] = count+n, packets[0][n:]; len(packets[0]) == 0 {
				if packets = packets[1:]; c.flags.Load()&unix.O_TRUNC != 0 {
					break
				}
			}
		}
		return count, nil
	}
}

func TestPacketsComeWithoutHoles(t *testing.T) {
	want := noise(30_000)
	c := plugIn(t, xdmaPackets(want[:5000], want[5000:5100], want[5100:]))
	if got, _ := receive(gsttest.Play(t, "capturesrc dma=packet dma-size=8192 location=%s"+out, c.path), len(want)); !bytes.Equal(got, want) {
		t.Error("the bytes differ")
	}
}

func TestAPacketOfTheRightSizeIsABareFrame(t *testing.T) {
	const size = 100 * 60
	frames := slices.Collect(slices.Chunk(noise(5*size), size))
	// The reader comes in mid-frame, and later two halves would add up to a frame.
	c := plugIn(t, xdmaPackets(frames[0][1000:], frames[1], frames[2][:size/2], frames[3][size/2:], frames[4]))
	p := gsttest.Play(t, "capturesrc dma=packet location=%s ! rawparse name=p width=100 height=60 pixels=gray8"+out, c.path)
	for _, n := range []int{1, 4} {
		if got := p.Next("out"); !bytes.Equal(got.Data, frames[n]) || got.Corrupted {
			t.Fatalf("frame %d is wrong", n)
		}
	}
	if stats := p.El("p").Get("stats").(gstkit.Structure); stats.Value("dropped") != uint64(2) {
		t.Errorf("counted %v", stats)
	}
}

func TestMemoryIsReadWholeFromItsAddressEachTime(t *testing.T) {
	memory := noise(9000)
	c := plugIn(t, func(_ *card, fd int, dst []byte) (int, error) {
		at, err := unix.Seek(fd, 0, io.SeekCurrent) // which the driver does not advance
		return copy(dst[:min(len(dst), 3000)], memory[at:]), err
	})
	p := gsttest.Play(t, "capturesrc dma=memory dma-size=7000 dma-address=1024 dma-rate=1000 location=%s"+out, c.path)
	for range 3 {
		if got := p.Next("out"); !bytes.Equal(got.Data, memory[1024:][:7000]) || !got.Discont {
			t.Fatalf("got %d bytes, discont %v", len(got.Data), got.Discont)
		}
	}
	p.To(gstkit.Null)
	if err := gsttest.Failure(t, "capturesrc dma=memory dma-size=9001 location=%s ! fakesink", c.path); !strings.Contains(err.Error(), "ends after 9000 of the 9001") {
		t.Errorf("got %v", err)
	}
}

func TestATimeoutIsNoUnplug(t *testing.T) {
	script := []error{nil, unix.ETIMEDOUT, unix.Errno(512), unix.ETIMEDOUT, nil, nil}
	c := plugIn(t, func(_ *card, _ int, dst []byte) (int, error) {
		if len(script) == 0 {
			return 0, unix.EAGAIN
		}
		err := script[0]
		script = script[1:]
		return copy(dst, "bytes"), err
	})
	p := gsttest.Play(t, "capturesrc location=%s"+out, c.path)
	// The driver throws away what it had, so the bytes after a timeout do not continue those before.
	if got := []bool{p.Next("out").Discont, p.Next("out").Discont, p.Next("out").Discont}; !slices.Equal(got, []bool{true, true, false}) {
		t.Errorf("discont: %v", got)
	}
	p.Until("the warning", func() bool { return len(p.Warnings) > 0 })
	if c.opens.Load() != 1 || len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0].Error(), "timed out: still waiting") {
		t.Errorf("opened %d times, warned %v", c.opens.Load(), p.Warnings)
	}
}

func TestAReadThatTheDriverRefusesIsAnError(t *testing.T) {
	c := plugIn(t, func(*card, int, []byte) (int, error) { return 0, unix.EINVAL })
	if err := gsttest.Failure(t, "capturesrc dma-size=1001 location=%s ! fakesink", c.path); !strings.Contains(err.Error(), "refuses a read of 1001 bytes") {
		t.Errorf("got %v", err)
	}
}

// A synchronous Xillybus stream refuses O_NONBLOCK, never answers poll, and sleeps in read until a signal.
func TestADriverThatRefusesNonBlockingIsReadAndClosed(t *testing.T) {
	c := plugIn(t, nil)
	var pipe [2]int
	must(0, unix.Pipe2(pipe[:], unix.O_CLOEXEC))(t)
	defer unix.Close(pipe[1])
	var reads atomic.Int32
	capturesrc.UseDriver(t, func(_ string, flags int, _ uint32) (int, error) {
		if flags&unix.O_NONBLOCK != 0 {
			return 0, unix.ENODEV
		}
		return pipe[0], nil
	}, func(_ int, dst []byte) (int, error) {
		if reads.Add(1) > 1 {
			return unix.Poll(nil, -1)
		}
		return copy(dst, "bytes"), nil
	})
	p := gsttest.Play(t, "capturesrc location=%s"+out, c.path)
	if got := p.Next("out").Data; string(got) != "bytes" {
		t.Errorf("got %q", got)
	}
	p.Until("the next read", func() bool { return reads.Load() > 1 })
	p.To(gstkit.Null)
	testenv.Eventually(t, "the device to be closed", func() bool {
		watch := []unix.PollFd{{Fd: int32(pipe[1])}}
		_, _ = unix.Poll(watch, 0)
		return watch[0].Revents&unix.POLLERR != 0
	})
}

func TestDMASettingsNeverTouchAFile(t *testing.T) {
	path := testenv.WriteFile(t, "capture", []byte("kept"))
	if err := gsttest.Failure(t, "capturesrc dma=packet location=%s ! fakesink", path); !strings.Contains(err.Error(), "for a character device") {
		t.Errorf("got %v", err)
	}
	if content := must(os.ReadFile(path))(t); string(content) != "kept" {
		t.Errorf("the file holds %q", content)
	}
}
