package access_test

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camtap/camtap/stream/access"
)

var loopback = netip.MustParseAddr("127.0.0.1")

func file(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTokenSources(t *testing.T) {
	t.Setenv(access.TokenVariable, "env\n")
	t.Setenv(access.ViewTokenVariable, "env-view")
	for _, c := range []struct {
		config               access.Config
		control, view, wrong string
	}{
		{access.Config{}, "env", "env-view", ""},
		{access.Config{TokenFile: file(t, "filed\n")}, "filed", "env-view", "env"},
		{access.Config{TokenFile: file(t, "\uFEFF# tokens\r\nfiled \r\n\r\nseen\r\n")}, "filed", "seen", "Filed"},
		{access.Config{TokenFile: file(t, "\xFF\xFEa\x00\r\x00\n\x00b\x00")}, "a", "b", "ab"},
		{access.Config{Token: "given", TokenFile: file(t, "filed\nseen"), NoAuth: true}, "given", "seen", "filed"},
	} {
		policy, err := access.NewPolicy(c.config, loopback)
		if err != nil {
			t.Fatal(err)
		}
		for token, want := range map[string]access.Role{c.control: access.Control, c.view: access.View, c.wrong: access.None} {
			if got, _ := policy.Check(loopback, access.Presented(token)); got != want {
				t.Errorf("%q has role %v, want %v", token, got, want)
			}
		}
	}
}

func TestATokenThatIsNotSetGivesNoRole(t *testing.T) {
	t.Setenv(access.TokenVariable, "")
	t.Setenv(access.ViewTokenVariable, "")
	longest := strings.Repeat("a", 512)
	for _, c := range []struct {
		token, viewToken, shown string
		want                    access.Role
	}{
		{viewToken: "seen", shown: "", want: access.None},
		{viewToken: "seen", shown: "seen", want: access.View},
		{token: longest, shown: "", want: access.None},
		{token: longest, shown: longest, want: access.Control},
		{shown: "", want: access.Control}, // with neither, the server is open
		{shown: "anything", want: access.Control},
	} {
		policy, err := access.NewPolicy(access.Config{Token: c.token, ViewToken: c.viewToken}, loopback)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := policy.Check(loopback, access.Presented(c.shown)); got != c.want || (err != nil) != (got == access.None) {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestOnlyLoopbackMayBeOpen(t *testing.T) {
	for address, needsToken := range map[string]bool{"127.0.0.1": false, "127.0.0.9": false, "::1": false, "0.0.0.0": true, "::": true} {
		ip := netip.MustParseAddr(address)
		_, err := access.NewPolicy(access.Config{}, ip)
		if (err != nil) != needsToken || needsToken && !strings.Contains(err.Error(), "--no-auth") {
			t.Errorf("%s: %v", address, err)
		}
		for _, config := range []access.Config{{Token: "a"}, {ViewToken: "a"}, {NoAuth: true}} {
			if _, err := access.NewPolicy(config, ip); err != nil {
				t.Errorf("%s: %v", address, err)
			}
		}
	}
}

func TestBadConfigurationsNameNoToken(t *testing.T) {
	for want, config := range map[string]access.Config{
		"the same":          {Token: "s3cret", ViewToken: "s3cret"},
		"control character": {Token: "s3cret\nb"},
		"space at one end":  {Token: "s3cret "},
		"longer than 512":   {ViewToken: "s3cret" + strings.Repeat("a", 507)},
		"has 0 lines":       {TokenFile: file(t, "\n")},
		"has 3 lines":       {TokenFile: file(t, "s3cret\nb\nc")},
		"no such file":      {TokenFile: filepath.Join(t.TempDir(), "missing")},
	} {
		_, err := access.NewPolicy(config, loopback)
		if text := fmt.Sprintf("%v %+v %#v", err, config, config); !strings.Contains(text, want) || strings.Contains(text, "s3cret") {
			t.Errorf("want %q and no token in %q", want, text)
		}
	}
}

func TestGuessingIsSlowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		policy, _ := access.NewPolicy(access.Config{Token: "right"}, loopback)
		for range 20 {
			if _, err := policy.Check(loopback, access.Presented("wrong")); !errors.Is(err, access.ErrWrongToken) {
				t.Fatal(err)
			}
		}
		if _, err := policy.Check(loopback, access.Presented("right")); !errors.Is(err, access.ErrGuessing) {
			t.Errorf("the 21st guess got %v", err)
		}
		if role, _ := policy.Check(loopback.Next(), access.Presented("right")); role != access.Control {
			t.Error("another address was locked out")
		}
		time.Sleep(time.Second)
		if role, _ := policy.Check(loopback, access.Presented("right")); role != access.Control {
			t.Error("still locked out after a second")
		}
		for _, want := range []error{access.ErrWrongToken, access.ErrGuessing} {
			if _, err := policy.Check(loopback, access.Presented("wrong")); !errors.Is(err, want) {
				t.Errorf("a second gives one more guess: got %v, want %v", err, want)
			}
		}
	})
}

func TestGuessesAreRememberedForABoundedNumberOfAddresses(t *testing.T) {
	for others, want := range map[int]error{4095: access.ErrGuessing, 4096: access.ErrWrongToken} {
		synctest.Test(t, func(t *testing.T) {
			policy, _ := access.NewPolicy(access.Config{Token: "right"}, loopback)
			wrong, other := access.Presented("wrong"), loopback
			for range 20 {
				_, _ = policy.Check(loopback, wrong)
			}
			for range others {
				other = other.Next()
				_, _ = policy.Check(other, wrong)
			}
			if _, err := policy.Check(loopback, wrong); !errors.Is(err, want) {
				t.Errorf("after %d other addresses: got %v, want %v", others, err, want)
			}
		})
	}
}
