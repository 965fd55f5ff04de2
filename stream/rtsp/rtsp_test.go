package rtsp_test

import (
	"bytes"
	"net"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/format"
	"github.com/pion/rtcp"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/rtsp"
)

var overTCP = st.Options{TCP: true}

func serve(t *testing.T, source *st.Source, endpoint stream.Endpoint) *rtsp.Mount {
	t.Helper()
	mount := st.Must(rtsp.Serve(source.Feed, endpoint))(t)
	t.Cleanup(mount.Close)
	return mount
}

func play(t *testing.T, url string, options st.Options) *st.RTSPClient {
	t.Helper()
	client := st.Must(st.PlayRTSP(url, options))(t)
	t.Cleanup(client.Close)
	return client
}

func expectRefusal(t *testing.T, url, status string) {
	t.Helper()
	client, err := st.PlayRTSP(url, overTCP)
	if err == nil {
		client.Close()
	}
	if err == nil || !strings.Contains(err.Error(), status) {
		t.Errorf("%s: got %v, want %s", url, err, status)
	}
}

func portOf(t *testing.T, mount *rtsp.Mount) int {
	return st.Must(strconv.Atoi(st.Must(url.Parse(mount.URL()))(t).Port()))(t)
}

func TestPlayPauseAndLeave(t *testing.T) {
	for name, options := range map[string]st.Options{"TCP": overTCP, "UDP": {}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source := st.Running(t, 4000)
			client := play(t, serve(t, source, stream.Endpoint{Path: "/live"}).URL(), options)
			client.Expect(t, 10)

			st.Must(client.Session.Pause())(t)
			paused := source.Written()
			st.Await(t, "frames to go by", func() bool { return source.Written() > paused+2 })
			if source.Stats().Viewers != 0 {
				t.Error("a paused player is still sent frames")
			}
			st.Must(client.Session.Play(nil))(t)
			st.Await(t, "play to resume", func() bool { return client.Counts().Last > paused+10 })
			if c := client.Counts(); c.Skips != 1 || c.Faults > 0 {
				t.Errorf("after a pause: %+v", c)
			}
			client.Close()
			st.Await(t, "the viewer to go", func() bool { return source.Stats().Viewers == 0 })
		})
	}
}

func TestFrameLargerThanTheWriteQueueArrivesWhole(t *testing.T) {
	source := st.NewSource(t)
	client := play(t, serve(t, source, stream.Endpoint{}).URL(), overTCP)
	st.Await(t, "the viewer", func() bool { return source.Stats().Viewers == 1 })
	if err := source.Next(2 << 20); err != nil {
		t.Fatal(err)
	}
	st.Await(t, "the frame", func() bool { return client.Counts() == st.Counts{Frames: 1, Keyframes: 1} })
}

func TestReportedLossBringsAKeyframe(t *testing.T) {
	for name, report := range map[string]rtcp.Packet{
		"PLI":             &rtcp.PictureLossIndication{},
		"receiver report": &rtcp.ReceiverReport{Reports: []rtcp.ReceptionReport{{TotalLost: 3}}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			client := play(t, serve(t, st.Running(t, 100), stream.Endpoint{}).URL(), overTCP)
			client.Expect(t, 5)
			before := client.Counts().Keyframes
			if err := client.SendRTCP(report); err != nil {
				t.Fatal(err)
			}
			st.Await(t, "a keyframe", func() bool { return client.Counts().Keyframes > before })
		})
	}
}

func TestDescriptionHasParameterSetsButNotOverWebSocket(t *testing.T) {
	source := st.NewSource(t)
	address := st.Must(base.ParseURL(serve(t, source, stream.Endpoint{}).URL()))(t)
	if err := source.Next(10); err != nil {
		t.Fatal(err)
	}
	for _, tunnel := range []gortsplib.Tunnel{gortsplib.TunnelNone, gortsplib.TunnelWebSocket} {
		client := gortsplib.Client{Scheme: address.Scheme, Host: address.Host, Tunnel: tunnel}
		if err := client.Start(); err != nil {
			t.Fatal(err)
		}
		session, _, err := client.Describe(address)
		client.Close()
		if tunnel == gortsplib.TunnelWebSocket {
			if err == nil {
				t.Error("a web page could watch")
			}
		} else if err != nil || !bytes.Equal(session.Medias[0].Formats[0].(*format.H264).SPS, st.SPS) {
			t.Errorf("tunnel %d: %v, %+v", tunnel, err, session)
		}
	}
}

