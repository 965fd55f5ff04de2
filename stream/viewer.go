package stream

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"
)

// ErrFrozen says that a viewer stopped taking data. A transport that finds this
// out for itself cancels [Viewer.Send] with it as the cause, to have it counted.
var ErrFrozen = errors.New("the viewer stopped reading")

// WriteFunc sends one packet of a frame captured at the given time. It may set
// header fields, but must not keep the packet or alter its payload. It may
// block until ctx ends.
type WriteFunc func(ctx context.Context, packet *rtp.Packet, captured time.Time) error

// Viewer is one receiver of a [Feed], with its own RTP sequence.
type Viewer struct {
	feed     *Feed
	relay    bool
	sequence uint16
	hadLoss  atomic.Bool
}

// NewViewer returns a viewer. It costs nothing until [Viewer.Send] is called.
func (f *Feed) NewViewer() *Viewer {
	return &Viewer{feed: f, sequence: uint16(rand.Uint32() >> 17)}
}

// NewRelay returns a viewer that is a media server: [Stats] shows it as Publishing.
func (f *Feed) NewRelay() *Viewer {
	v := f.NewViewer()
	v.relay = true
	return v
}

// ReportLoss asks for a keyframe because the viewer's picture is damaged.
func (v *Viewer) ReportLoss() {
	// The first loss is often of the viewer's first keyframe, so it counts as joining.
	if v.hadLoss.Swap(true) {
		v.feed.keyframes.want(lossInterval)
	} else {
		v.feed.keyframes.want(joinInterval)
	}
}

// Send asks for a keyframe, and writes the feed from there on. It returns the
// cause of its end: that of ctx, an error from write, [ErrFrozen] or [ErrClosed].
// It may then be called again, to resume after a pause.
func (v *Viewer) Send(ctx context.Context, write WriteFunc) error {
	var packet rtp.Packet
	return v.follow(ctx, func(ctx context.Context, next *frame) error {
		for i, payload := range next.payloads {
			v.sequence++
			packet = rtp.Packet{Payload: payload, Header: rtp.Header{
				Version:        2,
				Marker:         i == len(next.payloads)-1,
				SequenceNumber: v.sequence,
				Timestamp:      next.Timestamp,
			}}
			if err := write(ctx, &packet, next.Captured); err != nil {
				return err
			}
		}
		return nil
	})
}

// SendFrames is [Viewer.Send] for a transport that takes whole frames. write returns how many bytes it sent for one.
func (v *Viewer) SendFrames(ctx context.Context, write func(context.Context, Frame) (int, error)) error {
	return v.follow(ctx, func(ctx context.Context, next *frame) error {
		_, err := write(ctx, next.Frame)
		return err
	})
}

// ReportBytes says how many bytes have reached the viewer in all. Call it several times a second.
func (v *Viewer) ReportBytes(total int64) {}

func (v *Viewer) follow(ctx context.Context, send func(context.Context, *frame) error) (err error) {
	f := v.feed
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(f.ctx, func() { cancel(ErrClosed) })()

	q := &queue{relay: v.relay, ready: make(chan struct{}, 1), drop: cancel}
	f.mu.Lock()
	f.queues[q] = struct{}{}
	f.keyframes.want(joinInterval)
	f.mu.Unlock()
	defer func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		delete(f.queues, q)
		if errors.Is(err, ErrFrozen) && !v.relay {
			f.stats.DroppedViewers++
		}
	}()

	for next := v.next(ctx, q); next != nil; next = v.next(ctx, q) {
		if err := send(ctx, next); err != nil {
			cancel(err)
		}
	}
	return context.Cause(ctx)
}

// next waits for a frame, and returns nil when ctx ends.
func (v *Viewer) next(ctx context.Context, q *queue) *frame {
	for ctx.Err() == nil {
		v.feed.mu.Lock()
		next := q.pop()
		if q.started && !q.inStep {
			// Asked here and not on overflow, so that a frozen viewer costs the others no keyframes.
			v.ReportLoss()
		}
		v.feed.mu.Unlock()
		if next != nil {
			return next
		}
		select {
		case <-q.ready:
		case <-ctx.Done():
		}
	}
	return nil
}
