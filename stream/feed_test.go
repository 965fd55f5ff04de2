package stream_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
)

// These tests run on synctest's clock, so their seconds cost nothing.

type watcher struct {
	st.Tally
	*stream.Viewer
	mu         sync.Mutex
	thawed     chan struct{} // not nil while frozen
	timestamps []uint32
	ended      chan error
}

func watch(t *testing.T, feed *stream.Feed) *watcher {
	w := &watcher{Viewer: feed.NewViewer(), ended: make(chan error, 1)}
	receive := st.Depacketiser(func(frame st.Frame) {
		w.Add(frame)
		w.timestamps = append(w.timestamps, frame.Timestamp)
	})
	go func() {
		w.ended <- w.Send(t.Context(), func(ctx context.Context, packet *rtp.Packet, _ time.Time) error {
			w.mu.Lock()
			thawed := w.thawed
			w.mu.Unlock()
			if thawed != nil {
				select {
				case <-thawed:
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			receive(packet.Clone())
			return nil
		})
	}()
	synctest.Wait()
	return w
}

func (w *watcher) freeze() (thaw func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.thawed = make(chan struct{})
	return func() { close(w.thawed) }
}

func play(t *testing.T, source *st.Source, length time.Duration) {
	for range length / (20 * time.Millisecond) {
		if err := source.Next(3000); err != nil {
			t.Fatal(err)
		}
		time.Sleep(20 * time.Millisecond)
	}
	synctest.Wait()
}

func TestJoinerStartsAtOnceWithParameterSets(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := st.NewSource(t)
		play(t, source, time.Second)
		w := watch(t, source.Feed)
		play(t, source, time.Second)
		if got, want := w.Counts(), (st.Counts{Frames: 50, Keyframes: 1, Last: 99}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
		s := source.Stats()
		if s.Viewers != 1 || s.Frames != 100 || s.Keyframes != 2 || s.Width != 640 || s.Height != 512 || s.FrameRate != 50 || s.SkippedFrames != 0 {
			t.Errorf("stats: %+v", s)
		}
		time.Sleep(3 * time.Second)
		if s := source.Stats(); s.FrameRate != 0 || s.Bitrate != 0 {
			t.Errorf("a stopped feed still shows a rate: %+v", s)
		}
		source.Close()
		if err := <-w.ended; !errors.Is(err, stream.ErrClosed) {
			t.Errorf("the viewer ended with %v", err)
		}
	})
}

func TestSlowViewerSkipsToAKeyframeAndFrozenOneIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := st.NewSource(t)
		healthy, slow, frozen := watch(t, source.Feed), watch(t, source.Feed), watch(t, source.Feed)
		play(t, source, time.Second)
		thaw := slow.freeze()
		frozen.freeze()
		requests := source.Stats().KeyframeRequests
		play(t, source, 5*time.Second)
		if got := source.Stats().KeyframeRequests; got != requests {
			t.Errorf("frozen viewers asked for %d keyframes", got-requests)
		}
		thaw()
		play(t, source, 6*time.Second)

		if c := healthy.Counts(); c.Frames != 600 || c.Faults+c.Skips > 0 {
			t.Errorf("healthy viewer: %+v", c)
		}
		if c := slow.Counts(); c.Skips != 1 || c.Faults > 0 || c.Last != 599 {
			t.Errorf("slow viewer: %+v", c)
		}
		if err := <-frozen.ended; !errors.Is(err, stream.ErrFrozen) {
			t.Errorf("the frozen viewer ended with %v", err)
		}
		if s := source.Stats(); s.Viewers != 2 || s.DroppedViewers != 1 || s.SkippedFrames < 600-uint64(slow.Counts().Frames) {
			t.Errorf("stats: %+v", s)
		}
	})
}

func TestBriefStallLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := st.NewSource(t)
		w := watch(t, source.Feed)
		thaw := w.freeze()
		play(t, source, 1500*time.Millisecond)
		thaw()
		time.Sleep(time.Minute) // a silent camera is not a frozen viewer
		play(t, source, 500*time.Millisecond)
		if c := w.Counts(); c.Frames != 100 || c.Faults+c.Skips > 0 {
			t.Errorf("%+v", c)
		}
	})
}

func TestKeyframeRequestsAreLimitedButNeverLost(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := st.NewSource(t)
		first := watch(t, source.Feed)
		play(t, source, 40*time.Millisecond)
		second := watch(t, source.Feed)
		play(t, source, 140*time.Millisecond)
		if second.Counts().Frames != 0 {
			t.Error("a second request came within 200 ms")
		}
		play(t, source, 60*time.Millisecond)
		if second.Counts().Keyframes != 1 {
			t.Error("the deferred request was lost")
		}

		before := source.Stats().KeyframeRequests
		for range 500 {
			first.ReportLoss()
			play(t, source, 20*time.Millisecond)
		}
		play(t, source, 5*time.Second)
		if got := source.Stats().KeyframeRequests - before; got != 11 {
			t.Errorf("ten seconds of complaints made %d requests, want one a second and one deferred", got)
		}
	})
}

func TestIgnoredRequestIsRepeated(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var warnings int
		feed := stream.NewFeed(stream.Options{RequestKeyframe: func() { panic("no encoder") }, Warn: func(error) { warnings++ }})
		watch(t, feed)
		time.Sleep(2500 * time.Millisecond)
		feed.Close()
		if got := feed.Stats().KeyframeRequests; got != 3 || warnings != 3 {
			t.Errorf("%d requests and %d warnings, want 3 of each", got, warnings)
		}
	})
}

func TestTimestampsCarryOn(t *testing.T) {
	for name, c := range map[string]struct {
		pts   []time.Duration
		steps []int32
	}{
		"steady":          {[]time.Duration{0, 40 * ms, 80 * ms}, []int32{3600, 3600}},
		"B-frames":        {[]time.Duration{0, 40 * ms, 20 * ms}, []int32{3600, -1800}},
		"unknown":         {[]time.Duration{-1, -1, time.Hour}, []int32{1800, 1800}},
		"repeated":        {[]time.Duration{0, 0, 0}, []int32{1800, 1800}},
		"started again":   {[]time.Duration{time.Hour, 0, 40 * ms}, []int32{1800, 3600}},
		"jumped forwards": {[]time.Duration{0, time.Hour}, []int32{1800}},
	} {
		synctest.Test(t, func(t *testing.T) {
			source := st.NewSource(t)
			w := watch(t, source.Feed)
			for i, pts := range c.pts {
				if err := source.Write(st.ByteStream(st.SPS, st.PPS, st.Slice(i, 10, true)), pts, 0); err != nil {
					t.Fatal(err)
				}
				time.Sleep(20 * ms)
			}
			synctest.Wait()
			var steps []int32
			for i := range len(w.timestamps) - 1 {
				steps = append(steps, int32(w.timestamps[i+1]-w.timestamps[i]))
			}
			if !slices.Equal(steps, c.steps) {
				t.Errorf("%s: steps %v, want %v", name, steps, c.steps)
			}
		})
	}
}

func TestBadFramesAreRefused(t *testing.T) {
	source := st.NewSource(t)
	for want, data := range map[string][]byte{"start code": []byte("not video"), "over the limit": make([]byte, stream.MaxFrameSize+1)} {
		if err := source.Write(data, 0, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}
