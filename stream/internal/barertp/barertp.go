// Package barertp sends a feed as RTP with no session around it, which is what ground stations listen for.
package barertp

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/pion/rtcp"
	"github.com/pion/rtp"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/senderreport"
	"github.com/camtap/camtap/stream/internal/serve"
)

const (
	stationPort = 5600
	payloadType = 96
)

// Station is where the packets go.
type Station struct {
	hostPort string
	rtcp     bool
}

// Parse reads an rtp:// URL. Its error does not quote it.
func Parse(address *url.URL) (Station, error) {
	port := cmp.Or(address.Port(), strconv.Itoa(stationPort))
	number, err := strconv.Atoi(port)
	// Mission Planner takes any packet on 5601 for a second video, so reports go there only on request.
	withRTCP, knownOption := map[string]bool{"": number != stationPort, "rtcp=on": true, "rtcp=off": false}[address.RawQuery]
	switch {
	case address.User != nil || address.Path != "" && address.Path != "/" || !knownOption:
		return Station{}, errors.New("must be rtp://HOST:PORT, with no user, no path and no option but ?rtcp=on or ?rtcp=off")
	case strings.Contains(address.Hostname(), ":") && !strings.HasPrefix(address.Host, "["):
		return Station{}, errors.New("must have brackets round an IPv6 address")
	case err != nil || number < 1 || number > 65534:
		return Station{}, errors.New("must have a port from 1 to 65534")
	case net.ParseIP(address.Hostname()).IsUnspecified():
		return Station{}, errors.New("must name the station's own address, not the one that it listens on")
	}
	return Station{net.JoinHostPort(address.Hostname(), port), withRTCP}, nil
}

// Publish sends a feed until it ends, ctx ends or there is no route, and returns the cause.
func (s Station) Publish(ctx context.Context, feed *stream.Feed) error {
	to, err := s.find(ctx)
	if err != nil {
		return err
	}
	from := netip.IPv6Unspecified()
	if to.Addr().Is4() {
		from = netip.IPv4Unspecified()
	}
	// The socket is not connected, so it hears no "port unreachable" and takes the route and source address anew for each packet.
	socket, err := serve.ListenUDP(netip.AddrPortFrom(from, 0))
	if err != nil {
		return err
	}
	defer socket.Close()
	defer context.AfterFunc(ctx, func() { socket.Close() })()

	ssrc, datagram := rand.Uint32(), make([]byte, 1500)
	write := func(_ context.Context, packet *rtp.Packet, _ time.Time) error {
		packet.PayloadType, packet.SSRC = payloadType, ssrc
		size, err := packet.MarshalTo(datagram)
		if err == nil {
			_, err = socket.WriteToUDPAddrPort(datagram[:size], to)
		}
		return err
	}
	if !s.rtcp {
		return feed.NewRelay().Send(ctx, write)
	}
	return senderreport.Send(ctx, feed.NewRelay(), write, func(report rtcp.Packet) {
		if datagram, err := report.Marshal(); err == nil {
			_, _ = socket.WriteToUDPAddrPort(datagram, netip.AddrPortFrom(to.Addr(), to.Port()+1))
		}
	})
}

// find returns an address of the station to which there is a route. IPv4 comes first, as stations listen there.
func (s Station) find(ctx context.Context) (netip.AddrPort, error) {
	var dialer net.Dialer
	conn, err := dialer.DialContext(ctx, "udp4", s.hostPort)
	if err != nil {
		if conn, err = dialer.DialContext(ctx, "udp", s.hostPort); err != nil {
			return netip.AddrPort{}, err
		}
	}
	defer conn.Close()
	return serve.Bound(conn.RemoteAddr()), nil
}
