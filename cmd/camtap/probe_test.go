package main

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"image"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt656"
	"github.com/camtap/camtap/wire/sd16b"
)

// rampValue is pixel i of frame n in the captures below.
func rampValue(n, i int) uint16 { return uint16(2900 + i%160 + 3*(i/160) + 7*n) }

// rampPixels is frame n as GRAY16_LE.
func rampPixels(n int) (pixels []byte) {
	for i := range 160 * 120 {
		pixels = binary.LittleEndian.AppendUint16(pixels, rampValue(n, i))
	}
	return pixels
}

// sd16bCapture is radiometric frames on the SD16B's link.
func sd16bCapture(t *testing.T, frames int) (capture []byte) {
	t.Helper()
	frame := wire.NewFrame(wire.Format{Width: 160, Height: 120, Pixel: wire.Gray16, Depth: 14, TempScale: sd16b.TempScale, TempOffset: sd16b.TempOffset})
	for n := range frames {
		copy(frame.Main.Pix, rampPixels(n))
		var err error
		if capture, err = (sd16b.Encoder{}).Append(capture, frame); err != nil {
			t.Fatal(err)
		}
	}
	return capture
}

// analysedBT656 is three frames of 64 × 48 as an analyser sees them: three
// samples a clock, with the clock on channel 0 and the data above it.
func analysedBT656(t *testing.T) (samples, picture []byte) {
	t.Helper()
	frame := wire.NewFrame(wire.Format{Width: 64, Height: 48, Pixel: wire.Gray8, Depth: 8})
	for i := range frame.Main.Pix {
		frame.Main.Pix[i] = byte(16 + i%64 + 2*(i/64))
	}
	period, err := (&bt656.Encoder{Native: true}).Append(nil, frame)
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range bytes.Repeat(period, 3) {
		for _, clock := range []uint16{0, 1, 1} {
			samples = binary.LittleEndian.AppendUint16(samples, uint16(b)<<1|clock)
		}
	}
	return samples, frame.Main.Pix
}

func succeed(t *testing.T, args ...string) testenv.Result {
	t.Helper()
	result := testenv.Run(t, testenv.CamtapCommand(t, args...))
	if result.Status != 0 {
		t.Fatalf("camtap %q: status %d\n%s", args, result.Status, result.Stderr)
	}
	return result
}

// expectRefusal wants the last line of standard error to name the cause.
func expectRefusal(t *testing.T, status int, cause string, args ...string) {
	t.Helper()
	result := testenv.Run(t, testenv.CamtapCommand(t, args...))
	lines := strings.Split(strings.TrimSpace(result.Stderr), "\n")
	if result.Status != status || !strings.Contains(lines[len(lines)-1], cause) || len(lines) > 2 {
		t.Errorf("camtap %q: status %d, %q; want %d, %q", args, result.Status, result.Stderr, status, cause)
	}
}

func probeAsJSON(t *testing.T, path string) (report probe.Report) {
	t.Helper()
	if err := json.Unmarshal([]byte(succeed(t, "probe", "--json", path).Stdout), &report); err != nil {
		t.Fatal(err)
	}
	return report
}

// runPrintedLine runs a report's pipeline in a shell, with a file in place of the window.
func runPrintedLine(t *testing.T, report probe.Report) []byte {
	t.Helper()
	front, _, _ := strings.Cut(strings.Replace(report.Pipeline, " ! cds2split", "", 1), " ! thermalagc")
	frames := filepath.Join(t.TempDir(), "frames")
	if result := testenv.Run(t, testenv.PluginCommand(t, "sh", "-c", front+` ! filesink location="$0"`, frames)); result.Status != 0 {
		t.Fatalf("%s\n%s", report.Pipeline, result.Stderr)
	}
	pixels, _ := os.ReadFile(frames)
	return pixels
}

func readPicture(t *testing.T, path string) image.Image {
	t.Helper()
	content, _ := os.ReadFile(path)
	picture, _, err := image.Decode(bytes.NewReader(content))
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return picture
}

