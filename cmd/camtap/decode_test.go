package main

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/creack/pty"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

func expectRampFrames(t *testing.T, folder, extension string, count int) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "frame-*"))
	if len(paths) != count {
		t.Fatalf("%d frames, want %d", len(paths), count)
	}
	for n := range count {
		picture := readPicture(t, filepath.Join(folder, fmt.Sprintf("frame-%06d.%s", n, extension))).(*image.Gray16)
		for i := range 160 * 120 {
			if got := picture.Gray16At(i%160, i/160).Y; got != rampValue(n, i) {
				t.Fatalf("pixel %d of frame %d is %d, want %d", i, n, got, rampValue(n, i))
			}
		}
	}
}

func readIndex(t *testing.T, folder string) []string {
	t.Helper()
	index, err := os.ReadFile(filepath.Join(folder, "frames.csv"))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Fields(string(index))
}

// damagedCapture lacks two rows of the third of its four frames.
func damagedCapture(t *testing.T) string {
	capture := sd16bCapture(t, 4)
	at := len(capture) * 5 / 8
	return testenv.WriteFile(t, "damaged.bin", slices.Delete(capture, at, at+500))
}

func TestDecodeKeepsExactValuesAndNeverOverwritesUnasked(t *testing.T) {
	capture, folder := testenv.WriteFile(t, "capture", sd16bCapture(t, 5)), filepath.Join(t.TempDir(), "new", "100%d frames")
	if result := succeed(t, "decode", capture, folder); result.Stdout != "decoded 5 frames to "+folder+"\n" {
		t.Errorf("got %q", result.Stdout)
	}
	expectRampFrames(t, folder, "png", 5)
	if index := readIndex(t, folder); len(index) != 6 || index[2] != "frame-000001.png,0.071429,false,14,0.1,-273,1" {
		t.Errorf("the index is %q", index)
	}

	notes := filepath.Join(folder, "notes.txt")
	if err := os.WriteFile(notes, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	expectRefusal(t, 1, "give --force", "decode", capture, folder)
	expectRefusal(t, 1, "no frame found", "decode", "--force", "--interface", "cml", capture, folder)
	expectRampFrames(t, folder, "png", 5)
	succeed(t, "decode", "--force", "--format", "TIFF", "--frames", "2", "--interface", "sd16b", "--input", capture, "-o", folder)
	expectRampFrames(t, folder, "tiff", 2)
	if _, err := os.Stat(notes); err != nil {
		t.Error(err)
	}
}

func TestDecodeProbesAnOversampledCapture(t *testing.T) {
	samples, want := analysedBT656(t)
	folder := t.TempDir()
	if result := succeed(t, "decode", testenv.WriteFile(t, "capture", samples), folder); !strings.Contains(result.Stderr, "logicsample unit=2 clock=0") {
		t.Errorf("got %q", result.Stderr)
	}
	if !bytes.Equal(readPicture(t, filepath.Join(folder, "frame-000000.png")).(*image.Gray).Pix, want) {
		t.Error("the frame differs")
	}
}

func TestDecodeReportsDamage(t *testing.T) {
	capture, folder := damagedCapture(t), t.TempDir()
	for _, output := range []string{folder, filepath.Join(folder, "video.mkv")} {
		if result := succeed(t, "decode", capture, output); !strings.Contains(result.Stdout, "4 frames") || !strings.Contains(result.Stdout, "(1 damaged") {
			t.Errorf("got %q", result.Stdout)
		}
	}
	if index := readIndex(t, folder); !strings.Contains(index[3], "true") || strings.Count(strings.Join(index, ""), "true") != 1 {
		t.Errorf("the index is %q", index)
	}
	if result := succeed(t, "decode", "--set", "parser.on-damage=drop", capture, t.TempDir()); !strings.Contains(result.Stdout, "(1 more dropped") {
		t.Errorf("got %q", result.Stdout)
	}
}

func TestDecodeToVideo(t *testing.T) {
	capture, folder := testenv.WriteFile(t, "capture", sd16bCapture(t, 6)), t.TempDir()
	video := filepath.Join(folder, "a b.mp4")
	succeed(t, "decode", "--agc", "linear", capture, video)
	result := testenv.Run(t, exec.Command(testenv.Need(t, "ffmpeg"), "-v", "error", "-i", video, "-pix_fmt", "gray", "-f", "rawvideo", "-"))
	if grey := result.Stdout; len(grey) != 6*160*120 || grey[0] > 30 || grey[160*120-1] < 220 {
		t.Fatalf("ffmpeg read %d bytes: %s", len(grey), result.Stderr)
	}
	expectRefusal(t, 1, "give --force", "decode", capture, video)
	expectRefusal(t, 1, "no frame found", "decode", "--interface", "cml", capture, filepath.Join(folder, "b.mp4"))
	if left, _ := os.ReadDir(folder); len(left) != 1 {
		t.Errorf("the folder holds %v", left)
	}
}

func TestDecodeShowsProgressAtATerminal(t *testing.T) {
	cmd := testenv.CamtapCommand(t, "decode", testenv.WriteFile(t, "capture", sd16bCapture(t, 3)), t.TempDir())
	terminal, err := pty.Start(cmd)
	if err != nil {
		t.Fatal(err)
	}
	defer terminal.Close()
	shown, _ := io.ReadAll(terminal) // a closed terminal is an error
	if err := cmd.Wait(); err != nil || !bytes.Contains(shown, []byte("% |")) || !bytes.Contains(shown, []byte("\r\x1b[Kdecoded 3 frames")) {
		t.Errorf("got %v, %q", err, shown)
	}
}

// startOnOpenPipe runs camtap with a capture on its standard input, which then stays open and silent.
func startOnOpenPipe(t *testing.T, capture []byte, args ...string) *testenv.Process {
	t.Helper()
	cmd := testenv.CamtapCommand(t, args...)
	input, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	process := testenv.Start(t, cmd)
	if _, err := input.Write(capture); err != nil {
		t.Fatal(err)
	}
	return process
}

func TestDecodeEndsCleanlyOnCtrlC(t *testing.T) {
	folder := t.TempDir()
	process := startOnOpenPipe(t, sd16bCapture(t, 2), "decode", "--interface", "sd16b", "-", folder)
	testenv.Eventually(t, "the second frame", func() bool { return isFile(filepath.Join(folder, "frame-000001.png")) })
	if result := process.Interrupt(); result.Status != 0 || !strings.Contains(result.Stderr, "interrupted") || len(readIndex(t, folder)) != 3 {
		t.Errorf("got %+v", result)
	}
	expectRampFrames(t, folder, "png", 2)
}

func TestDecodeRefusals(t *testing.T) {
	capture, folder := testenv.WriteFile(t, "capture", sd16bCapture(t, 9)), filepath.Join(t.TempDir(), "frames")
	expectRefusal(t, 1, "no such file", "decode", "absent.bin", folder)
	expectRefusal(t, 1, "this is a program", "decode", testenv.Camtap(t), folder)
	expectRefusal(t, 1, "it decodes with sd16bparse", "decode", "--interface", "bt656", capture, folder)
	expectRefusal(t, 1, "--save", "decode", testenv.WriteFile(t, "short", sd16bCapture(t, 1)[3000:9000]), folder)
	expectRefusal(t, 1, "not a directory", "decode", capture, capture)
	expectRefusal(t, 1, "cannot write", "decode", capture, filepath.Join(folder, "a.mp4"))
	expectRefusal(t, 1, "mkdir /proc/frames", "decode", capture, "/proc/frames")
	expectRefusal(t, 2, "output folder or video is missing", "decode", capture)
	expectRefusal(t, 2, "png or tiff", "decode", "--format", "jpeg", capture, folder)
	expectRefusal(t, 2, "is for a video", "decode", "--palette", "iron", capture, folder)
	expectRefusal(t, 2, "the output is a folder", "decode", capture, "a.png")
	if _, err := os.Stat(folder); err == nil {
		t.Error("a refusal left a folder behind")
	}
}
