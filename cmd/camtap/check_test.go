package main

import (
	"context"
	"encoding/json"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/camtap/camtap/cmd/camtap/internal/check"
	"github.com/camtap/camtap/cmd/camtap/internal/simrig"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim"
)

// runCheck demands that the exit status fits the findings, and that the saved report gives them again.
func runCheck(t *testing.T, args ...string) *check.Result {
	t.Helper()
	report := filepath.Join(t.TempDir(), "report.zip")
	run := testenv.Run(t, testenv.CamtapCommand(t, slices.Concat([]string{"check", "--json", "--wait", "2m", "-o", report}, args)...))
	var result check.Result
	if err := json.Unmarshal([]byte(run.Stdout), &result); err != nil {
		t.Fatalf("%v: %+v", err, run)
	}
	replay := testenv.Run(t, testenv.CamtapCommand(t, "check", "--replay", report))
	if want := min(len(result.Points(check.DoesNotHold)), 1); run.Status != want || replay.Status != want || replay.Stdout != result.String() {
		t.Errorf("the check gave\n%v%s(%d), and its replay %+v", &result, run.Stderr, run.Status, replay)
	}
	return &result
}

func expectPoints(t *testing.T, result *check.Result, verdict check.Verdict, points, words string) {
	t.Helper()
	text := strings.Join(strings.Fields(result.String()), " ")
	for point := range strings.FieldsSeq(points) {
		if !slices.Contains(result.Points(verdict), point) || !strings.Contains(text, words) {
			t.Errorf("want %s: %s, with %q; got\n%v", point, verdict, words, result)
		}
	}
}

