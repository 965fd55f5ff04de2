package rtc

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/camtap/camtap/stream/internal/serve"
)

// refreshTimeout is the longest that a viewer waits for a name's new address.
const refreshTimeout = time.Second

// publicAddresses are the hosts by which viewers reach the ICE port through NAT. A name's address may change.
type publicAddresses struct {
	hosts []string

	mu sync.Mutex
	// latest has each host's last known address, if any. A port of 0 stands for the ICE port.
	latest []netip.AddrPort
}

// newPublicAddresses refuses a name that does not exist. It only warns
// when no name server answers, as the network may come up later.
func newPublicAddresses(list string, warn func(error)) (*publicAddresses, error) {
	p := &publicAddresses{}
	ctx, cancel := context.WithTimeout(context.Background(), serve.LookUpTimeout)
	defer cancel()
	for _, item := range splitList(list) {
		host, digits, err := net.SplitHostPort(item)
		if err != nil {
			host, digits = item, "0"
		}
		port, err := strconv.ParseUint(digits, 10, 16)
		if err != nil {
			return nil, fmt.Errorf("public address %q should be HOST or HOST:PORT, with a port up to 65535", item)
		}
		ip, err := serve.LookUp(ctx, host)
		if failure, ok := errors.AsType[*net.DNSError](err); ok && !failure.IsNotFound {
			warn(fmt.Errorf("the public address %s cannot be looked up yet, and will be tried for each viewer: %w", host, failure))
		} else if err != nil {
			return nil, fmt.Errorf("public address: %w", err)
		}
		p.hosts, p.latest = append(p.hosts, host), append(p.latest, netip.AddrPortFrom(ip, uint16(port)))
	}
	return p, nil
}

// refresh looks the names up again, and returns the addresses that are known. A name that fails keeps its last one.
func (p *publicAddresses) refresh(ctx context.Context) []netip.AddrPort {
	ctx, cancel := context.WithTimeout(ctx, refreshTimeout)
	defer cancel()
	var lookUps sync.WaitGroup
	for i, host := range p.hosts {
		lookUps.Go(func() {
			if ip, err := serve.LookUp(ctx, host); err == nil {
				p.mu.Lock()
				defer p.mu.Unlock()
				p.latest[i] = netip.AddrPortFrom(ip, p.latest[i].Port())
			}
		})
	}
	lookUps.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.latest), func(at netip.AddrPort) bool { return !at.IsValid() })
}
