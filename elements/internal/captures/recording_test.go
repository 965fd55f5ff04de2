package captures_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const radiometric = ", bpp=14, temp-scale=0.033333333333333333, temp-offset=-273.15"

func greyCaps(format string, width, height int) string {
	return fmt.Sprintf("video/x-raw, format=%s, width=%d, height=%d, framerate=50/1", format, width, height)
}

func noise(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

// shot is a frame to record.
type shot struct {
	caps    string
	pixels  []byte
	time    time.Duration
	damaged bool
}

func record(t *testing.T, path string, shots ...shot) error {
	t.Helper()
	p := gsttest.Play(t, "appsrc name=in format=time ! recordingsink location=%s", path)
	for i, s := range shots {
		p.Set("in", "caps", s.caps)
		buffer := gstkit.NewBuffer(s.pixels)
		buffer.SetTime(s.time, 20*time.Millisecond)
		if s.damaged {
			buffer.Mark(gstkit.Corrupted)
			buffer.AddFacts(gstkit.NewStructure("facts", "concealed-rows", uint(i), "note", `a "b", c`))
		}
		_ = p.El("in").Feed(buffer) // a refusal shows on the bus
	}
	_ = p.El("in").Feed(gstkit.Buffer{})
	defer p.To(gstkit.Null)
	return p.Wait()
}

func replay(t *testing.T, path string) (*gsttest.Pipeline, []gsttest.Sample) {
	t.Helper()
	p := gsttest.Play(t, "recordingsrc name=in location=%s ! appsink name=out sync=false", path)
	samples := p.Collect("out")
	if err := p.Wait(); err != nil {
		t.Fatal(err)
	}
	return p, samples
}

func ffmpeg(t *testing.T, args ...string) []byte {
	t.Helper()
	result := testenv.Run(t, exec.Command(testenv.Need(t, "ffmpeg"), append([]string{"-nostdin", "-v", "error", "-err_detect", "crccheck"}, args...)...))
	if result.Status != 0 || result.Stderr != "" {
		t.Fatalf("ffmpeg %v: %s", args, result.Stderr)
	}
	return []byte(result.Stdout)
}

func threeShots() []shot {
	caps := greyCaps("GRAY16_LE", 96, 64)
	return []shot{
		{caps + radiometric, noise(1, 96*64*2), 5 * time.Second, false},
		{caps + radiometric, noise(2, 96*64*2), 5*time.Second + 20000123, true},
		{caps + ", bpp=14", noise(3, 96*64*2), time.Hour, false},
	}
}

func TestReplayGivesBackAllThatWasRecorded(t *testing.T) {
	path, shots := filepath.Join(t.TempDir(), "a.mkv"), threeShots()
	if err := record(t, path, shots...); err != nil {
		t.Fatal(err)
	}
	_, samples := replay(t, path)
	if len(samples) != len(shots) {
		t.Fatalf("got %d frames", len(samples))
	}
	var all []byte
	for i, s := range shots {
		got := samples[i]
		if want := gstkit.ParseCaps(s.caps)[0]; got.Caps.String() != want.String() {
			t.Errorf("frame %d has %v, want %v", i, got.Caps, want)
		}
		if !bytes.Equal(got.Data, s.pixels) || got.PTS != s.time-shots[0].time || got.Duration != 20*time.Millisecond || got.Corrupted != s.damaged {
			t.Errorf("frame %d differs: at %v for %v, damaged %v", i, got.PTS, got.Duration, got.Corrupted)
		}
		all = append(all, s.pixels...)
	}
	if facts := samples[1].Facts; facts.Value("concealed-rows") != uint(1) || facts.Text("note") != `a "b", c` {
		t.Errorf("the facts are %v", facts)
	}
	if !bytes.Equal(ffmpeg(t, "-i", path, "-vsync", "passthrough", "-f", "rawvideo", "-"), all) {
		t.Error("ffmpeg reads other pixels")
	}
	p := gsttest.Play(t, "filesrc location=%s ! decodebin ! appsink name=out sync=false", path)
	if !bytes.Equal(joined(p.Collect("out")), all) {
		t.Error("decodebin reads other pixels")
	}
}

func TestOddSizesAndEightBits(t *testing.T) {
	for _, size := range [][3]int{{8, 8, 1}, {8, 8, 2}, {65, 67, 1}, {65, 67, 2}, {9, 200, 2}, {8192, 8, 2}, {641, 513, 2}} {
		width, height, bytesEach := size[0], size[1], size[2]
		stride := (width*bytesEach + 3) &^ 3
		path, pixels := filepath.Join(t.TempDir(), "a.mkv"), noise(0, stride*height)
		caps := greyCaps([]string{1: "GRAY8", 2: "GRAY16_LE"}[bytesEach], width, height)
		if err := record(t, path, shot{caps: caps, pixels: pixels}); err != nil {
			t.Fatal(size, err)
		}
		_, samples := replay(t, path)
		for y := range height {
			if !bytes.Equal(samples[0].Data[y*stride:][:width*bytesEach], pixels[y*stride:][:width*bytesEach]) {
				t.Fatalf("%v: row %d differs", size, y)
			}
		}
	}
}

func TestARecordingCutByFFmpegKeepsItsTemperatures(t *testing.T) {
	path, cut, shots := filepath.Join(t.TempDir(), "a.mkv"), filepath.Join(t.TempDir(), "b.mkv"), threeShots()
	if err := record(t, path, shots...); err != nil {
		t.Fatal(err)
	}
	ffmpeg(t, "-i", path, "-c", "copy", "-frames", "2", cut)
	_, samples := replay(t, cut)
	if len(samples) != 2 || !bytes.Equal(samples[1].Data, shots[1].pixels) || samples[1].Caps.Value("temp-offset") != -273.15 {
		t.Errorf("got %d frames of %v", len(samples), samples[0].Caps)
	}
}

// Users keep their recordings, so every release must open this one.
func TestVersion1(t *testing.T) {
	_, samples := replay(t, "testdata/version1.mkv")
	if len(samples) != 3 {
		t.Fatalf("got %d frames", len(samples))
	}
	for n, got := range samples {
		var want []byte
		for i := range 64 * 64 {
			want = binary.LittleEndian.AppendUint16(want, uint16(2930+i%64+100*n))
		}
		scale := []float64{0.1, 0.1, 0.04}[n]
		if !bytes.Equal(got.Data, want) || got.PTS != time.Duration(n)*20*time.Millisecond || got.Corrupted != (n == 1) ||
			got.Caps.Value("temp-scale") != scale || got.Caps.Value("temp-offset") != -273.0 || got.Caps.Value("bpp") != 14 {
			t.Errorf("frame %d: at %v, damaged %v, %v", n, got.PTS, got.Corrupted, got.Caps)
		}
	}
}

func TestLoopKeepsTimeRunning(t *testing.T) {
	p := gsttest.Play(t, "recordingsrc location=testdata/version1.mkv loop=true ! appsink name=out sync=false max-buffers=1")
	for n := range 8 {
		if got := p.Next("out").PTS; got != time.Duration(n)*20*time.Millisecond {
			t.Errorf("frame %d is at %v", n, got)
		}
	}
}

func TestDamageToTheFileIsReported(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.mkv")
	if err := record(t, path, threeShots()...); err != nil {
		t.Fatal(err)
	}
	content, _ := os.ReadFile(path)
	flipped := slices.Clone(content)
	flipped[len(flipped)/2] ^= 1
	for want, damaged := range map[string][]byte{"fails its checksum": flipped, "cut short": content[:len(content)*5/6]} {
		p, samples := replay(t, testenv.WriteFile(t, "b.mkv", damaged))
		if len(samples) != 2 || len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0].Error(), want) {
			t.Errorf("got %d frames and %v, want 2 and %q", len(samples), p.Warnings, want)
		}
	}
}

func TestAChangeOfSizeEndsTheRecording(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.mkv")
	err := record(t, path, threeShots()[0], shot{caps: greyCaps("GRAY8", 8, 8), pixels: noise(0, 64), time: time.Minute})
	if err == nil || !strings.Contains(err.Error(), "changed from 96×64 GRAY16_LE to 8×8 GRAY8") {
		t.Errorf("got %v", err)
	}
	if _, samples := replay(t, path); len(samples) != 1 {
		t.Errorf("%d frames were kept", len(samples))
	}
}

func TestRecordingRefusals(t *testing.T) {
	other := testenv.WriteFile(t, "other.mkv", []byte("precious"))
	for description, want := range map[string]string{
		"videotestsrc ! recordingsink location=" + other:                 "exists: set overwrite=true",
		"videotestsrc ! recordingsink location=/dev/full overwrite=true": "the disk is full",
		"videotestsrc ! recordingsink":                                   "location is not set",
		"recordingsrc location=" + other + " ! fakesink":                 "not a camtap recording",
	} {
		if err := gsttest.Failure(t, "%s", description); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", description, err)
		}
	}
}
