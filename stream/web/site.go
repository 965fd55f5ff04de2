package web

import (
	"cmp"
	"context"
	"net/http"
	"path"
	"strings"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/internal/mp4"
	"github.com/camtap/camtap/stream/internal/serve"
	"github.com/camtap/camtap/stream/rtc"
)

const (
	whepRoute = "/whep"
	mp4Route  = "/video.mp4"
)

// Site is one feed's place on an HTTP server.
type Site struct {
	feed    *stream.Feed
	path    string
	policy  *access.Policy
	names   hostNames
	whep    *rtc.Handler
	mp4     *mp4.Handler
	console http.Handler
	server  *server
	release func()
	ctx     context.Context
	cancel  context.CancelFunc
}

// Serve offers a feed by WHEP at the endpoint's path plus "/whep" and as fragmented
// MP4 at "/video.mp4", and gives other requests under that path to console, which may be nil.
//
// The console sees paths without the prefix, and learns the caller's role from
// [access.RoleOf]. It gets only GET and HEAD from a caller with [access.View],
// and only "/health" from one with [access.None].
func Serve(feed *stream.Feed, endpoint stream.Endpoint, ice rtc.ICE, console http.Handler) (*Site, error) {
	at, err := serve.Resolve(endpoint.Address, endpoint.Port)
	if err != nil {
		return nil, err
	}
	s := &Site{feed: feed, console: console, names: newHostNames(endpoint.Address, ice.PublicAddress)}
	if console == nil {
		s.console = http.NotFoundHandler()
	}
	if s.path, err = serve.CleanPath(endpoint.Path); err != nil {
		return nil, err
	}
	if s.policy, err = access.NewPolicy(endpoint.Access, at.Addr()); err != nil {
		return nil, err
	}
	keys := serve.KeyPair{Cert: endpoint.CertFile, Key: endpoint.KeyFile}
	if s.server, s.release, err = servers.Acquire(at, func() (*server, error) { return startServer(at, keys) }); err != nil {
		return nil, err
	}
	maxViewers := cmp.Or(endpoint.MaxViewers, stream.DefaultMaxViewers)
	s.mp4 = mp4.NewHandler(feed, maxViewers)
	if s.whep, err = rtc.NewHandler(feed, at.Addr(), ice, maxViewers); err != nil {
		s.release()
		return nil, err
	}
	s.ctx, s.cancel = context.WithCancel(context.Background())
	if err = keys.Agrees(s.server.keys, at); err == nil {
		err = s.server.add(s)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// URL returns the page's address, with no token in it. WHEP is at "whep" below it.
func (s *Site) URL() string {
	return serve.URL("http", s.server.keys.Enabled(), s.server.at, s.path+"/")
}

// Close ends the site's requests and sessions. Other sites on the port go on.
func (s *Site) Close() {
	s.server.remove(s)
	s.cancel()
	s.whep.Close()
	s.release()
}

func (s *Site) serve(w http.ResponseWriter, r *http.Request) {
	defer serve.Recover(func(err error) {
		s.feed.Warn(err)
		serve.Refuse(w, http.StatusInternalServerError, "internal error")
	})
	route := strings.TrimPrefix(r.URL.Path, s.path)
	isWHEP := within(route, whepRoute)
	if !s.admitOrigin(w, r, isWHEP) {
		return
	}
	if r.ContentLength > maxBodySize {
		serve.Refuse(w, http.StatusRequestEntityTooLarge, "the request's body is over 64 KiB")
		return
	}
	r.Body = http.MaxBytesReader(w, r.Body, maxBodySize)

	switch {
	case route == "":
		target := *r.URL
		target.Scheme, target.Host, target.RawPath, target.Path = "", "", "", path.Base(s.path)+"/"
		redirect(w, target.String())
	case route == "/sign-in" && r.Method == http.MethodPost:
		s.signIn(w, r, r.PostFormValue("token"))
	case route == "/" && reads(r) && r.URL.Query().Has("token"):
		s.signIn(w, r, r.URL.Query().Get("token"))
	default:
		s.route(w, r, route, isWHEP)
	}
}

// route passes a request to its handler if the caller's role allows it.
func (s *Site) route(w http.ResponseWriter, r *http.Request, route string, isWHEP bool) {
	role, err := s.identify(r)
	isPublic := route == "/health" && reads(r) || isWHEP && r.Method == http.MethodOptions
	if err != nil && !isPublic {
		s.challenge(w, r, route == "/" && reads(r), err)
		return
	}
	if role < access.Control && !isWHEP && !reads(r) {
		serve.Refuse(w, http.StatusForbidden, "this token is for viewing only")
		return
	}
	ctx, cancel := context.WithCancel(access.WithRole(r.Context(), role))
	defer cancel()
	defer context.AfterFunc(s.ctx, cancel)()

	inner := r.Clone(ctx)
	inner.URL.RawPath = ""
	switch {
	case path.Clean(route) == whepRoute && r.Method == http.MethodPost && !s.mp4.LeavesRoomFor(r):
		mp4.RefuseFull(w) // the WHEP handler counts only its own sessions
	case isWHEP:
		inner.URL.Path = strings.TrimPrefix(route, whepRoute)
		s.whep.ServeHTTP(w, inner)
	case within(route, mp4Route):
		inner.URL.Path = strings.TrimPrefix(route, mp4Route)
		s.mp4.ServeHTTP(w, inner)
	default:
		inner.URL.Path = route
		s.console.ServeHTTP(w, inner)
	}
}

func within(route, prefix string) bool {
	return route == prefix || strings.HasPrefix(route, prefix+"/")
}

func reads(r *http.Request) bool { return r.Method == http.MethodGet || r.Method == http.MethodHead }

// redirect keeps the target relative, as http.Redirect would not, so that it holds behind a proxy.
func redirect(w http.ResponseWriter, target string) {
	w.Header().Set("Location", target)
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(http.StatusSeeOther)
}
