// Package senderreport sends a viewer's video with RTCP sender reports, which tell it when each frame was captured.
package senderreport

import (
	"context"
	"time"

	"github.com/bluenviron/gortsplib/v5/pkg/rtpsender"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"github.com/camtap/camtap/stream"
)

// interval is short because, while the camera is silent, the reports are all that
// a receiver gets. Many give up after 5 or 10 s of nothing.
const interval = time.Second

// Send is [stream.Viewer.Send], with a report after the first packet and every
// second from then on. write must leave the packet's SSRC set.
func Send(ctx context.Context, viewer *stream.Viewer, write stream.WriteFunc, report func(rtcp.Packet)) error {
	sender := &rtpsender.Sender{ClockRate: stream.ClockRate, Period: interval, WritePacketRTCP: report}
	sender.Initialize()
	defer sender.Close()
	return viewer.Send(ctx, func(ctx context.Context, packet *rtp.Packet, captured time.Time) error {
		err := write(ctx, packet, captured)
		if err == nil {
			// Every frame counts, and not only keyframes, as a camera's clock drifts from ours.
			sender.ProcessPacket(packet, captured, true)
		}
		return err
	})
}

// TotalLost reads a receiver's count of lost packets. It has 24 bits and a sign: GStreamer starts at −1.
func TotalLost(report rtcp.ReceptionReport) int64 { return int64(int32(report.TotalLost<<8) >> 8) }
