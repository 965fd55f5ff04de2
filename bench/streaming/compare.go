package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/camtap/camtap/internal/testrig/browsertest"
	"github.com/camtap/camtap/internal/testrig/streamtest"
)

const warmUp = time.Second

type runLength struct {
	watch time.Duration
	joins int
}

type result struct{ delays, joins, pageLoads []time.Duration }

func percentile[T cmp.Ordered](values []T, percent int) T {
	return slices.Sorted(slices.Values(values))[(len(values)-1)*percent/100]
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

func (r result) print(name string) {
	fmt.Printf("| %s | %.1f ms | %.1f ms | %d | %.0f ms |\n", name, milliseconds(percentile(r.delays, 50)),
		milliseconds(percentile(r.delays, 95)), len(r.delays), milliseconds(percentile(r.joins, 50)))
	if r.pageLoads != nil {
		fmt.Printf("\nBy MP4, joining includes loading the console. By WebRTC it starts with the first WHEP request;\n"+
			"from the start of loading, the first picture takes %.0f ms.\n",
			milliseconds(percentile(r.pageLoads, 50)))
	}
}

func compare(ctx context.Context, f *clip, e runLength) error {
	fmt.Println("Delay from a frame's last wire byte, 640 × 512 at 50 fps through the same filters and x264enc, on loopback.")
	fmt.Println()
	fmt.Println("| to | median | 95th percentile | frames | first picture after joining |")
	fmt.Println("|---|--:|--:|--:|--:|")
	ours := func() (*rig, error) { return startCamtap(ctx, f, framePeriod) }
	for _, row := range []struct {
		name    string
		start   func() (*rig, error)
		measure func(context.Context, *rig, runLength) (result, error)
	}{
		{"an RTSP client's last packet, `camrtspsink`", ours, measureRTSP},
		{"the same, gst-rtsp-server", func() (*rig, error) { return startStock(ctx, f, "paced") }, measureRTSP},
		{"the same, gst-rtsp-server with rate control off", func() (*rig, error) { return startStock(ctx, f, "unpaced") }, measureRTSP},
		{"display in Chromium, by the console's fallback to MP4", ours, measureChromiumByMP4},
		{"display in Chromium, `camwebrtcsink`", ours, measureChromium},
	} {
		r, err := row.start()
		if err != nil {
			return err
		}
		measured, err := row.measure(ctx, r, e)
		r.stop()
		if err != nil {
			return fmt.Errorf("%s: %w", row.name, err)
		}
		measured.print(row.name)
	}
	return measureCrowd(ctx, f, 3*e.watch)
}

func measureRTSP(ctx context.Context, r *rig, e runLength) (result, error) {
	// The first viewer stays, as gst-rtsp-server stops its pipeline when it has none.
	var steady recorder
	var client *streamtest.RTSPClient
	joins, failures := make([]time.Duration, e.joins), make([]error, e.joins)
	frames, err := steady.record(func() (err error) {
		client, err = streamtest.PlayRTSP(r.rtsp, streamtest.Options{TCP: true, OnFrame: steady.add})
		return err
	}, func() error {
		// Joins are spread evenly over the encoder's own keyframe interval, which is as long as the watch.
		var visitors sync.WaitGroup
		defer visitors.Wait()
		for i := range e.joins {
			visitors.Go(func() {
				if failures[i] = sleep(ctx, e.watch*time.Duration(2*i+1)/time.Duration(2*e.joins)); failures[i] == nil {
					joins[i], failures[i] = timeJoin(r.rtsp)
				}
			})
		}
		return sleep(ctx, warmUp+e.watch)
	})
	if client != nil {
		client.Close()
	}
	if err = errors.Join(append(failures, err)...); err != nil {
		return result{}, err
	}
	delays, err := r.delays(frames)
	return result{delays: delays[min(len(delays)/2, int(warmUp/framePeriod)):], joins: joins}, err
}

// timeJoin is the time from connecting to the last packet of a keyframe.
func timeJoin(url string) (time.Duration, error) {
	var visitor recorder
	var client *streamtest.RTSPClient
	began := time.Now()
	frames, err := visitor.record(func() (err error) {
		client, err = streamtest.PlayRTSP(url, streamtest.Options{TCP: true, OnFrame: visitor.add})
		return err
	}, nothing)
	if client != nil {
		client.Close()
	}
	if err != nil {
		return 0, err
	}
	return frames[0].At.Sub(began), nil
}

// firstPicture gives the milliseconds to a frame on display, with nothing over it: from the first WHEP request if there is one, and from the start of navigation.
const firstPicture = `new Promise((resolve) =>
	document.querySelector("video").requestVideoFrameCallback(function check(_, {expectedDisplayTime: shown}) {
		if (!document.querySelector("#curtain").hidden) return document.querySelector("video").requestVideoFrameCallback(check);
		const join = performance.getEntriesByType("resource").find(({name}) => name.endsWith("/whep"));
		resolve([shown - (join?.startTime ?? 0), shown]);
	}))`

// displayTimes gives, for some milliseconds, each frame's RTP timestamp and its time on display by the wall clock.
const displayTimes = `new Promise((resolve) => {
	const video = document.querySelector("video"), shown = [];
	video.requestVideoFrameCallback(function note(_, frame) {
		shown.push([frame.rtpTimestamp, performance.timeOrigin + frame.expectedDisplayTime]);
		video.requestVideoFrameCallback(note);
	});
	setTimeout(() => resolve(shown), %d);
})`

func measureChromium(ctx context.Context, r *rig, e runLength) (measured result, err error) {
	browser, err := browsertest.Launch()
	if err != nil {
		return measured, err
	}
	defer browser.Close()
	if measured.joins, measured.pageLoads, err = timePageJoins(ctx, r, browser, e.joins); err != nil {
		return measured, err
	}
	measured.delays, err = displayDelays(ctx, r, browser, e.watch)
	return measured, err
}

// timePageJoins loads the console several times, and leaves it playing.
func timePageJoins(ctx context.Context, r *rig, browser *browsertest.Browser, times int) (joins, pageLoads []time.Duration, _ error) {
	for range times {
		if err := errors.Join(browser.Navigate("about:blank"), sleep(ctx, warmUp/2), browser.Navigate(r.page)); err != nil {
			return nil, nil, err
		}
		after, err := browsertest.Eval[[2]float64](browser, firstPicture)
		if err != nil {
			return nil, nil, err
		}
		joins, pageLoads = append(joins, time.Duration(after[0]*1e6)), append(pageLoads, time.Duration(after[1]*1e6))
	}
	return joins, pageLoads, nil
}

// displayDelays tells which frames the browser showed through a second viewer,
// which gets the same timestamps. Reading pixels in the page would slow it.
func displayDelays(ctx context.Context, r *rig, browser *browsertest.Browser, watch time.Duration) ([]time.Duration, error) {
	var secondViewer recorder
	var client *streamtest.WHEPClient
	var shown [][2]float64
	frames, err := secondViewer.record(func() (err error) {
		client, err = streamtest.PlayWHEP(r.page+"whep", streamtest.Options{OnFrame: secondViewer.add})
		return errors.Join(err, sleep(ctx, warmUp))
	}, func() (err error) {
		shown, err = browsertest.Eval[[][2]float64](browser, fmt.Sprintf(displayTimes, watch.Milliseconds()))
		return err
	})
	if client != nil {
		client.Close()
	}
	if err != nil {
		return nil, err
	}
	origins, err := r.origins(frames)
	if err != nil {
		return nil, err
	}
	var delays []time.Duration
	for _, frame := range shown {
		if origin, ok := origins[uint32(frame[0])]; ok {
			delays = append(delays, time.UnixMicro(int64(frame[1]*1000)).Sub(origin))
		}
	}
	if len(delays) == 0 {
		return nil, errors.New("the browser showed no frame")
	}
	return delays, nil
}
