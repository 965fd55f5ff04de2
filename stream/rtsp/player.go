package rtsp

import (
	"context"
	"errors"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/liberrors"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/senderreport"
	"github.com/camtap/camtap/stream/internal/serve"
)

// player is one RTSP session. gortsplib calls play and pause from one goroutine.
type player struct {
	mount     *Mount
	session   *gortsplib.ServerSession
	video     *description.Media
	feedback  feedback
	stop      func() // nil unless playing
	readsRTCP bool

	rtpAddress  atomic.Pointer[net.UDPAddr] // nil over TCP
	heard, sent atomic.Bool                 // from it, and video to it, since the last check
}

func (p *player) play(conn net.Conn) {
	if p.stop != nil {
		return
	}
	if !p.readsRTCP {
		if p.session.Transport().Protocol == gortsplib.ProtocolTCP {
			p.feedback.socket = socketOf(conn)
		}
		p.session.OnPacketRTCP(p.video, func(packet rtcp.Packet) {
			p.heard.Store(true)
			p.feedback.hear(packet)
		})
		p.readsRTCP = true
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	var running sync.WaitGroup
	p.stop = func() {
		cancel(nil)
		running.Wait()
	}
	running.Go(func() {
		defer serve.Recover(p.mount.feed.Warn)
		cancel(p.watch(ctx))
	})
	running.Go(func() {
		defer serve.Recover(p.mount.feed.Warn)
		if err := send(ctx, &p.feedback, p, p.video); !errors.Is(err, context.Canceled) {
			p.session.Close()
		}
	})
}

func (p *player) pause() {
	if p.stop != nil {
		p.stop()
		p.stop = nil
	}
}

// packetWriter is a player, or a gortsplib client.
type packetWriter interface {
	WritePacketRTP(*description.Media, *rtp.Packet) error
	WritePacketRTCP(*description.Media, rtcp.Packet) error
}

func (p *player) WritePacketRTP(video *description.Media, packet *rtp.Packet) error {
	p.sent.Store(true)
	return p.session.WritePacketRTP(video, packet)
}

func (p *player) WritePacketRTCP(video *description.Media, packet rtcp.Packet) error {
	return p.session.WritePacketRTCP(video, packet)
}

// send writes a viewer's video, with sender reports in place of gortsplib's.
// Those follow only keyframes, and are 10 s apart, which is as long as its own servers and players wait.
func send(ctx context.Context, f *feedback, w packetWriter, video *description.Media) error {
	var watching sync.WaitGroup
	defer watching.Wait()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watching.Go(func() {
		defer serve.Recover(cancel)
		f.watchSocket(ctx)
	})
	return senderreport.Send(ctx, f.viewer, writeTo(w, video, &f.written), func(report rtcp.Packet) { _ = w.WritePacketRTCP(video, report) })
}

// writeTo waits while gortsplib's queue is full, as gortsplib would drop packets from the middle of a frame.
func writeTo(w packetWriter, video *description.Media, written *atomic.Int64) stream.WriteFunc {
	return func(ctx context.Context, packet *rtp.Packet, _ time.Time) error {
		packet.PayloadType = payloadType
		written.Add(int64(len(packet.Payload)))
		for pause := time.Millisecond / 2; ; pause = min(2*pause, 50*time.Millisecond) {
			err := w.WritePacketRTP(video, packet)
			if !errors.Is(err, liberrors.ErrServerWriteQueueFull{}) && !errors.Is(err, liberrors.ErrClientWriteQueueFull{}) {
				return err
			}
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(pause):
			}
		}
	}
}
