package main

import (
	"net"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/camtap/camtap/pipelines"
)

// networkFlags say where a stream is served, and to whom.
type networkFlags struct {
	rtsp, http                  string
	publish, trustedProxies     []string
	iceAddress                  string
	icePort                     int
	iceTCP                      bool
	publicAddress, iceServers   string
	token, viewToken, tokenFile string
	noAuth, allowUnsafe         bool
	tlsCert, tlsKey             string
}

func (f *networkFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.rtsp, "rtsp", "127.0.0.1:8554", "`address` of the RTSP server")
	flags.StringVar(&f.http, "http", "127.0.0.1:8889", "`address` of the console, its API and WHEP")
	flags.StringVar(&f.iceAddress, "ice-address", "", "`host` that the ICE port listens on, or :: for all (default: that of --http; all if that is loopback and --public-address is not)")
	flags.IntVar(&f.icePort, "ice-port", 8189, "UDP `port` that carries the video to browsers")
	flags.BoolVar(&f.iceTCP, "ice-tcp", false, "also carry it over TCP, for networks that block UDP")
	flags.StringVar(&f.publicAddress, "public-address", "", "`host` by which browsers reach the ICE port through NAT or a container")
	flags.StringVar(&f.iceServers, "ice-servers", "", "STUN and TURN `URLs`, separated by commas")
	flags.StringArrayVar(&f.publish, "publish", nil, "rtsp://, WHIP or rtp:// `URL` to send the stream to as well; may be repeated")
	flags.StringVar(&f.token, "token", "", "`secret` for watching and control (default: $CAMTAP_TOKEN)")
	flags.StringVar(&f.viewToken, "view-token", "", "`secret` for watching only (default: $CAMTAP_VIEW_TOKEN)")
	flags.StringVar(&f.tokenFile, "token-file", "", "`file` with the token and, on a second line, the view token")
	flags.BoolVar(&f.noAuth, "no-auth", false, "serve an address that is not loopback without a token")
	flags.StringArrayVar(&f.trustedProxies, "trusted-proxy", nil, "`address` or CIDR prefix of a proxy whose X-Forwarded-For is believed; may be repeated")
	flags.StringVar(&f.tlsCert, "tls-cert", "", "PEM certificate `file`, for HTTPS and RTSPS")
	flags.StringVar(&f.tlsKey, "tls-key", "", "PEM `file` with the certificate's key")
	flags.BoolVar(&f.allowUnsafe, "allow-unsafe-commands", false, "accept raw and flash-writing commands from the network")
}

// extend ends a plan in both servers. A camera with a name gets it as its path.
func (f *networkFlags) extend(plan *pipelines.Plan, name string) error {
	plan.Stream()
	for _, server := range []struct{ element, flag, address string }{{"rtsp", "rtsp", f.rtsp}, {"web", "http", f.http}} {
		host, port, ok := splitAddress(server.address)
		if !ok {
			return usagef("--%s %q is not an address: write HOST:PORT, such as 127.0.0.1:8000", server.flag, server.address)
		}
		plan.Set(server.element, "address", host)
		plan.Set(server.element, "port", port)
		if name != "" {
			plan.Set(server.element, "path", "/"+name)
		}
		plan.Set(server.element, "token", f.token)
		plan.Set(server.element, "view-token", f.viewToken)
		plan.Set(server.element, "token-file", f.tokenFile)
		plan.Set(server.element, "no-auth", f.noAuth)
		plan.Set(server.element, "tls-cert", f.tlsCert)
		plan.Set(server.element, "tls-key", f.tlsKey)
	}
	plan.Set("web", "trusted-proxy", strings.Join(f.trustedProxies, ","))
	plan.Set("web", "ice-address", f.iceAddress)
	plan.Set("web", "ice-port", f.icePort)
	plan.Set("web", "ice-tcp", f.iceTCP)
	plan.Set("web", "public-address", f.publicAddress)
	plan.Set("web", "ice-servers", f.iceServers)
	plan.Set("web", "publish", strings.Join(f.publish, "\n"))
	plan.Set("web", "allow-unsafe-commands", f.allowUnsafe)
	return nil
}

// splitAddress reads HOST:PORT, :PORT for every address of IPv4 and IPv6, or PORT for loopback.
func splitAddress(address string) (host string, port int, ok bool) {
	host, digits, err := net.SplitHostPort(address)
	switch {
	case err != nil:
		host, digits = "127.0.0.1", address
	case host == "":
		host = "::"
	}
	number, err := strconv.ParseUint(digits, 10, 16)
	return host, int(number), err == nil
}
