// Package rtc carries a feed over WebRTC: to browsers by WHEP, and to a media server by WHIP.
package rtc

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/pion/ice/v4"
	"github.com/pion/webrtc/v4"

	"github.com/camtap/camtap/stream/internal/serve"
)

// ICE says how peers reach the video.
type ICE struct {
	// Address is the IP address or host name that the ICE port listens on; "::" is every address.
	// Empty means the HTTP server's. But a server on loopback with a PublicAddress
	// beyond loopback is taken to be behind a proxy, and then empty means every address.
	Address string
	// Port is the one UDP port for all viewers; 0 takes any free one.
	// Feeds with the same address and port share it.
	Port int
	// TCP also accepts viewers on the TCP port of the same number.
	TCP bool
	// PublicAddress lists, with commas, the hosts by which viewers reach this machine
	// through NAT. Each is an address or a name, with ":port" if the port is mapped to another.
	// A name is looked up again for each viewer.
	PublicAddress string
	// Servers lists, with commas, STUN and TURN servers: "stun:host:3478",
	// "turn:user:password@host:3478?transport=tcp".
	Servers string
}

func splitList(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == ' ' })
}

// listenAt returns where the ICE port listens, given the address of the HTTP server.
func (c ICE) listenAt(http netip.Addr, public []netip.AddrPort) (netip.AddrPort, error) {
	host := http.String()
	// A name that has no address yet counts as one beyond this machine.
	isOutside := func(at netip.AddrPort) bool { return !at.Addr().IsLoopback() }
	if c.Address != "" {
		host = c.Address
	} else if http.IsLoopback() && slices.ContainsFunc(public, isOutside) {
		host = "::"
	}
	at, err := serve.Resolve(host, c.Port)
	if err != nil {
		return at, fmt.Errorf("ICE: %w", err)
	}
	return at, nil
}

// servers parses the list. Its errors quote nothing, as an entry may hold a password.
func (c ICE) servers() ([]webrtc.ICEServer, error) {
	var servers []webrtc.ICEServer
	for i, item := range splitList(c.Servers) {
		server, err := parseServer(item)
		if err != nil {
			return nil, fmt.Errorf("ICE server %d %w", i+1, err)
		}
		servers = append(servers, server)
	}
	return servers, nil
}

func parseServer(item string) (webrtc.ICEServer, error) {
	errForm := errors.New("should read stun:HOST[:PORT] or turn:USER:PASSWORD@HOST[:PORT][?transport=tcp]")
	scheme, rest, _ := strings.Cut(item, ":")
	u, err := url.Parse(scheme + "://" + strings.TrimPrefix(rest, "//"))
	if err != nil || strings.Trim(u.Path, "/") != "" {
		return webrtc.ICEServer{}, errForm
	}
	bare := url.URL{Scheme: u.Scheme, Opaque: u.Host, RawQuery: u.RawQuery}
	if _, err := ice.ParseURL(bare.String()); err != nil { //nolint:staticcheck // its successor is in a module that we need for nothing else
		return webrtc.ICEServer{}, errForm
	}
	server := webrtc.ICEServer{URLs: []string{bare.String()}}
	if strings.HasPrefix(u.Scheme, "turn") {
		password, _ := u.User.Password()
		if u.User.Username() == "" || password == "" {
			return webrtc.ICEServer{}, errors.New("is a TURN server, which needs USER:PASSWORD@ before its host")
		}
		server.Username, server.Credential = u.User.Username(), password
	}
	return server, nil
}

var quoter = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

// link is the Link header that tells a WHEP client of a server.
func link(server webrtc.ICEServer) string {
	value := "<" + server.URLs[0] + `>; rel="ice-server"`
	if password, ok := server.Credential.(string); ok {
		value += fmt.Sprintf(`; username="%s"; credential="%s"; credential-type="password"`,
			quoter.Replace(server.Username), quoter.Replace(password))
	}
	return value
}
