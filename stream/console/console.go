// Package console is the browser console of one camera: a page, a JSON API, Prometheus metrics
// and a health route, as an [http.Handler] over a [Backend]. docs/api.md lists the routes.
//
// The handler authenticates nobody. It reads the caller's role from the request's context (see
// package access), and a request with no role gets only /health. It sees paths with the mount
// point stripped; the page uses relative URLs, and expects "whep" and "video.mp4" beside it.
package console

import (
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/camtap/camtap/stream/access"
)

// Limits on all clients together. Rates are in requests a second, with a burst of twice as many.
const (
	maxBodyBytes    = 64 << 10
	maxEventStreams = 64
	commandRate     = 20
	changeRate      = 100
	exportRate      = 10
)

// Options adjust a [Handler].
type Options struct {
	// AllowUnsafeCommands lets raw and flash-writing commands through.
	AllowUnsafeCommands bool
	// OnError hears of faults that no request can be told of. By default they are logged.
	OnError func(error)
}

// Handler serves one console. It samples its backend until it is closed.
type Handler struct {
	backend Backend
	options Options
	started time.Time
	mux     *http.ServeMux

	history history
	frames  frameCache
	events  broadcast
	// editing makes reading, changing and writing back the regions or limits one step.
	editing sync.Mutex

	commands, changes, exports *rate.Limiter

	closeOnce sync.Once
	closing   chan struct{}
	sampled   chan struct{}
}

// New returns a console for a backend.
func New(backend Backend, options Options) *Handler {
	if options.OnError == nil {
		options.OnError = func(err error) { slog.Error("console", "error", err) }
	}
	h := &Handler{
		backend:  backend,
		options:  options,
		started:  time.Now().UTC(),
		mux:      http.NewServeMux(),
		commands: rate.NewLimiter(commandRate, 2*commandRate),
		changes:  rate.NewLimiter(changeRate, 2*changeRate),
		exports:  rate.NewLimiter(exportRate, 2*exportRate),
		closing:  make(chan struct{}),
		sampled:  make(chan struct{}),
	}
	for path, route := range h.routes() {
		h.mux.Handle(path, route)
	}
	h.mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) { writeError(w, notFound(r)) })
	go h.sampleUntilClosed()
	return h
}

func (h *Handler) routes() map[string]methods {
	return map[string]methods{
		"/{$}":                {"GET": servePage},
		"/assets/{name}":      {"GET": servePage},
		"/health":             {"GET": h.serveHealth},
		"/metrics":            {"GET": h.metricsEndpoint()},
		"/api/access":         {"GET": answer(h.getAccess)},
		"/api/state":          {"GET": answer(h.getState)},
		"/api/events":         {"GET": h.serveEvents},
		"/api/point":          {"GET": answer(h.getPoint)},
		"/api/snapshot.png":   {"GET": limited(h.exports, h.serveSnapshot)},
		"/api/history":        {"GET": limited(h.exports, answer(h.getHistory))},
		"/api/history.csv":    {"GET": limited(h.exports, h.serveHistoryCSV)},
		"/api/regions":        {"GET": answer(h.getRegions), "PUT": limited(h.changes, answer(h.putRegions))},
		"/api/regions/{name}": {"PUT": limited(h.changes, answer(h.putRegion)), "DELETE": limited(h.changes, answer(h.deleteRegion))},
		"/api/alarms":         {"GET": answer(h.getAlarms), "PATCH": limited(h.changes, answer(h.patchAlarms))},
		"/api/settings":       {"GET": answer(h.getSettings), "PATCH": limited(h.changes, answer(h.patchSettings))},
		"/api/commands":       {"GET": answer(h.getCommands), "POST": limited(h.commands, answer(h.postCommand))},
	}
}

// ServeHTTP answers a request whose path starts at the console's own root.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Security-Policy", contentSecurityPolicy)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	reads := r.Method == http.MethodGet || r.Method == http.MethodHead
	switch role := access.RoleOf(r.Context()); {
	case role < access.View && (!reads || r.URL.Path != "/health"):
		writeError(w, refuse(http.StatusForbidden, "this needs a token"))
	case role < access.Control && !reads:
		writeError(w, refuse(http.StatusForbidden, "the view-only token cannot change anything"))
	case strings.Contains(r.URL.Path, "//"):
		// The mux would redirect to a path that lacks the mount point.
		writeError(w, refuse(http.StatusNotFound, "the path %q has a doubled slash", r.URL.Path))
	default:
		r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
		h.mux.ServeHTTP(w, r)
	}
}

// Close stops the sampling and ends the event streams.
func (h *Handler) Close() {
	h.closeOnce.Do(func() { close(h.closing) })
	<-h.sampled
}

func (h *Handler) getAccess(r *http.Request) (any, error) {
	return map[string]any{"role": access.RoleOf(r.Context()).String(), "unsafe_commands": h.options.AllowUnsafeCommands}, nil
}
