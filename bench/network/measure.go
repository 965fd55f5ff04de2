package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"time"

	"github.com/camtap/camtap/internal/testrig/browsertest"
	"github.com/camtap/camtap/internal/testrig/streamtest"
)

const (
	// freezeMS more than the usual time between frames is a freeze, as in WebRTC's statistics.
	freezeMS     = 150
	recoverLimit = time.Minute
)

// watchFrames gives what the page shows for some milliseconds.
const watchFrames = `new Promise((resolve) => {
	const video = document.querySelector("video"), frames = [], start = performance.now();
	let watching = true;
	video.requestVideoFrameCallback(function note(_, frame) {
		frames.push({timestamp: frame.rtpTimestamp, count: frame.presentedFrames, received: frame.receiveTime, shown: frame.expectedDisplayTime});
		if (watching) video.requestVideoFrameCallback(note);
	});
	setTimeout(() => { watching = false; resolve({frames, start, end: performance.now()}); }, %d);
})`

// viewing has its times in milliseconds, on the page's clock.
type viewing struct {
	Frames     []shownFrame
	Start, End float64
}

type shownFrame struct {
	Timestamp       uint32
	Count           int
	Received, Shown float64
}

// serverState is the console's account of its own stream.
type serverState struct {
	FrameRate float64 `json:"frame_rate"`
	DelayMS   float64 `json:"delay_ms"`
	Rate      float64 `json:"bit_rate"`
	Target    float64 `json:"target_bit_rate"`
	Ceiling   float64 `json:"max_bit_rate"`
}

type result struct {
	bitrate, shown, frozenMS float64
	lateMS                   []float64 // in order of size
	recovery                 time.Duration
}

func (r result) String() string {
	late := "–"
	if n := len(r.lateMS); n > 0 {
		late = fmt.Sprintf("%.0f ms, %.0f ms", r.lateMS[n/2], r.lateMS[n*95/100])
	}
	return fmt.Sprintf("%.0f kbit/s | %.0f%% | %s | %.1f s | %.0f s", r.bitrate/1000, 100*r.shown, late, r.frozenMS/1000, r.recovery.Seconds())
}

// rig is a server on the far host of a link, and a browser on this one.
type rig struct {
	link    *streamtest.Link
	browser *browsertest.Browser
}

func measure(t trial, camera string, watch time.Duration) (result, error) {
	link, err := streamtest.NewLink()
	if err != nil {
		return result{}, err
	}
	defer link.Close()
	server := link.OnFarHost(filepath.Join(cmp.Or(os.Getenv("CAMTAP_BUILD"), "build"), "camtap"), "serve",
		"--camera", camera, "--http", ":8889", "--no-auth", fmt.Sprint("--adaptive-bitrate=", !t.fixed))
	server.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := server.Start(); err != nil {
		return result{}, err
	}
	defer func() { _, _ = server.Process.Kill(), server.Wait() }()
	browser, err := browsertest.Launch()
	if err != nil {
		return result{}, err
	}
	defer browser.Close()
	return rig{link, browser}.run(t.link, watch)
}

func (r rig) run(conditions streamtest.Conditions, watch time.Duration) (measured result, err error) {
	if _, err := r.state(); err != nil {
		return measured, err
	}
	if err := errors.Join(r.browser.Navigate("http://"+streamtest.FarAddress+":8889/"), r.browser.WaitForVideo()); err != nil {
		return measured, err
	}
	time.Sleep(3 * time.Second)
	before, err := r.state()
	if err != nil {
		return measured, err
	}
	captureTime, err := r.calibrate(before.DelayMS)
	if err != nil {
		return measured, err
	}

	r.link.Set(conditions)
	time.Sleep(settleTime)
	rates := make(chan float64)
	go func() { rates <- r.meanRate(watch) }()
	seen, err := r.watch(watch)
	measured = summarise(seen, before.FrameRate, captureTime)
	if measured.bitrate = <-rates; err != nil {
		return measured, err
	}

	r.link.Set(streamtest.Conditions{})
	for widened := time.Now(); measured.recovery < recoverLimit; time.Sleep(250 * time.Millisecond) {
		measured.recovery = time.Since(widened)
		if state, err := r.state(); err != nil || state.Target == state.Ceiling {
			return measured, err
		}
	}
	return measured, nil
}

func (r rig) watch(length time.Duration) (viewing, error) {
	return browsertest.Eval[viewing](r.browser, fmt.Sprintf(watchFrames, length.Milliseconds()))
}

// state asks on the far host, so as to keep off the link. It waits for a server that is starting.
func (r rig) state() (serverState, error) {
	var state struct{ Streams []serverState }
	text, err := r.link.OnFarHost("curl", "-sf", "--noproxy", "*", "--retry", "20", "--retry-delay", "1", "--retry-connrefused",
		"http://127.0.0.1:8889/api/state").Output()
	if err = errors.Join(err, json.Unmarshal(text, &state)); err != nil {
		return serverState{}, fmt.Errorf("no answer from the server: %w", err)
	}
	return state.Streams[0], nil
}

func (r rig) meanRate(length time.Duration) float64 {
	var sum, samples float64
	for end := time.Now().Add(length); time.Now().Before(end); time.Sleep(time.Second) {
		if state, err := r.state(); err == nil {
			sum, samples = sum+state.Rate, samples+1
		}
	}
	return sum / samples
}

// calibrate returns the way from an RTP timestamp to the time of capture. It needs a perfect link,
// on which a frame is received as soon as the server has it.
func (r rig) calibrate(serverDelayMS float64) (func(timestamp uint32) float64, error) {
	seen, err := r.watch(2 * time.Second)
	if err != nil || len(seen.Frames) == 0 {
		return nil, errors.Join(errors.New("no video on a perfect link"), err)
	}
	sinceFirst := func(timestamp uint32) float64 { return float64(timestamp-seen.Frames[0].Timestamp) / 90 }
	var offsets []float64
	for _, frame := range seen.Frames {
		offsets = append(offsets, frame.Received-sinceFirst(frame.Timestamp))
	}
	slices.Sort(offsets)
	return func(timestamp uint32) float64 { return offsets[len(offsets)/2] - serverDelayMS + sinceFirst(timestamp) }, nil
}

func summarise(seen viewing, frameRate float64, captureTime func(uint32) float64) (r result) {
	previous := seen.Start
	countGap := func(until float64) {
		if until-previous > 1000/frameRate+freezeMS {
			r.frozenMS += until - previous
		}
		previous = until
	}
	for i, frame := range seen.Frames {
		countGap(frame.Shown)
		// The count starts again with a new session, and a frame that came as MP4 has no timestamp.
		r.shown += float64(max(frame.Count-seen.Frames[max(i-1, 0)].Count, 1))
		if frame.Timestamp != 0 {
			r.lateMS = append(r.lateMS, frame.Shown-captureTime(frame.Timestamp))
		}
	}
	countGap(seen.End)
	slices.Sort(r.lateMS)
	seconds := (seen.End - seen.Start) / 1000
	r.frozenMS *= 10 / seconds
	r.shown /= seconds * frameRate
	return r
}
