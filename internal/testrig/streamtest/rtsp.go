package streamtest

import (
	"context"
	"net"
	"sync"
	"testing"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/format"
	"github.com/bluenviron/gortsplib/v5/pkg/ntp"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"github.com/camtap/camtap/stream"
)

// RTSPClient is a playing RTSP client.
type RTSPClient struct {
	Client
	Session *gortsplib.Client
	Reports Reports
}

// PlayRTSP connects to a stream and plays it. Only a client on TCP can freeze.
func PlayRTSP(url string, options Options) (*RTSPClient, error) {
	address, err := base.ParseURL(url)
	if err != nil {
		return nil, err
	}
	protocol := gortsplib.ProtocolUDP
	if options.TCP {
		protocol = gortsplib.ProtocolTCP
	}
	c := &RTSPClient{}
	c.Session = &gortsplib.Client{
		Scheme: address.Scheme, Host: address.Host, Protocol: &protocol, TLSConfig: options.TLS,
		ReadTimeout:   time.Minute,
		OnPacketsLost: func(uint64) {},
		OnDecodeError: func(error) {},
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			// Left alone, the kernel would take megabytes on a frozen client's behalf.
			return freezingConn{conn, &c.Client}, conn.(*net.TCPConn).SetReadBuffer(128 << 10)
		},
	}
	if err := c.Session.Start(); err != nil {
		return nil, err
	}
	c.Close = func() {
		c.Freeze(false)
		c.Session.Close()
	}
	if err := c.play(address, c.receiver(options)); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

func (c *RTSPClient) play(address *base.URL, receive func(*rtp.Packet)) error {
	session, _, err := c.Session.Describe(address)
	if err != nil {
		return err
	}
	if err := c.Session.SetupAll(session.BaseURL, session.Medias); err != nil {
		return err
	}
	c.Session.OnPacketRTPAny(func(_ *description.Media, _ format.Format, packet *rtp.Packet) {
		c.SSRC.Store(packet.SSRC)
		c.Reports.AddRTP(packet)
		receive(packet)
	})
	c.Session.OnPacketRTCP(session.Medias[0], c.Reports.AddRTCP)
	c.SendRTCP = func(packet rtcp.Packet) error { return c.Session.WritePacketRTCP(session.Medias[0], packet) }
	_, err = c.Session.Play(nil)
	return err
}

type freezingConn struct {
	net.Conn
	client *Client
}

func (c freezingConn) Read(buffer []byte) (int, error) {
	for c.client.frozen.Load() {
		time.Sleep(10 * time.Millisecond)
	}
	return c.Conn.Read(buffer)
}

// Reports holds what a receiver needs to tell when a frame was captured.
type Reports struct {
	mu     sync.Mutex
	packet rtp.Header        // the latest
	report rtcp.SenderReport // the latest
	count  int
}

// AddRTP takes a packet of video.
func (r *Reports) AddRTP(packet *rtp.Packet) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.packet = packet.Header
}

// AddRTCP takes a packet that may be a sender report.
func (r *Reports) AddRTCP(packet rtcp.Packet) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if report, ok := packet.(*rtcp.SenderReport); ok {
		r.report = *report
		r.count++
	}
}

// Count returns the number of sender reports so far.
func (r *Reports) Count() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.count
}

// ExpectCaptureTime writes a frame that was captured age ago, and waits for a report that says so.
func (r *Reports) ExpectCaptureTime(t testing.TB, source *Source, age time.Duration, key bool) {
	t.Helper()
	units := [][]byte{Slice(0, 100, key)}
	if key {
		units = [][]byte{SPS, PPS, units[0]}
	}
	earliest := time.Now().Add(-age - time.Millisecond) // a report rounds its times
	if err := source.Write(ByteStream(units...), -1, age); err != nil {
		t.Fatal(err)
	}
	latest := time.Now().Add(-age + time.Millisecond)
	Await(t, "a report of the capture time", func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		ticks := int32(r.packet.Timestamp - r.report.RTPTime)
		captured := ntp.Decode(r.report.NTPTime).Add(time.Duration(ticks) * time.Second / stream.ClockRate)
		return r.report.SSRC == r.packet.SSRC && captured.After(earliest) && captured.Before(latest)
	})
}