func newFIFO(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "video")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// plugIn runs a simulated camera until the test ends, and returns its port.
func plugIn(t *testing.T, config sim.Config, video string) string {
	camera, err := sim.New(config)
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	ports := make(chan string, 1)
	var rig sync.WaitGroup
	rig.Go(func() {
		defer close(ports)
		if _, err := simrig.Run(ctx, camera, simrig.Options{Video: video, OnPort: func(path string) { ports <- path }}); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(func() { stop(); rig.Wait() })
	return <-ports
}

func TestCheckOnEachSimulatedCamera(t *testing.T) {
	small := image.Pt(320, 256)
	// One frame makes a still scene, in which the core's readings cannot move.
	still := rampPixels(0)
	for _, c := range []struct {
		config       sim.Config
		flags        string
		holds, fails string
		words        string
	}{
		{sim.Config{Camera: "lgc6122", Interface: "cml", Size: small}, "--interface cml", "port model error-reply read-checksum video layout cml-length", "", ""},
		{sim.Config{Camera: "lgc6122", Interface: "cameralink", Size: small}, "--interface cameralink", "video cameralink-bits", "", ""},
		{sim.Config{Camera: "micro3", Interface: "cds2", Frames: testenv.WriteFile(t, "still.raw", still), Size: image.Pt(160, 120)},
			"--interface cds2 --scale iray-dual", "port model video", "temperature-scale", "Use --scale iray "},
		{sim.Config{Camera: "ad081cl", Size: small}, "", "port model binning test-pattern-command video layout", "", ""},
		{sim.Config{Camera: "horizon", Settings: "centroid-reports on"}, "", "port video picture-size", "", "Nothing was sent"},
		{sim.Config{Camera: "sd16b", Settings: "start"}, "", "port second-start", "", "SIM"},
	} {
		t.Run(c.config.Camera+c.flags, func(t *testing.T) {
			t.Parallel()
			args, video := strings.Fields(c.flags), ""
			if c.config.Camera != "sd16b" {
				video = newFIFO(t)
				args = append(args, "--input", video)
			}
			result := runCheck(t, append(args, "--camera", c.config.Camera, "--timeout", "2m", "--port", plugIn(t, c.config, video))...)
			expectPoints(t, result, check.Holds, c.holds, c.words)
			expectPoints(t, result, check.DoesNotHold, c.fails, c.words)
		})
	}
}

func TestCheckEndsWithNothingAttached(t *testing.T) {
	port := ptytest.New(t, nil, nil).Path
	result := runCheck(t, "--camera", "micro3", "--port", port, "--input", newFIFO(t), "--wait", "50ms", "--timeout", "50ms")
	expectPoints(t, result, check.DoesNotHold, "port video", "Nothing arrived")

	missing := filepath.Join(t.TempDir(), "missing")
	result = runCheck(t, "--camera", "micro3", "--port", testenv.WriteFile(t, "plain", nil), "--input", missing)
	expectPoints(t, result, check.DoesNotHold, "port", "not a serial port")
	expectPoints(t, result, check.DoesNotHold, "video", "no such file")
}

func TestCheckOnFiles(t *testing.T) {
	expectPoints(t, runCheck(t, "--input", damagedCapture(t)), check.DoesNotHold, "video", "3 were whole, and 1 damaged")

	capture, recording := testenv.WriteFile(t, "capture", sd16bCapture(t, 3)), filepath.Join(t.TempDir(), "a.mkv")
	expectPoints(t, runCheck(t, "--input", capture, "--interface", "bt656"), check.DoesNotHold, "video layout", "Use --interface sd16b")
	twoPictures := filepath.Join(t.TempDir(), "mixed")
	succeed(t, "sim", "--camera", "lgc6122", "--interface", "cml", "--mode", "mixed", "--size", "64x48", "--video", twoPictures, "--count", "3", "--fast")
	expectPoints(t, runCheck(t, "--input", twoPictures, "--aux"), check.Holds, "video cml-length", "of 64 × 48")

	succeed(t, "record", "--input", capture, recording)
	expectPoints(t, runCheck(t, "--input", recording, "--loop"), check.Holds, "video", "3 came, of 160 × 120")
}

func TestCheckOnTheReferenceCaptures(t *testing.T) {
	for _, c := range [][3]string{
		{"lgc6122", "bt656-interlaced", "field-order"},
		{"lgc6122", "bt1120-native", "luma-byte"},
		{"lgc6122", "cml-mixed", "cml-length"},
		{"horizon", "lvdsf-horizon", "picture-size"},
	} {
		result := runCheck(t, "--camera", c[0], "--input", testenv.Shared(t, "captures/"+c[1]+".bin.gz"))
		expectPoints(t, result, check.Holds, "video layout "+c[2], "")
	}
}

func TestAWrongCallOfCheckSendsNothing(t *testing.T) {
	camera, _ := cameraNamed("micro3")
	line, _ := ptytest.Camera(t, camera)
	capture, kept := testenv.WriteFile(t, "capture", sd16bCapture(t, 3)), testenv.WriteFile(t, "kept", []byte("mine"))
	for cause, args := range map[string][]string{
		"with camtap ctl first":   {"--commands", "shutter"},
		"begins with a reset":     {"--set", "source.spi-device=" + kept},
		`no element "control"`:    {"--input", capture, "--set", "control.commands=shutter"},
		"would change the camera": {"--input", capture, "--set", "source.extra_controls=c,zoom=2"},
		"no interface":            {"--input", capture, "--interface", "sd16b"},
		"above zero":              {"--wait", "0"},
		"leave out --":            {"--replay", kept},
		"there is no camera":      {"--camera", "micro4"},
	} {
		expectRefusal(t, exitWrongCall, cause, slices.Concat([]string{"check", "--camera", "micro3", "--port", line.Path}, args)...)
	}
	expectRefusal(t, exitWrongCall, "give --port, --input or both", "check", "--camera", "micro3")
	expectRefusal(t, exitFailed, "--force", "check", "--camera", "micro3", "--port", line.Path, "-o", kept)
	expectRefusal(t, exitFailed, "not a usable report", "check", "--replay", kept)
	if text, _ := os.ReadFile(kept); string(text) != "mine" || line.Requests() != nil {
		t.Errorf("the file holds %q, and the camera got %X", text, line.Requests())
	}
}

func TestCheckCountsTheDropsOfEitherCable(t *testing.T) {
	whole := testenv.WriteFile(t, "whole", cableCapture(10))
	capture := cableCapture(20)
	middle, quarterFrame := len(capture)/2&^3, len(capture)/12&^3 // in whole clocks
	damaged := testenv.WriteFile(t, "damaged", slices.Delete(capture, middle, middle+quarterFrame))
	for _, cables := range [][2]string{{damaged, whole}, {whole, damaged}} {
		result := runCheck(t, "--camera", "ad081cl", "--interface", "cameralink", "--set", "parser.mode=mono8", "--set", "parser.on-damage=drop",
			"--input", cables[0], "--second-input", cables[1], "--merge", "interleave")
		expectPoints(t, result, check.DoesNotHold, "video", "1 damaged or lost")
	}
}
