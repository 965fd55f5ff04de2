package main

import (
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestSimAnswersCtlAcrossAnUnplug(t *testing.T) {
	link := filepath.Join(t.TempDir(), "micro3")
	simulator := testenv.Start(t, testenv.CamtapCommand(t, "sim", "--camera", "micro3", "--link", link, "--trace"))
	ctl := func(port string, words ...string) string {
		result := testenv.Run(t, testenv.CamtapCommand(t, append([]string{"ctl", "--camera", "micro3", "--port", port}, words...)...))
		return strings.TrimSpace(result.Stdout + result.Stderr)
	}
	port := simulator.Await(`(/dev/pts/\d+)\n`)
	ctl(port, "emissivity", "0.95")
	if got := ctl(link, "emissivity"); got != "0.95" {
		t.Errorf("emissivity reads %s", got)
	}
	simulator.Await("apply-environment")
	signal := func(awaited string) {
		if err := simulator.Cmd.Process.Signal(syscall.SIGUSR1); err != nil {
			t.Fatal(err)
		}
		simulator.Await(awaited)
	}
	signal("Unplugged")
	signal(`(?s)Simulating.*Simulating`)
	if got := ctl(link, "emissivity"); got != "1" {
		t.Errorf("after an unplug, emissivity reads %s", got)
	}
	if result := simulator.Interrupt(); result.Status != 0 {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}

func TestSimVideoDecodesAsItSays(t *testing.T) {
	video := filepath.Join(t.TempDir(), "video.bin")
	made := testenv.Run(t, testenv.CamtapCommand(t, "sim", "--camera", "lgc6122", "--interface", "bt656", "--size", "384X288",
		"--video", video, "--count", "3", "--fast"))
	_, parser, _ := strings.Cut(made.Stderr, "Decode the video with: ")
	line := "-v filesrc location=" + video + " ! " + parser + " ! fakesink silent=false"
	played := testenv.Run(t, testenv.PluginCommand(t, "gst-launch-1.0", strings.Fields(line)...))
	if frames := strings.Count(played.Stdout, "(110592 bytes"); made.Status != 0 || frames != 3 {
		t.Errorf("%d frames of 384 × 288:\n%s%s", frames, made.Stderr, played.Stderr)
	}
}

func TestSimStartsAnSD16BWhoseVideoIsWanted(t *testing.T) {
	video := filepath.Join(t.TempDir(), "video.bin")
	succeed(t, "sim", "--camera", "sd16b", "--video", video, "--count", "3", "--fast")
	if report := probeAsJSON(t, video); report.Frames != 3 {
		t.Errorf("got\n%v", &report)
	}
}

func TestSimRefusals(t *testing.T) {
	for _, c := range []struct {
		args, want string
		status     int
	}{
		{"", "the cameras are", 2},
		{"--camera horizon --interface cml", "choose from lvdsf", 2},
		{"--camera micro3 --size 640", "such as 384x288", 2},
		{"--camera micro3 --faults melt", "--faults", 2},
		{"--camera sd16b --fault-rate 3", "from 0 to 1", 2},
		{"--camera micro3 --count 3", "need --video", 2},
		{"--camera micro3 --clock-error NaN", "-50 to 50", 2},
		{"--camera micro3 --frames missing.png", "missing.png: no such file", 1},
	} {
		result := testenv.Run(t, testenv.CamtapCommand(t, strings.Fields("sim "+c.args)...))
		if result.Status != c.status || !strings.Contains(result.Stderr, c.want) || strings.Count(result.Stderr, "\n") != 1 {
			t.Errorf("%s: status %d: %s", c.args, result.Status, result.Stderr)
		}
	}
}
