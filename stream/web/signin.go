package web

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	_ "embed" // for the form
	"encoding/hex"
	"errors"
	"html/template"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/internal/serve"
)

var (
	//go:embed signin.html
	signInSource string
	signInForm   = template.Must(template.New("sign-in").Parse(signInSource))

	errNoToken = errors.New("this server needs a token: send \"Authorization: Bearer TOKEN\"")
)

// identify returns the role of the credentials in a request.
func (s *Site) identify(r *http.Request) (access.Role, error) {
	if s.policy.Open() {
		return access.Control, nil
	}
	if token, shown := shownToken(r); shown {
		return s.policy.Check(s.caller(r), access.Presented(token))
	}
	// A site inside another's path gets both sites' cookies.
	cookies := r.CookiesNamed(s.cookieName(r))
	if len(cookies) == 0 {
		return access.None, errNoToken
	}
	return s.policy.Check(s.caller(r), func(token string) bool {
		want := []byte(cookieValue(token))
		return slices.ContainsFunc(cookies, func(c *http.Cookie) bool { return hmac.Equal([]byte(c.Value), want) })
	})
}

func shownToken(r *http.Request) (token string, shown bool) {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token), true
	}
	if _, password, ok := r.BasicAuth(); ok {
		return password, true
	}
	query := r.URL.Query()
	return query.Get("token"), query.Has("token")
}

func peerOf(r *http.Request) netip.Addr {
	from, _ := netip.ParseAddrPort(r.RemoteAddr)
	return from.Addr()
}

func (s *Site) caller(r *http.Request) netip.Addr {
	return s.policy.Caller(peerOf(r), r.Header.Values("X-Forwarded-For"))
}

// usesTLS reports whether the caller's own connection is encrypted, be it to a trusted proxy.
func (s *Site) usesTLS(r *http.Request) bool {
	if scheme, _, _ := strings.Cut(r.Header.Get("X-Forwarded-Proto"), ","); scheme != "" && s.policy.TrustsProxy(peerOf(r)) {
		return strings.EqualFold(strings.TrimSpace(scheme), "https")
	}
	return r.TLS != nil
}

// cookieName has the port in it, because browsers share cookies among a host's ports. It is the port
// that the browser sees: behind a proxy or a tunnel, several servers may have the same one of their own.
func (s *Site) cookieName(r *http.Request) string {
	host := url.URL{Host: r.Host}
	return "camtap-" + cmp.Or(host.Port(), strconv.Itoa(int(s.server.at.Port())))
}

// cookieValue depends on the token alone, so that an open page outlives a restart of the server.
func cookieValue(token string) string {
	mac := hmac.New(sha256.New, []byte(token))
	mac.Write([]byte("camtap cookie 1"))
	return hex.EncodeToString(mac.Sum(nil))
}

// setCookie names no path: the browser then takes the site's, as it sees it through any proxy.
func (s *Site) setCookie(w http.ResponseWriter, r *http.Request, value string, maxAge int) {
	http.SetCookie(w, &http.Cookie{
		Name: s.cookieName(r), Value: value, MaxAge: maxAge,
		HttpOnly: true, Secure: s.usesTLS(r), SameSite: http.SameSiteLaxMode,
	})
}

// signIn trades a token for a cookie, and sends the browser to the page with no token in its address.
func (s *Site) signIn(w http.ResponseWriter, r *http.Request, token string) {
	token = strings.TrimSpace(token)
	if _, err := s.policy.Check(s.caller(r), access.Presented(token)); err != nil {
		s.challenge(w, r, true, err)
		return
	}
	if !s.policy.Open() {
		s.setCookie(w, r, cookieValue(token), 0)
	}
	redirect(w, "./")
}

// fromBrowser also goes by the name that all browsers give, as they send Sec-Fetch-Site only to HTTPS and to localhost.
func fromBrowser(r *http.Request) bool {
	return r.Header.Get("Sec-Fetch-Site") != "" || strings.HasPrefix(r.UserAgent(), "Mozilla/")
}

// challenge refuses a caller that has no role: with the form if it asked for the page.
func (s *Site) challenge(w http.ResponseWriter, r *http.Request, withForm bool, reason error) {
	header := w.Header()
	status := http.StatusUnauthorized
	if errors.Is(reason, access.ErrGuessing) {
		status = http.StatusTooManyRequests
		header.Set("Retry-After", "2")
	} else {
		header.Set("WWW-Authenticate", `Bearer realm="camtap"`)
		// Some programs send no password until they are asked. A browser would open its own password box.
		if !fromBrowser(r) {
			header.Add("WWW-Authenticate", `Basic realm="camtap", charset="UTF-8"`)
		}
	}
	if !withForm {
		serve.Refuse(w, status, reason.Error())
		return
	}
	if status == http.StatusUnauthorized && len(r.CookiesNamed(s.cookieName(r))) > 0 {
		s.setCookie(w, r, "", -1)
	}
	header.Set("Content-Type", "text/html; charset=utf-8")
	header.Set("Cache-Control", "no-store")
	header.Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'")
	w.WriteHeader(status)
	if errors.Is(reason, errNoToken) {
		reason = nil
	}
	_ = signInForm.Execute(w, reason) // the caller may have gone
}
