package web_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/rtc"
	"github.com/camtap/camtap/stream/web"
)

var tokens = access.Config{Token: "s3cret", ViewToken: "look"}

// echo stands where the console does, and says what it was given.
func echo(w http.ResponseWriter, r *http.Request) {
	switch r.URL.Path {
	case "/panic":
		panic("a bug")
	case "/events":
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	}
	fmt.Fprint(w, access.RoleOf(r.Context()), " ", r.URL.Path)
}

func serve(t *testing.T, source *st.Source, endpoint stream.Endpoint, ice rtc.ICE) *web.Site {
	t.Helper()
	site := st.Must(web.Serve(source.Feed, endpoint, ice, http.HandlerFunc(echo)))(t)
	t.Cleanup(site.Close)
	return site
}

func expect(t *testing.T, status int, text, method, url, body string, header ...string) st.Reply {
	t.Helper()
	reply := st.Must(st.Request(method, url, body, header...))(t)
	if reply.Status != status || !strings.Contains(reply.Body, text) || strings.Contains(fmt.Sprint(reply), tokens.Token) {
		t.Errorf("%s %s %q: got %+v, want %d with %q and no token", method, url, header, reply, status, text)
	}
	return reply
}

func portOf(t *testing.T, address string) int {
	return st.Must(strconv.Atoi(st.Must(url.Parse(address))(t).Port()))(t)
}

func TestRoles(t *testing.T) {
	page := serve(t, st.NewSource(t), stream.Endpoint{Path: "/cam", Access: tokens}, rtc.ICE{}).URL()
	for _, route := range []string{"app.js", "api/state", "metrics", "whep", "whep/ID", "health/x"} {
		expect(t, 401, "needs a token", "GET", page+route, "")
		expect(t, 401, "wrong", "POST", page+route, "", "Authorization", "Bearer s3cre")
	}
	expect(t, 404, "", "GET", page+"health/../api", "")
	expect(t, 200, "none /health", "GET", page+"health", "")
	expect(t, 200, "control /api", "POST", page+"api", "", "Authorization", "bearer s3cret")
	expect(t, 200, "view /api", "GET", page+"api?token=look", "")
	expect(t, 200, "view /api", "GET", page+"api", "", "Authorization", "Basic bWU6bG9vaw==")
	for _, method := range []string{"POST", "PUT", "PATCH", "DELETE"} {
		expect(t, 403, "viewing only", method, page+"api", "", "Authorization", "Bearer look")
	}
	st.Await(t, "guessing to be slowed", func() bool { return st.Must(st.Request("GET", page+"api?token=x", ""))(t).Status == 429 })
}

func TestBrowserTradesTheTokenForACookie(t *testing.T) {
	page := serve(t, st.NewSource(t), stream.Endpoint{Path: "/cam", Access: tokens}, rtc.ICE{}).URL()
	const form = "application/x-www-form-urlencoded"
	expect(t, 401, "<form", "GET", page, "")
	expect(t, 401, "token is wrong", "POST", page+"sign-in", "token=no", "Content-Type", form)
	if to := expect(t, 303, "", "GET", strings.TrimSuffix(page, "/")+"?token=look", "").Location; to != page+"?token=look" {
		t.Errorf("the bare path leads to %s", to)
	}
	for role, reply := range map[string]st.Reply{
		"view":    expect(t, 303, "", "GET", page+"?token=look", ""),
		"control": expect(t, 303, "", "POST", page+"sign-in", "token=s3cret", "Content-Type", form),
	} {
		cookie := st.Must(http.ParseSetCookie(reply.Header.Get("Set-Cookie")))(t)
		if reply.Location != page || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode {
			t.Errorf("%+v", reply)
		}
		pair := cookie.Name + "=" + cookie.Value
		expect(t, 200, role+" /", "GET", page, "", "Cookie", cookie.Name+"=another-site; "+pair)
		expect(t, 401, "<form", "GET", page, "", "Cookie", pair+"0")
		expect(t, 403, "another site", "POST", page+"api", "", "Cookie", pair, "Origin", "http://127.0.0.1:1")
		expect(t, 401, "", "POST", page+"whep", "", "Cookie", pair, "Origin", "http://127.0.0.1:1")
	}
}

