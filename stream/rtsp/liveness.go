package rtsp

import (
	"context"
	"net"
	"syscall"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/headers"
	"github.com/pion/rtcp"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/serve"
)

// timeouts say when a player has gone. They replace gortsplib's, which ends a player that says
// nothing for a minute: ffmpeg speaks only when video arrives, so a silent camera would end it.
type timeouts struct {
	// check is how often a player is looked at.
	check time.Duration
	// gone is how long a UDP player's host may give no sign of life: no RTCP, no request and
	// no answer to a TCP keep-alive. RTCP comes at most 7.5 s apart, from those that keep to its rules.
	gone time.Duration
	// idle is how much video a player may leave unanswered, and how long a
	// connection that is not playing may go without a request.
	idle time.Duration
	// write is longer than a feed waits for a frozen viewer, so that the feed counts the drop.
	write time.Duration
}

var defaultTimeouts = timeouts{check: time.Second, gone: 8 * time.Second, idle: time.Minute, write: 15 * time.Second}

const never = 100 * 365 * 24 * time.Hour

// tuneConnection has the kernel ask a quiet host for a sign of life each second. It is slow
// to close the connection itself, as a crowded link loses many probes while RTCP gets through.
func tuneConnection(conn *net.TCPConn) {
	serve.LimitUnsent(conn)
	_ = conn.SetKeepAliveConfig(net.KeepAliveConfig{Enable: true, Idle: time.Second, Interval: time.Second, Count: 60})
}

// OnConnOpen starts the timer that closes an idle connection.
func (s *server) OnConnOpen(ctx *gortsplib.ServerHandlerOnConnOpenCtx) {
	ctx.Conn.SetUserData(time.AfterFunc(s.timeouts.idle, ctx.Conn.Close))
}

// OnConnClose stops that timer.
func (s *server) OnConnClose(ctx *gortsplib.ServerHandlerOnConnCloseCtx) {
	ctx.Conn.UserData().(*time.Timer).Stop()
}

// OnResponse takes a request as a sign of life, and tells the player how often to make one.
func (s *server) OnResponse(conn *gortsplib.ServerConn, response *base.Response) {
	idle := conn.UserData().(*time.Timer)
	idle.Reset(s.timeouts.idle)
	session := conn.Session()
	if session == nil {
		return
	}
	if session.State() == gortsplib.ServerSessionStatePlay {
		idle.Stop()
	}
	var header headers.Session
	if header.Unmarshal(response.Header["Session"]) == nil {
		header.Timeout = new(uint(max(s.timeouts.idle.Seconds()-5, 1))) // some players wait for all of it
		response.Header["Session"] = header.Marshal()
	}
	if p, ok := session.UserData().(*player); ok {
		p.heard.Store(true)
		var transport headers.Transport
		if transport.Unmarshal(response.Header["Transport"]) == nil && transport.ClientPorts != nil {
			host := conn.NetConn().RemoteAddr().(*net.TCPAddr)
			p.rtpAddress.Store(&net.UDPAddr{IP: host.IP, Zone: host.Zone, Port: transport.ClientPorts[0]})
		}
	}
}

// watch returns [stream.ErrFrozen] when the player has gone, or nil when ctx ends.
// It counts checks and not time, so that a stall of this process drops nobody.
func (p *player) watch(ctx context.Context) error {
	limits := p.mount.server.timeouts
	var silent, unanswered time.Duration
	gone, wasConnected := limits.gone, true
	for checks := time.Tick(limits.check); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-checks:
		}
		silent += limits.check
		if p.sent.Swap(false) {
			unanswered += limits.check
		} else {
			p.keepAlive()
		}
		conns := p.session.Conns()
		if p.heard.Swap(false) {
			silent, unanswered = 0, 0
			if !wasConnected && len(conns) == 0 {
				gone = 2 * limits.gone // it lives without a connection, and one lost report must not end it
			}
		}
		wasConnected = len(conns) > 0
		for _, conn := range conns {
			silent = min(silent, sinceAcknowledged(conn.NetConn()))
		}
		if unanswered >= limits.idle || silent >= gone && p.rtpAddress.Load() != nil {
			return stream.ErrFrozen
		}
	}
}

// keepAlive sends an empty report while there is no video, so that neither the player nor
// a NAT gives up. It goes to the RTP port too (RFC 6263), which is the one that rtspsrc watches.
func (p *player) keepAlive() {
	report := &rtcp.ReceiverReport{SSRC: p.session.Stats().Medias[p.video].Formats[p.mount.format].LocalSSRC}
	_ = p.session.WritePacketRTCP(p.video, report)
	if address := p.rtpAddress.Load(); address != nil {
		// A player that has an SSRC's reports from one port ignores those from another.
		datagram, _ := (&rtcp.ReceiverReport{SSRC: ^report.SSRC}).Marshal() // fails only with too many blocks
		s := p.mount.server
		_ = s.rtp.SetWriteDeadline(time.Now().Add(s.timeouts.write)) // gortsplib's, from the last frame, runs out
		_, _ = s.rtp.WriteTo(datagram, address)
	}
}

// sinceAcknowledged returns how long ago the other host's TCP last answered.
func sinceAcknowledged(conn net.Conn) time.Duration {
	if info, _, ok := tcpState(socketOf(conn)); ok {
		return time.Duration(info.Last_ack_recv) * time.Millisecond
	}
	return never
}

// udpSocket is what gortsplib needs of a UDP port.
type udpSocket interface {
	net.PacketConn
	syscall.Conn
	SetReadBuffer(bytes int) error
}

// lossySocket takes a datagram that cannot be sent as lost. gortsplib would end the session,
// though a radio's route may be back in a moment.
type lossySocket struct{ udpSocket }

func (s lossySocket) WriteTo(datagram []byte, to net.Addr) (int, error) {
	_, _ = s.udpSocket.WriteTo(datagram, to)
	return len(datagram), nil
}

// ignoreSendErrors wraps the UDP ports that have been bound.
func (s *server) ignoreSendErrors() {
	listen := s.rtsp.ListenPacket
	s.rtsp.ListenPacket = func(network, address string) (net.PacketConn, error) {
		conn, err := listen(network, address)
		if err != nil {
			return nil, err
		}
		if address == s.rtsp.UDPRTPAddress {
			s.rtp = conn
		}
		return lossySocket{conn.(udpSocket)}, nil
	}
}
