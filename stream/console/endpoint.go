package console

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/camtap/camtap/internal/textfile"
)

// writeTimeout is how long a client may leave a write untaken.
const writeTimeout = 30 * time.Second

// endpoint answers a request, or returns an error before it has written anything.
type endpoint func(http.ResponseWriter, *http.Request) error

// methods are the endpoints of one path.
type methods map[string]endpoint

func (m methods) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	serve := m[r.Method]
	if r.Method == http.MethodHead {
		serve = m[http.MethodGet]
	}
	if serve == nil {
		allowed := strings.Join(slices.Sorted(maps.Keys(m)), ", ")
		w.Header().Set("Allow", allowed)
		writeError(w, refuse(http.StatusMethodNotAllowed, "this route takes %s", allowed))
	} else if err := serve(w, r); err != nil {
		writeError(w, err)
	}
}

// refusal is an error with the status that it is answered with.
type refusal struct {
	error
	status int
}

func refuse(status int, format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), status}
}

func badRequest(format string, args ...any) error {
	return refuse(http.StatusBadRequest, format, args...)
}

func notFound(r *http.Request) error {
	return refuse(http.StatusNotFound, "there is nothing at %q", r.URL.Path)
}

func writeError(w http.ResponseWriter, err error) {
	status := http.StatusInternalServerError
	if refused, ok := errors.AsType[refusal](err); ok {
		status = refused.status
	} else if errors.Is(err, ErrNoFrame) {
		status = http.StatusServiceUnavailable
	}
	_ = writeJSON(w, status, map[string]string{"error": err.Error()}) // strings always encode
}

func writeJSON(w http.ResponseWriter, status int, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	writeBody(w, status, "application/json", append(body, '\n'))
	return nil
}

// writeFile answers with a download whose name holds the time.
func writeFile(w http.ResponseWriter, mediaType, extension string, body []byte) {
	name := "camtap-" + time.Now().UTC().Format("20060102T150405Z") + extension
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	writeBody(w, http.StatusOK, mediaType, body)
}

func writeBody(w http.ResponseWriter, status int, mediaType string, body []byte) {
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	const piece = 64 << 10 // each has its own deadline, so a slow link gets all of a large file
	for chunk := range slices.Chunk(body, piece) {
		if write(w, chunk) != nil {
			return // the client has gone, and there is nobody to tell
		}
	}
}

// write gives up on a client that stops reading.
func write(w http.ResponseWriter, data []byte) error {
	controller := http.NewResponseController(w)
	_ = controller.SetWriteDeadline(time.Now().Add(writeTimeout)) // not every writer has deadlines
	defer func() { _ = controller.SetWriteDeadline(time.Time{}) }()
	if _, err := w.Write(data); err != nil {
		return err
	}
	if err := controller.Flush(); !errors.Is(err, http.ErrNotSupported) {
		return err
	}
	return nil
}

// answer makes an endpoint that sends a value as JSON.
func answer(get func(*http.Request) (any, error)) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		value, err := get(r)
		if err != nil {
			return err
		}
		return writeJSON(w, http.StatusOK, value)
	}
}

func limited(limiter *rate.Limiter, serve endpoint) endpoint {
	return func(w http.ResponseWriter, r *http.Request) error {
		if !limiter.Allow() {
			w.Header().Set("Retry-After", "1")
			return refuse(http.StatusTooManyRequests, "too many requests of this kind: the limit is %v a second", limiter.Limit())
		}
		return serve(w, r)
	}
}

// readBody returns a request's body as text, however an editor encoded it.
func readBody(r *http.Request) (string, error) {
	body, err := io.ReadAll(textfile.NewReader(r.Body))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return "", refuse(http.StatusRequestEntityTooLarge, "the body is larger than %d KiB", maxBodyBytes>>10)
	} else if err != nil {
		return "", badRequest("read the body: %w", err)
	}
	return string(body), nil
}

// decodeJSON refuses unknown fields, as a misspelt limit must not be dropped in silence.
func decodeJSON(text string, into any) error {
	if text = strings.TrimSpace(text); text == "" || text == "null" {
		return badRequest("the body is empty; this route takes JSON")
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		field := mismatch.Field[strings.LastIndex(mismatch.Field, ".")+1:]
		return badRequest("%s cannot be a JSON %s", cmp.Or(field, "the body"), mismatch.Value)
	} else if err != nil {
		return badRequest("the body is not the JSON that this route takes: %s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if decoder.InputOffset() < int64(len(text)) {
		return badRequest("the body has more after its JSON value")
	}
	return nil
}

func readJSON(r *http.Request, into any) error {
	text, err := readBody(r)
	if err != nil {
		return err
	}
	return decodeJSON(text, into)
}

// queryInt reads a whole number from low to high out of the query string.
func queryInt(r *http.Request, name string, low, high int) (int, error) {
	text := r.URL.Query().Get(name)
	number, err := strconv.Atoi(text)
	if err != nil || number < low || number > high {
		return 0, badRequest("%s must be a whole number from %d to %d, not %q", name, low, high, text)
	}
	return number, nil
}

// orEmpty makes a nil list encode as [], so that clients need no test for null.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}