func TestOtherSitesAreRefusedOnOpenLoopback(t *testing.T) {
	page := serve(t, st.NewSource(t), stream.Endpoint{}, rtc.ICE{}).URL()
	port := fmt.Sprint(":", portOf(t, page))
	for _, header := range [][]string{
		{"Origin", "http://other.example"},
		{"Origin", "null"},
		{"Origin", "http://127.0.0.1:1"},
		{"Sec-Fetch-Site", "cross-site"},
		{"Sec-Fetch-Site", "same-site", "Sec-Fetch-Dest", "iframe"},
		{"Host", "other.example" + port, "Origin", "http://other.example" + port, "Sec-Fetch-Site", "same-origin"},
		{"Host", "localhost.other.example"},
	} {
		for _, route := range []string{"api", "whep"} {
			expect(t, 403, "", "POST", page+route, "", header...)
			expect(t, 403, "", "GET", page+route, "", header...)
		}
	}
	for _, header := range [][]string{
		nil,
		{"Origin", strings.TrimSuffix(page, "/")},
		{"Host", "LocalHost:9000", "Origin", "http://localhost:9000"},
		{"Host", "[::1]" + port},
		{"Origin", "https://proxy.example", "Sec-Fetch-Site", "same-origin"},
	} {
		expect(t, 200, "control /api", "POST", page+"api", "", header...)
	}
	expect(t, 200, "control /", "GET", page, "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document")
}

func TestLargeBodyAndPanicAreContained(t *testing.T) {
	source := st.NewSource(t)
	page := serve(t, source, stream.Endpoint{}, rtc.ICE{}).URL()
	// It asks first, as curl does: a client that is still sending may find the connection closed.
	expect(t, 413, "64 KiB", "POST", page+"api", strings.Repeat("x", 64<<10+1), "Expect", "100-continue")
	expect(t, 500, "internal error", "GET", page+"panic", "")
	if got := source.Warnings(); len(got) != 1 || !strings.Contains(got[0], "a bug") {
		t.Errorf("warnings: %q", got)
	}
}

func TestSitesShareAPortButNotTokens(t *testing.T) {
	root := serve(t, st.NewSource(t), stream.Endpoint{}, rtc.ICE{}).URL()
	for range 2 {
		inner := serve(t, st.NewSource(t), stream.Endpoint{Port: portOf(t, root), Path: "/a/b", Access: tokens}, rtc.ICE{})
		expect(t, 401, "", "GET", root+"a/b/api", "")
		expect(t, 200, "control /a/bc", "GET", root+"a/bc", "")

		events := st.Must(http.Get(inner.URL() + "events?token=look"))(t)
		inner.Close()
		st.Must(io.ReadAll(events.Body))(t) // ends because the site has closed
		events.Body.Close()
	}
	expect(t, 200, "control /", "GET", root, "")
}

func TestHTTPS(t *testing.T) {
	cert, key, trust := st.Certificate(t)
	page := serve(t, st.NewSource(t), stream.Endpoint{CertFile: cert, KeyFile: key, Access: tokens}, rtc.ICE{}).URL()
	transport := &http.Transport{TLSClientConfig: trust, ForceAttemptHTTP2: true}
	defer transport.CloseIdleConnections()
	response := st.Must(transport.RoundTrip(st.Must(http.NewRequest(http.MethodGet, page+"?token=look", nil))(t)))(t)
	defer response.Body.Close()
	if response.TLS == nil || response.ProtoMajor != 2 || !response.Cookies()[0].Secure {
		t.Errorf("%+v", response)
	}
}

func TestBadSettings(t *testing.T) {
	taken := st.Must(net.ListenPacket("udp", "127.0.0.1:0"))(t)
	defer taken.Close()
	for want, ice := range map[string]rtc.ICE{
		"UDP " + taken.LocalAddr().String() + ": address already in use": {Port: taken.LocalAddr().(*net.UDPAddr).Port},
		"ICE server 2 should read":                                       {Servers: "stun:127.0.0.1,http://me:s3cret@127.0.0.1"},
		"needs USER:PASSWORD":                                            {Servers: "turn:127.0.0.1"},
		"HOST:PORT":                                                      {PublicAddress: "127.0.0.1:x"},
		"up to 65535":                                                    {PublicAddress: "127.0.0.1:65536"},
		`ICE: "no..name" is neither`:                                     {Address: "no..name"},
	} {
		_, err := web.Serve(st.NewSource(t).Feed, stream.Endpoint{}, ice, nil)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("got %v, want %q and no password", err, want)
		}
	}
}
