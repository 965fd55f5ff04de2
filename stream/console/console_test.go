package console

import (
	"bufio"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/stream/access"
)

func TestRoles(t *testing.T) {
	c := newClient(t, Options{AllowUnsafeCommands: true})
	c.expect("PUT /api/regions/a", `{"shape":"spot","x":1,"y":1}`, http.StatusOK)
	viewer, stranger := c, c
	viewer.role, stranger.role = access.View, access.None
	for request, body := range map[string]string{
		"PUT /api/regions": "[]", "PUT /api/regions/b": `{"shape":"spot","x":1,"y":1}`, "DELETE /api/regions/a": "",
		"PATCH /api/alarms": `{"high":1}`, "PATCH /api/settings": `{"agc.detail":1}`, "POST /api/commands": command("zoom 2"),
	} {
		viewer.expect(request, body, http.StatusForbidden, "view-only")
		stranger.expect(request, body, http.StatusForbidden)
	}
	c.expectRegions("a spot 1 1")
	for _, path := range []string{"/", "/metrics", "/api/state", "/api/snapshot.png", "/api/history.csv", "/api/commands"} {
		viewer.expect("GET "+path, "", http.StatusOK)
		stranger.expect("GET "+path, "", http.StatusForbidden)
	}
	viewer.expect("GET /api/access", "", http.StatusOK, `{"role":"view","unsafe_commands":true}`)
	stranger.expect("GET /health", "", http.StatusOK, `{"signal":"live"}`)
}

func TestWrongCallsGetJSONErrors(t *testing.T) {
	c := newClient(t, Options{})
	for _, path := range []string{"/api/nothing", "//api/state", "/assets/nothing.js", "/assets/..%2Findex.html"} {
		c.expect("GET "+path, "", http.StatusNotFound, `{"error":`)
	}
	if allow := c.expect("DELETE /api/alarms", "", http.StatusMethodNotAllowed, `{"error":`).Header().Get("Allow"); allow != "GET, PATCH" {
		t.Errorf("Allow is %q", allow)
	}
	c.expect("POST /api/commands", command(strings.Repeat("a", maxBodyBytes)), http.StatusRequestEntityTooLarge, "64 KiB")
}

func TestCommandRateIsCapped(t *testing.T) {
	c := newClient(t, Options{})
	for sent := range 10_000 {
		if response := c.do("POST /api/commands", command("zoom 2")); response.Code == http.StatusTooManyRequests {
			if sent < 2*commandRate || len(c.pipeline.sent) != sent || response.Header().Get("Retry-After") == "" {
				t.Errorf("refused after %d commands, of which %d went on, with %v", sent, len(c.pipeline.sent), response.Header())
			}
			c.expect("GET /api/state", "", http.StatusOK)
			return
		}
	}
	t.Error("no command was refused")
}

func TestPageNeedsNothingFromOutside(t *testing.T) {
	c := newClient(t, Options{})
	if policy := c.expect("GET /", "", http.StatusOK, "<video").Header().Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none';") {
		t.Errorf("the policy is %q", policy)
	}
	files, _ := fs.Glob(pageFiles, "page/assets/*")
	outside := regexp.MustCompile("https?://|[\"'`(]/(api|assets|whep)")
	for _, file := range append(files, "page/") {
		response := c.expect("GET "+strings.TrimPrefix(file, "page"), "", http.StatusOK)
		text := strings.ReplaceAll(response.Body.String(), `xmlns="http://www.w3.org/2000/svg"`, "")
		if found := outside.FindString(text); found != "" || response.Header().Get("Content-Type") == "" {
			t.Errorf("%s: type %q, absolute address %q", file, response.Header().Get("Content-Type"), found)
		}
	}
}

func TestEveryRouteAndMetricIsDocumented(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "api.md"))
	if err != nil {
		t.Fatal(err)
	}
	c := newClient(t, Options{})
	names := regexp.MustCompile(`(?m)^camtap_\w+`).FindAllString(c.do("GET /metrics", "").Body.String(), -1)
	for path, route := range c.handler.routes() {
		for method := range route {
			if strings.HasPrefix(path, "/api/") {
				names = append(names, method+" "+strings.Replace(path[1:], "{name}", "NAME", 1))
			}
		}
	}
	for _, name := range names {
		if !strings.Contains(string(manual), "`"+name) {
			t.Errorf("docs/api.md lacks %s", name)
		}
	}
}

func listen(t *testing.T, server *httptest.Server) *http.Response {
	t.Helper()
	response, err := server.Client().Get(server.URL + "/api/events")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { response.Body.Close() })
	return response
}

func newServer(c client) *httptest.Server {
	server := httptest.NewServer(c)
	server.Client().Timeout = testenv.Patience
	c.t.Cleanup(server.Close)
	return server
}

func TestEventsCarryStatesAndEachNewAlarmOnce(t *testing.T) {
	c := newClient(t, Options{})
	c.pipeline.change(func() { c.pipeline.status.Alarms = []Alarm{{ID: 1, Region: "old"}} })
	lines := bufio.NewScanner(listen(t, newServer(c)).Body)
	c.pipeline.change(func() {
		c.pipeline.status.Alarms = []Alarm{{ID: 1, Region: "old"}, {ID: 2, Region: "door", Active: true}, {ID: 3, Region: "door"}}
	})
	var alarms []uint64
	for current := 0; current < 3 && lines.Scan(); {
		if lines.Text() == "event: alarm" && lines.Scan() {
			alarms = append(alarms, decode[Alarm](t, strings.NewReader(strings.TrimPrefix(lines.Text(), "data: "))).ID)
		} else if strings.Contains(lines.Text(), `"last_alarm":3`) {
			current++
		}
	}
	if lines.Err() != nil || len(alarms) != 2 || alarms[0] != 2 || alarms[1] != 3 {
		t.Errorf("heard alarms %v (%v), want 2 and 3", alarms, lines.Err())
	}
}

func TestEventStreamsAreCappedAndEndWithTheConsole(t *testing.T) {
	c := newClient(t, Options{})
	server := newServer(c)
	var streams []*http.Response
	for range maxEventStreams {
		streams = append(streams, listen(t, server))
	}
	if extra := listen(t, server); extra.StatusCode != http.StatusServiceUnavailable {
		t.Errorf("one stream too many got %s", extra.Status)
	}
	streams[0].Body.Close()
	testenv.Eventually(t, "a free place", func() bool { return listen(t, server).StatusCode == http.StatusOK })
	c.handler.Close()
	if _, err := io.Copy(io.Discard, streams[1].Body); err != nil {
		t.Error(err)
	}
}

func TestListenerThatNeverReadsHoldsUpNobody(t *testing.T) {
	var events broadcast
	stalled := events.join()
	for _, state := range []string{"first", "second", "third"} {
		events.send(update{state: []byte(state)})
	}
	if got := string((<-stalled).state); got != "third" {
		t.Errorf("it then gets the %s state", got)
	}
}

type panickingPipeline struct{ Backend }

func (panickingPipeline) Status() Status { panic("broken") }

func TestPanicWhileSamplingIsReported(t *testing.T) {
	reported := make(chan error, 1)
	handler := New(panickingPipeline{}, Options{OnError: func(err error) { reported <- err }})
	defer handler.Close()
	if err := <-reported; !strings.Contains(err.Error(), "broken") {
		t.Error(err)
	}
}
