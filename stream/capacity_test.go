package stream_test

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pion/rtp"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
)

// These tests steer a model of an encoder over models of links, on synctest's clock.

const (
	floor, ceiling = 200_000, 4_000_000
	packetOverhead = 70
	ms             = time.Millisecond
)

func narrow(kbit int) st.Conditions { return st.Conditions{Kbit: kbit, Queue: 200 * ms} }

// camera is an encoder that follows [stream.Capacity].
type camera struct {
	*st.Source
	t      *testing.T
	fps    int
	random *rand.Rand
}

func newCamera(t *testing.T, fps int) *camera {
	return &camera{st.NewSource(t), t, fps, rand.New(rand.NewPCG(1, uint64(fps)))}
}

// run returns the bit rate of each frame, in order of size.
func (c *camera) run(length time.Duration) (rates []int) {
	period := time.Second / time.Duration(c.fps)
	for range length / period {
		rate := min(cmp.Or(stream.Capacity(floor, c.Feed), ceiling), ceiling)
		size := float64(rate/8/c.fps) * (0.75 + 0.45*c.random.Float64())
		if c.Written()%(5*c.fps) == 0 {
			size = max(size, float64(rate/8)*0.15) // as large as a keyframe
		}
		if err := c.Next(int(size)); err != nil {
			c.t.Fatal(err)
		}
		rates = append(rates, rate)
		time.Sleep(period)
	}
	slices.Sort(rates)
	return rates
}

// remote is a viewer behind a link.
type remote struct {
	*stream.Viewer
	leave      func()
	mu         sync.Mutex
	conditions st.Conditions
	path       st.Path
	onTheWay   []arrival
	sent       arrival // the counts so far
	delays     []time.Duration
	frames     int
	damaged    bool
}

type arrival struct {
	reportable  time.Time // when news of it can be back
	sequence    uint16
	bytes, lost int64
}

// connect adds a viewer that reports at an interval: in bytes if its link drops nothing, as TCP does, else in packets.
func (c *camera) connect(conditions st.Conditions, interval time.Duration, inBytes bool) *remote {
	r := &remote{Viewer: c.NewViewer(), conditions: conditions, path: st.Path{Random: rand.New(rand.NewPCG(c.random.Uint64(), 0))}}
	var ctx context.Context
	ctx, r.leave = context.WithCancel(c.t.Context())
	go func() {
		_ = r.Send(ctx, func(ctx context.Context, packet *rtp.Packet, captured time.Time) error {
			pause(ctx, r.send(packet, captured, inBytes))
			return nil
		})
	}()
	go func() {
		// The microsecond keeps a report from falling at the very moment of a frame, in either order.
		for pause(ctx, interval+time.Microsecond); ctx.Err() == nil; pause(ctx, interval) {
			if newest, ok := r.newest(); ok && inBytes {
				r.ReportBytes(newest.bytes)
			} else if ok {
				r.ReportPackets(newest.sequence, newest.lost)
			}
		}
	}()
	synctest.Wait()
	return r
}

// pause makes no timer that is due at once: under the race detector, two of those in one bubble crash the runtime.
func pause(ctx context.Context, length time.Duration) {
	if length > 0 {
		select {
		case <-ctx.Done():
		case <-time.After(length):
		}
	}
}

// send returns how long the sender is held up.
func (r *remote) send(packet *rtp.Packet, captured time.Time, reliable bool) (blocked time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	conditions := r.conditions
	if reliable {
		conditions.Queue = time.Hour
	}
	due, arrives := r.path.Send(conditions, time.Now(), len(packet.Payload)+packetOverhead)
	r.sent.bytes += int64(len(packet.Payload))
	if arrives {
		r.onTheWay = append(r.onTheWay, arrival{due.Add(conditions.Delay), packet.SequenceNumber, r.sent.bytes, r.sent.lost})
	} else {
		r.sent.lost++
	}
	r.damaged = r.damaged || !arrives
	if packet.Marker {
		if r.frames++; !r.damaged {
			r.delays = append(r.delays, due.Sub(captured))
		}
		r.damaged = false
	}
	if reliable && conditions.Kbit > 0 {
		const socketBits = 8 * 64 << 10
		return time.Until(due) - socketBits*ms/time.Duration(conditions.Kbit)
	}
	return 0
}

func (r *remote) newest() (newest arrival, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.onTheWay) > 0 && !r.onTheWay[0].reportable.After(time.Now()) {
		newest, ok, r.onTheWay = r.onTheWay[0], true, r.onTheWay[1:]
	}
	return newest, ok
}

