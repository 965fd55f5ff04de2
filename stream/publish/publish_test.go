package publish_test

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/format"
	"github.com/bluenviron/gortsplib/v5/pkg/liberrors"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/webrtc/v4"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream/publish"
	"github.com/camtap/camtap/stream/rtc"
)

// serverPatience is how long the RTSP server keeps a publisher that sends nothing.
const serverPatience = 5 * time.Second

// mediaServer takes one publisher whose password is s3cret.
type mediaServer struct {
	st.Tally
	reports st.Reports
	stop    func()
	path    atomic.Value
	left    atomic.Bool // the publisher said goodbye
}

func (s *mediaServer) OnAnnounce(ctx *gortsplib.ServerHandlerOnAnnounceCtx) (*base.Response, error) {
	if !ctx.Conn.VerifyCredentials(ctx.Request, "me", "s3cret") {
		return &base.Response{StatusCode: base.StatusUnauthorized}, liberrors.ErrServerAuth{}
	}
	s.path.Store(ctx.Path)
	return &base.Response{StatusCode: base.StatusOK}, nil
}

func (s *mediaServer) OnSetup(*gortsplib.ServerHandlerOnSetupCtx) (*base.Response, *gortsplib.ServerStream, error) {
	return &base.Response{StatusCode: base.StatusOK}, nil, nil
}

func (s *mediaServer) OnRecord(ctx *gortsplib.ServerHandlerOnRecordCtx) (*base.Response, error) {
	receive := st.Depacketiser(s.Add)
	ctx.Session.OnPacketRTPAny(func(_ *description.Media, _ format.Format, packet *rtp.Packet) {
		s.reports.AddRTP(packet)
		receive(packet)
	})
	ctx.Session.OnPacketRTCPAny(func(_ *description.Media, packet rtcp.Packet) { s.reports.AddRTCP(packet) })
	return &base.Response{StatusCode: base.StatusOK}, nil
}

func (s *mediaServer) OnSessionClose(*gortsplib.ServerHandlerOnSessionCloseCtx) { s.left.Store(true) }

func startRTSP(t *testing.T, listener net.Listener) *mediaServer {
	s := &mediaServer{}
	server := &gortsplib.Server{
		Handler: s, RTSPAddress: listener.Addr().String(), ReadTimeout: serverPatience,
		Listen: func(string, string) (net.Listener, error) { return listener, nil },
	}
	if err := server.Start(); err != nil {
		t.Fatal(err)
	}
	s.stop = server.Close
	t.Cleanup(s.stop)
	return s
}

func startWHIP(t *testing.T, listener net.Listener) *mediaServer {
	s := &mediaServer{}
	settings := st.LoopbackSettings()
	settings.SetLite(true) // so it sends nothing to the offer's other addresses
	peer := st.Must(webrtc.NewAPI(webrtc.WithSettingEngine(settings)).NewPeerConnection(webrtc.Configuration{}))(t)
	peer.OnTrack(func(track *webrtc.TrackRemote, _ *webrtc.RTPReceiver) { st.ReadInOrder(track, st.Depacketiser(s.Add)) })
	server := &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Header.Get("Authorization") != "Bearer s3cret":
			w.WriteHeader(http.StatusUnauthorized)
		case r.Method == http.MethodDelete:
			s.left.Store(r.URL.Path == "/session")
		default:
			offer, _ := io.ReadAll(r.Body)
			if err := peer.SetRemoteDescription(webrtc.SessionDescription{Type: webrtc.SDPTypeOffer, SDP: string(offer)}); err != nil {
				t.Error(err)
			}
			gathered := webrtc.GatheringCompletePromise(peer)
			answer, _ := peer.CreateAnswer(nil)
			_ = peer.SetLocalDescription(answer)
			<-gathered
			w.Header().Set("Location", "session")
			w.WriteHeader(http.StatusCreated)
			_, _ = io.WriteString(w, peer.LocalDescription().SDP)
		}
	})}
	go func() { _ = server.Serve(listener) }()
	s.stop = sync.OnceFunc(func() {
		server.Close()
		listener.Close()
		_ = peer.GracefulClose()
	})
	t.Cleanup(s.stop)
	return s
}

var protocols = map[string]struct {
	prefix string
	start  func(*testing.T, net.Listener) *mediaServer
}{"RTSP": {"rtsp://me:", startRTSP}, "WHIP": {"http://:", startWHIP}}

func listen(t *testing.T, address string) net.Listener { return st.Must(net.Listen("tcp", address))(t) }

func TestPublishingOutlivesTheServer(t *testing.T) {
	for name, protocol := range protocols {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// An address of its own, so that no other test takes the port while the server is down.
			listener := listen(t, "127.0.0.3:0")
			address := listener.Addr().String()
			server, source := protocol.start(t, listener), st.Running(t, 4000)
			publisher := st.Must(publish.Start(source.Feed, protocol.prefix+"s3cret@"+address+"/cam?key=s3cret", rtc.ICE{}))(t)
			defer publisher.Close()
			server.Expect(t, 5)
			if s := source.Stats(); !s.Publishing || s.Viewers != 0 {
				t.Errorf("%+v", s)
			}

			server.stop()
			st.Await(t, "a refused connection", func() bool { return strings.Contains(strings.Join(source.Warnings(), ""), "refused") })
			if warnings := strings.Join(source.Warnings(), "\n"); source.Stats().Publishing || strings.Contains(warnings, "s3cret") || !strings.Contains(warnings, address+"/cam") {
				t.Errorf("while the server is down: %+v\n%s", source.Stats(), warnings)
			}
			server = protocol.start(t, listen(t, address))
			server.Expect(t, 5)
			publisher.Close()
			st.Await(t, "the goodbye", server.left.Load)
		})
	}
}

