package gstkit

// #include "kit.h"
import "C"

import "time"

// Segment relates timestamps to the clock. The zero value is not timed.
type Segment struct {
	c      C.GstSegment
	seqnum C.guint32
}

// Timed reports whether the segment counts time, not bytes.
func (s Segment) Timed() bool { return s.c.format == C.GST_FORMAT_TIME }

// Start is the timestamp at which the segment begins.
func (s Segment) Start() time.Duration {
	if !s.Timed() {
		return 0
	}
	return time.Duration(s.c.start)
}

// Stop is the timestamp at which the segment ends, or NoTime.
func (s Segment) Stop() time.Duration {
	if !s.Timed() {
		return NoTime
	}
	return time.Duration(s.c.stop)
}

// Answers reports whether two segments come of one seek.
func (s Segment) Answers(other Segment) bool { return s.seqnum == other.seqnum }

// StartByte is where a segment of bytes begins.
func (s Segment) StartByte() (offset int64, ok bool) {
	return int64(s.c.start), s.c.format == C.GST_FORMAT_BYTES
}

// RunningTime is when a timestamp is due on the pipeline's clock, or NoTime.
func (s Segment) RunningTime(pts time.Duration) time.Duration {
	if !s.Timed() {
		return pts
	}
	return time.Duration(C.kit_running_time(s.c, C.guint64(pts)))
}

// Elapsed is like RunningTime, but at the stream's own speed, and negative before the segment.
// So two streams that play together compare by it, whatever the rate.
func (s Segment) Elapsed(pts time.Duration) time.Duration {
	if !s.Timed() {
		return pts
	}
	if s.c.rate < 0 {
		return s.origin() - pts
	}
	return pts - s.origin()
}

// TimestampAt undoes Elapsed.
func (s Segment) TimestampAt(elapsed time.Duration) time.Duration {
	if !s.Timed() {
		return elapsed
	}
	if s.c.rate < 0 {
		return s.origin() - elapsed
	}
	return s.origin() + elapsed
}

// origin is the timestamp whose running time is zero.
func (s Segment) origin() time.Duration {
	base := time.Duration(float64(s.c.base) * float64(s.c.rate))
	if s.c.rate < 0 {
		return time.Duration(s.c.stop-s.c.offset) - base
	}
	return time.Duration(s.c.start+s.c.offset) - base
}

// FollowControls sets a node's properties from their control bindings, for one frame. Filters do so by themselves.
func (el *Element) FollowControls(segment Segment, pts time.Duration) {
	C.kit_follow_controls(el.c, segment.c, C.GstClockTime(pts))
}
