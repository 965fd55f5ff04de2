package sd16bsrc_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/elements/internal/sd16bsrc"
	fake "github.com/camtap/camtap/internal/testrig/sd16btest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const (
	source = "sd16bsrc name=src stall-timeout=60000 port=%s "
	sink   = " ! appsink name=out sync=false"
)

func play(t *testing.T, rest string) (*fake.Peer, *gsttest.Pipeline) {
	t.Helper()
	peer := fake.NewPeer(t)
	p := gsttest.Play(t, source+rest, peer.Path)
	peer.Expect(fake.Stop, fake.Start, fake.Temperature)
	return peer, p
}

func temperatures(value uint16) []byte { return fake.Frame(fake.TemperatureRows, value) }

// expectFrame also checks that the frame is flat, so is not made of two.
func expectFrame(t *testing.T, p *gsttest.Pipeline, value uint16) gsttest.Sample {
	t.Helper()
	sample := p.Next("out")
	if !bytes.Equal(sample.Data, bytes.Repeat(binary.LittleEndian.AppendUint16(nil, value), 160*120)) || sample.Corrupted {
		t.Fatalf("got a frame that begins % X (corrupted: %v), want %d", sample.Data[:4], sample.Corrupted, value)
	}
	return sample
}

func send(p *gsttest.Pipeline, line string) {
	event, _ := commands.NewCommand(line)
	p.El("out").SendUpstream(event)
}

func awaitWarning(p *gsttest.Pipeline, text string) {
	p.Until("a warning of "+text, func() bool {
		return slices.ContainsFunc(p.Warnings, func(err error) bool { return strings.Contains(err.Error(), text) })
	})
}

func TestFramesCapsAndReadings(t *testing.T) {
	peer, p := play(t, sink)
	peer.Send(fake.Frame(fake.GreyRows, 1), temperatures(3000), fake.Bytes(fake.Spots))
	first := expectFrame(t, p, 3000)
	if scale, _ := first.Caps.Float("temp-scale"); scale != 0.1 || first.PTS < 0 {
		t.Errorf("caps %v at %v", first.Caps, first.PTS)
	}
	if reading := p.Await(commands.Reading); reading.Text("name") != "max-temperature" || reading.Value("value") != 41.8 {
		t.Errorf("got %v", reading)
	}
	if latency, live, _ := p.El("src").Latency(); !live || latency.Milliseconds() != 71 {
		t.Errorf("latency %v, live %v", latency, live)
	}
	if camera, connected := p.El("src").Get("camera"), p.El("src").Get("connected"); camera != "sd16b" || connected != true {
		t.Errorf("camera %v, connected %v", camera, connected)
	}

	// No frame goes out under the other source's caps, not even one that the change cuts short.
	send(p, "video-source grey")
	peer.Expect(fake.Grey)
	peer.Send(slices.Concat(temperatures(3001), temperatures(3002)[:333*50], fake.Frame(fake.GreyRows, 7)))
	if sample := expectFrame(t, p, 3001); sample.Caps.Value("temp-scale") == nil || sample.PTS <= first.PTS {
		t.Errorf("caps %v at %v", sample.Caps, sample.PTS)
	}
	if sample := expectFrame(t, p, 7); sample.Caps.Value("temp-scale") != nil {
		t.Errorf("grey levels claim a temperature: %v", sample.Caps)
	}
	if reply := p.Await(commands.Reply); !reply.Bool("ok") || reply.Bool("confirmed") {
		t.Errorf("got %v", reply)
	}
}

func TestStopsTheCameraAndRestartsFromNull(t *testing.T) {
	peer, p := play(t, sink)
	for n := range uint16(2) {
		peer.Send(temperatures(n), temperatures(99)[:5000])
		expectFrame(t, p, n)
		p.To(gstkit.Null)
		peer.Expect(fake.Stop)
		p.To(gstkit.Playing)
		peer.Expect(fake.Stop, fake.Start, fake.Temperature)
	}
}

func TestReferenceCapturesWithCommandsBetween(t *testing.T) {
	for capture, expected := range map[string]string{"temperature": "warm", "lost-rows": "warm-concealed"} {
		t.Run(capture, func(t *testing.T) {
			data := testenv.ReadShared(t, "captures/sd16b-"+capture+".bin.gz")
			want := testenv.ReadShared(t, "captures/expected/"+expected+"-160x120.gray16.gz")
			peer, p := play(t, sink)
			for chunk := range slices.Chunk(data, 50021) {
				send(p, "shutter")
				peer.Send(chunk)
				peer.Expect(fake.Shutter)
			}
			for frame := range slices.Chunk(want, 2*160*120) {
				if !bytes.Equal(p.Next("out").Data, frame) {
					t.Fatal("a frame differs")
				}
			}
		})
	}
}

