package main

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/camtap/camtap/internal/testrig/streamtest"
)

// arrivals records which frames each of many viewers got.
type arrivals struct {
	mu      sync.Mutex
	viewers []map[uint32]time.Time // by RTP timestamp
}

func (a *arrivals) addViewer() func(streamtest.Frame) {
	a.mu.Lock()
	defer a.mu.Unlock()
	got := map[uint32]time.Time{}
	a.viewers = append(a.viewers, got)
	return func(frame streamtest.Frame) {
		a.mu.Lock()
		defer a.mu.Unlock()
		got[frame.Timestamp] = frame.At
	}
}

// missed counts the frames that reached any viewer in a span of time, and how often one did not reach another.
func missed(viewers []map[uint32]time.Time, from, to time.Time) (frames, misses int) {
	sent := map[uint32]bool{}
	for _, got := range viewers {
		for timestamp, at := range got {
			if at.After(from) && at.Before(to) {
				sent[timestamp] = true
			}
		}
	}
	for _, got := range viewers {
		for timestamp := range sent {
			if got[timestamp].IsZero() {
				misses++
			}
		}
	}
	return len(sent), misses
}

func measureCrowd(ctx context.Context, f *clip, watch time.Duration) error {
	r, err := startCamtap(ctx, f, framePeriod)
	if err != nil {
		return err
	}
	defer r.stop()
	var seen arrivals
	crowd, err := streamtest.ConnectCrowd(r.rtsp, r.page+"whep", seen.addViewer)
	if err != nil {
		return err
	}
	err = sleep(ctx, 2*warmUp)
	for _, client := range crowd.ToFreeze {
		client.Freeze(true)
	}
	from := time.Now()
	err = errors.Join(err, sleep(ctx, watch+warmUp))
	crowd.Close()
	if err != nil {
		return err
	}
	seen.mu.Lock()
	defer seen.mu.Unlock()
	fmt.Printf("\n%d viewers at 4 Mbit/s for %v, %d of them frozen. The camera sent %d frames.\n\n",
		len(crowd.Healthy)+len(crowd.ToFreeze), watch, len(crowd.ToFreeze), watch/framePeriod)
	fmt.Println("| viewers that read | frames encoded | frames missed, summed over viewers |")
	fmt.Println("|---|--:|--:|")
	// The two sinks' timestamps differ, so each is counted alone.
	const byRTSP = 90
	for i, viewers := range [][]map[uint32]time.Time{seen.viewers[:byRTSP], seen.viewers[byRTSP:]} {
		frames, misses := missed(viewers, from, from.Add(watch))
		fmt.Printf("| %d by %s | %d | %d |\n", len(viewers), []string{"RTSP", "WebRTC"}[i], frames, misses)
	}
	return nil
}
