package rtc

import (
	"time"

	"github.com/bluenviron/gortsplib/v5/pkg/ntp"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"github.com/camtap/camtap/stream"
)

const reportInterval = time.Second

// senderReports tell a receiver when each frame was captured.
type senderReports struct {
	packets, bytes uint32
	last           time.Time
}

// after counts a packet, and returns a report if one is due.
func (r *senderReports) after(packet *rtp.Packet, ssrc uint32, captured, now time.Time) rtcp.Packet {
	r.packets++
	r.bytes += uint32(len(packet.Payload))
	if !packet.Marker || now.Sub(r.last) < reportInterval {
		return nil
	}
	r.last = now
	return &rtcp.SenderReport{
		SSRC: ssrc, PacketCount: r.packets, OctetCount: r.bytes,
		NTPTime: ntp.Encode(now), RTPTime: packet.Timestamp + uint32(int64(now.Sub(captured).Seconds()*stream.ClockRate)),
	}
}
