package rtsp_test

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/conn"
	"github.com/bluenviron/gortsplib/v5/pkg/headers"
	"github.com/pion/rtcp"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/rtsp"
)

func serveImpatiently(t *testing.T, source *st.Source, idle time.Duration) *rtsp.Mount {
	mount := st.Must(rtsp.ServeWithTimeouts(source.Feed, stream.Endpoint{Path: "/live"}, 3*time.Second, idle))(t)
	t.Cleanup(mount.Close)
	return mount
}

// quietPlayer plays over UDP, and from then on says nothing unless it is told to.
type quietPlayer struct {
	control    net.Conn
	rtcp       *net.UDPConn
	serverRTCP *net.UDPAddr
	videoSSRC  uint32
	session    string        // the server's Session header
	ssrc       atomic.Uint32 // of the latest datagram on the RTP port
	packets    atomic.Int64
}

func playQuietly(t *testing.T, url, from string) *quietPlayer {
	host, address := net.ParseIP(from), st.Must(base.ParseURL(url))(t)
	dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: host}, KeepAlive: -1}
	p := &quietPlayer{control: st.Must(dialer.Dial("tcp", address.Host))(t)}
	video := st.Must(net.ListenUDP("udp", &net.UDPAddr{IP: host}))(t)
	p.rtcp = st.Must(net.ListenUDP("udp", &net.UDPAddr{IP: host}))(t)
	t.Cleanup(func() { _, _, _ = p.control.Close(), video.Close(), p.rtcp.Close() })
	go func() {
		for datagram := make([]byte, 1500); ; p.packets.Add(1) {
			if _, err := video.Read(datagram); err != nil {
				return
			}
			if datagram[1] == byte(rtcp.TypeReceiverReport) {
				p.ssrc.Store(binary.BigEndian.Uint32(datagram[4:]))
			} else {
				p.ssrc.Store(binary.BigEndian.Uint32(datagram[8:]))
			}
		}
	}()
	replies := conn.NewConn(bufio.NewReader(p.control), nil)
	ask := func(request string, args ...any) base.Header {
		st.Must(fmt.Fprintf(p.control, request+"\r\nCSeq: 1\r\n\r\n", args...))(t)
		reply := st.Must(replies.ReadResponse())(t)
		if reply.StatusCode != base.StatusOK {
			t.Fatal(reply)
		}
		return reply.Header
	}
	port := func(socket *net.UDPConn) int { return socket.LocalAddr().(*net.UDPAddr).Port }
	header := ask("SETUP %s/trackID=0 RTSP/1.0\r\nTransport: RTP/AVP;unicast;client_port=%d-%d", url, port(video), port(p.rtcp))
	var transport headers.Transport
	if err := transport.Unmarshal(header["Transport"]); err != nil {
		t.Fatal(err)
	}
	p.videoSSRC = *transport.SSRC
	p.serverRTCP = &net.UDPAddr{IP: net.ParseIP(address.Hostname()), Port: transport.ServerPorts[1]}
	p.session = header["Session"][0]
	id, _, _ := strings.Cut(p.session, ";")
	ask("PLAY %s RTSP/1.0\r\nSession: %s", url, id)
	return p
}

func (p *quietPlayer) expectVideo(t *testing.T) {
	t.Helper()
	before := p.packets.Load()
	st.Await(t, "video", func() bool { return p.packets.Load() > before+20 })
}

// startPlayer runs a real player, which prints the frames that it gets.
func startPlayer(t *testing.T, program, transport, url string) *testenv.Process {
	args := map[string]string{
		"ffmpeg":         "-nostdin -v fatal -analyzeduration 100000 -rtsp_transport %s -i %s -c copy -flush_packets 1 -f h264 -",
		"gst-launch-1.0": "-q rtspsrc latency=0 timeout=3000000 protocols=%s location=%s ! rtph264depay ! fdsink sync=false",
	}[program]
	return testenv.Start(t, exec.Command(testenv.Need(t, program), strings.Fields(fmt.Sprintf(args, transport, url))...))
}

// pictureWriter returns a function that writes a keyframe which ffmpeg can decode, with a text after it.
func pictureWriter(t *testing.T, source *st.Source) func(text string) {
	args := strings.Fields("-nostdin -v error -f lavfi -i color=size=64x64 -frames 1 -tune zerolatency -f h264 -")
	picture := testenv.Run(t, exec.Command(testenv.Need(t, "ffmpeg"), args...)).Stdout
	return func(text string) {
		if err := source.Write([]byte(picture+text), -1, 0); err != nil {
			t.Error(err)
		}
	}
}

func awaitViewers(t *testing.T, source *st.Source, viewers int, dropped uint64) {
	t.Helper()
	st.Await(t, fmt.Sprintf("%d viewers, with %d dropped", viewers, dropped), func() bool {
		s := source.Stats()
		return s.Viewers == viewers && s.DroppedViewers == dropped
	})
}

