// Package publish keeps a feed flowing to media servers and ground stations, by RTSP, WHIP or bare RTP, through their restarts.
package publish

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/camtap/camtap/internal/netaddress"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/serve"
	"github.com/camtap/camtap/stream/rtc"
)

const (
	minRetryDelay = 250 * time.Millisecond
	maxRetryDelay = 4 * time.Second
	// stableAfter is how long a connection must last for its loss to be reported again, and retried quickly.
	stableAfter = 10 * time.Second
	// sourcePoll is how often to look whether frames are flowing.
	sourcePoll = 50 * time.Millisecond
	// sourceIdle is how long after its last frame a feed is not worth connecting for.
	sourceIdle = 5 * time.Second
)

// Publisher is the running connections, or the attempts to make them.
type Publisher struct {
	cancel  context.CancelFunc
	running sync.WaitGroup
}

// Start publishes a feed from its first frame on, to up to [MaxTargets] URLs with white space between them.
// Each is retried alone and without end. Failures go to the feed's Warn when their cause changes.
func Start(feed *stream.Feed, targets string, ice rtc.ICE) (*Publisher, error) {
	parsed, err := parseTargets(targets, ice)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	p := &Publisher{cancel: cancel}
	for _, t := range parsed {
		p.running.Go(func() {
			defer serve.Recover(feed.Warn)
			t.keepConnected(ctx, feed)
		})
	}
	return p, nil
}

// Close disconnects from every target.
func (p *Publisher) Close() {
	p.cancel()
	p.running.Wait()
}

func (t target) attempt(ctx context.Context, feed *stream.Feed) (err error) {
	defer serve.Recover(func(panicked error) { err = panicked })
	return t.connect(ctx, feed)
}

func (t target) keepConnected(ctx context.Context, feed *stream.Feed) {
	pause, reported := minRetryDelay, ""
	for awaitFrames(ctx, feed) {
		began := time.Now()
		err := t.attempt(ctx, feed)
		if ctx.Err() != nil || errors.Is(err, stream.ErrClosed) {
			return
		}
		if time.Since(began) > stableAfter {
			pause, reported = minRetryDelay, ""
		}
		if cause := explain(err); cause != reported {
			reported = cause
			feed.Warn(fmt.Errorf("cannot publish to %s: %s; will keep trying", t.name, cause))
		}
		sleep(ctx, pause)
		pause = min(2*pause, maxRetryDelay)
	}
}

// explain words a failure so that the same cause reads the same each time.
func explain(err error) string {
	if errors.Is(err, stream.ErrFrozen) {
		return "the server stopped answering"
	}
	return netaddress.Cause(err).Error() // without the local port, which differs each time
}

// awaitFrames waits until there is something to send: servers drop a silent
// publisher, and want its parameter sets first. It is false if ctx has ended.
func awaitFrames(ctx context.Context, feed *stream.Feed) bool {
	for ctx.Err() == nil {
		if time.Since(feed.Stats().LastFrame) < sourceIdle {
			return true
		}
		sleep(ctx, sourcePoll)
	}
	return false
}

func sleep(ctx context.Context, pause time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
}