func TestMountsShareAPortAndComeAndGoAlone(t *testing.T) {
	steady := serve(t, st.Running(t, 100), stream.Endpoint{Path: "/front"})
	client := play(t, steady.URL(), overTCP)
	other, source := stream.Endpoint{Port: portOf(t, steady), Path: "rear/"}, st.Running(t, 100)
	for range 2 {
		mount := serve(t, source, other)
		visitor := play(t, mount.URL(), overTCP)
		visitor.Expect(t, 2)
		if _, err := rtsp.Serve(source.Feed, other); err == nil || !strings.Contains(err.Error(), "/rear") {
			t.Errorf("a second stream on the path: %v", err)
		}
		mount.Close()
		if visitor.Session.Wait() == nil {
			t.Error("the player was not disconnected")
		}
		expectRefusal(t, mount.URL(), "404")
	}
	client.Expect(t, 2)
}

func TestTokens(t *testing.T) {
	source := st.Running(t, 100)
	plain := serve(t, source, stream.Endpoint{Path: "/live", Access: access.Config{Token: "to:ken/@", ViewToken: "look"}}).URL()
	as := func(user string) string { return strings.Replace(plain, "://", "://"+user+"@", 1) }
	for _, url := range []string{as("me:to%3Aken%2F%40"), as("anyone:look"), plain + "?token=look"} {
		play(t, url, overTCP).Expect(t, 1)
	}
	for _, url := range []string{plain, as("me:wrong"), as("look:"), plain + "?token="} {
		expectRefusal(t, url, "401")
	}

	// A player that knows the track's address need not DESCRIBE.
	conn := st.Must(net.Dial("tcp", st.Must(url.Parse(plain))(t).Host))(t)
	defer conn.Close()
	st.Must(conn.Write([]byte("SETUP " + plain + "/trackID=0 RTSP/1.0\r\nCSeq: 1\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n\r\n")))(t)
	reply := make([]byte, 1024)
	if reply = reply[:st.Must(conn.Read(reply))(t)]; !bytes.HasPrefix(reply, []byte("RTSP/1.0 401")) {
		t.Errorf("SETUP without a token: %s", reply)
	}
}

func TestTLS(t *testing.T) {
	cert, key, trust := st.Certificate(t)
	source := st.Running(t, 4000)
	mount := serve(t, source, stream.Endpoint{CertFile: cert, KeyFile: key})
	if !strings.HasPrefix(mount.URL(), "rtsps://") {
		t.Fatal(mount.URL())
	}
	play(t, mount.URL(), st.Options{TCP: true, TLS: trust}).Expect(t, 3)
	if _, err := rtsp.Serve(source.Feed, stream.Endpoint{Port: portOf(t, mount), Path: "/plain"}); err == nil {
		t.Error("a stream without TLS joined a port that has it")
	}
}

func TestViewerLimit(t *testing.T) {
	url := serve(t, st.Running(t, 100), stream.Endpoint{MaxViewers: 1}).URL()
	first := play(t, url, overTCP)
	expectRefusal(t, url, "503")
	first.Close()
	st.Await(t, "the seat to be free", func() bool {
		client, err := st.PlayRTSP(url, overTCP)
		if err == nil {
			client.Close()
		}
		return err == nil
	})
}

func TestBadEndpoints(t *testing.T) {
	taken := st.Must(net.Listen("tcp", "127.0.0.1:0"))(t)
	defer taken.Close()
	for want, endpoint := range map[string]stream.Endpoint{
		taken.Addr().String() + ": address already in use": {Port: taken.Addr().(*net.TCPAddr).Port},
		"not a loopback address":                           {Address: "0.0.0.0"},
		"between 0 and 65535":                              {Port: 70000},
		"may hold only":                                    {Path: "/a/../b"},
		"both tls-cert and tls-key":                        {CertFile: "cert.pem"},
		"no such file":                                     {CertFile: "missing.pem", KeyFile: "missing.pem"},
	} {
		if _, err := rtsp.Serve(st.NewSource(t).Feed, endpoint); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSenderReportsCarryCaptureTime(t *testing.T) {
	for name, options := range map[string]st.Options{"TCP": overTCP, "UDP": {}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			source := st.NewSource(t)
			client := play(t, serve(t, source, stream.Endpoint{}).URL(), options)
			awaitViewers(t, source, 1, 0)
			client.Reports.ExpectCaptureTime(t, source, time.Hour, true)
			client.Reports.ExpectCaptureTime(t, source, time.Minute, false)
		})
	}
}
