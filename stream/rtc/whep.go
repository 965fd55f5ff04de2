package rtc

import (
	"errors"
	"io"
	"mime"
	"net"
	"net/http"
	"net/url"
	"path"
	"strconv"
	"strings"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/internal/serve"
)

const (
	sdpType      = "application/sdp"
	fragmentType = "application/trickle-ice-sdpfrag"
	maxSDPSize   = 64 << 10
)

// ServeHTTP speaks WHEP. It expects its prefix to be stripped: the endpoint is
// at the empty path, and each session one level below.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if id := strings.Trim(r.URL.Path, "/"); id == "" {
		h.serveEndpoint(w, r)
	} else {
		h.serveSession(w, r, id)
	}
}

func (h *Handler) serveEndpoint(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Allow", "OPTIONS, GET, HEAD, POST")
	w.Header().Set("Accept-Post", sdpType)
	switch r.Method {
	case http.MethodPost:
		h.post(w, r)
	case http.MethodOptions:
		// A preflight has no token, and the links hold TURN passwords.
		if access.RoleOf(r.Context()) >= access.View {
			h.addLinks(w)
		}
		w.WriteHeader(http.StatusOK)
	case http.MethodGet, http.MethodHead:
		w.Header().Set("Content-Type", sdpType)
		w.WriteHeader(http.StatusNoContent)
	default:
		serve.Refuse(w, http.StatusMethodNotAllowed, "POST an SDP offer here")
	}
}

func (h *Handler) post(w http.ResponseWriter, r *http.Request) {
	offer, ok := readBody(w, r, sdpType)
	if !ok {
		return
	}
	id, answer, err := h.open(offer)
	switch {
	case errors.Is(err, errFull), errors.Is(err, stream.ErrClosed):
		w.Header().Set("Retry-After", "5")
		serve.Refuse(w, http.StatusServiceUnavailable, err.Error())
	case errors.Is(err, errNoH264):
		serve.Refuse(w, http.StatusNotAcceptable, err.Error())
	case err != nil:
		serve.Refuse(w, http.StatusBadRequest, err.Error())
	default:
		header := w.Header()
		header.Set("Content-Type", sdpType)
		header.Set("Location", sessionLocation(r, id))
		header.Set("ETag", entityTag(id))
		header.Set("Accept-Patch", fragmentType)
		h.addLinks(w)
		w.WriteHeader(http.StatusCreated)
		_, _ = io.WriteString(w, answer) // if the viewer has gone, its session times out
	}
}

// sessionLocation is a whole path or, behind a proxy, whose path we do not know, one relative to the endpoint.
// It repeats a token that came in the query, as such a client has no other way to show it.
func sessionLocation(r *http.Request, id string) string {
	endpoint, err := url.ParseRequestURI(r.RequestURI) // as it was sent, before any prefix was stripped
	if err != nil {
		endpoint = r.URL
	}
	name := endpoint.Path
	if mayBeProxied(r) {
		_, name = path.Split(name)
	}
	location := url.URL{Path: path.Join(name, id)}
	if query := endpoint.Query(); query.Has("token") {
		location.RawQuery = url.Values{"token": {query.Get("token")}}.Encode()
	}
	return location.String()
}

// mayBeProxied looks for the traces that proxies leave: a header, nginx's HTTP/1.0, or another port than ours in Host.
func mayBeProxied(r *http.Request) bool {
	for name := range r.Header {
		if name == "Forwarded" || name == "Via" || name == "X-Real-Ip" || strings.HasPrefix(name, "X-Forwarded-") {
			return true
		}
	}
	own, _ := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return !r.ProtoAtLeast(1, 1) || own == nil || !strings.HasSuffix(r.Host, ":"+strconv.Itoa(own.Port))
}

// entityTag names the ICE session, which lasts as long as the WHEP one.
func entityTag(id string) string { return `"` + id + `"` }

func (h *Handler) addLinks(w http.ResponseWriter) {
	for _, server := range h.servers {
		w.Header().Add("Link", link(server))
	}
}

func (h *Handler) serveSession(w http.ResponseWriter, r *http.Request, id string) {
	w.Header().Set("Allow", "OPTIONS, GET, HEAD, PATCH, DELETE")
	w.Header().Set("Accept-Patch", fragmentType)
	s := h.find(id)
	switch {
	case r.Method == http.MethodOptions:
		w.WriteHeader(http.StatusOK)
	case s == nil:
		serve.Refuse(w, http.StatusNotFound, "there is no such session")
	case r.Method == http.MethodDelete:
		s.end(errPeerClosed)
		w.WriteHeader(http.StatusOK)
	case r.Method == http.MethodPatch:
		patch(w, r, s, id)
	case r.Method == http.MethodGet, r.Method == http.MethodHead:
		w.WriteHeader(http.StatusNoContent)
	default:
		serve.Refuse(w, http.StatusMethodNotAllowed, "PATCH or DELETE a session")
	}
}

func patch(w http.ResponseWriter, r *http.Request, s *session, id string) {
	if tag := r.Header.Get("If-Match"); tag != "" && strings.Trim(tag, `"`) != "*" && tag != entityTag(id) {
		serve.Refuse(w, http.StatusPreconditionFailed, "If-Match names another ICE session")
		return
	}
	fragment, ok := readBody(w, r, fragmentType)
	if !ok {
		return
	}
	switch err := s.trickle(fragment); {
	case errors.Is(err, errRestart):
		serve.Refuse(w, http.StatusUnprocessableEntity, err.Error())
	case err != nil:
		serve.Refuse(w, http.StatusBadRequest, err.Error())
	default:
		w.WriteHeader(http.StatusNoContent)
	}
}

// readBody returns a body of the wanted type, or else answers the request itself.
func readBody(w http.ResponseWriter, r *http.Request, wanted string) (string, bool) {
	if got, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); got != wanted {
		serve.Refuse(w, http.StatusUnsupportedMediaType, "the Content-Type must be "+wanted)
		return "", false
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxSDPSize))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		serve.Refuse(w, http.StatusRequestEntityTooLarge, "the request's body is over 64 KiB")
	} else if err != nil {
		serve.Refuse(w, http.StatusBadRequest, "the request's body was cut short")
	}
	return string(body), err == nil
}
