package sd16b

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/sd16b/spi"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	fake "github.com/camtap/camtap/internal/testrig/sd16btest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	packets "github.com/camtap/camtap/wire/sd16b"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// viewer is a streaming session whose video is decoded.
type viewer struct {
	*control.Session
	t      *testing.T
	frames chan *wire.Frame
	states chan string
}

func watch(t *testing.T, peer *fake.Peer, stream Stream, startup string) *viewer {
	t.Helper()
	v := &viewer{t: t, frames: make(chan *wire.Frame, 1000), states: make(chan string, 1000)}
	decoder, _ := packets.NewDecoder(wire.OnFrame(func(f *wire.Frame) error { v.frames <- f.Clone(); return nil }), packets.Config{})
	calls, err := Camera().ParseList(startup)
	if err != nil {
		t.Fatal(err)
	}
	if stream.StallLimit == 0 {
		stream.StallLimit = testenv.Patience
	}
	v.Session, err = stream.Open(control.Options{
		Port: peer.Path, Startup: calls, ReopenInterval: 10 * time.Millisecond,
		OnBytes: func(data []byte) { _, _ = decoder.Write(data) },
		OnState: func(present bool, cause error) { _ = decoder.Break(); v.states <- fmt.Sprint(present, cause) },
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { v.Close() })
	return v
}

func receive[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(testenv.Patience):
		t.Fatalf("no %T came", value)
	}
	return value
}

func (v *viewer) expectFrame(value uint16, radiometric bool) {
	v.t.Helper()
	if f := receive(v.t, v.frames); f.Main.Gray16(159, 119) != value || f.Damaged || (f.TempScale != 0) != radiometric {
		v.t.Fatalf("got %d in %v (damaged: %v), want %d", f.Main.Gray16(159, 119), f.Format, f.Damaged, value)
	}
}

func (v *viewer) expectState(parts ...string) {
	v.t.Helper()
	state := receive(v.t, v.states)
	for _, part := range parts {
		if !strings.Contains(state, part) {
			v.t.Fatalf("state %q lacks %q", state, part)
		}
	}
}

func TestStreamBeginsWithTemperaturesAndEndsWithStop(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	peer := fake.NewPeer(t)
	v := watch(t, peer, Stream{}, "distance 1")
	peer.Expect(fake.Stop, fake.Start, fake.Temperature, fake.Distance)
	peer.Send(fake.Frame(fake.GreyRows, 1), fake.Bytes(fake.Version), fake.Frame(fake.TemperatureRows, 2), fake.Frame(fake.GreyRows, 3))
	v.expectFrame(2, true)
	v.expectFrame(3, false)
	v.Close()
	peer.Expect(fake.Stop)
}

func TestACameraThatKeepsItsSourceIsStillShown(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	peer := fake.NewPeer(t)
	v := watch(t, peer, Stream{Grey: true}, "")
	peer.Expect(fake.Stop, fake.Start, fake.Grey)
	for n := range uint16(15) {
		peer.Send(fake.Frame(fake.TemperatureRows, n))
	}
	v.expectFrame(14, true)
}

func TestCommandsCostNoRowOfTheReferenceCapture(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	capture, want := testenv.ReadShared(t, "captures/sd16b-temperature.bin.gz"), testenv.ReadShared(t, "captures/expected/warm-160x120.gray16.gz")
	peer := fake.NewPeer(t)
	v := watch(t, peer, Stream{}, "")
	peer.Expect(fake.Stop, fake.Start, fake.Temperature)
	for ; len(capture) > 0; capture = capture[min(len(capture), 30011):] {
		outcome := submit(t, v.Session, "shutter")
		peer.Send(capture[:min(len(capture), 30011)])
		peer.Expect(fake.Shutter)
		if got := receive(t, outcome); got != "sent" {
			t.Fatal(got)
		}
	}
	expectPixels(t, v, want)
}

func expectPixels(t *testing.T, v *viewer, want []byte) {
	t.Helper()
	for n := 0; len(want) > 0; n++ {
		f := receive(t, v.frames)
		if !bytes.HasPrefix(want, f.Main.Pix) || f.Damaged {
			t.Fatalf("frame %d differs", n)
		}
		want = want[len(f.Main.Pix):]
	}
}

func TestUnplugInMidFrame(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	peer := fake.NewPeer(t)
	v := watch(t, peer, Stream{}, "distance 1")
	for n := range uint16(3) {
		peer.Expect(fake.Stop, fake.Start, fake.Temperature, fake.Distance)
		peer.Send(fake.Frame(fake.TemperatureRows, n), fake.Frame(fake.TemperatureRows, 99)[:20000])
		v.expectFrame(n, true)
		testenv.Eventually(t, "the camera is back", func() bool { return strings.HasPrefix(receive(t, v.states), "true") })
		peer.Unplug()
		v.expectState("false", "unplugged")
		peer.Plug()
	}
}

