package parsers

import (
	"time"

	"github.com/camtap/camtap/wire"
)

const (
	// warnAfter is how long bytes may arrive without a frame before the user is told.
	warnAfter = time.Second
	// longestStep keeps a paused pipeline, or a silent camera, from using that time up.
	longestStep = warnAfter / 4
)

// watchdog notices a stream that flows but gives no frames.
type watchdog struct {
	atFrame wire.Stats // when the last frame left
	seen    time.Time
	waited  time.Duration
	warned  bool
}

// shouldWarn is called after each buffer. It is true once for each spell without a frame.
func (w *watchdog) shouldWarn(stats wire.Stats, now time.Time) bool {
	if stats.Frames != w.atFrame.Frames || w.seen.IsZero() {
		*w = watchdog{atFrame: stats, seen: now}
		return false
	}
	w.waited += min(now.Sub(w.seen), longestStep)
	w.seen = now
	// A camera that waits for a trigger sends clean blanking, which is no fault.
	faulty := stats.Frames == 0 || stats.Damaged+stats.Resyncs+stats.SkippedBytes != w.atFrame.Damaged+w.atFrame.Resyncs+w.atFrame.SkippedBytes
	if w.warned || !faulty || w.waited < warnAfter {
		return false
	}
	w.warned = true
	return true
}
