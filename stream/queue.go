package stream

import "time"

// A queue overflows at whichever of these it reaches first.
const (
	maxQueueAge    = 2 * time.Second
	maxQueueFrames = 256
	maxQueueBytes  = 4 * MaxFrameSize
)

// frozenAfter is how long a viewer may leave frames unread before it is dropped.
const frozenAfter = 10 * time.Second

// queue holds the frames that one viewer has yet to be sent. The feed's lock guards it.
type queue struct {
	ready chan struct{} // holds a token after a push
	drop  func(error)

	frames      []*frame
	bytes       int
	started     bool      // a keyframe has been queued at some time
	inStep      bool      // no frame has been skipped since the last keyframe
	unreadSince time.Time // the arrival of the first frame after the viewer's last pop
}

// push queues a frame and returns how many the viewer has lost by being slow.
func (q *queue) push(next *frame) (skipped uint64) {
	if q.unreadSince.IsZero() {
		q.unreadSince = next.arrived
	} else if next.arrived.Sub(q.unreadSince) > frozenAfter {
		q.drop(ErrFrozen)
	}
	if q.overflows(next) {
		skipped = uint64(len(q.frames))
		q.frames, q.bytes, q.inStep = nil, 0, false
	}
	if next.Key {
		q.started, q.inStep = true, true
	}
	if q.inStep {
		q.frames = append(q.frames, next)
		q.bytes += next.size
	} else if q.started {
		skipped++
	}
	select {
	case q.ready <- struct{}{}:
	default:
	}
	return skipped
}

func (q *queue) overflows(next *frame) bool {
	return len(q.frames) > 0 && (len(q.frames) >= maxQueueFrames ||
		q.bytes+next.size > maxQueueBytes ||
		next.arrived.Sub(q.frames[0].arrived) > maxQueueAge)
}

// pop returns the oldest frame, or nil.
func (q *queue) pop() *frame {
	q.unreadSince = time.Time{}
	if len(q.frames) == 0 {
		return nil
	}
	next := q.frames[0]
	q.frames[0] = nil
	q.frames = q.frames[1:]
	q.bytes -= next.size
	return next
}
