package web_test

import (
	_ "embed"
	"strings"
	"testing"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtc"
)

// firefoxOffer was made by Firefox 153 ESR.
//
//go:embed testdata/firefox.sdp
var firefoxOffer string

func TestAnswerToFirefox(t *testing.T) {
	page := serve(t, st.Running(t, 100), stream.Endpoint{}, rtc.ICE{}).URL()
	answer := expect(t, 201, "", "POST", page+"whep", firefoxOffer, "Content-Type", sdpType).Body
	for _, want := range []string{
		"m=video 9 UDP/TLS/RTP/SAVPF 126\r\n", "a=rtpmap:126 H264/90000", "profile-level-id=42e01f", "packetization-mode=1",
		"a=rtcp-fb:126 nack\r\n", "a=rtcp-fb:126 nack pli", "a=group:BUNDLE 0", "a=mid:0", "a=sendonly", "a=rtcp-mux",
		"a=ice-lite", "a=setup:active", "a=fingerprint:sha-256", " 127.0.0.1 ", "a=end-of-candidates",
	} {
		if !strings.Contains(answer, want) {
			t.Errorf("no %q in the answer:\n%s", want, answer)
		}
	}
}
