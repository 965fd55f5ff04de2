package web_test

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pion/rtcp"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/rtc"
)

const (
	sdpType      = "application/sdp"
	fragmentType = "application/trickle-ice-sdpfrag"
)

var udpCandidate = regexp.MustCompile(`a=candidate:\d+ 1 udp \d+ 127\.0\.0\.1 (\d+) `)

func watch(t *testing.T, page string, options st.Options) *st.WHEPClient {
	t.Helper()
	client := st.Must(st.PlayWHEP(page+"whep", options))(t)
	t.Cleanup(client.Close)
	return client
}

func TestSessionFromPostToDelete(t *testing.T) {
	source := st.Running(t, 4000)
	page := serve(t, source, stream.Endpoint{Path: "/cam", Access: tokens, MaxViewers: 1}, rtc.ICE{}).URL()
	client := watch(t, page, st.Options{Token: "look"})
	client.Expect(t, 5)
	if location := client.Header.Get("Location"); !strings.HasPrefix(location, "/cam/whep/") {
		t.Fatalf("with no proxy, the session is at %s", location)
	}
	if _, err := st.PlayWHEP(page+"whep", st.Options{Token: "look"}); err == nil || !strings.Contains(err.Error(), "503") {
		t.Errorf("a viewer past the limit got %v", err)
	}

	session := client.Location + "?token=look"
	const candidate = "a=mid:0\r\na=candidate:1 1 UDP 2122252543 5f1c2a9e-0b7d-4c11-9a55-3d2e8f6b7c01.local 50000 typ host\r\n"
	expect(t, 204, "", "PATCH", session, candidate, "Content-Type", fragmentType, "If-Match", client.Header.Get("ETag"))
	expect(t, 204, "", "PATCH", session, "a=end-of-candidates\r\n", "Content-Type", fragmentType)
	expect(t, 412, "", "PATCH", session, candidate, "Content-Type", fragmentType, "If-Match", `"old"`)
	expect(t, 415, "", "PATCH", session, candidate, "Content-Type", "text/plain")
	expect(t, 400, "candidate", "PATCH", session, "a=candidate:nonsense", "Content-Type", fragmentType)
	expect(t, 400, "at most 100", "PATCH", session, strings.Repeat(candidate, 101), "Content-Type", fragmentType)
	expect(t, 422, "restart", "PATCH", session, "a=ice-ufrag:new1\r\na=ice-pwd:x\r\n", "Content-Type", fragmentType, "If-Match", "*")
	expect(t, 405, "", "PUT", session, "")
	expect(t, 401, "", "DELETE", client.Location, "")
	client.Expect(t, 2)

	expect(t, 200, "", "DELETE", session, "")
	expect(t, 404, "", "DELETE", session, "")
	st.Await(t, "the seat to be free", func() bool {
		next, err := st.PlayWHEP(page+"whep", st.Options{Token: "look"})
		if err == nil {
			next.Close()
		}
		return err == nil
	})
}

func TestLocationHoldsUnderAProxysPathAndKeepsTheQuerysToken(t *testing.T) {
	const token = "a&b c"
	page := serve(t, st.NewSource(t), stream.Endpoint{Path: "/cam", Access: access.Config{Token: token}}, rtc.ICE{}).URL()
	proxy := httptest.NewServer(http.StripPrefix("/outer", httputil.NewSingleHostReverseProxy(st.Must(url.Parse(page))(t))))
	defer proxy.Close()
	for _, endpoint := range []string{page + "whep", proxy.URL + "/outer/whep", proxy.URL + "/outer/whep/"} {
		for query, header := range map[string][]string{"": {"Authorization", "Bearer " + token}, "?token=" + url.QueryEscape(token): nil} {
			session := expect(t, 201, "", "POST", endpoint+query, firefoxOffer, append(header, "Content-Type", sdpType)...).Location
			if strings.Contains(session, "token") != (query != "") {
				t.Errorf("%s gave %s", endpoint+query, session)
			}
			expect(t, 204, "", "PATCH", session, "a=end-of-candidates\r\n", append(header, "Content-Type", fragmentType)...)
			expect(t, 200, "", "DELETE", session, "", header...)
		}
	}
}

func TestOfferWithNoBundle(t *testing.T) {
	page := serve(t, st.Running(t, 100), stream.Endpoint{}, rtc.ICE{}).URL()
	watch(t, page, st.Options{
		EditOffer: func(offer string) string { return strings.Replace(offer, "a=group:BUNDLE 0\r\n", "", 1) },
		EditAnswer: func(answer string) string {
			if strings.Contains(answer, "a=group") || !strings.Contains(answer, "m=video 9 ") {
				t.Errorf("the answer has a bundle, or rejects the video:\n%s", answer)
			}
			return answer
		},
	}).Expect(t, 3)
}

func TestBadOffersTakeNoSeat(t *testing.T) {
	page := serve(t, st.Running(t, 100), stream.Endpoint{MaxViewers: 1}, rtc.ICE{}).URL()
	expect(t, 415, sdpType, "POST", page+"whep", firefoxOffer, "Content-Type", "text/plain")
	expect(t, 400, "not an SDP offer", "POST", page+"whep", "hello", "Content-Type", sdpType)
	expect(t, 400, "not an SDP offer", "POST", page+"whep", "", "Content-Type", sdpType)
	expect(t, 400, "cannot answer", "POST", page+"whep", strings.ReplaceAll(firefoxOffer, "a=fingerprint", "a=x"), "Content-Type", sdpType)
	expect(t, 406, "H.264", "POST", page+"whep", strings.ReplaceAll(firefoxOffer, "H264", "H263"), "Content-Type", sdpType)
	expect(t, 406, "H.264", "POST", page+"whep", strings.ReplaceAll(firefoxOffer, "recvonly", "sendonly"), "Content-Type", sdpType)
	watch(t, page, st.Options{}).Expect(t, 1)
}

