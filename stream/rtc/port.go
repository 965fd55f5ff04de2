package rtc

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"syscall"

	"github.com/pion/ice/v4"
	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream/internal/serve"
)

// tcpQueueBytes bounds what waits for a slow viewer on ICE over TCP. Past it, packets are lost as on UDP.
const tcpQueueBytes = 512 << 10

var ports serve.Pool[*port]

// port is the ICE port that all sessions of all feeds on one address share.
//
// For UDP it has a socket on each address that it serves, and never one on all of them: a viewer checks
// several addresses from one port of its own, and each reply must leave from the address that was asked.
type port struct {
	at netip.AddrPort
	// main is the socket that holds the port's number for as long as it is open.
	main ice.UDPMux

	mu     sync.Mutex
	others map[netip.Addr]ice.UDPMux // these come and go with the machine's addresses
	tcp    ice.TCPMux                // nil until a feed asks for it
}

func openPort(at netip.AddrPort, withTCP bool) (*port, error) {
	for attempt := 0; ; attempt++ {
		p, err := bindPort(at, withTCP)
		// A number that is free for the first socket may be taken on TCP, or on another address.
		if at.Port() != 0 || attempt == 20 || !errors.Is(err, syscall.EADDRINUSE) {
			return p, err
		}
	}
}

func bindPort(at netip.AddrPort, withTCP bool) (*port, error) {
	conn, err := serve.ListenUDP(netip.AddrPortFrom(mainAddress(at.Addr()), at.Port()))
	if err != nil {
		return nil, portError(err)
	}
	p := &port{
		at:     netip.AddrPortFrom(at.Addr(), serve.Bound(conn.LocalAddr()).Port()),
		main:   newUDPMux(conn),
		others: map[netip.Addr]ice.UDPMux{},
	}
	if at.Addr().IsUnspecified() {
		_, err = p.followAddresses()
	}
	if err == nil && withTCP {
		err = p.listenTCP()
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// mainAddress is the main socket's. For a port on every address it is loopback, which never goes away.
func mainAddress(bound netip.Addr) netip.Addr {
	if bound.IsUnspecified() {
		return netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	return bound
}

func portError(err error) error {
	if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("%w (this is WebRTC's ice-port; streams that share it need the same ice-address)", err)
	}
	return fmt.Errorf("%w (this is WebRTC's ice-port)", err)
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
		return portError(err)
	}
	p.tcp = ice.NewTCPMuxDefault(ice.TCPMuxParams{
		Listener: listener, Logger: silentLogger.NewLogger("ice"), ReadBufferSize: 8, WriteBufferSize: tcpQueueBytes,
	})
	return nil
}

func (p *port) Addr() netip.AddrPort { return p.at }

func (p *port) Close() {
	p.main.Close()
	for _, mux := range p.others {
		mux.Close()
	}
	if p.tcp != nil {
		p.tcp.Close()
	}
}

// configure makes a session use the port, on the addresses that the machine has now.
func (p *port) configure(settings *webrtc.SettingEngine, withTCP bool) {
	muxes, _ := p.followAddresses() // the viewer may do without an address that another program holds
	settings.SetICEUDPMux(ice.NewMultiUDPMuxDefault(muxes...))
	networks := []webrtc.NetworkType{webrtc.NetworkTypeUDP4, webrtc.NetworkTypeUDP6}
	if withTCP {
		settings.SetICETCPMux(p.tcp)
		settings.DisableActiveTCP(true)
		networks = append(networks, webrtc.NetworkTypeTCP4, webrtc.NetworkTypeTCP6)
	}
	settings.SetNetworkTypes(networks)
	bound := p.at.Addr()
	settings.SetIPFilter(func(ip net.IP) bool {
		if bound.IsUnspecified() {
			return bound.Is6() || ip.To4() != nil
		}
		return ip.Equal(bound.AsSlice())
	})
}

// followAddresses opens the sockets for new addresses, closes those for addresses
// that have gone, and returns all that are open. Its error names a socket that is taken.
func (p *port) followAddresses() (muxes []ice.UDPMux, taken error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	addresses, err := machineAddresses()
	if err != nil { // as when file descriptors run short; those who are watching keep their sockets
		addresses = slices.Collect(maps.Keys(p.others))
	}
	wanted := slices.DeleteFunc(addresses, func(ip netip.Addr) bool { return !p.alsoServes(ip) })
	for ip, mux := range p.others {
		if !slices.Contains(wanted, ip) {
			mux.Close()
			delete(p.others, ip)
		}
	}
	muxes = append(muxes, p.main)
	for _, ip := range wanted {
		if p.others[ip] == nil {
			conn, err := serve.ListenUDP(netip.AddrPortFrom(ip, p.at.Port()))
			switch {
			case errors.Is(err, syscall.EADDRINUSE):
				taken = portError(err)
				continue
			case err != nil: // a new IPv6 address cannot be used for its first second
				continue
			case p.at.Addr().IsLoopback():
				p.others[ip] = newUDPMux(selfOnlyConn{conn, ip})
			default:
				p.others[ip] = newUDPMux(conn)
			}
		}
		muxes = append(muxes, p.others[ip])
	}
	return muxes, taken
}

// alsoServes reports whether one of the machine's addresses needs a socket beside the main one.
func (p *port) alsoServes(ip netip.Addr) bool {
	switch bound := p.at.Addr(); {
	case ip == mainAddress(bound):
		return false
	case bound.IsLoopback():
		// ICE leaves loopback out (RFC 8445, 5.1.1.1), and Firefox and libnice cannot send there.
		// Only for IPv4 does the kernel refuse the forged packets that would get past selfOnlyConn.
		return ip.Is4() && !ip.IsLoopback()
	case bound.IsUnspecified():
		return ip.Is4() || bound.Is6() && !ip.IsLinkLocalUnicast()
	}
	return false
}

// machineAddresses lists the addresses of the interfaces that are up.
func machineAddresses() ([]netip.Addr, error) {
	var ips []netip.Addr
	interfaces, err := net.Interfaces()
	if err != nil {
		return nil, err
	}
	for _, link := range interfaces {
		if link.Flags&net.FlagUp == 0 {
			continue
		}
		addresses, err := link.Addrs()
		if err != nil {
			return nil, err
		}
		for _, address := range addresses {
			if prefix, err := netip.ParsePrefix(address.String()); err == nil {
				ips = append(ips, prefix.Addr())
			}
		}
	}
	return ips, nil
}

// selfOnlyConn discards what does not come from its own address. The kernel
// refuses a packet from outside that claims to.
type selfOnlyConn struct {
	*net.UDPConn
	self netip.Addr
}

// With these two methods pion sends as quickly as it does on a bare socket.
var _ ice.AddrPortReaderWriter = selfOnlyConn{}

func (c selfOnlyConn) WriteToAddrPort(packet []byte, to netip.AddrPort) (int, error) {
	return c.WriteToUDPAddrPort(packet, to)
}

func (c selfOnlyConn) ReadFromAddrPort(buffer []byte) (int, netip.AddrPort, error) {
	for {
		n, from, err := c.ReadFromUDPAddrPort(buffer)
		if err != nil || from.Addr() == c.self {
			return n, from, err
		}
	}
}

func (c selfOnlyConn) ReadFrom(buffer []byte) (int, net.Addr, error) {
	n, from, err := c.ReadFromAddrPort(buffer)
	return n, net.UDPAddrFromAddrPort(from), err
}
