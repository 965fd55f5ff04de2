package access_test

import (
	"errors"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/camtap/camtap/stream/access"
)

func TestCaller(t *testing.T) {
	policy, err := access.NewPolicy(access.Config{TrustedProxies: "127.0.0.1, 10.1.2.3/8,fe80::/10 ::ffff:172.16.0.0/108"}, loopback)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ peer, headers, want string }{
		{"127.0.0.1", "", "127.0.0.1"},
		{"127.0.0.1", "192.0.2.1", "192.0.2.1"},
		{"127.0.0.2", "192.0.2.1", "127.0.0.2"},
		{"::ffff:127.0.0.1", "::ffff:192.0.2.1", "192.0.2.1"},
		{"fe80::1%lan", "[2001:db8::1]", "2001:db8::1"},
		{"172.16.0.9", "192.0.2.1:50000", "192.0.2.1"},
		{"127.0.0.1", "192.0.2.9, 192.0.2.1, 10.0.0.1", "192.0.2.1"},
		{"127.0.0.1", "192.0.2.9\n192.0.2.1\n10.0.0.1", "192.0.2.1"},
		{"127.0.0.1", "10.0.0.2,10.0.0.1", "10.0.0.2"},
		{"127.0.0.1", "192.0.2.9, unknown, 10.0.0.1", "10.0.0.1"},
	} {
		if got := policy.Caller(netip.MustParseAddr(c.peer), strings.Split(c.headers, "\n")); got.String() != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestBadTrustedProxy(t *testing.T) {
	for _, item := range []string{"proxy.example", "10.0.0.0/33", "127.0.0.1:80"} {
		if _, err := access.NewPolicy(access.Config{TrustedProxies: "::1," + item}, loopback); err == nil || !strings.Contains(err.Error(), item) {
			t.Errorf("%s: %v", item, err)
		}
	}
}

func TestMappedAddressIsTheSameGuesser(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		policy, _ := access.NewPolicy(access.Config{Token: "right"}, loopback)
		for range 20 {
			_, _ = policy.Check(loopback, access.Presented("wrong"))
		}
		if _, err := policy.Check(netip.AddrFrom16(loopback.As16()), access.Presented("wrong")); !errors.Is(err, access.ErrGuessing) {
			t.Errorf("got %v", err)
		}
	})
}
