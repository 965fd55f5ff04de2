package rtsp

import (
	"context"
	"errors"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/liberrors"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/serve"
)

// player is one RTSP session. gortsplib calls its methods from one goroutine.
type player struct {
	mount     *Mount
	session   *gortsplib.ServerSession
	viewer    *stream.Viewer
	stop      func() // nil unless playing
	readsRTCP bool
}

func (p *player) play() {
	if p.stop != nil {
		return
	}
	video := p.mount.stream.Desc.Medias[0]
	if !p.readsRTCP {
		p.session.OnPacketRTCP(video, lossListener(p.viewer))
		p.readsRTCP = true
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	p.stop = func() {
		cancel()
		<-done
	}
	go func() {
		defer close(done)
		defer serve.Recover(p.mount.feed.Warn)
		if err := p.viewer.Send(ctx, writeTo(p.session, video)); !errors.Is(err, context.Canceled) {
			p.session.Close()
		}
	}()
}

func (p *player) pause() {
	if p.stop != nil {
		p.stop()
		p.stop = nil
	}
}

// lossListener asks for a keyframe when a receiver does, or counts more packets lost.
func lossListener(viewer *stream.Viewer) func(rtcp.Packet) {
	var lost int32
	return func(packet rtcp.Packet) {
		switch packet := packet.(type) {
		case *rtcp.PictureLossIndication, *rtcp.FullIntraRequest:
			viewer.ReportLoss()
		case *rtcp.ReceiverReport:
			for _, report := range packet.Reports {
				total := int32(report.TotalLost<<8) >> 8 // 24 bits, signed: GStreamer starts at −1
				if total > max(lost, 0) {
					viewer.ReportLoss()
				}
				lost = total
			}
		}
	}
}

// packetWriter is a gortsplib session or client.
type packetWriter interface {
	WritePacketRTPWithNTP(*description.Media, *rtp.Packet, time.Time) error
}

// writeTo waits while gortsplib's queue is full, as gortsplib would drop packets from the middle of a frame.
func writeTo(w packetWriter, video *description.Media) stream.WriteFunc {
	return func(ctx context.Context, packet *rtp.Packet, captured time.Time) error {
		packet.PayloadType = payloadType
		for pause := time.Millisecond / 2; ; pause = min(2*pause, 50*time.Millisecond) {
			err := w.WritePacketRTPWithNTP(video, packet, captured)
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
