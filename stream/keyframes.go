package stream

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/stream/internal/serve"
)

// The least time from one request to the next. A keyframe costs every viewer
// bit rate, so one that loses packets may ask less often than one that joins.
const (
	joinInterval = 200 * time.Millisecond
	lossInterval = time.Second
	// leftOutInterval is for a viewer that the bit rate does not suit, which would lose most keyframes too.
	leftOutInterval = 5 * time.Second
	// retryInterval repeats a request that the encoder missed, as it does before it has started.
	retryInterval = time.Second
)

// relayInterval is the most time between keyframes while publishing, as a relay's viewers cannot ask for one.
const relayInterval = 2 * time.Second

// keyframeRequests passes viewers' needs to the encoder at a limited rate.
// A need stays on record until a keyframe arrives, so none is lost.
type keyframeRequests struct {
	sent atomic.Uint64
	wake chan struct{}
	done chan struct{}

	mu   sync.Mutex
	last time.Time // of the latest request
	due  time.Time // of the next; zero if nobody is waiting
}

func startKeyframeRequests(ctx context.Context, request func(), warn func(error)) *keyframeRequests {
	k := &keyframeRequests{wake: make(chan struct{}, 1), done: make(chan struct{})}
	go k.run(ctx, func() {
		defer serve.Recover(warn)
		if request != nil {
			request()
		}
	})
	return k
}

// want asks for a keyframe, no sooner than interval after the previous request.
func (k *keyframeRequests) want(interval time.Duration) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if due := k.last.Add(interval); k.due.IsZero() || due.Before(k.due) {
		k.due = due
		select {
		case k.wake <- struct{}{}:
		default:
		}
	}
}

// satisfy records a keyframe, which serves everyone who was waiting.
func (k *keyframeRequests) satisfy() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.due = time.Time{}
}

func (k *keyframeRequests) run(ctx context.Context, request func()) {
	defer close(k.done)
	for {
		now, later := k.take()
		if now {
			k.sent.Add(1)
			request()
		}
		select {
		case <-ctx.Done():
			return
		case <-k.wake:
		case <-later:
		}
	}
}

// take reports whether a request is due now, and when to look again: never, if nobody is waiting.
func (k *keyframeRequests) take() (now bool, later <-chan time.Time) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.due.IsZero() {
		return false, nil
	}
	if now = time.Until(k.due) <= 0; now {
		k.last = time.Now()
		k.due = k.last.Add(retryInterval)
	}
	return now, time.After(time.Until(k.due))
}
