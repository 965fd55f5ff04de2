package console_test

import (
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os/exec"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/testrig/browsertest"
	"github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const (
	// changeable can fall silent and change its size. Frequent keyframes let the page trim its buffer soon.
	changeable = plain + "valve name=cable ! " + imaging + "videoscale ! capsfilter name=size caps=video/x-raw,format=I420 ! " +
		"x264enc tune=zerolatency speed-preset=ultrafast threads=1 key-int-max=25 ! " + sink
	video = `document.querySelector("video")`
)

// noteFalseLive has a page remember if it ever says Live before its element has had a frame.
const noteFalseLive = `new MutationObserver(() => {
	if (document.querySelector("#signal-badge")?.textContent !== "Live") return;
	window.everLive = true;
	window.falseLive ||= ` + video + `.readyState < HTMLMediaElement.HAVE_CURRENT_DATA;
}).observe(document, {subtree: true, childList: true, characterData: true})`

// openWithScript runs a script in the page before its own.
func openWithScript(t *testing.T, address, script string) *browsertest.Page {
	t.Helper()
	page := browsertest.Open(t, "about:blank")
	if err := page.Browser.AddScript(script); err != nil {
		t.Fatal(err)
	}
	page.Do(chromedp.Navigate(address))
	return page
}

// dropUDP drops, in the test's namespace, the UDP packets that an nftables expression matches, until lift is called.
func dropUDP(t *testing.T, match string) (lift func()) {
	t.Helper()
	nft := func(script string) {
		if result := testenv.Run(t, exec.Command(testenv.Need(t, "nft"), script)); result.Status != 0 {
			t.Fatal(result.Stderr)
		}
	}
	nft("add table inet test; add chain inet test in { type filter hook input priority 0; }; add rule inet test in meta l4proto udp " + match + " drop")
	return func() { nft("delete table inet test") }
}

