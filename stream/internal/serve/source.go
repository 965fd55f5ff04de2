package serve

import (
	"net"
	"net/netip"
	"slices"
	"sync"

	"golang.org/x/sys/unix"
)

// SourceAddresses says which of the machine's addresses each UDP peer must hear from. On a socket that
// is bound to all of them, the kernel would choose by the route, and a peer or its firewall drops
// what does not come from the address that it asked. The zero value is ready to use.
type SourceAddresses struct {
	mu sync.RWMutex
	// A peer has several entries while an old session still holds its port. The last one counts.
	byPeer map[netip.AddrPort][]sourceAddress
}

type sourceAddress struct {
	owner      any
	packetInfo []byte // the control message that names the address
}

// Add makes packets to a peer leave from a local address, until their owner is removed.
func (s *SourceAddresses) Add(owner any, peer netip.AddrPort, local netip.Addr) {
	packetInfo := unix.PktInfo6(&unix.Inet6Pktinfo{Addr: local.As16()})
	if local.Is4() {
		packetInfo = unix.PktInfo4(&unix.Inet4Pktinfo{Spec_dst: local.As4()})
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byPeer == nil {
		s.byPeer = map[netip.AddrPort][]sourceAddress{}
	}
	s.byPeer[peer] = append(s.byPeer[peer], sourceAddress{owner, packetInfo})
}

// Remove forgets all that an owner added.
func (s *SourceAddresses) Remove(owner any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for peer, sources := range s.byPeer {
		s.byPeer[peer] = slices.DeleteFunc(sources, func(source sourceAddress) bool { return source.owner == owner })
		if len(s.byPeer[peer]) == 0 {
			delete(s.byPeer, peer)
		}
	}
}

// Apply returns a socket that sends from these addresses. One that is bound to a single address is returned as it is.
func (s *SourceAddresses) Apply(conn *net.UDPConn) net.PacketConn {
	if !Bound(conn.LocalAddr()).Addr().IsUnspecified() {
		return conn
	}
	return sourcedConn{conn, s}
}

func (s *SourceAddresses) packetInfo(peer netip.AddrPort) []byte {
	s.mu.RLock()
	defer s.mu.RUnlock()
	if sources := s.byPeer[netip.AddrPortFrom(peer.Addr().Unmap(), peer.Port())]; len(sources) > 0 {
		return sources[len(sources)-1].packetInfo
	}
	return nil
}

type sourcedConn struct {
	*net.UDPConn
	sources *SourceAddresses
}

func (c sourcedConn) WriteTo(packet []byte, to net.Addr) (int, error) {
	if peer, ok := to.(*net.UDPAddr); ok {
		if packetInfo := c.sources.packetInfo(peer.AddrPort()); packetInfo != nil {
			n, _, err := c.WriteMsgUDPAddrPort(packet, packetInfo, peer.AddrPort())
			return n, err
		}
	}
	return c.UDPConn.WriteTo(packet, to)
}
