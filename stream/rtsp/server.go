// Package rtsp serves a feed to RTSP players, over TCP and UDP, and publishes one to an RTSP server.
package rtsp

import (
	"crypto/tls"
	"net"
	"net/netip"
	"sync"

	"github.com/bluenviron/gortsplib/v5"

	"github.com/camtap/camtap/stream/internal/serve"
)

// The buffers below a viewer's queue are kept small, so that a slow viewer
// shows in the queue, where whole frames can be skipped.
const writeQueuePackets = 128

var servers serve.Pool[*server]

// server is one RTSP port, shared by the mounts on it.
type server struct {
	at       netip.AddrPort
	keys     serve.KeyPair
	timeouts timeouts
	rtsp     *gortsplib.Server
	rtp      net.PacketConn // nil with TLS

	udpSources serve.SourceAddresses

	mu     sync.Mutex
	mounts map[string]*Mount
}

func startServer(at netip.AddrPort, keys serve.KeyPair, limits timeouts) (*server, error) {
	secure, err := keys.Config()
	if err != nil {
		return nil, err
	}
	listener, err := serve.ListenTCP(at, tuneConnection)
	if err != nil {
		return nil, err
	}
	s := &server{at: serve.Bound(listener.Addr()), keys: keys, timeouts: limits, mounts: map[string]*Mount{}}
	s.rtsp = &gortsplib.Server{
		Handler:                  s,
		RTSPAddress:              s.at.String(),
		WriteTimeout:             limits.write,
		IdleTimeout:              never, // see timeouts
		WriteQueueSize:           writeQueuePackets,
		DisableRTCPSenderReports: true, // see send
		Listen:                   func(string, string) (net.Listener, error) { return listener, nil },
	}
	// With TLS, video stays inside the connection: players' support for SRTP is poor.
	if secure != nil {
		listener = tls.NewListener(listener, secure)
	} else if err = s.bindUDP(); err == nil {
		s.ignoreSendErrors()
	}
	if err == nil {
		err = s.rtsp.Start()
	}
	if err != nil {
		listener.Close()
		return nil, err
	}
	return s, nil
}

func (s *server) Addr() netip.AddrPort { return s.at }

func (s *server) Close() { s.rtsp.Close() }

func (s *server) add(m *Mount) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.mounts[m.path] != nil {
		return serve.PathTaken(m.path, s.at)
	}
	s.mounts[m.path] = m
	return nil
}

func (s *server) remove(m *Mount) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.mounts[m.path] == m {
		delete(s.mounts, m.path)
	}
}

func (s *server) find(path string) *Mount {
	path, err := serve.CleanPath(path)
	if err != nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.mounts[path]
}