func TestLostPacketsAreResentAndPLIBringsAKeyframe(t *testing.T) {
	var packets, lost atomic.Int64
	client := watch(t, serve(t, st.Running(t, 4000), stream.Endpoint{}, rtc.ICE{}).URL(), st.Options{Lose: func(datagram []byte) bool {
		isVideo := len(datagram) > 500 && datagram[0]>>6 == 2
		return isVideo && packets.Add(1)%20 == 0 && lost.Add(1) > 0
	}})
	client.Expect(t, 30)
	if lost.Load() < 5 {
		t.Fatalf("only %d packets were lost", lost.Load())
	}
	before := client.Counts().Keyframes
	if err := client.SendRTCP(&rtcp.PictureLossIndication{MediaSSRC: client.SSRC.Load()}); err != nil {
		t.Fatal(err)
	}
	st.Await(t, "a keyframe", func() bool { return client.Counts().Keyframes > before })
}

func TestSenderReportsCarryCaptureTime(t *testing.T) {
	source := st.NewSource(t)
	client := watch(t, serve(t, source, stream.Endpoint{}, rtc.ICE{}).URL(), st.Options{})
	st.Await(t, "the first report", func() bool { return source.Next(100) == nil && client.Reports.Count() > 0 })
	client.Reports.ExpectCaptureTime(t, source, time.Hour, false)
}

func TestICEOverTCP(t *testing.T) {
	watch(t, serve(t, st.Running(t, 4000), stream.Endpoint{}, rtc.ICE{TCP: true}).URL(), st.Options{TCP: true}).Expect(t, 10)
}

func TestFeedsShareTheICEPortAndStopAlone(t *testing.T) {
	var port int
	notePort := func(answer string) string {
		_, _ = fmt.Sscan(udpCandidate.FindStringSubmatch(answer)[1], &port)
		return answer
	}
	first := serve(t, st.Running(t, 100), stream.Endpoint{Path: "/a"}, rtc.ICE{})
	watch(t, first.URL(), st.Options{EditAnswer: notePort}).Expect(t, 1)
	shared := port
	second := serve(t, st.Running(t, 100), stream.Endpoint{Port: portOf(t, first.URL()), Path: "/b"}, rtc.ICE{Port: shared})
	client := watch(t, second.URL(), st.Options{EditAnswer: notePort})
	client.Expect(t, 1)
	first.Close()
	client.Expect(t, 10)
	if port != shared {
		t.Errorf("the feeds are on ports %d and %d", shared, port)
	}
}

// The client is left only the public candidate, where a forwarder plays the NAT.
func TestPublicAddress(t *testing.T) {
	outside := st.Must(net.ListenPacket("udp", "127.0.0.2:0"))(t)
	var forwarding sync.WaitGroup
	defer forwarding.Wait()
	defer outside.Close()
	page := serve(t, st.Running(t, 100), stream.Endpoint{}, rtc.ICE{PublicAddress: outside.LocalAddr().String()}).URL()
	watch(t, page, st.Options{EditAnswer: func(answer string) string {
		inside := st.Must(net.ResolveUDPAddr("udp", "127.0.0.1:"+udpCandidate.FindStringSubmatch(answer)[1]))(t)
		forwarding.Go(func() { forward(outside, inside) })
		return onlyAt("127.0.0.2")(answer)
	}}).Expect(t, 5)
}

func forward(outside net.PacketConn, inside net.Addr) {
	var client net.Addr
	for buffer := make([]byte, 1500); ; {
		n, from, err := outside.ReadFrom(buffer)
		if err != nil {
			return
		}
		to := client
		if from.String() != inside.String() {
			client, to = from, inside
		}
		_, _ = outside.WriteTo(buffer[:n], to)
	}
}

func TestPreflightHidesICEServers(t *testing.T) {
	ice := rtc.ICE{Servers: "stun://127.0.0.1:3478, turn:me:p%22w@127.0.0.1?transport=tcp"}
	endpoint := serve(t, st.NewSource(t), stream.Endpoint{Access: tokens}, ice).URL() + "whep"
	header := expect(t, 200, "", "OPTIONS", endpoint, "", "Origin", "http://other.example", "Access-Control-Request-Method", "POST").Header
	if header.Get("Link") != "" || header.Get("Accept-Post") != sdpType || header.Get("Access-Control-Allow-Origin") != "*" ||
		!strings.Contains(header.Get("Access-Control-Allow-Headers"), "Authorization") {
		t.Errorf("preflight: %v", header)
	}
	got := strings.Join(expect(t, 200, "", "OPTIONS", endpoint, "", "Authorization", "Bearer look").Header.Values("Link"), "\n")
	const want = `<stun:127.0.0.1:3478>; rel="ice-server"
<turn:127.0.0.1?transport=tcp>; rel="ice-server"; username="me"; credential="p\"w"; credential-type="password"`
	if got != want {
		t.Errorf("links:\n%s", got)
	}
}