func TestUnplugInMidFrame(t *testing.T) {
	peer := fake.NewPeer(t)
	p := gsttest.Play(t, source+"! camctl commands=\"distance 1\""+sink, peer.Path)
	peer.Expect(fake.Stop, fake.Start, fake.Temperature, fake.Distance)
	peer.Send(temperatures(1), temperatures(99)[:20000])
	expectFrame(t, p, 1)

	peer.Unplug()
	awaitWarning(p, "unplugged")
	awaitWarning(p, "trying to open it again") // a command that is cut short says "unplugged" sooner
	if p.El("src").Get("connected") != false {
		t.Error("still connected")
	}
	peer.Plug()
	peer.Expect(fake.Stop, fake.Start, fake.Temperature)
	peer.Send(temperatures(99)[20000:], temperatures(2))
	peer.Expect(fake.Distance)
	if !expectFrame(t, p, 2).Discont {
		t.Error("the gap is not marked")
	}
}

func TestARebootBehindAnOpenPortIsRestoredAndTold(t *testing.T) {
	peer := fake.NewPeer(t)
	p := gsttest.Play(t, source+"stall-timeout=500"+sink, peer.Path)
	until := func(packet string) {
		for !bytes.Equal(peer.Next(), fake.Bytes(packet)) {
			continue
		}
	}
	for sent := false; !sent; sent = p.Await(commands.Reply).Bool("ok") { // The port may be between two openings.
		send(p, "distance 1")
	}
	until(fake.Distance)
	// With no video, the camera is started again. It answers only once it has its setting.
	until(fake.Start)
	until(fake.Distance)
	p.Until("the warning", func() bool {
		peer.Send(temperatures(1)[:1000])
		return strings.Contains(fmt.Sprint(p.Warnings), "may have restarted")
	})
	if restart := p.Await(commands.Restart); restart.Text("commands") != "distance 1" {
		t.Errorf("got %v", restart)
	}
}

func TestABlockedPortStallsNeitherVideoNorShutdown(t *testing.T) {
	peer, p := play(t, sink)
	peer.Block()
	for n := range uint16(2) {
		send(p, "shutter")
		peer.Send(temperatures(n))
		expectFrame(t, p, n)
		if reply := p.Await(commands.Reply); reply.Bool("ok") {
			t.Errorf("got %v", reply)
		}
	}
	send(p, "shutter")
	peer.Send(temperatures(2))
	expectFrame(t, p, 2)
	p.To(gstkit.Null)
}

func TestAStalledPipelineDropsOldFramesAndStillAnswers(t *testing.T) {
	peer, p := play(t, sink+" max-buffers=1")
	const last = 79
	for n := range uint16(last + 1) {
		peer.Send(temperatures(n))
	}
	awaitWarning(p, "behind the camera")
	send(p, "shutter")
	peer.Expect(fake.Shutter)
	for count, value := 1, uint16(0); value != last; count++ {
		data := p.Next("out").Data
		if value = binary.LittleEndian.Uint16(data); !bytes.Equal(data[2:], data[:len(data)-2]) || count > 45 {
			t.Fatalf("frame %d, which begins with %d, is mixed or should have been dropped", count, value)
		}
	}
}

func TestWhatArrivesInPausedIsNotShownLater(t *testing.T) {
	peer, p := play(t, sink)
	peer.Send(temperatures(1))
	expectFrame(t, p, 1)
	p.To(gstkit.Paused)
	// The port holds far less than this, so the first frames have been read by the time the last is written.
	peer.Send(temperatures(2), temperatures(2), make([]byte, 200_000))
	p.To(gstkit.Playing)
	peer.Send(temperatures(3))
	expectFrame(t, p, 3)
}

func TestSilenceIsAWarningThatNamesTheLine(t *testing.T) {
	peer := fake.NewPeer(t)
	p := gsttest.Play(t, source+"stall-timeout=100"+sink, peer.Path)
	awaitWarning(p, "no video for 100ms at 8000000 baud")
	awaitWarning(p, peer.Path)
}

func TestSPI(t *testing.T) {
	kernel, peer := &fake.Kernel{}, fake.NewPeer(t)
	*sd16bsrc.Kernel = kernel
	t.Cleanup(func() { *sd16bsrc.Kernel = nil })
	p := gsttest.Play(t, source+"spi-device=/dev/spidev0.0 spi-interrupt=gpiochip0:25 spi-speed=30000000 video-source=grey"+sink, peer.Path)
	peer.Expect(fake.Reset, fake.Start, fake.Grey)
	kernel.Raise(fake.Frame(fake.GreyRows, 5), 0)
	expectFrame(t, p, 5)
	kernel.Raise(fake.Frame(fake.GreyRows, 6), 1e9)
	awaitWarning(p, "too late")
	if calls := kernel.Calls(); !slices.Contains(calls, "ioctl 7 0x40046b04 30000000") {
		t.Errorf("calls: %q", calls)
	}
}

func TestFailuresAtTheStart(t *testing.T) {
	port := "port=" + fake.NewPeer(t).Path
	for properties, want := range map[string]string{
		"":                                  "set port",
		"port=" + t.TempDir() + "/none":     "cannot open",
		"port=/dev/null":                    "not a serial port",
		port + " spi-device=/dev/spidev0.0": "spi-interrupt",
		fmt.Sprintf("%s spi-device=/dev/null spi-interrupt=GPIO25", port): "not a spidev device",
	} {
		if err := gsttest.Failure(t, "sd16bsrc %s ! fakesink", properties); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", properties, err, want)
		}
	}
}
