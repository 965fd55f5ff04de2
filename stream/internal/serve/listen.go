// Package serve holds what the RTSP, HTTP and ICE servers have in common:
// binding ports, sharing them within a process, TLS, and containing panics.
package serve

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
)

// MaxConnections is how many TCP connections one port keeps open.
const MaxConnections = 1024

// ListenTCP binds a port. The listener turns away connections past
// [MaxConnections], and outlasts a shortage of file descriptors.
// If tune is not nil, it sees each connection first.
func ListenTCP(at netip.AddrPort, tune func(*net.TCPConn)) (net.Listener, error) {
	inner, err := net.ListenTCP(network("tcp", at), net.TCPAddrFromAddrPort(at))
	if err != nil {
		return nil, bindError("TCP", at, err)
	}
	return &listener{TCPListener: inner, tune: tune}, nil
}

// ListenUDP binds a port, with room to send a keyframe to many viewers at once.
func ListenUDP(at netip.AddrPort) (*net.UDPConn, error) {
	conn, err := net.ListenUDP(network("udp", at), net.UDPAddrFromAddrPort(at))
	if err != nil {
		return nil, bindError("UDP", at, err)
	}
	_ = conn.SetWriteBuffer(4 << 20) // the kernel may give less
	return conn, nil
}

// Bound returns the address that a socket has.
func Bound(addr net.Addr) netip.AddrPort {
	at, _ := netip.ParseAddrPort(addr.String())
	return netip.AddrPortFrom(at.Addr().Unmap(), at.Port())
}

// network keeps 0.0.0.0 to IPv4; Go would otherwise open IPv6 as well.
func network(protocol string, at netip.AddrPort) string {
	if at.Addr().Is4() {
		return protocol + "4"
	}
	return protocol
}

func bindError(protocol string, at netip.AddrPort, err error) error {
	errno, ok := errors.AsType[syscall.Errno](err)
	if ok {
		err = errno
	}
	advice := map[syscall.Errno]string{
		syscall.EADDRINUSE:    "; stop the program that has it, or choose another port",
		syscall.EACCES:        "; ports below 1024 need privilege",
		syscall.EADDRNOTAVAIL: "; it is not an address of this machine",
	}[errno]
	return fmt.Errorf("cannot listen on %s %s: %w%s", protocol, at, err, advice)
}

type listener struct {
	*net.TCPListener
	tune func(*net.TCPConn)
	open atomic.Int32
}

func (l *listener) Accept() (net.Conn, error) {
	for {
		conn, err := l.AcceptTCP()
		switch {
		case errors.Is(err, net.ErrClosed):
			return nil, err
		case err != nil:
			time.Sleep(50 * time.Millisecond)
		case l.open.Load() >= MaxConnections:
			conn.Close()
		default:
			if l.tune != nil {
				l.tune(conn)
			}
			l.open.Add(1)
			return &countedConn{conn, sync.OnceFunc(func() { l.open.Add(-1) })}, nil
		}
	}
}

type countedConn struct {
	*net.TCPConn
	release func()
}

func (c *countedConn) Close() error {
	c.release()
	return c.TCPConn.Close()
}
