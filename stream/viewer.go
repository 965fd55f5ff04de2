package stream

import (
	"context"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/pion/rtp"

	"github.com/camtap/camtap/stream/internal/capacity"
)

// ErrFrozen says that a viewer stopped taking data. A transport that finds this
// out for itself cancels [Viewer.Send] with it as the cause, to have it counted.
var ErrFrozen = errors.New("the viewer stopped reading")

// WriteFunc sends one packet of a frame captured at the given time. It may set
// header fields and keep the payload, but must not keep the packet or alter the
// payload. It may block until ctx ends.
type WriteFunc func(ctx context.Context, packet *rtp.Packet, captured time.Time) error

// Viewer is one receiver of a [Feed], with its own RTP sequence.
type Viewer struct {
	feed           *Feed
	relay          bool
	sequenceOffset uint16 // the number before the first packet's
	sequence       uint16
	link           *capacity.Link
	hadLoss        atomic.Bool
	leftOut        atomic.Bool // of the latest [Capacity]
}

// NewViewer returns a viewer. It costs nothing until [Viewer.Send] is called.
func (f *Feed) NewViewer() *Viewer {
	offset := uint16(rand.Uint32() >> 17)
	return &Viewer{feed: f, sequenceOffset: offset, sequence: offset, link: new(capacity.Link)}
}

// NewRelay returns a viewer that is a media server or a ground station: [Stats] shows it as
// Publishing. While it is sent to, the feed asks for a keyframe every two seconds.
func (f *Feed) NewRelay() *Viewer {
	v := f.NewViewer()
	v.relay = true
	return v
}

// ReportLoss asks for a keyframe because the viewer's picture is damaged.
func (v *Viewer) ReportLoss() {
	switch {
	case !v.hadLoss.Swap(true):
		// The first loss is often of the viewer's first keyframe, so it counts as joining.
		v.feed.keyframes.want(joinInterval)
	case v.leftOut.Load():
		v.feed.keyframes.want(leftOutInterval)
	default:
		v.feed.keyframes.want(lossInterval)
	}
}

// Send asks for a keyframe, and writes the feed from there on. It returns the
// cause of its end: that of ctx, an error from write, [ErrFrozen] or [ErrClosed].
// It may then be called again, to resume after a pause.
func (v *Viewer) Send(ctx context.Context, write WriteFunc) error {
	var packet rtp.Packet
	return v.follow(ctx, func(ctx context.Context, next *frame) error {
		v.link.Sent(next.arrived, capacity.Amount{Packets: int64(len(next.payloads)), Video: next.payloadBytes, Written: next.payloadBytes})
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
		written, err := write(ctx, next.Frame)
		v.link.Sent(next.arrived, capacity.Amount{Packets: 1, Video: next.payloadBytes, Written: int64(written)})
		return err
	})
}

func (v *Viewer) follow(ctx context.Context, send func(context.Context, *frame) error) (err error) {
	f := v.feed
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	defer context.AfterFunc(f.ctx, func() { cancel(ErrClosed) })()

	q := &queue{ready: make(chan struct{}, 1), drop: cancel}
	f.mu.Lock()
	if limit := f.departedLimit(time.Now()); limit > 0 {
		v.link.StartAt(time.Now(), limit)
	}
	f.viewers[v] = q
	f.keyframes.want(joinInterval)
	f.mu.Unlock()
	defer func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		delete(f.viewers, v)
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
