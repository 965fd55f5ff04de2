// Package netaddress reads and dials the addresses that may stand in place of the path of an input or a serial port.
package netaddress

import (
	"fmt"
	"net"
	"regexp"
	"strconv"
	"strings"
)

// Address is a udp:// or tcp:// location.
type Address struct {
	HostPort string
	// Interface is the network interface on which to join a multicast group, if one is named.
	Interface string
}

var schemePattern = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9]+)://`)

// Scheme returns what stands before "://", in lower case, or "" for a path.
func Scheme(location string) string {
	match := schemePattern.FindStringSubmatch(location)
	if match == nil {
		return ""
	}
	return strings.ToLower(match[1])
}

// Parse reads udp://[HOST]:PORT[?interface=NAME] or tcp://HOST:PORT.
func Parse(location string) (Address, error) {
	scheme := Scheme(location)
	if scheme != "udp" && scheme != "tcp" {
		return Address{}, fmt.Errorf("cannot read %s: an input's address starts with udp:// or tcp://", location)
	}
	rest, option, hasOption := strings.Cut(location[len(scheme+"://"):], "?")
	// Players write udp://@:PORT.
	host, port, err := net.SplitHostPort(strings.TrimSuffix(strings.TrimPrefix(rest, "@"), "/"))
	number, portErr := strconv.ParseUint(port, 10, 16)
	name, isInterface := strings.CutPrefix(option, "interface=")
	switch {
	case err != nil || portErr != nil || number == 0 || strings.ContainsAny(host, "/@ "):
		return Address{}, fmt.Errorf("%s is not %s://HOST:PORT, with a port from 1 to 65535 and an IPv6 address in brackets", location, scheme)
	case scheme == "tcp" && host == "":
		return Address{}, fmt.Errorf("%s names no host: camtap connects to the sender, which must be the server", location)
	case hasOption && (scheme != "udp" || !isInterface || name == ""):
		return Address{}, fmt.Errorf("%s: the only option is ?interface=NAME, for a multicast group", location)
	}
	return Address{net.JoinHostPort(host, port), name}, nil
}
