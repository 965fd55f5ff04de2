package rtc

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/pion/sdp/v3"
	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/serve"
)

// maxCandidates caps what one viewer may have us remember and try.
const maxCandidates = 100

var (
	errFull       = errors.New("this stream has as many viewers as max-viewers allows")
	errRestart    = errors.New("ICE restarts are not supported; start a new session")
	errCandidates = fmt.Errorf("a session may have at most %d ICE candidates", maxCandidates)
)

// Handler is a feed's WHEP endpoint.
type Handler struct {
	feed        *stream.Feed
	port        *port
	release     func()
	withTCP     bool
	public      *publicAddresses
	servers     []webrtc.ICEServer
	maxSessions int
	ctx         context.Context
	cancel      context.CancelCauseFunc
	running     sync.WaitGroup

	mu       sync.Mutex
	sessions map[string]*session // nil while one is being negotiated
}

type session struct {
	*peer
	remoteUfrags []string
	candidates   atomic.Int64
}

// NewHandler binds the ICE port, and returns an endpoint for at most maxSessions viewers. The address
// is the HTTP server's, which is the default for [ICE.Address]. It checks no token: package web does.
func NewHandler(feed *stream.Feed, address netip.Addr, config ICE, maxSessions int) (*Handler, error) {
	h := &Handler{feed: feed, withTCP: config.TCP, maxSessions: maxSessions, sessions: map[string]*session{}}
	var err error
	if h.public, err = newPublicAddresses(config.PublicAddress, feed.Warn); err != nil {
		return nil, err
	}
	at, err := config.listenAt(address, h.public.latest)
	if err != nil {
		return nil, err
	}
	if h.servers, err = config.servers(); err != nil {
		return nil, err
	}
	if h.port, h.release, err = ports.Acquire(at, func() (*port, error) { return openPort(at, config.TCP) }); err != nil {
		return nil, err
	}
	if config.TCP {
		if err := h.port.listenTCP(); err != nil {
			h.release()
			return nil, err
		}
	}
	h.ctx, h.cancel = context.WithCancelCause(context.Background())
	return h, nil
}

// Close ends every session, and frees the ICE port unless another feed has it.
func (h *Handler) Close() {
	h.mu.Lock()
	h.cancel(stream.ErrClosed)
	h.mu.Unlock()
	h.running.Wait()
	h.release()
}

// open answers an offer, and starts the session that it returns the id of.
func (h *Handler) open(offer string) (id, answer string, err error) {
	if id, err = h.reserve(); err != nil {
		return "", "", err
	}
	var s *session
	defer func() {
		if s == nil {
			h.forget(id)
		}
	}()
	if s, answer, err = h.negotiate(offer); err != nil {
		return id, "", err
	}
	h.mu.Lock()
	h.sessions[id] = s
	h.mu.Unlock()
	go func() {
		defer h.forget(id)
		defer serve.Recover(h.feed.Warn)
		_ = s.run(h.feed.NewViewer(), h.feed.Warn) // the error only says how the viewer left
	}()
	return id, answer, nil
}

func (h *Handler) reserve() (id string, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.ctx.Err() != nil {
		return "", stream.ErrClosed
	}
	if len(h.sessions) >= h.maxSessions {
		return "", errFull
	}
	id = rand.Text()
	h.sessions[id] = nil
	h.running.Add(1)
	return id, nil
}

func (h *Handler) forget(id string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.sessions, id)
	h.running.Done()
}

// find returns a session that has not ended, or nil.
func (h *Handler) find(id string) *session {
	h.mu.Lock()
	defer h.mu.Unlock()
	if s := h.sessions[id]; s != nil && s.ctx.Err() == nil {
		return s
	}
	return nil
}

func (h *Handler) negotiate(offer string) (*session, string, error) {
	var parsed sdp.SessionDescription
	if err := parsed.UnmarshalString(offer); err != nil || len(parsed.MediaDescriptions) == 0 {
		return nil, "", errors.New("the body is not an SDP offer")
	}
	sps, _ := h.feed.ParameterSets()
	codec, err := chooseCodec(&parsed, profileOf(sps))
	if err != nil {
		return nil, "", err
	}
	s := &session{remoteUfrags: attributeValues(offer, "ice-ufrag")}
	if s.candidates.Add(int64(len(attributeValues(offer, "candidate")))) > maxCandidates {
		return nil, "", errCandidates
	}
	settings := newSettings()
	// A lite agent only ever answers, so an offer cannot aim it at a third party.
	settings.SetLite(len(h.servers) == 0)
	h.port.configure(settings, h.withTCP)
	if s.peer, err = newPeer(h.ctx, settings, h.servers, codec); err != nil {
		return nil, "", err
	}
	answer, err := withOneTransport(&parsed, offer, s.answer)
	if err != nil {
		s.close()
		return nil, "", fmt.Errorf("cannot answer the offer: %w", err)
	}
	if h.port.at.Addr().IsLoopback() {
		answer = preferLoopback(answer)
	}
	return s, addCandidates(answer, h.public.refresh(h.ctx), h.port.at.Port(), h.withTCP), nil
}

func (s *session) answer(offer string) (string, error) {
	if err := s.SetRemoteDescription(webrtc.SessionDescription{Type: webrtc.SDPTypeOffer, SDP: offer}); err != nil {
		return "", err
	}
	answer, err := s.CreateAnswer(nil)
	if err != nil {
		return "", err
	}
	return s.describe(answer)
}

// trickle adds the candidates in an SDP fragment.
func (s *session) trickle(fragment string) error {
	for _, ufrag := range attributeValues(fragment, "ice-ufrag") {
		if !slices.Contains(s.remoteUfrags, ufrag) {
			return errRestart
		}
	}
	if !strings.Contains(fragment, "a=") {
		return errors.New("the body is not an SDP fragment")
	}
	for _, candidate := range attributeValues(fragment, "candidate") {
		if s.candidates.Add(1) > maxCandidates {
			return errCandidates
		}
		if err := s.AddICECandidate(webrtc.ICECandidateInit{Candidate: "candidate:" + candidate}); err != nil {
			return fmt.Errorf("bad ICE candidate: %w", err)
		}
	}
	return nil
}
