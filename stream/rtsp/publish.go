package rtsp

import (
	"context"
	"net"
	"net/url"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/base"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/serve"
)

// Publish sends a feed to an RTSP server over TCP until either ends or ctx
// does, and returns the cause. Package publish adds reconnecting.
func Publish(ctx context.Context, feed *stream.Feed, target *url.URL) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	relay := &feedback{viewer: feed.NewRelay()}
	client := &gortsplib.Client{
		Scheme:                   target.Scheme,
		Host:                     target.Host,
		Protocol:                 new(gortsplib.ProtocolTCP),
		UserAgent:                "camtap",
		WriteQueueSize:           writeQueuePackets,
		DisableRTCPSenderReports: true, // see send
		OnDecodeError:            func(error) {},
		DialContext: func(dialling context.Context, network, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(dialling, network, address)
			if tcp, ok := conn.(*net.TCPConn); ok {
				serve.LimitUnsent(tcp)
				relay.socket = socketOf(tcp)
				// Closing the client alone would wait for a write to a frozen server.
				context.AfterFunc(ctx, func() { tcp.Close() })
			}
			return conn, err
		},
	}
	if err := client.Start(); err != nil {
		return err
	}
	defer client.Close()
	context.AfterFunc(ctx, client.Close)

	session, _ := describe(feed)
	address := (*base.URL)(target)
	if _, err := client.Announce(address, session); err != nil {
		return err
	}
	if err := client.SetupAll(address, session.Medias); err != nil {
		return err
	}
	client.OnPacketRTCP(session.Medias[0], relay.hear)
	if _, err := client.Record(); err != nil {
		return err
	}
	go func() { cancel(client.Wait()) }()
	err := send(ctx, relay, client, session.Medias[0])
	cancel(err)
	return err
}
