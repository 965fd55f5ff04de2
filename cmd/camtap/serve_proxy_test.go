package main

import (
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/camtap/camtap/internal/testrig/browsertest"
	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

// startProxySample runs camtap and nginx as the docs say, with the token "secret", and returns the console's address.
func startProxySample(t *testing.T) (page string) {
	docs := st.Must(os.ReadFile(filepath.Join(testenv.Root(t), "docs", "networks.md")))(t)
	sample := regexp.MustCompile("(?s)## Behind a proxy\n.*?`(http://.*?)`.*?```sh\ncamtap (.*?)```.*?```nginx\n(.*?)```").FindStringSubmatch(string(docs))
	if sample == nil {
		t.Fatal("docs/networks.md has no sample for a proxy")
	}
	page, command, site := sample[1], sample[2], sample[3]
	st.AddAddress(t, st.Must(url.Parse(page))(t).Hostname())

	camtap := testenv.CamtapCommand(t, strings.Fields(command)...)
	camtap.Dir = filepath.Dir(testenv.WriteFile(t, "tokens", []byte("secret\n")))
	testenv.Start(t, camtap).Await(`Viewer +\S+\n`)

	config := "daemon off; master_process off; user root; pid nginx.pid; events {} http { access_log off;"
	for _, kind := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		config += kind + "_temp_path temp;"
	}
	file := testenv.WriteFile(t, "nginx.conf", []byte(config+site+"}"))
	nginx := testenv.Start(t, exec.Command(testenv.Need(t, "nginx"), "-e", "stderr", "-p", filepath.Dir(file), "-c", file))
	testenv.Eventually(t, "nginx", func() bool {
		if nginx.Ended() {
			t.Fatal(nginx.Output())
		}
		_, err := st.Request(http.MethodGet, page+"health", "")
		return err == nil
	})
	return page
}

func statusFrom(t *testing.T, address, url string) int {
	dialer := &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(address)}}
	client := &http.Client{Transport: &http.Transport{DialContext: dialer.DialContext, DisableKeepAlives: true}}
	response := st.Must(client.Get(url))(t)
	response.Body.Close()
	return response.StatusCode
}

func TestProxySampleInTheDocs(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	page := startProxySample(t)

	for endpoint, token := range map[string]string{"whep": "secret", "whep?token=secret": ""} {
		client := st.Must(st.PlayWHEP(page+endpoint, fromAnotherHost(token)))(t)
		t.Cleanup(client.Close)
		testenv.Eventually(t, "frames", func() bool { return client.Counts().Frames >= 3 })
		var header []string
		if token != "" {
			header = []string{"Authorization", "Bearer " + token}
		}
		if reply := st.Must(st.Request(http.MethodDelete, client.Location, "", header...))(t); reply.Status != http.StatusOK {
			t.Errorf("DELETE %s: %+v", client.Location, reply)
		}
	}

	testenv.Eventually(t, "an old token to be locked out", func() bool {
		return statusFrom(t, st.OtherAddress, page+"api/state?token=old") == http.StatusTooManyRequests
	})
	if status := statusFrom(t, st.OwnAddress, page+"api/state?token=secret"); status != http.StatusOK {
		t.Errorf("another host, with the right token, got %d", status)
	}

	browser := browsertest.Open(t, strings.TrimSuffix(page, "/"))
	browsertest.Value[string](browser, `document.querySelector("#token").value = "secret"`)
	browser.Click("button")
	// The console takes MP4 when WebRTC is slow to start, as it may be on a busy machine.
	testenv.Eventually(t, "video by WebRTC", func() bool {
		browser.Frame()
		if browsertest.Value[bool](browser, `document.querySelector("video").srcObject instanceof MediaStream`) {
			return true
		}
		st.Must(0, browser.Browser.Navigate(page))(t)
		return false
	})
	for what, script := range map[string]string{
		"the page's address": fmt.Sprintf(`location.href === %q`, page),
		"a command":          `fetch("api/commands", {method: "POST", headers: {"Content-Type": "application/json"}, body: '{"command": "fpa-temperature"}'}).then(r => r.ok)`,
		"an event":           `new Promise(done => new EventSource("api/events").addEventListener("state", () => done(true)))`,
		"MP4 video":          `fetch("video.mp4").then(async r => r.ok && !(await r.body.getReader().read()).done)`,
	} {
		if !browsertest.Value[bool](browser, script) {
			t.Errorf("%s failed through the proxy", what)
		}
	}
}

// A browser sends fewer headers to an address that is neither HTTPS nor loopback. A proxy notes what it is answered.
func TestBrowserIsNeverAskedForAPassword(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	startOnUsualPorts(t, "--token secret")
	var mu sync.Mutex
	challenges := map[string]string{}
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: "127.0.0.1:8889"})
	proxy.ModifyResponse = func(response *http.Response) error {
		mu.Lock()
		defer mu.Unlock()
		challenges[response.Request.URL.Path] = strings.Join(response.Header.Values("WWW-Authenticate"), ", ")
		response.Header.Del("Content-Security-Policy") // the form's own would stop the requests below
		return nil
	}
	server := &http.Server{Handler: proxy}
	listener := st.Must(net.Listen("tcp", st.OwnAddress+":8080"))(t)
	go func() { _ = server.Serve(listener) }() // it ends by being closed
	defer server.Close()

	browser := browsertest.Open(t, "http://"+st.OwnAddress+":8080/")
	browsertest.Value[bool](browser, `Promise.all([
		fetch("api/state"),
		new Promise(onerror => Object.assign(new EventSource("api/events"), {onerror})),
		new Promise(onerror => Object.assign(new Image(), {onerror, src: "api/snapshot.png"})),
		new Promise(onerror => Object.assign(document.createElement("video"), {onerror, src: "video.mp4"})),
	]).then(() => true)`)
	st.Must(0, browser.Browser.Navigate("http://"+st.OwnAddress+":8080/metrics"))(t)

	mu.Lock()
	got := maps.Clone(challenges)
	mu.Unlock()
	for _, path := range []string{"/", "/metrics", "/api/state", "/api/events", "/api/snapshot.png", "/video.mp4"} {
		if got[path] != `Bearer realm="camtap"` {
			t.Errorf("at %s the browser was asked %q", path, got[path])
		}
	}
}
