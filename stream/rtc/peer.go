package rtc

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/pion/ice/v4"
	"github.com/pion/interceptor"
	"github.com/pion/logging"
	"github.com/pion/rtcp"
	"github.com/pion/sdp/v3"
	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/senderreport"
	"github.com/camtap/camtap/stream/internal/serve"
)

const (
	gatherTimeout  = 2 * time.Second
	connectTimeout = 15 * time.Second
	// A peer that answers nothing for twice silenceTimeout has gone.
	silenceTimeout = 4 * time.Second
	keepAlive      = time.Second
)

var (
	// silentLogger stops pion from printing to the host's standard error.
	silentLogger = &logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled}

	errNoConnection = errors.New("no ICE connection could be made")
	errPeerClosed   = errors.New("the peer closed the connection")
)

// peer is a connection that sends one feed.
type peer struct {
	*webrtc.PeerConnection
	track     *webrtc.TrackLocalStaticRTP
	sender    *webrtc.RTPSender
	connected chan struct{}
	ctx       context.Context
	// end makes run return, with the given cause.
	end context.CancelCauseFunc
}

func newSettings() *webrtc.SettingEngine {
	settings := &webrtc.SettingEngine{LoggerFactory: silentLogger}
	settings.SetIncludeLoopbackCandidate(true)
	// A browser's .local names need no looking up: its checks show where it is.
	settings.SetICEMulticastDNSMode(ice.MulticastDNSModeDisabled)
	settings.SetICETimeouts(silenceTimeout, silenceTimeout, keepAlive)
	settings.SetSTUNGatherTimeout(gatherTimeout / 2)
	settings.SetSrflxAcceptanceMinWait(0)
	settings.SetPrflxAcceptanceMinWait(0)
	return settings
}

func newAPI(settings *webrtc.SettingEngine, codec webrtc.RTPCodecParameters) (*webrtc.API, error) {
	codec.RTCPFeedback = []webrtc.RTCPFeedback{nackFeedback, {Type: "nack", Parameter: "pli"}, {Type: "ccm", Parameter: "fir"}, arrivalFeedback}
	// No sound is sent, but an offer's audio section must be accepted: the bundle may use its transport.
	opus := webrtc.RTPCodecParameters{
		RTPCodecCapability: webrtc.RTPCodecCapability{MimeType: webrtc.MimeTypeOpus, ClockRate: 48000, Channels: 2},
		PayloadType:        111,
	}
	media := &webrtc.MediaEngine{}
	err := errors.Join(
		media.RegisterCodec(codec, webrtc.RTPCodecTypeVideo),
		media.RegisterCodec(opus, webrtc.RTPCodecTypeAudio),
		media.RegisterHeaderExtension(webrtc.RTPHeaderExtensionCapability{URI: playoutDelayURI}, webrtc.RTPCodecTypeVideo),
		media.RegisterHeaderExtension(webrtc.RTPHeaderExtensionCapability{URI: sdp.TransportCCURI}, webrtc.RTPCodecTypeVideo),
	)
	// No interceptors: pion's resends have no budget, and its sender reports know nothing of the capture.
	none := &interceptor.Registry{}
	return webrtc.NewAPI(webrtc.WithSettingEngine(*settings), webrtc.WithMediaEngine(media), webrtc.WithInterceptorRegistry(none)), err
}

// newPeer returns a connection with a video track. The caller must run or close it.
func newPeer(ctx context.Context, settings *webrtc.SettingEngine, servers []webrtc.ICEServer, codec webrtc.RTPCodecParameters) (*peer, error) {
	api, err := newAPI(settings, codec)
	if err != nil {
		return nil, err
	}
	p := &peer{connected: make(chan struct{})}
	if p.track, err = webrtc.NewTrackLocalStaticRTP(codec.RTPCodecCapability, "video", "camtap"); err != nil {
		return nil, err
	}
	if p.PeerConnection, err = api.NewPeerConnection(webrtc.Configuration{ICEServers: servers}); err != nil {
		return nil, err
	}
	p.ctx, p.end = context.WithCancelCause(ctx)
	sendOnly := webrtc.RTPTransceiverInit{Direction: webrtc.RTPTransceiverDirectionSendonly}
	transceiver, err := p.AddTransceiverFromTrack(p.track, sendOnly)
	if err != nil {
		p.close()
		return nil, err
	}
	p.sender = transceiver.Sender()
	markConnected := sync.OnceFunc(func() { close(p.connected) })
	p.OnConnectionStateChange(func(state webrtc.PeerConnectionState) {
		switch state {
		case webrtc.PeerConnectionStateConnected:
			markConnected()
		case webrtc.PeerConnectionStateFailed:
			p.end(stream.ErrFrozen)
		case webrtc.PeerConnectionStateClosed:
			p.end(errPeerClosed)
		}
	})
	return p, nil
}

func (p *peer) close() {
	p.end(errPeerClosed)
	_ = p.GracefulClose() // nothing more can be done for a connection that fails to close
}

// describe sets the local description, and returns it with its candidates.
func (p *peer) describe(description webrtc.SessionDescription) (string, error) {
	gathered := webrtc.GatheringCompletePromise(p.PeerConnection)
	if err := p.SetLocalDescription(description); err != nil {
		return "", err
	}
	select {
	case <-gathered:
	case <-time.After(gatherTimeout): // a STUN or TURN server is silent; go on with what there is
	case <-p.ctx.Done():
		return "", context.Cause(p.ctx)
	}
	return p.LocalDescription().SDP, nil
}

// run waits for the connection, sends the feed until it ends, and closes it.
func (p *peer) run(viewer *stream.Viewer, warn func(error)) error {
	var listening sync.WaitGroup
	defer listening.Wait()
	defer p.close()
	select {
	case <-p.connected:
	case <-time.After(connectTimeout):
		return errNoConnection
	case <-p.ctx.Done():
		if cause := context.Cause(p.ctx); !errors.Is(cause, stream.ErrFrozen) {
			return cause
		}
		return errNoConnection
	}
	video := newVideoSender(viewer, p.sender.GetParameters(), p.track.WriteRTP)
	listening.Go(func() {
		defer serve.Recover(warn)
		for {
			packets, _, err := p.sender.ReadRTCP()
			if errors.Is(err, io.EOF) || errors.Is(err, io.ErrClosedPipe) || p.ctx.Err() != nil {
				return
			}
			video.hear(packets)
		}
	})
	return senderreport.Send(p.ctx, viewer, video.write, func(report rtcp.Packet) { _ = p.WriteRTCP([]rtcp.Packet{report}) })
}
