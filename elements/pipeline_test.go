package elements_test

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/internal/testrig/testenv"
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