// set changes the link, and starts the count of frames again.
func (r *remote) set(conditions st.Conditions) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.conditions, r.delays, r.frames = conditions, nil, 0
}

// timely returns how many frames arrived whole, and less than 300 ms late.
func (r *remote) timely() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(slices.DeleteFunc(slices.Clone(r.delays), func(d time.Duration) bool { return d >= 300*ms }))
}

func TestTheRateFollowsALinkDownAndUp(t *testing.T) {
	if testing.Short() {
		t.Skip("-short leaves out the table of links")
	}
	for _, kbit := range []int{300, 1000, 3000} {
		for _, fps := range []int{14, 50} {
			for name, kind := range map[string]struct {
				link     st.Conditions
				interval time.Duration
				inBytes  bool
			}{
				"packets":    {narrow(kbit), 100 * ms, false},
				"deep queue": {st.Conditions{Kbit: kbit, Queue: 2 * time.Second}, 50 * ms, false},
				"distant":    {st.Conditions{Kbit: kbit, Queue: 200 * ms, Delay: 50 * ms}, 100 * ms, false},
				"bytes":      {narrow(kbit), 250 * ms, true},
			} {
				t.Run(fmt.Sprintf("%d kbit/s, %d fps, %s", kbit, fps, name), func(t *testing.T) {
					synctest.Test(t, func(t *testing.T) {
						c, wide := newCamera(t, fps), st.Conditions{Delay: kind.link.Delay}
						viewer := c.connect(wide, kind.interval, kind.inBytes)
						c.run(2 * time.Second)
						viewer.set(kind.link)
						c.run(10 * time.Second)
						viewer.set(kind.link)
						rates := c.run(20 * time.Second)
						timely, median := viewer.timely(), rates[len(rates)/2]
						if timely < 20*fps*9/10 || median < kbit*1000*6/10 {
							t.Errorf("%d of %d frames were whole and in time, at %d bit/s", timely, 20*fps, median)
						}
						viewer.set(wide)
						c.run(19 * time.Second)
						if rate := c.run(time.Second)[0]; rate != ceiling {
							t.Errorf("20 s after the link widened, the rate is %d", rate)
						}
					})
				})
			}
		}
	}
}

func TestSeldomReportsSteerToo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCamera(t, 25)
		viewer := c.connect(narrow(1000), 5*time.Second, false)
		c.run(15 * time.Second)
		viewer.set(narrow(1000))
		rates := c.run(time.Minute)
		if timely, median := viewer.timely(), rates[len(rates)/2]; timely < 1500*85/100 || median < 600_000 {
			t.Errorf("%d of 1500 frames were whole and in time, at %d bit/s", timely, median)
		}
		viewer.set(st.Conditions{})
		c.run(time.Minute)
		if rate := c.run(time.Second)[0]; rate != ceiling {
			t.Errorf("the rate stays at %d", rate)
		}
	})
}

func TestWhatIsNotCongestionLowersNothing(t *testing.T) {
	for name, trouble := range map[string]struct {
		link   st.Conditions
		length time.Duration
	}{
		"random loss": {st.Conditions{Loss: 0.05}, 30 * time.Second},
		"a fade":      {st.Conditions{Loss: 1}, 3 * time.Second},
		"a stall":     {st.Conditions{Delay: 200 * ms}, 100 * ms},
	} {
		synctest.Test(t, func(t *testing.T) {
			c := newCamera(t, 50)
			viewer := c.connect(st.Conditions{}, 50*ms, false)
			c.run(2 * time.Second)
			viewer.set(trouble.link)
			during := c.run(trouble.length)[0]
			viewer.set(st.Conditions{})
			if lowest := min(during, c.run(3 * time.Second)[0]); lowest != ceiling {
				t.Errorf("%s lowered the rate to %d", name, lowest)
			}
		})
	}
}

func TestALongerRouteCostsLittleAndNotForLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCamera(t, 25)
		viewer := c.connect(st.Conditions{}, 100*ms, false)
		c.run(2 * time.Second)
		viewer.set(st.Conditions{Delay: 100 * ms})
		if lowest, after := c.run(12 * time.Second)[0], c.run(time.Second)[0]; lowest < ceiling/3 || after != ceiling {
			t.Errorf("the rate fell to %d, and is now %d", lowest, after)
		}
	})
}