// behindNginx puts a console on a sub-path of a proxy that is told nothing but where to pass requests.
func behindNginx(t *testing.T, console string) string {
	t.Helper()
	const address = streamtest.OwnAddress + ":8080"
	config := testenv.WriteFile(t, "nginx.conf", fmt.Appendf(nil, `daemon off; master_process off; user root; pid pid; events {}
http {
  access_log off; client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
  server { listen %s; location /thermal/ { proxy_pass %s; } }
}`, address, console))
	testenv.Start(t, exec.Command(testenv.Need(t, "nginx"), "-p", t.TempDir(), "-e", "stderr", "-c", config))
	testenv.Eventually(t, "nginx to listen", func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return "http://" + address + "/thermal/"
}

func (r rig) playOnSamePort() {
	address, _ := url.Parse(r.url)
	r.Set("sink", "port", address.Port())
	r.To(gstkit.Playing)
}

// outlastChanges puts a page that plays MP4 through what a long run brings.
func outlastChanges(t *testing.T, r rig, page *browsertest.Page) {
	t.Helper()
	r.await("api/state?token=for-the-visitors", `"viewers":1`)
	// Once old video has been trimmed, the element is set back, and must catch up.
	page.WaitFor(`(v => v.buffered.start(0) > 0 && (v.currentTime = v.buffered.start(0)))(` + video + `)`)
	page.WaitFor(`(v => v.buffered.end(0) - v.currentTime < 1)(` + video + `)`)

	r.Set("cable", "drop", true)
	page.WaitForText("#curtain", "No signal")
	r.Set("cable", "drop", false)
	awaitStreet(t, page, byMP4, false)

	r.Set("size", "caps", "video/x-raw,format=I420,width=160,height=128")
	page.WaitFor(video + `.videoWidth === 160`)
	r.Set("size", "caps", "video/x-raw,format=I420,width=320,height=256")
	awaitStreet(t, page, byMP4, false)

	// Only a new response can show what changed after the restart.
	r.To(gstkit.Null)
	r.playOnSamePort()
	r.expect("POST api/commands?token=for-the-operator", `{"command":"flip vertical"}`, http.StatusOK, "flip")
	awaitStreet(t, page, byMP4, true)
}

func TestBrowserFirefoxPlaysThroughAProxy(t *testing.T) {
	if !streamtest.InNamespace(t) {
		return
	}
	r := play(t, changeable+"token=for-the-operator view-token=for-the-visitors")
	page := browsertest.OpenInFirefox(t, behindNginx(t, r.url)+"?token=for-the-visitors")
	awaitStreet(t, page, byMP4, false)
	page.WaitForText("#role-badge", "View only")
	page.Keep("firefox")
	outlastChanges(t, r, page)
}

func TestBrowserPlaysWithTheHTTPPortAloneAndReturnsToWebRTC(t *testing.T) {
	if !streamtest.InNamespace(t) {
		return
	}
	lift := dropUDP(t, "")
	r := play(t, changeable+"token=for-the-operator view-token=for-the-visitors max-viewers=1")
	page := openWithScript(t, r.url+"?token=for-the-visitors", noteFalseLive)
	awaitStreet(t, page, byMP4, false)
	page.Keep("mp4")
	outlastChanges(t, r, page)

	lift()
	awaitStreet(t, page, byWebRTC, true)
	r.await("api/state?token=for-the-visitors", `"viewers":1`)
	if browsertest.Value[bool](page, "window.falseLive") {
		t.Error("the page said Live with no frame")
	}
}

func TestBrowserWithASessionThatDecodesNothing(t *testing.T) {
	if !streamtest.InNamespace(t) {
		return
	}
	dropUDP(t, "@th,64,2 2") // RTP and RTCP, so that ICE and DTLS still connect
	r := play(t, changeable)
	page := openWithScript(t, r.url, noteFalseLive+"; window.hiddenSource = MediaSource; delete window.MediaSource")
	page.WaitForText("#curtain-detail", "WebRTC: Video is not arriving")
	page.WaitForText("#curtain-detail", "MP4: This browser has no Media Source Extensions")
	page.Keep("neither")
	if browsertest.Value[bool](page, "window.everLive === true") {
		t.Error("the page said Live with no frame")
	}

	page.WaitFor("window.ManagedMediaSource = window.hiddenSource")
	awaitStreet(t, page, byMP4, false)
}

func TestBrowserWithoutWebRTCSparesItsConnections(t *testing.T) {
	if !runsHere(t) {
		return
	}
	r := play(t, changeable)
	page := openWithScript(t, r.url, "delete window.RTCPeerConnection")
	awaitStreet(t, page, byMP4, false)
	const setHidden = `(Object.defineProperty(document, "hidden", {value: %t, configurable: true}), document.dispatchEvent(new Event("visibilitychange")))`
	page.WaitFor(fmt.Sprintf(setHidden, true))
	r.await("api/state", `"viewers":0`)
	page.WaitFor(`document.title.startsWith("Paused")`)
	page.WaitFor(fmt.Sprintf(setHidden, false))
	awaitStreet(t, page, byMP4, false)

	// Two more windows say that they play MP4.
	r.await("metrics", "camtap_event_streams 1")
	page.WaitFor(`setInterval((channel) => [1, 2].forEach((name) => channel.postMessage({name, need: 2})), 100, new BroadcastChannel("camtap-connections"))`)
	r.await("metrics", "camtap_event_streams 0")
	r.Set("cable", "drop", true)
	page.WaitForText("#curtain", "No signal")
}

func TestBrowserThatFindsNoAddressLoadsThePageAgainOnce(t *testing.T) {
	if !streamtest.InNamespace(t) {
		return
	}
	dropUDP(t, "")
	// The page's clock stands at its start, as a busy machine could take longer to load it than the page allows.
	const hangs = `sessionStorage.loads = Number(sessionStorage.loads ?? 0) + 1;
		if (sessionStorage.loads === "1") performance.now = () => 0;
		Object.defineProperties(RTCPeerConnection.prototype, {iceGatheringState: {value: "gathering"}, localDescription: {value: {sdp: ""}}});
		addEventListener("beforeunload", () => sessionStorage.left = sessionStorage.loads)`
	page := openWithScript(t, play(t, changeable).url, hangs)
	testenv.Eventually(t, "the page to load again", func() bool {
		loads, _ := browsertest.Eval[string](page.Browser, "sessionStorage.loads") // this fails while it does
		return loads == "2"
	})
	awaitStreet(t, page, byMP4, false)
	page.WaitFor("performance.now() > 5000")
	if left := browsertest.Value[string](page, "sessionStorage.left"); left != "1" {
		t.Errorf("the page was left %s times", left)
	}
}