func TestOnlyTheDeadPlayerIsDropped(t *testing.T) {
	t.Parallel()
	source := st.NewSource(t)
	writePicture := pictureWriter(t, source)
	mount := serveImpatiently(t, source, time.Hour)
	quiet, detached := playQuietly(t, mount.URL(), "127.0.0.1"), playQuietly(t, mount.URL(), "127.0.0.1")
	detached.control.Close()
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		report, _ := (&rtcp.ReceiverReport{}).Marshal()
		for ; t.Context().Err() == nil; time.Sleep(20 * time.Millisecond) {
			writePicture("a picture")
			_, _ = detached.rtcp.WriteTo(report, detached.serverRTCP)
		}
	})
	ffmpeg := startPlayer(t, "ffmpeg", "udp", mount.URL())
	ffmpeg.Await("a picture")
	if err := ffmpeg.Cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	awaitViewers(t, source, 2, 1)
	quiet.expectVideo(t)
	detached.expectVideo(t)

	detached.rtcp.Close()
	awaitViewers(t, source, 1, 2)
	quiet.expectVideo(t)
}

func TestPlayerOutlastsAFadeButNotItsHost(t *testing.T) {
	t.Parallel()
	if !st.InNamespace(t) {
		return
	}
	source := st.Running(t, 100)
	mount := serve(t, source, stream.Endpoint{Address: st.OwnAddress, Path: "/live", Access: access.Config{NoAuth: true}})
	player := playQuietly(t, mount.URL(), st.OtherAddress)
	player.expectVideo(t)
	if !strings.HasSuffix(player.session, ";timeout=55") {
		t.Errorf("the player was told %q", player.session)
	}

	// The route goes too, so that sending fails.
	st.IP(t, "route add unreachable "+st.OtherAddress)
	st.IP(t, "address delete "+st.OtherAddress+"/32 dev far")
	faded := source.Written()
	st.Await(t, "three seconds of video", func() bool { return source.Written() > faded+150 })
	st.IP(t, "address add "+st.OtherAddress+"/32 dev far")
	st.IP(t, "route delete unreachable "+st.OtherAddress)
	player.expectVideo(t)

	st.IP(t, "address delete "+st.OtherAddress+"/32 dev far")
	awaitViewers(t, source, 0, 1)
}

func TestPlayerThatAnswersNoVideoIsDropped(t *testing.T) {
	t.Parallel()
	source := st.Running(t, 100)
	playQuietly(t, serveImpatiently(t, source, 4*time.Second).URL(), "127.0.0.1")
	awaitViewers(t, source, 0, 1)
}

// rtspsrc ends a stream half a minute after the last report that it has accepted, which is too long to wait for.
func TestKeepAlivesGoOnAndLeaveTheVideosSSRCAlone(t *testing.T) {
	t.Parallel()
	source := st.NewSource(t)
	player := playQuietly(t, serveImpatiently(t, source, time.Hour).URL(), "127.0.0.1")
	awaitViewers(t, source, 1, 0)
	if err := source.Next(100); err != nil {
		t.Fatal(err)
	}
	st.Await(t, "keep-alives for longer than the frame's write could take", func() bool { return player.packets.Load() > 45 })
	if player.ssrc.Load() == player.videoSSRC {
		t.Error("reports with the video's SSRC come from two ports")
	}
}

func TestPlayersOutlastASilentCamera(t *testing.T) {
	t.Parallel()
	source := st.NewSource(t)
	writePicture := pictureWriter(t, source)
	mount := serveImpatiently(t, source, 4*time.Second)
	var players []*testenv.Process
	for _, transport := range []string{"tcp", "udp"} {
		players = append(players, startPlayer(t, "ffmpeg", transport, mount.URL()), startPlayer(t, "gst-launch-1.0", transport, mount.URL()))
	}
	awaitViewers(t, source, len(players), 0)
	for _, silence := range []string{"before the first frame", "between frames"} {
		// The silence lasts until the server has closed a connection that is as quiet as the players.
		idle := st.Must(net.Dial("tcp", fmt.Sprint("127.0.0.1:", portOf(t, mount))))(t)
		_ = idle.SetReadDeadline(time.Now().Add(testenv.Patience))
		st.Must(io.ReadAll(idle))(t)
		idle.Close()

		st.Await(t, "video after the silence "+silence, func() bool {
			writePicture(silence)
			if stats := source.Stats(); stats.Viewers != len(players) {
				t.Fatalf("after the silence %s: %+v", silence, stats)
			}
			return !slices.ContainsFunc(players, func(p *testenv.Process) bool { return !strings.Contains(p.Output(), silence) })
		})
	}
}
