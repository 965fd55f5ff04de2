package access

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

func parseProxies(list string) ([]netip.Prefix, error) {
	var proxies []netip.Prefix
	for _, item := range strings.Fields(strings.ReplaceAll(list, ",", " ")) {
		prefix, err := netip.ParsePrefix(item)
		if ip, notAddress := netip.ParseAddr(item); notAddress == nil {
			prefix = netip.PrefixFrom(ip, ip.BitLen())
		} else if err != nil {
			return nil, fmt.Errorf("trusted proxy %q should be an IP address or a prefix, such as 127.0.0.1 or 10.0.0.0/8", item)
		}
		const mappingBits = 96
		if prefix.Addr().Is4In6() && prefix.Bits() >= mappingBits {
			prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-mappingBits)
		}
		proxies = append(proxies, prefix)
	}
	return proxies, nil
}

// TrustsProxy reports whether an address is among [Config.TrustedProxies].
func (p *Policy) TrustsProxy(peer netip.Addr) bool {
	peer = peer.Unmap().WithZone("")
	return slices.ContainsFunc(p.proxies, func(proxy netip.Prefix) bool { return proxy.Contains(peer) })
}

// Caller returns who made a request that came from peer with these X-Forwarded-For headers. Each proxy adds
// its own caller on the right, so the rightmost entry that is no trusted proxy is the last that can be believed.
func (p *Policy) Caller(peer netip.Addr, forwardedFor []string) netip.Addr {
	for _, entry := range slices.Backward(strings.Split(strings.Join(forwardedFor, ","), ",")) {
		previous, ok := parseForwarded(strings.TrimSpace(entry))
		if !ok || !p.TrustsProxy(peer) {
			break
		}
		peer = previous
	}
	return peer.Unmap()
}

// parseForwarded reads an address, to which some proxies add brackets or a port.
func parseForwarded(entry string) (netip.Addr, bool) {
	if at, err := netip.ParseAddrPort(entry); err == nil {
		return at.Addr(), true
	}
	ip, err := netip.ParseAddr(strings.Trim(entry, "[]"))
	return ip, err == nil
}
