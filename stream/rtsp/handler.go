package rtsp

import (
	"errors"
	"net/http"
	"net/url"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/headers"
	"github.com/bluenviron/gortsplib/v5/pkg/liberrors"

	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/internal/serve"
)

var errWebSocket = errors.New("RTSP over WebSocket is refused")

func status(code base.StatusCode) *base.Response { return &base.Response{StatusCode: code} }

// OnRequest hides the player's name: gortsplib makes GStreamer wait a second
// in SETUP, for the sake of a publishing element that is never our client.
func (s *server) OnRequest(_ *gortsplib.ServerConn, request *base.Request) {
	delete(request.Header, "User-Agent")
}

// OnDescribe answers DESCRIBE.
func (s *server) OnDescribe(ctx *gortsplib.ServerHandlerOnDescribeCtx) (*base.Response, *gortsplib.ServerStream, error) {
	m, refusal, err := s.admit(ctx.Conn, ctx.Request, ctx.Path, ctx.Query)
	if m == nil {
		return refusal, nil, err
	}
	m.refreshDescription()
	return status(base.StatusOK), m.stream, nil
}

// OnSetup answers SETUP. Later requests need no token, as the session's id is secret.
func (s *server) OnSetup(ctx *gortsplib.ServerHandlerOnSetupCtx) (*base.Response, *gortsplib.ServerStream, error) {
	m, refusal, err := s.admit(ctx.Conn, ctx.Request, ctx.Path, ctx.Query)
	if m == nil {
		return refusal, nil, err
	}
	// There is one track, and gortsplib panics if a second SETUP finds another stream at the path.
	if ctx.Session.UserData() != nil {
		return status(base.StatusMethodNotValidInThisState), nil, nil
	}
	if m.freeSessions.Add(-1) < 0 {
		m.freeSessions.Add(1)
		return status(base.StatusServiceUnavailable), nil, nil
	}
	s.sendFromAskedAddress(ctx)
	ctx.Session.SetUserData(&player{mount: m, session: ctx.Session, video: m.stream.Desc.Medias[0], feedback: feedback{viewer: m.feed.NewViewer()}})
	return status(base.StatusOK), m.stream, nil
}

// OnPlay answers PLAY.
func (s *server) OnPlay(ctx *gortsplib.ServerHandlerOnPlayCtx) (*base.Response, error) {
	if p, ok := ctx.Session.UserData().(*player); ok {
		p.play(ctx.Conn.NetConn())
	}
	return status(base.StatusOK), nil
}

// OnPause answers PAUSE.
func (s *server) OnPause(ctx *gortsplib.ServerHandlerOnPauseCtx) (*base.Response, error) {
	if p, ok := ctx.Session.UserData().(*player); ok {
		p.pause()
	}
	return status(base.StatusOK), nil
}

// OnSessionClose stops a player, which then no longer counts towards the limit.
func (s *server) OnSessionClose(ctx *gortsplib.ServerHandlerOnSessionCloseCtx) {
	if p, ok := ctx.Session.UserData().(*player); ok {
		p.pause()
		p.mount.freeSessions.Add(1)
		s.udpSources.Remove(ctx.Session)
	}
}

// OnDecodeError keeps gortsplib from printing about a player's stray packets.
func (s *server) OnDecodeError(*gortsplib.ServerHandlerOnDecodeErrorCtx) {}

// admit returns the mount that a request may use, or else the refusal.
func (s *server) admit(conn *gortsplib.ServerConn, request *base.Request, path, query string) (*Mount, *base.Response, error) {
	// gortsplib takes a WebSocket from any origin, which would let any web page watch.
	if conn.Transport().Tunnel == gortsplib.TunnelWebSocket {
		return nil, status(base.StatusForbidden), errWebSocket
	}
	m := s.find(path)
	if m == nil {
		return nil, status(base.StatusNotFound), nil
	}
	if m.policy.Open() {
		return m, nil, nil
	}
	if proof := proofIn(conn, request, query); proof != nil {
		if _, err := m.policy.Check(serve.Bound(conn.NetConn().RemoteAddr()).Addr(), proof); err == nil {
			return m, nil, nil
		}
	}
	conn.VerifyCredentials(request, "-", "") // makes the nonce for the challenge
	return nil, status(base.StatusUnauthorized), liberrors.ErrServerAuth{}
}

// proofIn finds the token as the password of any user, or in the query. It returns nil if there is none.
func proofIn(conn *gortsplib.ServerConn, request *base.Request, query string) func(token string) bool {
	authorisation := request.Header["Authorization"]
	// net/http reads Basic, as gortsplib does not take a colon in a password.
	basic := http.Request{Header: http.Header{"Authorization": authorisation}}
	if _, password, ok := basic.BasicAuth(); ok {
		return access.Presented(password)
	}
	var digest headers.Authorization
	if digest.Unmarshal(authorisation) == nil {
		return func(token string) bool { return conn.VerifyCredentials(request, digest.Username, token) }
	}
	if values, _ := url.ParseQuery(query); values.Has("token") {
		return access.Presented(values.Get("token"))
	}
	return nil
}
