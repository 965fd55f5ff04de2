package captures_test

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestDecodebinPlaysCapturesThatHaveCodes(t *testing.T) {
	for _, link := range []string{"sd16b", "bt656", "bt1120", "cml", "lvdsf", "lvdsh"} {
		t.Run(link, func(t *testing.T) {
			camera := "lgc6122"
			if link == "sd16b" {
				camera = link
			}
			path := filepath.Join(t.TempDir(), "capture")
			if err := gsttest.Play(t, "camsimsrc camera=%s interface=%s is-live=false num-buffers=2 ! filesink location=%s buffer-mode=unbuffered", camera, link, path).Wait(); err != nil {
				t.Fatal(err)
			}
			frames := func(decoder string) []byte {
				return joined(gsttest.Play(t, "filesrc location=%s ! %s ! appsink name=out sync=false", path, decoder).Collect("out"))
			}
			if got, want := frames("decodebin"), frames(link+"parse"); len(want) == 0 || !bytes.Equal(got, want) {
				t.Errorf("decodebin gave %d bytes, the parser %d", len(got), len(want))
			}
		})
	}
}

func TestOrdinaryMediaIsNotClaimed(t *testing.T) {
	folder := t.TempDir()
	outputs := []string{"-f", "lavfi", "-i", "testsrc2=duration=0.4", "-f", "lavfi", "-i", "sine=duration=1"}
	for _, name := range strings.Fields("a.ts a.mpg a.m2v a.h264 a.mjpeg a.avi a.mkv a.y4m a.yuv a.rgb a.mp2 a.ac3 a.wav a.sw") {
		outputs = append(outputs, filepath.Join(folder, name))
	}
	ffmpeg(t, outputs...)
	files, _ := filepath.Glob(filepath.Join(folder, "*"))
	files = append(files, testenv.WriteFile(t, "noise", noise(0, 1<<20)))

	// One capture shows that the typefinder is there to be fooled.
	capture := filepath.Join(folder, "capture")
	if err := gsttest.Play(t, "camsimsrc camera=sd16b is-live=false num-buffers=2 ! filesink location=%s buffer-mode=unbuffered", capture).Wait(); err != nil {
		t.Fatal(err)
	}
	result := testenv.Run(t, testenv.PluginCommand(t, "gst-typefind-1.0", append(files, capture)...))
	if strings.Count(result.Stdout, "video/x-camtap") != 1 || !strings.Contains(result.Stdout, capture+" - video/x-camtap-sd16b") {
		t.Errorf("got\n%s%s", result.Stdout, result.Stderr)
	}
}
