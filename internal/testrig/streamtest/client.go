package streamtest

import (
	"crypto/tls"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/bluenviron/gortsplib/v5/pkg/format/rtph264"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"
)

// Frame is an access unit as a client received it.
type Frame struct {
	Units     [][]byte
	Timestamp uint32
	// At is when its last packet came.
	At time.Time
}

// Key reports whether the frame is an IDR picture.
func (f Frame) Key() bool {
	return slices.ContainsFunc(f.Units, func(unit []byte) bool { return unit[0]&0x1F == 5 })
}

// Options shapes a client.
type Options struct {
	// TCP carries the video over TCP and not UDP.
	TCP bool
	// Token is sent to WHEP as a bearer token. For RTSP, put it in the URL.
	Token string
	// TLS is the RTSP client's configuration.
	TLS *tls.Config
	// OnFrame, if set, gets the frames in place of the client's tally.
	OnFrame func(Frame)
	// Lose, if set, says which datagrams a WHEP client's network loses.
	Lose func(datagram []byte) bool
	// From is the address that a WHEP client sends from, if not 127.0.0.1.
	From string
	// EditOffer and EditAnswer, if set, rewrite WHEP's descriptions on their way.
	EditOffer, EditAnswer func(sdp string) string
}

// Client is a viewer.
type Client struct {
	Tally
	// Close hangs up.
	Close func()
	// SendRTCP sends feedback to the server.
	SendRTCP func(rtcp.Packet) error
	// SSRC names the video in feedback.
	SSRC atomic.Uint32

	frozen atomic.Bool
}

// Play connects by RTSP or by WHEP, as the URL says.
func Play(url string, options Options) (*Client, error) {
	if strings.HasPrefix(url, "rtsp") {
		client, err := PlayRTSP(url, options)
		if err != nil {
			return nil, err
		}
		return &client.Client, nil
	}
	client, err := PlayWHEP(url, options)
	if err != nil {
		return nil, err
	}
	return &client.Client, nil
}

// Freeze stops or resumes the client's use of the network, as if its process were suspended.
func (c *Client) Freeze(frozen bool) { c.frozen.Store(frozen) }

// Depacketiser returns a function that gathers packets, in order, into frames.
func Depacketiser(onFrame func(Frame)) func(*rtp.Packet) {
	decoder := &rtph264.Decoder{PacketizationMode: 1}
	_ = decoder.Init() // fails only for another packetisation mode
	return func(packet *rtp.Packet) {
		if units, err := decoder.Decode(packet); err == nil {
			onFrame(Frame{Units: units, Timestamp: packet.Timestamp, At: time.Now()})
		}
	}
}

func (c *Client) receiver(options Options) func(*rtp.Packet) {
	if options.OnFrame != nil {
		return Depacketiser(options.OnFrame)
	}
	return Depacketiser(c.Add)
}
