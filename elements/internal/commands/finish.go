package commands

import (
	"context"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

const (
	// LastRepliesLimit is how long the end of a stream waits for replies. It outlasts the slowest command's timeout.
	LastRepliesLimit = 35 * time.Second
	// stopCheckInterval is how soon that wait notices that the pipeline is stopping.
	stopCheckInterval = 10 * time.Millisecond
)

// BeforeEnd runs wait with a context that ends after limit, or when the element is flushed or stopped.
func BeforeEnd(el *gstkit.Element, limit time.Duration, wait func(context.Context)) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	watching := el.Go(func() error {
		defer cancel()
		for !el.Pad("src").Flushing() && gstkit.Sleep(ctx, stopCheckInterval) == nil {
			continue
		}
		return nil
	})
	wait(ctx)
	cancel()
	<-watching
}

// Finish holds the end of the stream back until the commands given so far have been answered.
func (r *Runner) Finish() {
	if r.unanswered.Load() > 0 || r.startupsLeft.Load() > 0 {
		BeforeEnd(r.el, LastRepliesLimit, r.Flush)
	}
}
