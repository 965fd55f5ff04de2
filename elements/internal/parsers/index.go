package parsers

import (
	"math"
	"sort"
	"sync"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
)

const (
	// maxAnchors bounds an index. When it is full, every second anchor goes.
	maxAnchors = 4096
	// leadFrames before an anchor are decoded again, so that the decoder finds the sync and the frames' size.
	leadFrames = 3
)

// An anchor is a good frame by which a decoder that starts in mid-capture learns where it is.
type anchor struct {
	from  int64 // where to start
	end   int64 // of the frame's last row
	after progress
}

func (a anchor) time() time.Duration { return a.after.clock.after(0) }

// index holds what is known of where a capture's frames lie. A capture has no times of its
// own, and its frames may differ in length, so only decoding it can tell.
type index struct {
	mu          sync.Mutex
	anchors     []anchor
	spacing     int64 // the least bytes between two
	first, last anchor
	complete    bool

	// The streaming thread's.
	ends    [leadFrames]int64 // of the latest frames, the oldest first
	regular int               // how many of them had no fault
	format  wire.Format
	faults  uint64
}

func (x *index) clear() {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.anchors, x.spacing, x.first, x.last, x.complete, x.regular = nil, 0, anchor{}, anchor{}, false, 0
}

// add notes the next frame. faults is a counter that rises with any damage.
func (x *index) add(end int64, format wire.Format, faults uint64, after progress) {
	if format != x.format || faults != x.faults {
		x.format, x.faults, x.regular = format, faults, 0
	}
	frame, isRegular := anchor{x.ends[0], end, after}, x.regular >= leadFrames
	x.ends, x.regular = [...]int64{x.ends[1], x.ends[2], end}, x.regular+1

	x.mu.Lock()
	defer x.mu.Unlock()
	if end <= x.last.end {
		return
	}
	if x.last = frame; x.first.end == 0 {
		x.first = frame
	}
	if n := len(x.anchors); !isRegular || n > 0 && end-x.anchors[n-1].end < x.spacing {
		return
	}
	if len(x.anchors) == maxAnchors {
		for i := range maxAnchors / 2 {
			x.anchors[i] = x.anchors[2*i]
		}
		x.anchors, x.spacing = x.anchors[:maxAnchors/2], end/(maxAnchors/2)
	}
	x.anchors = append(x.anchors, frame)
}

// finish says that the last frame has been added, and reports whether that is news.
func (x *index) finish() bool {
	x.mu.Lock()
	defer x.mu.Unlock()
	news := !x.complete
	x.complete = true
	return news
}

// before returns the last anchor that ends by this time; the zero anchor stands for the capture's start.
func (x *index) before(target time.Duration) anchor {
	x.mu.Lock()
	defer x.mu.Unlock()
	if i := sort.Search(len(x.anchors), func(i int) bool { return x.anchors[i].time() > target }); i > 0 {
		return x.anchors[i-1]
	}
	return anchor{}
}

// duration takes the part of the capture that has not been read to be like the rest.
func (x *index) duration(size int64) time.Duration {
	x.mu.Lock()
	defer x.mu.Unlock()
	switch {
	case x.complete:
		return max(0, x.last.time())
	case x.last.end == x.first.end || size < 0:
		return gstkit.NoTime
	}
	clock := &x.last.after.clock
	frames := math.Round(float64(x.last.time()-x.first.time()) / float64(clock.rate.Time(1)))
	const rounding = 1e-6
	return clock.after(int64(float64(max(0, size-x.last.end))*frames/float64(x.last.end-x.first.end) + rounding))
}
