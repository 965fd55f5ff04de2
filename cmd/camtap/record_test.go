package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/internal/recording"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func framesIn(t *testing.T, path string) uint64 {
	if !recording.Is(path) {
		return 0
	}
	report, err := probe.File(t.Context(), path, probe.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return report.Frames
}

func readWithFFmpeg(t *testing.T, path string) []byte {
	t.Helper()
	return []byte(testenv.Run(t, exec.Command(testenv.Need(t, "ffmpeg"), "-v", "error", "-i", path, "-vsync", "passthrough", "-f", "rawvideo", "-")).Stdout)
}

func TestARecordingDecodesAsItsCaptureDoes(t *testing.T) {
	capture, path := damagedCapture(t), filepath.Join(t.TempDir(), `a "b".mkv`)
	if result := succeed(t, "record", "--input", capture, path); !strings.Contains(result.Stdout, "recorded 4 frames") || !strings.Contains(result.Stdout, "(1 damaged") {
		t.Errorf("got %q", result.Stdout)
	}
	direct, replayed := t.TempDir(), t.TempDir()
	succeed(t, "decode", capture, direct)
	succeed(t, "decode", path, replayed)
	for _, name := range []string{"frames.csv", "frame-000000.png", "frame-000002.png", "frame-000003.png"} {
		want, _ := os.ReadFile(filepath.Join(direct, name))
		if got, err := os.ReadFile(filepath.Join(replayed, name)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s differs (%v)", name, err)
		}
	}
	if report := probeAsJSON(t, path); report.Frames != 4 || report.Damaged != 1 || report.TempOffset != -273 || len(runPrintedLine(t, report)) != 4*160*120*2 {
		t.Errorf("got\n%v", &report)
	}
}

func TestRecordStopsAtItsLimit(t *testing.T) {
	capture := testenv.WriteFile(t, "capture", sd16bCapture(t, 3))
	for want, args := range map[uint64][]string{
		14: {"--input", capture, "--loop", "--duration", "1s"},
		3:  {"--camera", "micro3", "--frames", "3"},
		1:  {"--camera", "lgc6122", "--interface", "bt656", "--frames", "1"},
	} {
		path := filepath.Join(t.TempDir(), "a.mkv")
		succeed(t, slices.Concat([]string{"record", "-o", path}, args)...)
		if got := framesIn(t, path); got != want {
			t.Errorf("%q: %d frames, want %d", args, got, want)
		}
	}
}

func TestAKilledRecorderKeepsWhatItWasSent(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.mkv")
	process := startOnOpenPipe(t, sd16bCapture(t, 5), "record", "--interface", "sd16b", "--input", "-", path)
	// No more bytes come, so no frame may be waiting for a buffer to fill.
	testenv.Eventually(t, "five frames on the disk", func() bool { return framesIn(t, path) == 5 })
	if err := process.Cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	process.Wait()

	folder := t.TempDir()
	succeed(t, "decode", path, folder)
	expectRampFrames(t, folder, "png", 5)
	if index := readIndex(t, folder); !strings.Contains(index[5], ",14,0.1,-273,") {
		t.Errorf("the index is %q", index)
	}
	if !bytes.Equal(readWithFFmpeg(t, path), slices.Concat(rampPixels(0), rampPixels(1), rampPixels(2), rampPixels(3), rampPixels(4))) {
		t.Error("ffmpeg reads other frames")
	}
}

func TestCtrlCFinishesARecording(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.mkv")
	process := testenv.Start(t, testenv.CamtapCommand(t, "record", "--camera", "sd16b", path))
	testenv.Eventually(t, "two frames", func() bool { return framesIn(t, path) >= 2 })
	if result := process.Interrupt(); result.Status != 0 || !strings.Contains(result.Stdout, "recorded") {
		t.Errorf("got %+v", result)
	}
	if got := len(readWithFFmpeg(t, path)); got != int(framesIn(t, path))*160*120*2 {
		t.Errorf("ffmpeg reads %d bytes of %d frames", got, framesIn(t, path))
	}
}

func TestRecordRefusals(t *testing.T) {
	capture, path := testenv.WriteFile(t, "capture", sd16bCapture(t, 2)), filepath.Join(t.TempDir(), "a.mkv")
	expectRefusal(t, 1, "the disk is full", "record", "--force", "--input", capture, "/dev/full")
	expectRefusal(t, 1, "no such file", "record", "--input", capture, filepath.Join(path, "b.mkv"))
	expectRefusal(t, 1, "no frame found", "record", "--interface", "cml", "--loop", "--input", capture, path)
	expectRefusal(t, 2, "output file is missing", "record", "--input", capture)
	succeed(t, "record", "--input", capture, path)
	expectRefusal(t, 1, "give --force", "record", "--camera", "sd16b", path)
	expectRefusal(t, 2, "is the input", "record", "--force", "--input", path, path)
	if got := framesIn(t, path); got != 2 {
		t.Errorf("the recording has %d frames left", got)
	}
	succeed(t, "record", "--force", "--frames", "1", "--input", capture, path)
	if got := framesIn(t, path); got != 1 {
		t.Errorf("the new recording has %d frames", got)
	}
}