func TestTheNarrowestLinkThatCanBeServedSetsTheRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCamera(t, 25)
		c.connect(narrow(2000), 100*ms, false)
		narrowest := c.connect(narrow(260), 100*ms, false) // only just enough for the lowest rate
		c.run(10 * time.Second)
		narrowest.set(narrow(260))
		c.run(time.Minute)
		if timely := narrowest.timely(); timely < 1350 {
			t.Errorf("%d of 1500 frames were whole and in time", timely)
		}
		narrowest.set(st.Conditions{Loss: 1})
		c.run(5 * time.Second)
		if rates := c.run(10 * time.Second); rates[len(rates)/2] < 1_200_000 || rates[len(rates)/2] > 2_000_000 {
			t.Errorf("with that viewer frozen, the rate is %d", rates[len(rates)/2])
		}
	})
}

func TestAHopelessViewerDoesNotDragTheRestDown(t *testing.T) {
	for name, hopeless := range map[string]struct {
		link    st.Conditions
		inBytes bool
	}{
		"100 kbit/s":          {narrow(100), false},
		"100 kbit/s in bytes": {narrow(100), true},
		"170 kbit/s":          {narrow(170), false},
		"40% loss":            {st.Conditions{Loss: 0.4}, false},
	} {
		synctest.Test(t, func(t *testing.T) {
			c := newCamera(t, 25)
			c.connect(st.Conditions{}, 100*ms, false)
			viewer := c.connect(hopeless.link, 100*ms, hopeless.inBytes)
			c.run(30 * time.Second)
			if rates := c.run(time.Minute); rates[len(rates)/10] != ceiling {
				t.Errorf("%s: a tenth of the time, the rate is %d or less", name, rates[len(rates)/10])
			}
			before := c.Stats().KeyframeRequests
			for range 100 {
				viewer.ReportLoss()
				c.run(200 * ms)
			}
			if requests := c.Stats().KeyframeRequests - before; requests > 8 {
				t.Errorf("%s: %d keyframes in 20 s", name, requests)
			}
			viewer.set(st.Conditions{})
			if lowest := c.run(20 * time.Second)[0]; lowest < ceiling*2/3 {
				t.Errorf("%s: its recovery lowered the rate to %d", name, lowest)
			}
		})
	}
}

func TestAHopelessViewerAloneGetsTheLowestRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCamera(t, 25)
		viewer := c.connect(narrow(100), 100*ms, false)
		c.run(5 * time.Second)
		if rates := c.run(20 * time.Second); rates[0] != floor || rates[len(rates)-1] != floor {
			t.Errorf("rates from %d to %d", rates[0], rates[len(rates)-1])
		}
		viewer.set(st.Conditions{})
		c.run(19 * time.Second)
		if rate := c.run(time.Second)[0]; rate != ceiling {
			t.Errorf("20 s after the link widened, the rate is %d", rate)
		}
	})
}

func TestAViewerThatComesStraightBackKeepsItsRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCamera(t, 25)
		viewer := c.connect(narrow(500), 100*ms, false)
		c.run(5 * time.Second)
		viewer.leave()
		c.run(2 * time.Second)
		viewer = c.connect(narrow(500), 100*ms, false)
		if c.run(2 * time.Second); viewer.timely() < 45 {
			t.Errorf("%d of its first 50 frames were whole and in time", viewer.timely())
		}
		viewer.leave()
		c.run(time.Second)
		c.connect(st.Conditions{}, time.Hour, false)
		c.run(11 * time.Second)
		if rate := c.run(time.Second)[0]; rate != ceiling {
			t.Errorf("for a viewer that never reports, the rate stays at %d", rate)
		}
	})
}

func TestARelayGetsAKeyframeEveryTwoSeconds(t *testing.T) {
	for _, fps := range []int{1, 3, 14, 50} {
		synctest.Test(t, func(t *testing.T) {
			c := newCamera(t, fps)
			keys := make(chan time.Time, 100)
			go func() {
				_ = c.NewRelay().SendFrames(t.Context(), func(_ context.Context, frame stream.Frame) (int, error) {
					if frame.Key {
						keys <- time.Now()
					}
					return 0, nil
				})
			}()
			synctest.Wait()
			c.run(21 * time.Second)
			if len(keys) < 11 {
				t.Fatalf("%d fps: %d keyframes in 21 s", fps, len(keys))
			}
			for previous := <-keys; len(keys) > 0; {
				next := <-keys
				if gap := next.Sub(previous); gap > 2*time.Second || gap < 2*time.Second-1500*ms/time.Duration(fps) {
					t.Errorf("%d fps: %v between keyframes", fps, gap)
				}
				previous = next
			}
		})
	}
}
