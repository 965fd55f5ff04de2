package sinks_test

import (
	"strconv"
	"testing"

	"github.com/camtap/camtap/internal/testrig/browsertest"
	st "github.com/camtap/camtap/internal/testrig/streamtest"
)

// watchWith plays WHEP as a page of someone else's might: with an audio section first. It gives the protocol that ICE chose.
const watchWith = `(async (protocol) => {
	const peer = new RTCPeerConnection();
	peer.addTransceiver("audio", {direction: "recvonly"});
	const {receiver} = peer.addTransceiver("video", {direction: "recvonly"});
	await peer.setLocalDescription();
	const reply = await fetch("whep", {method: "POST", headers: {"Content-Type": "application/sdp"}, body: peer.localDescription.sdp});
	const lines = (await reply.text()).split("\n").filter((line) => !line.startsWith("a=candidate") || line.includes(protocol));
	await peer.setRemoteDescription({type: "answer", sdp: lines.join("\n")});
	const video = Object.assign(document.createElement("video"), {muted: true, srcObject: new MediaStream([receiver.track])});
	document.body.replaceChildren(video);
	await video.play();
	return receiver.transport.iceTransport.getSelectedCandidatePair().remote.protocol;
})`

// The browser hides its addresses behind mDNS and has no flags that ease WebRTC.
func TestChromium(t *testing.T) {
	if !st.InNamespace(t) {
		return
	}
	page := browsertest.Open(t, "about:blank")
	visit := func(url string) {
		if err := page.Browser.Navigate(url); err != nil {
			t.Fatal(err)
		}
	}
	for name, encoder := range encoders {
		p, url := start(t, encoder+" ! camwebrtcsink ice-port=0")
		visit(url)
		page.WaitForFrame("bars from "+name, showsBars)
		p.Close()
	}

	_, url := start(t, baseline+" ! camwebrtcsink ice-port=0 ice-tcp=true path=/cam token=s3cret view-token=look address="+st.OwnAddress)
	visit(url)
	page.Keep("sign-in")
	browsertest.Value[string](page, `document.querySelector("#token").value = "look"`)
	page.Click("button")
	page.WaitForFrame("bars after the form", showsBars)
	visit(url + "?token=s3cret")
	page.WaitForFrame("bars after the link", showsBars)
	page.WaitFor("location.href === " + strconv.Quote(url) + ` && document.cookie === ""`)

	for _, protocol := range []string{"udp", "tcp"} {
		visit(url + "health")
		if got := browsertest.Value[string](page, watchWith+`(" `+protocol+` ")`); got != protocol {
			t.Errorf("ICE chose %s, not %s", got, protocol)
		}
		page.WaitForFrame("bars over "+protocol, showsBars)
	}
}
