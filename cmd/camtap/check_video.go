package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/camtap/camtap/cmd/camtap/internal/check"
	"github.com/camtap/camtap/elements"
)

const (
	// checkedFrames is how many frames a check looks at.
	checkedFrames = 8
	// giveUpBytes is how much more input may pass without that many frames before the wait ends.
	giveUpBytes = 8 * check.MaxVideoBytes
	maxWarnings = 4
)

// A videoWatcher runs an input through the elements that serve would use, and keeps what passes.
type videoWatcher struct {
	video    check.Video
	wait     time.Duration
	pipeline *elements.Pipeline // nil if the input cannot be read

	// The pipe that carries a copy of the parser's bytes.
	copyOut, copyIn *os.File
}

// newVideoWatcher fails only for a wrong call, so that the port is tried even if the input is missing.
func newVideoWatcher(ctx context.Context, source *sourceFlags, wait time.Duration) (*videoWatcher, error) {
	w := &videoWatcher{wait: wait}
	err := w.build(ctx, source)
	if isWrongCall(err) {
		w.close()
		return nil, err
	}
	if err != nil {
		w.video.Error = err.Error()
	}
	return w, nil
}

func (w *videoWatcher) build(ctx context.Context, source *sourceFlags) error {
	plan, err := source.PlanReadOnly(ctx, source.settings)
	if err != nil {
		return err
	}
	if w.copyOut, w.copyIn, err = os.Pipe(); err != nil {
		return err
	}
	v := &w.video
	v.Link, v.Live, v.CDS2 = plan.CopyParserInput(int(w.copyIn.Fd())), plan.Live, plan.Has("split")
	plan.Then("appsink name=frames caps=video/x-raw,format={GRAY8,GRAY16_LE} sync=false async=false max-buffers=2")
	if w.pipeline, err = plan.Launch(); err != nil {
		return err
	}
	v.Settings = map[string]string{}
	for _, name := range check.ParserSettings {
		if value := w.pipeline.Get("parser", name); value != nil {
			v.Settings[name] = fmt.Sprint(value)
		}
	}
	if plan.Has("scale") {
		// The scales are compared on the wire's own values, which this one leaves as they are.
		v.Scale = fmt.Sprint(w.pipeline.Get("scale", "scale"))
		return w.pipeline.Set("scale", "scale", "iray")
	}
	return nil
}

func (w *videoWatcher) watch(ctx context.Context) *check.Video {
	v := &w.video
	if v.Error != "" {
		return v
	}
	ctx, enough := context.WithTimeout(ctx, w.wait)
	defer enough()
	var copier sync.WaitGroup
	copier.Go(func() {
		v.Bytes, _ = io.ReadAll(io.LimitReader(w.copyOut, check.MaxVideoBytes)) // our own pipe only ends
		_, _ = io.CopyN(io.Discard, w.copyOut, giveUpBytes)
		enough()
		_, _ = io.Copy(io.Discard, w.copyOut)
	})
	err := w.pipeline.Play()
	played := err == nil
	if played {
		err = w.takeFrames(ctx, enough)
	}
	timedOut := errors.Is(ctx.Err(), context.DeadlineExceeded)
	w.pipeline.Close()
	w.copyIn.Close()
	copier.Wait()
	// When no byte came, the parser's error at the end hides the cause.
	if silent := played && timedOut && v.Link != "" && len(v.Bytes) == 0; err != nil && !silent && !errors.Is(err, ctx.Err()) {
		v.Error = err.Error()
	}
	return v
}

func (w *videoWatcher) takeFrames(ctx context.Context, enough func()) error {
	v := &w.video
	pulling, stop := context.WithCancel(context.WithoutCancel(ctx))
	var puller sync.WaitGroup
	var pullErr error
	puller.Go(func() {
		for pullErr == nil {
			pullErr = w.pipeline.NextFrame(pulling, "frames", func(frame elements.Frame) error {
				if w.take(frame); v.Frames+v.Damaged >= checkedFrames {
					enough()
				}
				return nil
			})
		}
	})
	err := w.pipeline.Wait(ctx, func(m elements.Message) {
		if text := warningIn(m); text != "" && len(v.Warnings) < maxWarnings && !slices.Contains(v.Warnings, text) {
			v.Warnings = append(v.Warnings, text)
		}
	})
	stop()
	puller.Wait()
	if err == nil && !errors.Is(pullErr, io.EOF) && !errors.Is(pullErr, context.Canceled) {
		err = pullErr
	}
	v.Damaged += int(droppedBy(w.pipeline))
	return err
}

func (w *videoWatcher) take(frame elements.Frame) {
	v, pixelBytes := &w.video, 2
	if frame.Format == "GRAY8" {
		pixelBytes = 1
	}
	if frame.Damaged {
		v.Damaged++
		return
	}
	if v.Frames++; frame.Width*frame.Height*pixelBytes > check.MaxVideoBytes {
		return
	}
	v.Frame = &check.Frame{Width: frame.Width, Height: frame.Height, PixelBytes: pixelBytes}
	for y := range frame.Height {
		v.Frame.Pixels = append(v.Frame.Pixels, frame.Pixels[y*frame.Stride:][:frame.Width*pixelBytes]...)
	}
}

func (w *videoWatcher) close() {
	if w.pipeline != nil {
		w.pipeline.Close()
	}
	w.copyIn.Close()
	w.copyOut.Close()
}
