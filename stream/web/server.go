// Package web serves a feed's WHEP endpoint, its MP4 and its console over HTTP,
// behind the token, Origin and Host checks.
package web

import (
	"context"
	"crypto/tls"
	"io"
	"log"
	"net/http"
	"net/netip"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/camtap/camtap/stream/internal/serve"
)

const (
	maxHeaderSize = 32 << 10
	maxBodySize   = 64 << 10
	readTimeout   = 15 * time.Second
	idleTimeout   = time.Minute
)

var servers serve.Pool[*server]

// server is one HTTP port, shared by the sites on it.
type server struct {
	at   netip.AddrPort
	keys serve.KeyPair
	http *http.Server
	done chan struct{}

	mu    sync.RWMutex
	sites map[string]*Site
}

func startServer(at netip.AddrPort, keys serve.KeyPair) (*server, error) {
	secure, err := keys.Config()
	if err != nil {
		return nil, err
	}
	listener, err := serve.ListenTCP(at, serve.LimitUnsent)
	if err != nil {
		return nil, err
	}
	s := &server{at: serve.Bound(listener.Addr()), keys: keys, done: make(chan struct{}), sites: map[string]*Site{}}
	// No write timeout: event streams and MP4 stay open.
	s.http = &http.Server{
		Handler:        s,
		ReadTimeout:    readTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaderSize,
		ErrorLog:       log.New(io.Discard, "", 0), // failed TLS handshakes would fill the host program's log
	}
	if secure != nil {
		// HTTP/2 lifts the browser's limit of six connections, which event streams use up.
		secure.NextProtos = []string{"h2", "http/1.1"}
		listener = tls.NewListener(listener, secure)
	}
	go func() {
		defer close(s.done)
		_ = s.http.Serve(listener) // the listener fails only by being closed
	}()
	return s, nil
}

func (s *server) Addr() netip.AddrPort { return s.at }

func (s *server) Close() {
	// Replies in flight get a moment to finish.
	ctx, cancel := context.WithTimeout(context.Background(), 100*time.Millisecond)
	defer cancel()
	_ = s.http.Shutdown(ctx)
	s.http.Close()
	<-s.done
}

func (s *server) add(site *Site) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sites[site.path] != nil {
		return serve.PathTaken(site.path, s.at)
	}
	s.sites[site.path] = site
	return nil
}

func (s *server) remove(site *Site) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sites[site.path] == site {
		delete(s.sites, site.path)
	}
}

// find returns the site with the longest path that leads to target.
func (s *server) find(target string) *Site {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for end := len(target); end >= 0; end = strings.LastIndexByte(target[:end], '/') {
		if site := s.sites[target[:end]]; site != nil {
			return site
		}
	}
	return nil
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("X-Frame-Options", "SAMEORIGIN")
	header.Set("Referrer-Policy", "same-origin")
	site := s.find(r.URL.Path)
	// A path with dots in it could name one site to us and another to the handler.
	if clean := path.Clean(r.URL.Path); site == nil || r.URL.Path != clean && r.URL.Path != clean+"/" {
		serve.Refuse(w, http.StatusNotFound, "there is no stream at this path")
		return
	}
	site.serve(w, r)
}