func TestProbePrintsALineThatDecodesEachReferenceCapture(t *testing.T) {
	index := strings.TrimSpace(string(testenv.ReadShared(t, "captures/index.tsv")))
	for _, line := range strings.Split(index, "\n")[1:] {
		fields := strings.Split(line, "\t")
		report := probeAsJSON(t, testenv.Shared(t, "captures/"+fields[0]))
		if !bytes.Equal(runPrintedLine(t, report), testenv.ReadShared(t, "captures/"+fields[3])) {
			t.Errorf("%s gives other frames", report.Pipeline)
		}
	}
}

func TestProbeQuotesAnyFileName(t *testing.T) {
	for _, name := range []string{"two words.bin", `it's "a" $HOME ! b\c;*.bin`, "(a=1),{b}#é\t.bin"} {
		report := probeAsJSON(t, testenv.WriteFile(t, name, sd16bCapture(t, 1)))
		if report.Interface != "sd16b" || report.Width != 160 || report.Frames != 1 || !bytes.Equal(runPrintedLine(t, report), rampPixels(0)) {
			t.Errorf("got\n%v", &report)
		}
	}
}

func TestProbeReadsWhatSigrokWrites(t *testing.T) {
	samples, picture := analysedBT656(t)
	for _, form := range []string{"srzip", "vcd"} {
		path := filepath.Join(t.TempDir(), "capture")
		convert := exec.Command(testenv.Need(t, "sigrok-cli"), "-I", "binary:numchannels=9:samplerate=81000000",
			"-i", testenv.WriteFile(t, "samples", samples), "-O", form, "-o", path)
		if result := testenv.Run(t, convert); result.Status != 0 {
			t.Fatal(result.Stderr)
		}
		report := probeAsJSON(t, path)
		if report.ClockRate != 27e6 || report.Frames < 2 || !bytes.Equal(runPrintedLine(t, report), bytes.Repeat(picture, int(report.Frames))) {
			t.Errorf("got a clock of %v Hz in\n%v", report.ClockRate, &report)
		}
	}
}

func TestProbeSavesTheRowsOfAShortCapture(t *testing.T) {
	path := testenv.WriteFile(t, "terminal.log", fmt.Appendf(nil, "% X\r\n", sd16bCapture(t, 1)[10*333-50:15*333+50]))
	if result := succeed(t, "probe", path); !strings.Contains(result.Stdout, "but 5 rows") || !strings.Contains(result.Stderr, "--save") {
		t.Errorf("got %+v", result)
	}
	rows := filepath.Join(t.TempDir(), "rows.png")
	succeed(t, "probe", "--save", rows, path)
	if picture := readPicture(t, rows).(*image.Gray16); picture.Rect.Dy() != 5 || picture.Gray16At(159, 4).Y != rampValue(0, 15*160-1) {
		t.Errorf("saved %v", picture.Rect)
	}
	expectRefusal(t, 1, "give --force", "probe", "--save", rows, path)
	succeed(t, "probe", "--force", "--save", rows, path)
}

func TestProbeReadsStandardInput(t *testing.T) {
	cmd := testenv.CamtapCommand(t, "probe", "-")
	cmd.Stdin = bytes.NewReader(sd16bCapture(t, 3))
	if result := testenv.Run(t, cmd); !strings.Contains(result.Stdout, "3 whole, no damage") {
		t.Errorf("got %+v", result)
	}
}

func TestProbeRefusals(t *testing.T) {
	expectRefusal(t, 1, "no such file", "probe", "absent.bin")
	expectRefusal(t, 1, "this is a program", "probe", testenv.Camtap(t))
	expectRefusal(t, 1, `line 3: "5G" is not a hex number`, "probe", testenv.WriteFile(t, "log", []byte("AA 55\n00 25\n5G\n")))
	expectRefusal(t, 2, "must end in .png", "probe", "--save", "rows.jpg", "capture.bin")
	expectRefusal(t, 2, "1 arg", "probe")
}
