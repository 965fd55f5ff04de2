package capturesrc_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const out = " ! appsink name=out sync=false max-buffers=4"

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	return data
}

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// receive gathers size bytes, and the first buffer that held some.
func receive(p *gsttest.Pipeline, size int) (data []byte, first gsttest.Sample) {
	first = p.Next("out")
	for data = first.Data; len(data) < size; {
		data = append(data, p.Next("out").Data...)
	}
	return data, first
}

func TestAFileComesWholeAndLoopsWithAMarkAtEachStart(t *testing.T) {
	content := noise(700_001)
	p := gsttest.Play(t, "capturesrc loop=true location=%s"+out, testenv.WriteFile(t, "capture", content))
	for pass := range 3 {
		if data, first := receive(p, len(content)); !bytes.Equal(data, content) || !first.Discont {
			t.Fatalf("pass %d: %d bytes, discont %v", pass, len(data), first.Discont)
		}
	}
}

func TestRateTimesEachBlockByItsLastByte(t *testing.T) {
	p := gsttest.Play(t, "capturesrc name=in rate=1000000 location=%s"+out, testenv.WriteFile(t, "capture", noise(20_000)))
	samples := p.Collect("out")
	if span := samples[len(samples)-1].PTS - samples[0].PTS; len(samples) != 10 || span.Round(time.Microsecond) != 18*time.Millisecond {
		t.Errorf("%d blocks over %v", len(samples), span)
	}
	if progress := p.El("in").Get("progress"); progress != 1.0 {
		t.Errorf("progress is %v", progress)
	}
}

func makeFIFO(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "fifo")
	if err := unix.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestASilentFIFODoesNotHoldUpShutdown(t *testing.T) {
	path := makeFIFO(t)
	p := gsttest.Play(t, "capturesrc name=in location=%s"+out, path)
	p.To(gstkit.Null) // with no writer yet

	p.To(gstkit.Playing)
	writer := must(os.OpenFile(path, os.O_WRONLY, 0))(t)
	defer writer.Close()
	must(writer.WriteString("one"))(t)
	if got := string(p.Next("out").Data); got != "one" {
		t.Errorf("got %q", got)
	}
	p.To(gstkit.Null) // with a writer that has fallen silent
	if p.El("in").Get("connected") != false {
		t.Error("the FIFO is still open")
	}
}

func TestAFIFOEndsWithItsWriter(t *testing.T) {
	path := makeFIFO(t)
	p := gsttest.Play(t, "capturesrc location=%s"+out, path)
	if err := os.WriteFile(path, []byte("all"), 0); err != nil {
		t.Fatal(err)
	}
	if samples := p.Collect("out"); len(samples) != 1 || string(samples[0].Data) != "all" {
		t.Errorf("got %v", samples)
	}
}

func TestADeviceIsReadRawAndReopenedAfterAnUnplug(t *testing.T) {
	link := filepath.Join(t.TempDir(), "dma0")
	plugIn := func() *os.File {
		far, near, err := pty.Open()
		if err != nil {
			t.Fatal(err)
		}
		defer near.Close()
		if err := os.Symlink(near.Name(), link); err != nil {
			t.Fatal(err)
		}
		return far
	}
	far := plugIn()
	p := gsttest.Play(t, "capturesrc name=in location=%s"+out, link)
	connected := func(want bool) func() bool { return func() bool { return p.El("in").Get("connected") == want } }
	for range 2 {
		p.Until("the device", connected(true))
		const awkward = "\r\n\x03\x04\x11\x7f"
		must(far.WriteString(awkward))(t)
		if data, first := receive(p, len(awkward)); string(data) != awkward || !first.Discont || first.PTS == gstkit.NoTime {
			t.Errorf("got %q, %+v", data, first)
		}
		must(0, os.Remove(link))(t)
		far.Close()
		p.Until("the unplug", connected(false))
		far = plugIn()
	}
	defer far.Close()
	p.Until("two warnings", func() bool { return len(p.Warnings) == 2 })
	if !strings.Contains(p.Warnings[0].Error(), "dma0 went away") {
		t.Errorf("warned %q", p.Warnings[0])
	}
}

func TestADeviceThatCannotBePolledStreams(t *testing.T) {
	if data := gsttest.Play(t, "capturesrc location=/dev/zero blocksize=1000"+out).Next("out").Data; !bytes.Equal(data, make([]byte, 1000)) {
		t.Errorf("got %d bytes", len(data))
	}
}

func TestStandardInputThroughGstLaunch(t *testing.T) {
	content := noise(3 << 20)
	cmd := testenv.PluginCommand(t, "gst-launch-1.0", "-q", "capturesrc", "location=-", "!", "fdsink")
	cmd.Stdin = bytes.NewReader(content)
	if result := testenv.Run(t, cmd); result.Status != 0 || result.Stdout != string(content) {
		t.Errorf("status %d, %d bytes: %s", result.Status, len(result.Stdout), result.Stderr)
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for properties, want := range map[string]string{
		"":                                        "location is not set",
		"location=/no/such.bin":                   "cannot open /no/such.bin: no such file",
		"location=" + t.TempDir():                 "is a folder",
		"location=- loop=true":                    "cannot be read twice",
		"location=- packet-header=4":              "are for a udp:// location",
		"location=- dma=memory":                   "needs dma-size",
		"location=ftp://127.0.0.1:1":              "starts with udp:// or tcp://",
		"location=udp://127.0.0.1:1?interface=lo": "is for a multicast group",
		"loop=true location=" + testenv.WriteFile(t, "empty", nil): "is empty",
	} {
		if err := gsttest.Failure(t, "capturesrc %s ! fakesink", properties); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q, want %q", properties, err, want)
		}
	}
}
