package elements_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
)

func play(t *testing.T, description string) *elements.Pipeline {
	t.Helper()
	pipeline, err := elements.Launch(description)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(pipeline.Close)
	if err := pipeline.Play(); err != nil {
		t.Fatal(err)
	}
	return pipeline
}

func TestFramesComeWithTheirScaleAndFacts(t *testing.T) {
	pipeline := play(t, "camsimsrc camera=sd16b is-live=false num-buffers=4 ! sd16bparse ! thermalmeasure ! appsink name=out sync=false")
	frames := 0
	var err error
	for ; err == nil; frames++ {
		err = pipeline.NextFrame(t.Context(), "out", func(f elements.Frame) error {
			if f.Width != 160 || len(f.Pixels) != 120*f.Stride || f.Caps["temp-scale"] != 0.1 || f.Facts["max"] == nil {
				t.Errorf("got %d × %d, caps %v, facts %v", f.Width, f.Height, f.Caps, f.Facts)
			}
			return nil
		})
	}
	if !errors.Is(err, io.EOF) || frames != 4+1 {
		t.Errorf("%v after %d tries", err, frames)
	}
}

func TestACommandIsAnsweredAndCancellingEndsTheStream(t *testing.T) {
	pipeline := play(t, "camsimsrc camera=lgc6122 ! lvdsfparse ! appsink name=out max-buffers=1 drop=true wait-on-eos=false")
	// A stream that ends before its first frame is an error.
	if err := pipeline.NextFrame(t.Context(), "out", func(elements.Frame) error { return nil }); err != nil {
		t.Fatal(err)
	}
	id, err := pipeline.Command("out", "fpa-temperature")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), testenv.Patience)
	defer cancel()
	var reply elements.Message
	err = pipeline.Wait(ctx, func(m elements.Message) {
		if m.Name == "camtap-reply" {
			reply = m
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) || reply.Fields["id"] != id || reply.Fields["unit"] != "°C" {
		t.Errorf("got %v, %v", reply, err)
	}
}

func TestCancellingFreesAPipelineThatNeverStarted(t *testing.T) {
	// With no queues, the first sink holds the one thread while the second waits for a frame.
	pipeline := play(t, "videotestsrc ! tee name=t ! fakesink t. ! fakesink")
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if err := pipeline.Wait(ctx, nil); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestACommandWithNoCameraIsRefused(t *testing.T) {
	_, err := play(t, "videotestsrc is-live=true ! fakesink name=out").Command("out", "shutter")
	if err == nil || !strings.Contains(err.Error(), "controls a camera") {
		t.Errorf("got %v", err)
	}
}

func TestPipelinesComeAndGoWhileAnotherStreams(t *testing.T) {
	const chain = " ! sd16bparse ! camctl ! thermaldenoise temporal=0.5 ! thermalmeasure ! thermalagc ! thermalpalette ! "
	streaming := play(t, "camsimsrc camera=sd16b is-live=false"+chain+"appsink name=out sync=false max-buffers=1 drop=true")
	var makers sync.WaitGroup
	for range 3 {
		makers.Go(func() {
			for range 5 {
				pipeline, err := elements.Launch("camsimsrc camera=sd16b is-live=false num-buffers=3" + chain + "fakesink")
				if err != nil {
					t.Error(err)
					return
				}
				if err := errors.Join(pipeline.Play(), pipeline.Wait(t.Context(), nil)); err != nil {
					t.Error(err)
				}
				pipeline.Close()
			}
		})
	}
	makers.Wait()
	if err := streaming.NextFrame(t.Context(), "out", func(elements.Frame) error { return nil }); err != nil {
		t.Error(err)
	}
}

func TestAPipelineThatFailedPlaysAgainWithoutItsOldEnd(t *testing.T) {
	pipeline := play(t, "camsimsrc name=in camera=sd16b is-live=false num-buffers=20 faults=drop fault-rate=1 ! sd16bparse on-damage=error ! fakesink")
	if err := pipeline.Wait(t.Context(), nil); !errors.Is(err, wire.ErrDamaged) {
		t.Fatalf("got %v", err)
	}
	readings := 0
	err := errors.Join(pipeline.Rest(), pipeline.Set("in", "fault-rate", 0), pipeline.Play(),
		pipeline.Wait(t.Context(), func(m elements.Message) {
			if m.Fields["name"] == "max-temperature" {
				readings++
			}
		}))
	if err != nil || readings < 19 {
		t.Errorf("%v after %d frames", err, readings)
	}
}

func TestErrorsKeepTheirCauseAndElement(t *testing.T) {
	run := func(description string) error {
		pipeline, err := elements.Launch(description)
		if err != nil {
			return err
		}
		defer pipeline.Close()
		if err := pipeline.Play(); err != nil {
			return err
		}
		return pipeline.Wait(t.Context(), nil)
	}
	missing := filepath.Join(t.TempDir(), "missing")
	for description, cause := range map[string]error{
		"capturesrc name=it location=" + missing + " ! fakesink":          fs.ErrNotExist,
		"filesrc name=it location=" + missing + " ! fakesink":             fs.ErrNotExist,
		"videotestsrc num-buffers=1 ! lvdsfparse name=it ! fakesink":      wire.ErrNoFrame,
		"camsimsrc ! camctl name=it camera=lgc6122 commands=x ! fakesink": control.ErrInvalid,
	} {
		err := run(description)
		if reported, ok := errors.AsType[*elements.Error](err); !ok || !errors.Is(err, cause) || reported.Element != "it" || !strings.Contains(reported.Detail, ":it") {
			t.Errorf("%s: got %#v", description, err)
		}
	}
	running := play(t, "videotestsrc is-live=true ! thermalagc name=agc ! fakesink")
	_, noCamera := running.Command("agc", "shutter")
	for err, kind := range map[error]error{
		run("nosuchelement"): elements.ErrNoElement, run("thermalagc x=1"): elements.ErrProperty, run("thermalagc !"): elements.ErrDescription,
		running.Set("x", "y", 1): elements.ErrNoElement, running.Set("agc", "mode", "x"): elements.ErrProperty, noCamera: elements.ErrNoCamera,
	} {
		if !errors.Is(err, kind) {
			t.Errorf("%q is not %q", err, kind)
		}
	}
}

func TestUpdatingTheRegistryDoesNotUndoRegister(t *testing.T) {
	const inChild = "CAMTAP_TEST_REGISTRY"
	if os.Getenv(inChild) == "" {
		cmd := exec.Command(os.Args[0], "-test.run", t.Name())
		registry := "GST_REGISTRY=" + filepath.Join(t.TempDir(), "registry.bin")
		cmd.Env = append(testenv.PluginEnv(t), inChild+"=1", registry)
		if result := testenv.Run(t, cmd); result.Status != 0 {
			t.Fatalf("%s%s", result.Stdout, result.Stderr)
		}
		// The cache that the child has written must still serve other programs.
		cmd = testenv.PluginCommand(t, "gst-inspect-1.0", "thermalagc")
		cmd.Env = append(cmd.Env, registry)
		if result := testenv.Run(t, cmd); !strings.Contains(result.Stdout, "libgstcamtap.so") {
			t.Errorf("%s%s", result.Stdout, result.Stderr)
		}
		return
	}
	for range 2 {
		if elements.Register() != nil || !gsttest.UpdateRegistry() {
			t.Fatal("cannot register, or update")
		}
		p := gsttest.New(t, "thermalagc name=it")
		if maps, _ := os.ReadFile("/proc/self/maps"); p.El("it").Impl() == nil || bytes.Contains(maps, []byte("libgstcamtap.so")) {
			t.Fatal("the installed plugin has been loaded")
		}
	}
}
