package rtc

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/pion/ice/v4"
	"github.com/pion/interceptor"
	"github.com/pion/interceptor/pkg/nack"
	"github.com/pion/logging"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/serve"
)

const (
	gatherTimeout  = 2 * time.Second
	connectTimeout = 15 * time.Second
	// A peer that answers nothing for twice silenceTimeout has gone.
	silenceTimeout = 4 * time.Second
	keepAlive      = time.Second
	// resendPackets is how many packets are kept to answer NACKs.
	resendPackets = 512

	playoutDelayURI = "http://www.webrtc.org/experiments/rtp-hdrext/playout-delay"
)

var (
	// silentLogger stops pion from printing to the host's standard error.
	silentLogger = &logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled}

	// noPlayoutDelay tells a browser to show each frame as soon as it is decoded.
	noPlayoutDelay = []byte{0, 0, 0}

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
	codec.RTCPFeedback = []webrtc.RTCPFeedback{{Type: "nack"}, {Type: "nack", Parameter: "pli"}, {Type: "ccm", Parameter: "fir"}}
	// No sound is sent, but an offer's audio section must be accepted: the bundle may use its transport.
	opus := webrtc.RTPCodecParameters{
		RTPCodecCapability: webrtc.RTPCodecCapability{MimeType: webrtc.MimeTypeOpus, ClockRate: 48000, Channels: 2},
		PayloadType:        111,
	}
	media, interceptors := &webrtc.MediaEngine{}, &interceptor.Registry{}
	resender, err := nack.NewResponderInterceptor(nack.ResponderSize(resendPackets), nack.WithResponderLoggerFactory(silentLogger))
	if err != nil {
		return nil, err
	}
	interceptors.Add(resender)
	err = errors.Join(
		media.RegisterCodec(codec, webrtc.RTPCodecTypeVideo),
		media.RegisterCodec(opus, webrtc.RTPCodecTypeAudio),
		media.RegisterHeaderExtension(webrtc.RTPHeaderExtensionCapability{URI: playoutDelayURI}, webrtc.RTPCodecTypeVideo),
		webrtc.ConfigureRTCPReports(interceptors),
	)
	return webrtc.NewAPI(webrtc.WithSettingEngine(*settings), webrtc.WithMediaEngine(media), webrtc.WithInterceptorRegistry(interceptors)), err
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
	listening.Go(func() {
		defer serve.Recover(warn)
		p.readFeedback(viewer)
	})
	var playoutDelayID uint8
	for _, extension := range p.sender.GetParameters().HeaderExtensions {
		if extension.URI == playoutDelayURI {
			playoutDelayID = uint8(extension.ID)
		}
	}
	return viewer.Send(p.ctx, func(_ context.Context, packet *rtp.Packet, _ time.Time) error {
		if playoutDelayID != 0 {
			_ = packet.SetExtension(playoutDelayID, noPlayoutDelay) // an id that does not fit is only a lost hint
		}
		// A packet that cannot be sent is a lost packet. ICE decides when the peer has gone.
		_ = p.track.WriteRTP(packet)
		return nil
	})
}

// readFeedback reads RTCP until the connection closes. Reading is also what answers NACKs.
func (p *peer) readFeedback(viewer *stream.Viewer) {
	for {
		packets, _, err := p.sender.ReadRTCP()
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrClosedPipe) || p.ctx.Err() != nil {
			return
		}
		for _, packet := range packets {
			switch packet.(type) {
			case *rtcp.PictureLossIndication, *rtcp.FullIntraRequest:
				viewer.ReportLoss()
			}
		}
	}
}