func start(t *testing.T, source *st.Source, targets string) {
	t.Cleanup(st.Must(publish.Start(source.Feed, targets, rtc.ICE{}))(t).Close)
}

// startSilent publishes a source that has given one frame, and waits until it would send the next.
func startSilent(t *testing.T, target string) *st.Source {
	source := st.NewSource(t)
	start(t, source, target)
	if err := source.Next(100); err != nil {
		t.Fatal(err)
	}
	st.Await(t, "publishing", func() bool { return source.Stats().Publishing })
	return source
}

func TestRTSPReportsCaptureTimeAndOutlastsASilentCamera(t *testing.T) {
	t.Parallel()
	listener := listen(t, "127.0.0.1:0")
	server := startRTSP(t, listener)
	source := startSilent(t, "rtsp://me:s3cret@"+listener.Addr().String()+"/cam")
	server.reports.ExpectCaptureTime(t, source, time.Hour, true)
	st.Await(t, "more seconds of reports than the server would wait", func() bool {
		return server.reports.Count() > int(serverPatience.Seconds())+1
	})
	server.reports.ExpectCaptureTime(t, source, time.Minute, false)
	if server.left.Load() || len(source.Warnings()) > 0 {
		t.Errorf("the connection was lost: %q", source.Warnings())
	}
}

func TestWrongPasswordIsReported(t *testing.T) {
	for name, protocol := range protocols {
		listener, source := listen(t, "127.0.0.1:0"), st.Running(t, 100)
		protocol.start(t, listener)
		publisher := st.Must(publish.Start(source.Feed, protocol.prefix+"mistyped@"+listener.Addr().String()+"/cam", rtc.ICE{}))(t)
		st.Await(t, "a warning", func() bool { return len(source.Warnings()) > 0 })
		publisher.Close()
		if got := source.Warnings()[0]; !strings.Contains(got, "401") || strings.Contains(got, "mistyped") {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestSilentServerDoesNotHoldUpClose(t *testing.T) {
	for name, protocol := range protocols {
		listener, source := listen(t, "127.0.0.1:0"), st.Running(t, 100)
		publisher := st.Must(publish.Start(source.Feed, protocol.prefix+"x@"+listener.Addr().String()+"/cam", rtc.ICE{}))(t)
		conn := st.Must(listener.Accept())(t)
		publisher.Close()
		if _, err := io.ReadAll(conn); err != nil && !strings.Contains(err.Error(), "reset") || len(source.Warnings()) > 0 {
			t.Errorf("%s: %v, %q", name, err, source.Warnings())
		}
		conn.Close()
		listener.Close()
	}
}

func TestBadTargetsAreNamedButNotQuoted(t *testing.T) {
	const good = "rtsp://me:s3cret@127.0.0.1/x "
	for targets, want := range map[string]string{
		"":                                         "the address to publish to must be an rtsp://",
		"rtmp://me:s3cret@127.0.0.1/x":             "must be an rtsp://",
		"me:s3cret@127.0.0.1":                      "must be an rtsp://",
		"rtsp://me:s3cret/x@127.0.0.1/":            "%-escapes",
		"rtsp:///s3cret":                           "must be an rtsp://",
		"rtp://me:s3cret@127.0.0.1":                "no user",
		"rtp://127.0.0.1/s3cret":                   "no path",
		"rtp://127.0.0.1?s3cret":                   "?rtcp=off",
		"rtp://127.0.0.1:0":                        "from 1 to 65534",
		"rtp://127.0.0.1:65535":                    "from 1 to 65534",
		"rtp://0.0.0.0:5600":                       "the station's own address",
		"rtp://::1":                                "brackets",
		good + "udp://127.0.0.1 " + good:           "address 2 of the 3 to publish to must be",
		good + "\nme:s3cret@127.0.0.1":             "address 2 of the 2",
		strings.Repeat(good, publish.MaxTargets+1): "over the limit of 8",
	} {
		_, err := publish.Start(st.NewSource(t).Feed, targets, rtc.ICE{})
		if err == nil || strings.Contains(err.Error(), "s3cret") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", targets, err, want)
		}
	}
}

func TestEachTargetFailsAlone(t *testing.T) {
	first, second := listen(t, "127.0.0.1:0"), listen(t, "127.0.0.3:0")
	steady, failing, station := startRTSP(t, first), startRTSP(t, second), startStation(t, "127.0.0.1:0")
	source := st.Running(t, 100)
	start(t, source, fmt.Sprintf(" rtsp://me:s3cret@%s/my cam  RTSP://me:s3cret@%s/cam\r\n rtp://%s rtp://%[3]s\n", first.Addr(), second.Addr(), station.address))
	failing.Expect(t, 5)
	failing.stop()
	st.Await(t, "a warning", func() bool { return len(source.Warnings()) > 0 })
	startRTSP(t, listen(t, second.Addr().String())).Expect(t, 5)
	steady.Expect(t, 5)
	station.Expect(t, 5)
	if path := steady.path.Load(); path != "/my cam" {
		t.Errorf("published to %q", path)
	}
	for _, warning := range source.Warnings() {
		if !strings.Contains(warning, second.Addr().String()) {
			t.Error(warning)
		}
	}
}
