// Package publish keeps a feed flowing to a media server, by RTSP or WHIP, through the server's restarts.
package publish

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/camtap/camtap/internal/netaddress"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/serve"
	"github.com/camtap/camtap/stream/rtc"
	"github.com/camtap/camtap/stream/rtsp"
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

var errTarget = errors.New("the address to publish to must be an rtsp://, rtsps://, or (for WHIP) http:// or https:// URL; " +
	"special characters in a password need %-escapes")

// Publisher is a running connection, or the attempts to make one.
type Publisher struct {
	cancel context.CancelFunc
	done   chan struct{}
}

// Start publishes a feed to target from its first frame on. Failures are
// retried without end, and go to the feed's Warn when their cause changes.
func Start(feed *stream.Feed, target string, ice rtc.ICE) (*Publisher, error) {
	address, err := parse(target)
	if err != nil {
		return nil, err
	}
	connect := func(ctx context.Context) (err error) {
		defer serve.Recover(func(panicked error) { err = panicked })
		if strings.HasPrefix(address.Scheme, "rtsp") {
			return rtsp.Publish(ctx, feed, address)
		}
		return rtc.Publish(ctx, feed, address, ice)
	}
	name := url.URL{Scheme: address.Scheme, Host: address.Host, Path: address.Path} // without credentials or query
	ctx, cancel := context.WithCancel(context.Background())
	p := &Publisher{cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		defer serve.Recover(feed.Warn)
		keepConnected(ctx, feed, name.String(), connect)
	}()
	return p, nil
}

// Close disconnects from the server.
func (p *Publisher) Close() {
	p.cancel()
	<-p.done
}

// parse never quotes the target in its error, as that may hold a password.
func parse(target string) (*url.URL, error) {
	address, err := url.Parse(strings.TrimSpace(target))
	if err != nil || address.Hostname() == "" {
		return nil, errTarget
	}
	switch address.Scheme {
	case "rtsp", "rtsps", "http", "https":
		return address, nil
	}
	return nil, errTarget
}

func keepConnected(ctx context.Context, feed *stream.Feed, name string, connect func(context.Context) error) {
	pause, reported := minRetryDelay, ""
	for awaitFrames(ctx, feed) {
		began := time.Now()
		err := connect(ctx)
		if ctx.Err() != nil || errors.Is(err, stream.ErrClosed) {
			return
		}
		if time.Since(began) > stableAfter {
			pause, reported = minRetryDelay, ""
		}
		if cause := explain(err); cause != reported {
			reported = cause
			feed.Warn(fmt.Errorf("cannot publish to %s: %s; will keep trying", name, cause))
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
