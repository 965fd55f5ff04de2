package main

import (
	"bufio"
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/pipelines"
)

// liveChain returns what `camtap serve` runs for a live camera, up to the servers.
func liveChain() (string, error) {
	encoder, err := pipelines.Encoder{Name: "x264enc"}.Element()
	return "capturesrc location=- is-live=true ! lvdsfparse layout=words" +
		" ! thermaldenoise ! thermalmeasure" +
		" ! queue leaky=downstream max-size-buffers=3 max-size-bytes=0 max-size-time=0" +
		" ! thermalagc ! thermalpalette ! video/x-raw,format=I420" +
		" ! " + encoder + " ! video/x-h264,profile=constrained-baseline", err
}

const keyframeTimeout = 30 * time.Second

//go:embed stock.py
var stockServer string

// rig is a server process with a camera on its standard input.
type rig struct {
	camera
	rtsp, page string
	stop       func()
}

func startCamtap(ctx context.Context, f *clip, period time.Duration) (*rig, error) {
	chain, err := liveChain()
	if err != nil {
		return nil, err
	}
	description := chain + " ! tee name=t t. ! camrtspsink port=0 t. ! camwebrtcsink port=0 ice-port=0"
	return startRig(ctx, f, period, 2, "gst-launch-1.0", append([]string{"-v"}, strings.Fields(description)...)...)
}

func startStock(ctx context.Context, f *clip, pacing string) (*rig, error) {
	chain, err := liveChain()
	if err != nil {
		return nil, err
	}
	// The system's Python is the one that has GStreamer's bindings.
	return startRig(ctx, f, framePeriod, 1, "/usr/bin/python3", "-c", stockServer, chain, pacing)
}

// startRig returns once the server has printed that many addresses.
func startRig(ctx context.Context, f *clip, period time.Duration, addresses int, program string, args ...string) (*rig, error) {
	ctx, cancel := context.WithCancel(ctx)
	server := exec.CommandContext(ctx, program, args...)
	server.Stderr = os.Stderr
	link, _ := server.StdinPipe() // these fail only if called twice
	output, _ := server.StdoutPipe()
	if err := server.Start(); err != nil {
		cancel()
		return nil, err
	}
	var running sync.WaitGroup
	r := &rig{stop: func() {
		cancel()
		_ = server.Wait() // it was killed
		running.Wait()
	}}
	lines := bufio.NewScanner(output)
	for addresses > 0 && lines.Scan() {
		if _, url, ok := strings.Cut(lines.Text(), "url = "); ok {
			addresses--
			if strings.HasPrefix(url, "rtsp") {
				r.rtsp = url
			} else {
				r.page = url
			}
		}
	}
	if addresses > 0 {
		r.stop()
		return nil, fmt.Errorf("%s ended before it served; is the plugin in GST_PLUGIN_PATH?", program)
	}
	running.Go(func() {
		for lines.Scan() { // the rest is of no interest, but must not fill the pipe
		}
	})
	running.Go(func() { r.play(f, link, period) })
	return r, nil
}

// recorder keeps a client's frames, from a keyframe on, while it is asked to.
type recorder struct {
	mu      sync.Mutex
	started chan struct{} // nil unless recording
	frames  []streamtest.Frame
}

func (r *recorder) add(frame streamtest.Frame) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.started == nil || len(r.frames) == 0 && !frame.Key() {
		return
	}
	if r.frames = append(r.frames, frame); len(r.frames) == 1 {
		close(r.started)
	}
}

// record calls connect, waits for a keyframe, and returns the frames that came until during returned.
func (r *recorder) record(connect, during func() error) (frames []streamtest.Frame, err error) {
	started := make(chan struct{})
	r.mu.Lock()
	r.started, r.frames = started, nil
	r.mu.Unlock()
	defer func() {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.started, frames = nil, r.frames
	}()
	if err := connect(); err != nil {
		return nil, err
	}
	select {
	case <-started:
		return nil, during()
	case <-time.After(keyframeTimeout):
		return nil, fmt.Errorf("no keyframe in %v", keyframeTimeout)
	}
}

func nothing() error { return nil }

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}

// delays returns each frame's time from the wire to its last packet.
func (r *rig) delays(frames []streamtest.Frame) ([]time.Duration, error) {
	origins, err := r.origins(frames)
	var delays []time.Duration
	for _, frame := range frames {
		delays = append(delays, frame.At.Sub(origins[frame.Timestamp]))
	}
	return delays, err
}
