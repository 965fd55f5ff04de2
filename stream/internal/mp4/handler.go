// Package mp4 serves a feed as one endless fragmented MP4 over HTTP, for viewers that WebRTC cannot reach.
package mp4

import (
	"context"
	"crypto/rand"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/serve"
)

const (
	sessionHeader = "Camtap-Session"
	delayHeader   = "Camtap-Delay"
)

// Handler is a feed's MP4 endpoint. It checks no token: package web does.
type Handler struct {
	feed       *stream.Feed
	maxViewers int

	mu       sync.Mutex
	sessions map[string]*session
}

// NewHandler returns an endpoint that admits viewers while the feed has fewer than maxViewers.
func NewHandler(feed *stream.Feed, maxViewers int) *Handler {
	return &Handler{feed: feed, maxViewers: maxViewers, sessions: map[string]*session{}}
}

// ServeHTTP expects its prefix to be stripped: the video is at the empty path,
// and each session takes its viewer's reports one level below.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	switch id := strings.Trim(r.URL.Path, "/"); {
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		serve.Refuse(w, http.StatusMethodNotAllowed, "this route takes GET")
	case id == "":
		h.serveVideo(w, r)
	default:
		h.serveReport(w, r, id)
	}
}

// LeavesRoomFor reports whether this endpoint's viewers leave a place for a WHEP offer.
// An offer may name the session that it is to replace, or a full server would keep that viewer on MP4.
func (h *Handler) LeavesRoomFor(offer *http.Request) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return len(h.sessions) == 0 || !h.full() || h.sessions[offer.Header.Get(sessionHeader)] != nil
}

// full counts sessions too, as the feed hears of one a moment after it opens.
func (h *Handler) full() bool { return max(len(h.sessions), h.feed.Stats().Viewers) >= h.maxViewers }

// RefuseFull answers a viewer that is past max-viewers.
func RefuseFull(w http.ResponseWriter) {
	w.Header().Set("Retry-After", "5")
	serve.Refuse(w, http.StatusServiceUnavailable, "this stream has as many viewers as max-viewers allows")
}

// open returns no session if the feed is full.
func (h *Handler) open() (id string, s *session) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.full() {
		return "", nil
	}
	id, s = rand.Text(), &session{viewer: h.feed.NewViewer()}
	h.sessions[id] = s
	return id, s
}

func (h *Handler) forget(id string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.sessions, id)
}

func (h *Handler) find(id string) *session {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.sessions[id]
}

func (h *Handler) serveVideo(w http.ResponseWriter, r *http.Request) {
	id, s := h.open()
	if s == nil {
		RefuseFull(w)
		return
	}
	defer h.forget(id)
	w.Header().Set("Content-Type", "video/mp4")
	w.Header().Set("X-Accel-Buffering", "no") // or nginx holds frames back
	w.Header().Set(sessionHeader, id)
	if r.Method == http.MethodHead || http.NewResponseController(w).Flush() != nil {
		return
	}
	var m muxer
	// The error only says how the viewer left.
	_ = s.viewer.SendFrames(r.Context(), func(ctx context.Context, frame stream.Frame) (int, error) {
		data, err := m.encode(frame)
		if err != nil {
			h.feed.Warn(err)
			return 0, err
		}
		s.noteSent(len(data), frame) // first, as the report of it can come before the write returns
		return len(data), write(ctx, w, data)
	})
}

// serveReport takes a GET, which is the smallest request that a page can make, and which passes any proxy.
func (h *Handler) serveReport(w http.ResponseWriter, r *http.Request, id string) {
	s := h.find(id)
	if s == nil {
		serve.Refuse(w, http.StatusNotFound, "there is no such session")
		return
	}
	total, err := strconv.ParseInt(r.URL.Query().Get("received"), 10, 64)
	if err != nil {
		serve.Refuse(w, http.StatusBadRequest, "received must be a whole number of bytes")
		return
	}
	delay, err := s.noteReceived(total)
	if err != nil {
		serve.Refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	// The answer shares a narrow link with the video, and has no body for other headers to guard.
	clear(w.Header())
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set(delayHeader, strconv.FormatInt(delay.Milliseconds(), 10))
	w.WriteHeader(http.StatusNoContent)
}
