package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/internal/testrig/streamtest"
)

const (
	fastPeriod = framePeriod * 100 / 101 // the camera's clock gains 1% on the 50 fps in its caps
	visitors   = 8
	samples    = 40
	// freezeDuration is longer than the server waits before it drops a frozen viewer.
	freezeDuration = 14 * time.Second
)

// sample is the server's state at one time.
type sample struct{ memory, heap, goroutines, viewers, delay float64 }

// visits counts the viewers that connect and leave during the soak.
type visits struct{ made, frozen, failed atomic.Int64 }

func soak(ctx context.Context, f *clip, length time.Duration) error {
	r, err := startCamtap(ctx, f, fastPeriod)
	if err != nil {
		return err
	}
	defer r.stop()
	var steady recorder
	client, err := streamtest.PlayRTSP(r.rtsp, streamtest.Options{TCP: true, OnFrame: steady.add})
	if err != nil {
		return err
	}
	defer client.Close()
	before, err := r.sample(ctx, &steady)
	if err != nil {
		return err
	}

	var count visits
	var visiting sync.WaitGroup
	crowdCtx, stopVisitors := context.WithCancel(ctx)
	for seed := range uint64(visitors) {
		visiting.Go(func() { r.visitRepeatedly(crowdCtx, rand.New(rand.NewPCG(seed, 0)), &count) })
	}
	series, err := r.monitor(ctx, &steady, length)
	stopVisitors()
	visiting.Wait()
	if err = errors.Join(err, sleep(ctx, freezeDuration)); err != nil {
		return err
	}
	after, err := r.sample(ctx, &steady)
	if err != nil {
		return err
	}
	fmt.Printf("\n%d visits, %d of them frozen; %d failed. Goroutines with one viewer: %.0f before, %.0f after.\n\n",
		count.made.Load(), count.frozen.Load(), count.failed.Load(), before.goroutines, after.goroutines)
	err = checkGrowth(series)
	if after.goroutines > before.goroutines+5 || after.viewers != 1 || count.failed.Load() > 0 {
		err = errors.Join(err, errors.New("a visit failed, or left something behind"))
	}
	return err
}

func (r *rig) monitor(ctx context.Context, steady *recorder, length time.Duration) ([]sample, error) {
	fmt.Println("| time | resident | Go heap | goroutines | viewers | delay to the viewer that stays |")
	fmt.Println("|--:|--:|--:|--:|--:|--:|")
	var series []sample
	began := time.Now()
	for i := range time.Duration(samples) {
		if err := sleep(ctx, time.Until(began.Add(length*(i+1)/samples))); err != nil {
			return nil, err
		}
		s, err := r.sample(ctx, steady)
		if err != nil {
			return nil, err
		}
		series = append(series, s)
		fmt.Printf("| %v | %.1f MB | %.1f MB | %.0f | %.0f | %.1f ms |\n",
			time.Since(began).Round(time.Second), s.memory, s.heap, s.goroutines, s.viewers, s.delay)
	}
	return series, nil
}

func (r *rig) sample(ctx context.Context, steady *recorder) (sample, error) {
	frames, err := steady.record(nothing, func() error { return sleep(ctx, time.Second) })
	if err != nil {
		return sample{}, err
	}
	delays, err := r.delays(frames)
	if err != nil {
		return sample{}, err
	}
	reply, err := streamtest.Request(http.MethodGet, r.page+"metrics", "")
	metrics := map[string]float64{}
	for line := range strings.Lines(reply.Body) {
		if fields := strings.Fields(line); len(fields) == 2 {
			name, _, _ := strings.Cut(fields[0], "{")
			value, _ := strconv.ParseFloat(fields[1], 64)
			metrics[name] += value
		}
	}
	if metrics["go_goroutines"] == 0 {
		return sample{}, errors.Join(errors.New("the server gave no metrics"), err)
	}
	return sample{
		memory:     metrics["process_resident_memory_bytes"] / 1e6,
		heap:       metrics["go_memstats_heap_inuse_bytes"] / 1e6,
		goroutines: metrics["go_goroutines"],
		viewers:    metrics["camtap_stream_viewers"],
		delay:      milliseconds(percentile(delays, 50)),
	}, nil
}

// checkGrowth compares the medians of the second quarter, when all has warmed up, and of the last.
func checkGrowth(series []sample) (err error) {
	fmt.Println("| median | second quarter | last quarter | allowed |")
	fmt.Println("|---|--:|--:|--:|")
	for _, measure := range []struct {
		name  string
		slack float64
		of    func(sample) float64
	}{
		{"resident MB", 5, func(s sample) float64 { return s.memory }},
		{"goroutines", 50, func(s sample) float64 { return s.goroutines }}, // the mix of viewers varies
		{"delay ms", 5, func(s sample) float64 { return s.delay }},
	} {
		var values []float64
		for _, s := range series {
			values = append(values, measure.of(s))
		}
		early, late := percentile(values[samples/4:samples/2], 50), percentile(values[samples*3/4:], 50)
		fmt.Printf("| %s | %.1f | %.1f | %.1f |\n", measure.name, early, late, early+measure.slack)
		if late > early+measure.slack {
			err = errors.Join(err, fmt.Errorf("%s grew", measure.name))
		}
	}
	return err
}

func (r *rig) visitRepeatedly(ctx context.Context, random *rand.Rand, count *visits) {
	for ctx.Err() == nil {
		count.made.Add(1)
		if err := r.visit(ctx, random, count); err != nil {
			count.failed.Add(1)
			fmt.Println("A visit failed:", err)
			_ = sleep(ctx, time.Second) // the loop looks at ctx
		}
	}
}

// visit watches for a few seconds by RTSP or WHEP, and sometimes freezes before it leaves.
func (r *rig) visit(ctx context.Context, random *rand.Rand, count *visits) error {
	var visitor recorder
	var client *streamtest.Client
	kind := random.IntN(3)
	options := streamtest.Options{TCP: kind == 0, OnFrame: visitor.add}
	url := []string{r.rtsp, r.rtsp, r.page + "whep"}[kind]
	_, err := visitor.record(func() (err error) {
		client, err = streamtest.Play(url, options)
		return err
	}, nothing)
	if client != nil {
		defer client.Close()
	}
	if err != nil {
		return err
	}
	stay := time.Second + time.Duration(random.Int64N(int64(7*time.Second)))
	if canFreeze := kind != 1; canFreeze && random.IntN(6) == 0 {
		count.frozen.Add(1)
		client.Freeze(true)
		stay = freezeDuration
	}
	_ = sleep(ctx, stay) // the end of the soak is no failure
	return nil
}
