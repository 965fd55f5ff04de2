package rtc

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"

	"github.com/pion/ice/v4"
	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream/internal/serve"
)

// tcpQueueBytes bounds what waits for a slow viewer on ICE over TCP. Past it, packets are lost as on UDP.
const tcpQueueBytes = 512 << 10

var ports serve.Pool[*port]

// port is the ICE port that all sessions of all feeds on one address share.
type port struct {
	at  netip.AddrPort
	udp ice.UDPMux

	mu    sync.Mutex
	tcp   ice.TCPMux // nil until a feed asks for it
	local map[netip.Addr]ice.UDPMux
}

func openPort(at netip.AddrPort, withTCP bool) (*port, error) {
	for attempt := 0; ; attempt++ {
		conn, err := serve.ListenUDP(at)
		if err != nil {
			return nil, fmt.Errorf("%w (this is WebRTC's ice-port)", err)
		}
		p := &port{at: serve.Bound(conn.LocalAddr()), udp: newUDPMux(conn), local: map[netip.Addr]ice.UDPMux{}}
		if !withTCP {
			return p, nil
		}
		if err = p.listenTCP(); err == nil {
			return p, nil
		}
		p.Close()
		// A free UDP port's number may be taken on TCP.
		if at.Port() != 0 || attempt == 20 {
			return nil, err
		}
	}
}

func newUDPMux(conn net.PacketConn) ice.UDPMux {
	return ice.NewUDPMuxDefault(ice.UDPMuxParams{UDPConn: conn, Logger: silentLogger.NewLogger("ice")})
}

func (p *port) listenTCP() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.tcp != nil {
		return nil
	}
	listener, err := serve.ListenTCP(p.at, nil)
	if err != nil {
		return fmt.Errorf("%w (this is WebRTC's ice-port)", err)
	}
	p.tcp = ice.NewTCPMuxDefault(ice.TCPMuxParams{
		Listener: listener, Logger: silentLogger.NewLogger("ice"), ReadBufferSize: 8, WriteBufferSize: tcpQueueBytes,
	})
	return nil
}

func (p *port) Addr() netip.AddrPort { return p.at }

func (p *port) Close() {
	muxes := []io.Closer{p.udp}
	if p.tcp != nil {
		muxes = append(muxes, p.tcp)
	}
	for _, mux := range p.local {
		muxes = append(muxes, mux)
	}
	for _, mux := range muxes {
		mux.Close()
	}
}

// configure makes a session use the port.
func (p *port) configure(settings *webrtc.SettingEngine, withTCP, shunsLoopback bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	bound := p.at.Addr()
	if shunsLoopback && bound.IsLoopback() {
		settings.SetICEUDPMux(ice.NewMultiUDPMuxDefault(append(p.localMuxes(), p.udp)...))
	} else {
		settings.SetICEUDPMux(p.udp)
	}
	networks := []webrtc.NetworkType{webrtc.NetworkTypeUDP4, webrtc.NetworkTypeUDP6}
	if withTCP {
		settings.SetICETCPMux(p.tcp)
		settings.DisableActiveTCP(true)
		networks = append(networks, webrtc.NetworkTypeTCP4, webrtc.NetworkTypeTCP6)
	}
	settings.SetNetworkTypes(networks)
	settings.SetIPFilter(func(ip net.IP) bool {
		if bound.IsUnspecified() {
			return bound.Is6() || ip.To4() != nil
		}
		return ip.Equal(bound.AsSlice())
	})
}

// localMuxes opens the port on the machine's other IPv4 addresses, for the
// machine itself alone. Firefox never sends to a loopback candidate, so this is
// how it reaches a server that is bound to loopback.
func (p *port) localMuxes() []ice.UDPMux {
	var muxes []ice.UDPMux
	addresses, _ := net.InterfaceAddrs() // with none, the loopback candidate stands alone
	for _, address := range addresses {
		prefix, err := netip.ParsePrefix(address.String())
		ip := prefix.Addr()
		if err != nil || !ip.Is4() || !ip.IsGlobalUnicast() {
			continue
		}
		if p.local[ip] == nil {
			conn, err := serve.ListenUDP(netip.AddrPortFrom(ip, p.at.Port()))
			if err != nil {
				continue
			}
			p.local[ip] = newUDPMux(selfOnlyConn{conn, ip})
		}
		muxes = append(muxes, p.local[ip])
	}
	return muxes
}

// selfOnlyConn discards what does not come from its own address. The kernel
// refuses a packet from outside that claims to.
type selfOnlyConn struct {
	net.PacketConn
	self netip.Addr
}

func (c selfOnlyConn) ReadFrom(buffer []byte) (int, net.Addr, error) {
	for {
		n, from, err := c.PacketConn.ReadFrom(buffer)
		if err != nil || serve.Bound(from).Addr() == c.self {
			return n, from, err
		}
	}
}
