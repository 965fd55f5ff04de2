package streamtest

import (
	"context"
	"net"
	"time"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/format"
	"github.com/pion/rtcp"
	"github.com/pion/rtp"
)

// RTSPClient is a playing RTSP client.
type RTSPClient struct {
	Client
	Session *gortsplib.Client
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
		receive(packet)
	})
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
