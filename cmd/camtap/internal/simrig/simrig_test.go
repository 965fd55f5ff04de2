package simrig

import (
	"bytes"
	"context"
	"errors"
	"image"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newCamera(t *testing.T, name string) *sim.Camera {
	camera, err := sim.New(sim.Config{Camera: name, Size: image.Pt(160, 120)})
	check(t, err)
	return camera
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// start runs a camera until stop is called or the test ends, and returns its link.
func start(t *testing.T, camera *sim.Camera, options Options) (link string, stop func() Stats) {
	options.Link = filepath.Join(t.TempDir(), "camera")
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan Stats)
	go func() {
		stats, err := Run(ctx, camera, options)
		if err != nil {
			t.Error(err)
		}
		done <- stats
	}()
	stop = sync.OnceValue(func() Stats {
		cancel()
		return <-done
	})
	t.Cleanup(func() { stop() })
	testenv.Eventually(t, "the link", func() bool { return exists(options.Link) })
	return options.Link, stop
}

func open(t *testing.T, camera *sim.Camera, options control.Options) (do func(line string) string, session *control.Session) {
	session, err := control.Open(camera.Commands(), options)
	check(t, err)
	t.Cleanup(func() { session.Close() })
	return func(line string) string {
		t.Helper()
		result, err := session.Do(t.Context(), line)
		check(t, err)
		return result.String()
	}, session
}

func TestEachCameraAnswersOnItsTerminal(t *testing.T) {
	for name, c := range map[string]struct{ first, second, want string }{
		"lgc6122": {"baud 921600", "part-number", "LGC6122SIM"},
		"micro3":  {"emissivity 0.5", "emissivity", "0.5"},
		"sd16b":   {"start", "max-temperature", "°C"},
		"ad081cl": {"exposure 1 500us", "exposure-lines 1", "11"},
		"horizon": {"centroid-reports on", "centroid", "x 10"},
	} {
		t.Run(name, func(t *testing.T) {
			camera := newCamera(t, name)
			link, stop := start(t, camera, Options{CheckBaud: true})
			do, _ := open(t, camera, control.Options{Port: link, Timeout: testenv.Patience})
			do(c.first)
			if got := do(c.second); !strings.Contains(got, c.want) {
				t.Errorf("%s: %s", c.second, got)
			}
			if stop(); exists(link) {
				t.Error("the link was left behind")
			}
		})
	}
}

func TestAWrongBaudRateIsNotHeard(t *testing.T) {
	camera := newCamera(t, "micro3")
	link, _ := start(t, camera, Options{CheckBaud: true})
	_, session := open(t, camera, control.Options{Port: link, Baud: 9600, Timeout: 100 * time.Millisecond})
	if _, err := session.Do(t.Context(), "emissivity"); !errors.Is(err, control.ErrTimeout) {
		t.Errorf("got %v", err)
	}
}

func TestAHostRidesOutAnUnplug(t *testing.T) {
	camera := newCamera(t, "micro3")
	link, _ := start(t, camera, Options{})
	startup, err := camera.Commands().ParseList("emissivity 0.5")
	check(t, err)
	do, session := open(t, camera, control.Options{Port: link, Startup: startup, ReopenInterval: pollInterval})
	do("distance 9")
	check(t, camera.SetFaults(sim.Faults{Unplugged: true}))
	testenv.Eventually(t, "the port to vanish", func() bool { return !session.Connected() && !exists(link) })
	check(t, camera.SetFaults(sim.Faults{}))
	testenv.Eventually(t, "the port to return", session.Connected)
	if emissivity, distance := do("emissivity"), do("distance"); emissivity != "0.5" || distance != "6 m" {
		t.Errorf("after the replug, emissivity is %s and distance %s", emissivity, distance)
	}
}

func TestFileGetsEveryFrameAndIsNotOverwrittenUnasked(t *testing.T) {
	var want []byte
	for twin := newCamera(t, "lgc6122"); len(want) < 5e6; {
		frame, err := twin.Next(nil)
		check(t, err)
		want = append(want, frame.Bytes...)
	}
	options := Options{Video: testenv.WriteFile(t, "video", []byte("precious")), Count: 12, Fast: true}
	if _, err := Run(t.Context(), newCamera(t, "lgc6122"), options); err == nil || !strings.Contains(err.Error(), "--overwrite") {
		t.Fatalf("got %v", err)
	}
	options.Overwrite = true
	stats, err := Run(t.Context(), newCamera(t, "lgc6122"), options)
	check(t, err)
	got, err := os.ReadFile(options.Video)
	if check(t, err); stats != (Stats{Sent: 12}) || len(got) < 4e6 || len(got)%12 != 0 || !bytes.HasPrefix(want, got) {
		t.Errorf("%+v, %d bytes", stats, len(got))
	}
}

func TestAFullDiskAndAFileInTheLinksPlaceAreErrors(t *testing.T) {
	for want, options := range map[string]Options{
		"no space left":   {Video: "/dev/full"},
		"is not a link":   {Link: testenv.WriteFile(t, "precious", nil)},
		"cannot make the": {Link: filepath.Join(t.TempDir(), "missing", "link")},
	} {
		if _, err := Run(t.Context(), newCamera(t, "micro3"), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestFIFOReadersComeAndGoAndNeverHoldUpTheCamera(t *testing.T) {
	fifo := filepath.Join(t.TempDir(), "video")
	check(t, syscall.Mkfifo(fifo, 0o600))
	camera := newCamera(t, "horizon")
	link, stop := start(t, camera, Options{Video: fifo})
	do, _ := open(t, camera, control.Options{Port: link, Timeout: testenv.Patience})
	do("centroid-reports on")
	for range 2 {
		reader, err := os.Open(fifo)
		check(t, err)
		// One that comes just as the last has left may see the end of that one's stream first.
		for _, err = io.CopyN(io.Discard, reader, 1e6); errors.Is(err, io.EOF); {
			_, err = io.CopyN(io.Discard, reader, 1e6)
		}
		check(t, err)
		for range 2 * outletFrames { // while the reader takes nothing
			do("centroid")
		}
		reader.Close()
	}
	if stats := stop(); stats.Sent < outletFrames || stats.Lost == 0 {
		t.Errorf("%+v", stats)
	}
}
