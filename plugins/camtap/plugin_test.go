package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/lvdsf"
)

const elementNames = `capturesrc sd16bsrc camsimsrc recordingsrc recordingsink logicsample v4l2capture grayextract rawparse
	sd16bparse bt656parse bt1120parse lvdsfparse lvdshparse cmlparse cmosparse cameralinkparse cds2split camctl
	thermalagc thermalpalette thermaldenoise thermalscale thermalmeasure thermalcentroid dualccdmerge camrtspsink camwebrtcsink`

const imaging = "thermaldenoise temporal=0.5 ! thermalmeasure ! thermalagc ! thermalpalette ! video/x-raw,format=I420"

func launch(t *testing.T, description string, env ...string) testenv.Result {
	t.Helper()
	cmd := testenv.PluginCommand(t, "gst-launch-1.0", strings.Fields("-q "+description)...)
	cmd.Env = append(cmd.Env, env...)
	result := testenv.Run(t, cmd)
	if result.Status != 0 || result.Stderr != "" {
		t.Fatalf("status %d: %s", result.Status, result.Stderr)
	}
	return result
}

func TestGstInspectDescribesEveryElement(t *testing.T) {
	for name := range strings.FieldsSeq(elementNames) {
		result := testenv.Run(t, testenv.PluginCommand(t, "gst-inspect-1.0", name))
		if result.Status != 0 || result.Stderr != "" || !strings.Contains(result.Stdout, "libgstcamtap.so") {
			t.Errorf("%s: status %d: %s", name, result.Status, result.Stderr)
		}
		if name == "thermalagc" && !strings.Contains(result.Stdout, "): plateau") {
			t.Errorf("the modes are not listed as an enum:\n%s", result.Stdout)
		}
	}
}

func TestTenThousandFramesNeedNoCollector(t *testing.T) {
	frame := wire.NewFrame(wire.Format{Width: 640, Height: 512, Pixel: wire.Gray16, Depth: 14})
	encoder := lvdsf.Encoder{Layout: lvdsf.Words}
	capture, err := encoder.Append(nil, frame)
	if err != nil {
		t.Fatal(err)
	}
	source := "capturesrc loop=true location=" + testenv.WriteFile(t, "capture", slices.Repeat(capture, 2)) + " ! lvdsfparse layout=words ! "

	const limit = 100 << 20
	if used := launch(t, source+imaging+" ! fakesink num-buffers=10000", "GOGC=off").MaxMemory; used > limit {
		t.Errorf("used %d MB, over the limit of %d", used>>20, limit>>20)
	} else {
		t.Logf("used %d MB", used>>20)
	}
}

func TestAnEagerCollectorRaisesNoCritical(t *testing.T) {
	launch(t, "camsimsrc camera=sd16b is-live=false num-buffers=10000 ! sd16bparse ! camctl ! "+imaging+" ! fakesink", "GOGC=1")
}

func TestCtrlCEndsGstLaunch(t *testing.T) {
	process := testenv.Start(t, testenv.PluginCommand(t, "gst-launch-1.0",
		strings.Fields("-e -m camsimsrc camera=sd16b ! sd16bparse ! thermalmeasure ! fakesink")...))
	// gst-launch-1.0 -e hangs, whatever the elements, if it is interrupted between a sink's first frame and PLAYING.
	process.Await(`"pipeline0" \(state-changed\).*new-state=\(GstState\)playing`)
	if result := process.Interrupt(); result.Status != 0 || !strings.Contains(result.Stdout, "Got EOS") {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}

func TestAGoProgramWorksWithThePluginInstalledToo(t *testing.T) {
	cmd := testenv.CamtapCommand(t, "serve", "--camera", "sd16b", "--rtsp", "0", "--http", "0", "--ice-port", "0", "--set", "source.num-buffers=3")
	cmd.Env = testenv.PluginEnv(t)
	if result := testenv.Run(t, cmd); result.Status != 0 || !strings.Contains(result.Stderr, "the input has ended") {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}
