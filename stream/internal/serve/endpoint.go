package serve

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// LookUpTimeout is how long a server that is starting waits for a name.
const LookUpTimeout = 5 * time.Second

var pathSegment = regexp.MustCompile(`^[\pL\pN_~-][\pL\pN._~-]*$`)

// Resolve turns an IP address or a host name, and a port, into a socket address to listen on.
// An empty host is loopback. "::" is every address, so on a kernel without IPv6 it becomes 0.0.0.0.
func Resolve(host string, port int) (netip.AddrPort, error) {
	if port < 0 || port > 65535 {
		return netip.AddrPort{}, fmt.Errorf("port %d is not between 0 and 65535", port)
	}
	ctx, cancel := context.WithTimeout(context.Background(), LookUpTimeout)
	defer cancel()
	ip, err := LookUp(ctx, host)
	if err != nil {
		return netip.AddrPort{}, err
	}
	if ip == netip.IPv6Unspecified() && !kernelHasIPv6() {
		ip = netip.IPv4Unspecified()
	}
	return netip.AddrPortFrom(ip, uint16(port)), nil
}

// LookUp returns a host's address. Of a name's, it prefers IPv4, which every player can reach.
func LookUp(ctx context.Context, host string) (netip.Addr, error) {
	host = strings.Trim(host, " []")
	if host == "" || strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.Unmap(), nil
	}
	ips, err := net.DefaultResolver.LookupNetIP(ctx, "ip", host)
	if err != nil {
		return netip.Addr{}, fmt.Errorf("%q is neither an IP address nor a known host name: %w", host, err)
	}
	for _, ip := range ips {
		if ip.Unmap().Is4() {
			return ip.Unmap(), nil
		}
	}
	return ips[0], nil
}

func kernelHasIPv6() bool {
	socket, err := syscall.Socket(syscall.AF_INET6, syscall.SOCK_DGRAM|syscall.SOCK_CLOEXEC, 0)
	if err == nil {
		syscall.Close(socket)
	}
	return !errors.Is(err, syscall.EAFNOSUPPORT)
}

// CleanPath gives a stream's path a leading slash and no trailing one; the root is "".
func CleanPath(path string) (string, error) {
	trimmed := strings.Trim(path, "/")
	if trimmed == "" {
		return "", nil
	}
	for segment := range strings.SplitSeq(trimmed, "/") {
		if !pathSegment.MatchString(segment) {
			return "", fmt.Errorf("path %q may hold only letters, digits and - . _ ~ between its slashes", path)
		}
	}
	return "/" + trimmed, nil
}

// URL is the address to give a viewer. A server on every interface goes by the machine's name.
func URL(scheme string, secure bool, at netip.AddrPort, path string) string {
	if secure {
		scheme += "s"
	}
	host := at.Addr().String()
	if name, err := os.Hostname(); err == nil && at.Addr().IsUnspecified() {
		host = name
	}
	u := url.URL{Scheme: scheme, Host: net.JoinHostPort(host, strconv.Itoa(int(at.Port()))), Path: path}
	return u.String()
}

// PathTaken is the error for a second stream on one path.
func PathTaken(path string, at netip.AddrPort) error {
	return fmt.Errorf("path /%s on %s already has a stream; give each its own path", strings.TrimPrefix(path, "/"), at)
}