func TestNoVideoIsToldOnceAndTheCameraStartedAgain(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	peer := fake.NewPeer(t)
	v := watch(t, peer, Stream{StallLimit: 500 * time.Millisecond}, "")
	for starts := 0; starts < 3; {
		if control.Hex(peer.Next()) == fake.Start {
			starts++
			peer.Send([]byte("noise, as from a wrong baud rate"))
		}
	}
	v.expectState("false", peer.Path, "8000000 baud", "SPI_NSS")
	if len(v.states) != 0 {
		t.Errorf("told again: %s", <-v.states)
	}
}

func TestAStoppedCameraIsLeftAlone(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	t.Parallel()
	peer := fake.NewPeer(t)
	v := watch(t, peer, Stream{StallLimit: 2 * time.Second}, "stop")
	peer.Expect(fake.Stop, fake.Start, fake.Temperature, fake.Stop)
	// The reading waits for longer than the stall limit.
	if got := receive(t, submit(t, v.Session, "fpa-temperature")); !strings.Contains(got, "no reply") {
		t.Error(got)
	}
	submit(t, v.Session, "shutter")
	peer.Expect(fake.Shutter)
}

func TestStartGivesAStoppedCameraItsSettingsAgain(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	peer := fake.NewPeer(t)
	v := watch(t, peer, Stream{}, "distance 1; stop")
	peer.Expect(fake.Stop, fake.Start, fake.Temperature, fake.Distance, fake.Stop)
	submit(t, v.Session, "raw 00 00")
	peer.Expect(fake.Start, fake.Temperature, fake.Distance)
}

func TestSPIStartUpOrder(t *testing.T) {
	t.Parallel()
	peer, kernel, began := fake.NewPeer(t), &fake.Kernel{}, time.Now()
	v := watch(t, peer, Stream{SPI: &spi.Config{Device: "/dev/spidev0.0", Interrupt: "GPIO25", Kernel: kernel}}, "")
	peer.Expect(fake.Reset)
	if kernel.Raise(fake.Frame(fake.TemperatureRows, 1), 0) && time.Since(began) < time.Second {
		t.Error("the clock ran while the camera was booting")
	}
	peer.Expect(fake.Start, fake.Temperature)
	if waited := time.Since(began); waited < time.Second {
		t.Errorf("start came after %v", waited)
	}
	frame := append(fake.Frame(fake.TemperatureRows, 2), fake.Bytes(fake.Detector)...)
	kernel.Raise(frame, 0)
	v.expectFrame(2, true)

	// Readings come by SPI, and the version by either link.
	for line, play := range map[string]func(){
		"fpa-temperature": func() { kernel.Raise(frame, 0) },
		"start":           func() { peer.Send(fake.Bytes(fake.Version)) },
	} {
		if got := repeatUntil(submit(t, v.Session, line), play); got != "89.8 °C" && !strings.Contains(got, "P1510-09") {
			t.Errorf("%s: %s", line, got)
		}
	}
	submit(t, v.Session, "reset")
	for control.Hex(peer.Next()) != fake.Reset {
		continue
	}
	if kernel.Raise(frame, 0) {
		t.Error("the clock ran after a reset")
	}
	v.Close()
	if calls := kernel.Calls(); calls[len(calls)-1] != "close 7" {
		t.Errorf("the last call was %s", calls[len(calls)-1])
	}
}

func TestSPIReferenceCapture(t *testing.T) {
	t.Parallel()
	capture := testenv.ReadShared(t, "captures/sd16b-spi-grey.bin.gz")
	peer, kernel := fake.NewPeer(t), &fake.Kernel{}
	v := watch(t, peer, Stream{Grey: true, SPI: &spi.Config{Interrupt: "GPIO25", Kernel: kernel}}, "")
	peer.Expect(fake.Reset, fake.Start, fake.Grey)
	first := bytes.Index(capture, fake.Frame(fake.GreyRows, 0)[:9])
	if first < 0 {
		t.Fatal("the capture has no first row")
	}
	for capture = capture[first:]; len(capture) >= spi.FrameBytes; capture = capture[spi.FrameBytes:] {
		kernel.Raise(capture[:spi.FrameBytes], 0)
	}
	expectPixels(t, v, testenv.ReadShared(t, "captures/expected/warm-160x120.gray16.gz"))
}
