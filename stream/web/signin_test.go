package web_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtc"
)

func serveTrusting(t *testing.T, proxies string) (page string) {
	config := tokens
	config.TrustedProxies = proxies
	return serve(t, st.NewSource(t), stream.Endpoint{Access: config}, rtc.ICE{}).URL()
}

func TestOneCallersOldTokenLocksOutNoOtherBehindATrustedProxy(t *testing.T) {
	page := serveTrusting(t, "127.0.0.1")
	for _, route := range []string{"api", ""} {
		st.Await(t, "guessing to be slowed", func() bool {
			return st.Must(st.Request("GET", page+route+"?token=old", "", "X-Forwarded-For", "192.0.2.1"))(t).Status == 429
		})
		expect(t, 200, "view", "GET", page+"api?token=look", "", "X-Forwarded-For", "192.0.2.2")
		expect(t, 200, "view", "GET", page+"api?token=look", "")
	}
}

func TestOthersCannotSayWhoTheCallerIs(t *testing.T) {
	page, guesses := serveTrusting(t, "10.0.0.0/8"), 0
	st.Await(t, "guessing to be slowed", func() bool {
		guesses++
		return st.Must(st.Request("GET", page+"api?token=old", "", "X-Forwarded-For", fmt.Sprintf("2001:db8::%x", guesses)))(t).Status == 429
	})
}

func TestCookieFollowsWhatTheBrowserSees(t *testing.T) {
	signIn := func(page string, header ...string) *http.Cookie {
		return st.Must(http.ParseSetCookie(expect(t, 303, "", "GET", page+"?token=look", "", header...).Header.Get("Set-Cookie")))(t)
	}
	page := serveTrusting(t, "127.0.0.0/8")
	if !signIn(page, "X-Forwarded-Proto", "https").Secure || signIn(page, "X-Forwarded-Proto", "http").Secure ||
		signIn(serveTrusting(t, ""), "X-Forwarded-Proto", "https").Secure {
		t.Error("the cookie should be Secure when a trusted proxy says https, and only then")
	}
	first, second := signIn(page, "Host", "proxy.test:8001"), signIn(page, "Host", "proxy.test:8002")
	if first.Name == second.Name {
		t.Errorf("two ports of a proxy share the cookie %s", first.Name)
	}
	expect(t, 200, "view", "GET", page+"api", "", "Host", "proxy.test:8001", "Cookie", first.Name+"="+first.Value)
}

func TestOnlyProgramsAreAskedForAPassword(t *testing.T) {
	page := serveTrusting(t, "")
	for _, c := range []struct {
		header []string
		basic  bool
	}{
		{[]string{"User-Agent", "Wget/1.21"}, true},
		{[]string{"User-Agent", ""}, true},
		{[]string{"User-Agent", "Mozilla/5.0 (X11; Linux x86_64; rv:153.0) Gecko/20100101 Firefox/153.0"}, false},
		{[]string{"User-Agent", "disguised", "Sec-Fetch-Site", "same-origin"}, false},
	} {
		for _, route := range []string{"", "api", "whep?token=old"} {
			got := strings.Join(expect(t, 401, "", "GET", page+route, "", c.header...).Header.Values("WWW-Authenticate"), "\n")
			if !strings.HasPrefix(got, "Bearer ") || strings.Contains(got, "\nBasic realm=") != c.basic {
				t.Errorf("%q at /%s was asked %q", c.header, route, got)
			}
		}
	}
}
