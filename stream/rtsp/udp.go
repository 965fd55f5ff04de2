package rtsp

import (
	"fmt"
	"net"
	"net/netip"

	"github.com/camtap/camtap/stream/internal/serve"
)

// bindUDP finds an even port for RTP with the next free for RTCP. It tries the
// TCP port's number first, so that a firewall's rules can be written beforehand.
func (s *server) bindUDP() error {
	var err error
	for attempt, port := 0, s.at.Port(); attempt < 100; attempt, port = attempt+1, 0 {
		var rtp, rtcp *net.UDPConn
		if rtp, err = serve.ListenUDP(netip.AddrPortFrom(s.at.Addr(), port)); err != nil {
			continue
		}
		port = serve.Bound(rtp.LocalAddr()).Port()
		if rtcp, err = serve.ListenUDP(netip.AddrPortFrom(s.at.Addr(), port^1)); err != nil {
			rtp.Close()
			continue
		}
		if port%2 == 1 {
			rtp, rtcp = rtcp, rtp
		}
		s.rtsp.UDPRTPAddress, s.rtsp.UDPRTCPAddress = rtp.LocalAddr().String(), rtcp.LocalAddr().String()
		s.rtsp.ListenPacket = func(_, address string) (net.PacketConn, error) {
			if address == s.rtsp.UDPRTPAddress {
				return rtp, nil
			}
			return rtcp, nil
		}
		return nil
	}
	return fmt.Errorf("no pair of UDP ports is free for RTP: %w", err)
}
