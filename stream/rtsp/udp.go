package rtsp

import (
	"fmt"
	"net"
	"net/netip"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/headers"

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
				return s.udpSources.Apply(rtp), nil
			}
			return s.udpSources.Apply(rtcp), nil
		}
		return nil
	}
	return fmt.Errorf("no pair of UDP ports is free for RTP: %w", err)
}

// sendFromAskedAddress makes a session's RTP and RTCP leave from the address to which its player connected.
func (s *server) sendFromAskedAddress(ctx *gortsplib.ServerHandlerOnSetupCtx) {
	conn := ctx.Conn.NetConn()
	local, remote := serve.Bound(conn.LocalAddr()).Addr(), serve.Bound(conn.RemoteAddr()).Addr()
	// Within loopback the kernel's own choice is right, and a plain send is quicker.
	if ctx.Transport.Protocol != gortsplib.ProtocolUDP || local.IsLoopback() && local == remote {
		return
	}
	var offered headers.Transports
	_ = offered.Unmarshal(ctx.Request.Header["Transport"]) // gortsplib has read it already
	for _, transport := range offered {
		if transport.ClientPorts != nil && transport.Profile == ctx.Transport.Profile {
			for _, port := range transport.ClientPorts {
				s.udpSources.Add(ctx.Session, netip.AddrPortFrom(remote, uint16(port)), local)
			}
			return
		}
	}
}
