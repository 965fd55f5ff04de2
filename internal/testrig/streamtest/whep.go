package streamtest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/pion/ice/v4"
	"github.com/pion/logging"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"
	"github.com/pion/webrtc/v4"
)

var silentLogger = &logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled}

// WHEPClient is a pion client of a WHEP endpoint.
type WHEPClient struct {
	Client
	Peer *webrtc.PeerConnection
	// Location is the session's URL, and Header the rest of the reply's header.
	Location string
	Header   http.Header
	Reports  Reports
}

// LoopbackSettings keeps a pion peer to IPv4 loopback.
func LoopbackSettings() webrtc.SettingEngine {
	settings := webrtc.SettingEngine{LoggerFactory: silentLogger}
	settings.SetIncludeLoopbackCandidate(true)
	settings.SetIPFilter(net.IP.IsLoopback)
	settings.SetICEMulticastDNSMode(ice.MulticastDNSModeDisabled)
	settings.SetNetworkTypes([]webrtc.NetworkType{webrtc.NetworkTypeUDP4})
	return settings
}

// PlayWHEP offers to receive video, with no candidates, as a browser that hides
// its addresses in effect does. Only a client on UDP can freeze.
func PlayWHEP(url string, options Options) (*WHEPClient, error) {
	c := &WHEPClient{}
	from := net.ParseIP(cmp.Or(options.From, "127.0.0.1"))
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: from})
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(1 << 20) // the kernel may give less
	mux := webrtc.NewICEUDPMux(silentLogger.NewLogger("ice"), lossyConn{conn, &c.Client, options.Lose})
	settings := LoopbackSettings()
	settings.SetSRTPReplayProtectionWindow(1024)
	settings.SetIPFilter(from.Equal)
	if options.TCP {
		settings.SetNetworkTypes([]webrtc.NetworkType{webrtc.NetworkTypeTCP4, webrtc.NetworkTypeTCP6})
	} else {
		settings.SetNetworkTypes([]webrtc.NetworkType{webrtc.NetworkTypeUDP4, webrtc.NetworkTypeUDP6})
		settings.SetICEUDPMux(mux)
	}
	if c.Peer, err = webrtc.NewAPI(webrtc.WithSettingEngine(settings)).NewPeerConnection(webrtc.Configuration{}); err != nil {
		return nil, errors.Join(err, mux.Close())
	}
	c.Close = sync.OnceFunc(func() {
		_ = c.Peer.GracefulClose()
		mux.Close()
	})
	c.SendRTCP = func(packet rtcp.Packet) error { return c.Peer.WriteRTCP([]rtcp.Packet{packet}) }
	c.Peer.OnTrack(func(track *webrtc.TrackRemote, receiver *webrtc.RTPReceiver) {
		c.SSRC.Store(uint32(track.SSRC()))
		go c.readReports(receiver)
		receive := c.receiver(options)
		ReadInOrder(track, func(packet *rtp.Packet) {
			c.Reports.AddRTP(packet)
			receive(packet)
		})
	})
	if err := c.negotiate(url, options); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *WHEPClient) readReports(receiver *webrtc.RTPReceiver) {
	for {
		packets, _, err := receiver.ReadRTCP()
		if err != nil {
			return
		}
		for _, packet := range packets {
			c.Reports.AddRTCP(packet)
		}
	}
}

func (c *WHEPClient) negotiate(url string, options Options) error {
	receiveOnly := webrtc.RTPTransceiverInit{Direction: webrtc.RTPTransceiverDirectionRecvonly}
	if _, err := c.Peer.AddTransceiverFromKind(webrtc.RTPCodecTypeVideo, receiveOnly); err != nil {
		return err
	}
	offer, err := c.Peer.CreateOffer(nil)
	if err != nil {
		return err
	}
	if err := c.Peer.SetLocalDescription(offer); err != nil {
		return err
	}
	header := []string{"Content-Type", "application/sdp"}
	if options.Token != "" {
		header = append(header, "Authorization", "Bearer "+options.Token)
	}
	if options.EditOffer != nil {
		offer.SDP = options.EditOffer(offer.SDP)
	}
	reply, err := Request(http.MethodPost, url, offer.SDP, header...)
	if err != nil {
		return err
	}
	if reply.Status != http.StatusCreated {
		return fmt.Errorf("WHEP answered %d: %s", reply.Status, reply.Body)
	}
	c.Location, c.Header = reply.Location, reply.Header
	if options.EditAnswer != nil {
		reply.Body = options.EditAnswer(reply.Body)
	}
	return c.Peer.SetRemoteDescription(webrtc.SessionDescription{Type: webrtc.SDPTypeAnswer, SDP: reply.Body})
}

// ReadInOrder passes on a track's packets until it ends, holding back those behind a gap until it is filled.
func ReadInOrder(track *webrtc.TrackRemote, receive func(*rtp.Packet)) {
	const maxHeld = 400 // packets
	held := map[uint16]*rtp.Packet{}
	var next uint16
	for first := true; ; first = false {
		packet, _, err := track.ReadRTP()
		if err != nil {
			return
		}
		if first || len(held) > maxHeld {
			clear(held)
			next = packet.SequenceNumber
		}
		if int16(packet.SequenceNumber-next) >= 0 {
			held[packet.SequenceNumber] = packet
		}
		for ; held[next] != nil; next++ {
			receive(held[next])
			delete(held, next)
		}
	}
}

type lossyConn struct {
	net.PacketConn
	client *Client
	lose   func([]byte) bool
}

func (c lossyConn) ReadFrom(buffer []byte) (int, net.Addr, error) {
	for {
		n, from, err := c.PacketConn.ReadFrom(buffer)
		if err != nil || !c.client.frozen.Load() && (c.lose == nil || !c.lose(buffer[:n])) {
			return n, from, err
		}
	}
}

func (c lossyConn) WriteTo(datagram []byte, to net.Addr) (int, error) {
	if c.client.frozen.Load() {
		return len(datagram), nil
	}
	return c.PacketConn.WriteTo(datagram, to)
}

// Reply is an HTTP response, read whole.
type Reply struct {
	Status int
	Header http.Header
	Body   string
	// Location is that header as a full URL.
	Location string
}

// Request makes one HTTP request, and follows no redirect. The header is given as names and values.
func Request(method, url, body string, header ...string) (Reply, error) {
	request, err := http.NewRequest(method, url, strings.NewReader(body))
	if err != nil {
		return Reply{}, err
	}
	for i := 0; i+1 < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := (&http.Transport{DisableKeepAlives: true, ExpectContinueTimeout: time.Minute}).RoundTrip(request)
	if err != nil {
		return Reply{}, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	reply := Reply{Status: response.StatusCode, Header: response.Header, Body: string(text)}
	if location, err := response.Location(); err == nil {
		reply.Location = location.String()
	}
	return reply, err
}
