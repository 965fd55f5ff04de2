package web

import (
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/camtap/camtap/stream/internal/serve"
)

// hostNames are the names by which a server with no token may be called. Any
// other could be another site's name, pointed here to pass for our own origin.
type hostNames []string

func newHostNames(address, publicAddresses string) hostNames {
	machine, _ := os.Hostname()
	names := hostNames{"localhost", machine, machine + ".local", address}
	names = append(names, strings.Split(publicAddresses, ",")...)
	for i, name := range names {
		names[i] = bareHost(name)
	}
	return names
}

func bareHost(hostPort string) string {
	u := url.URL{Host: strings.TrimSpace(hostPort)}
	return strings.ToLower(strings.TrimSuffix(u.Hostname(), "."))
}

func (n hostNames) allows(hostPort string) bool {
	host := bareHost(hostPort)
	_, err := netip.ParseAddr(host)
	return err == nil || slices.Contains(n, host) || strings.HasSuffix(host, ".localhost")
}

// admitOrigin refuses what a page from another site makes a browser send, and
// reports whether the request may go on.
//
// Such a page may use WHEP alone, and only by showing a token of its own.
func (s *Site) admitOrigin(w http.ResponseWriter, r *http.Request, isWHEP bool) bool {
	// With a token any Host is safe, as a browser sends our cookie to no other name.
	if s.policy.Open() && !s.names.allows(r.Host) {
		serve.Refuse(w, http.StatusForbidden,
			"this Host is not a name of this server; use its IP address, name it in public-address, or set a token")
		return false
	}
	if !crossOrigin(r) {
		return true
	}
	if !isWHEP || s.policy.Open() {
		serve.Refuse(w, http.StatusForbidden, "requests from another site's pages are refused, except for WHEP with a token; "+
			"a proxy must pass Host on unchanged, with its port")
		return false
	}
	r.Header.Del("Cookie")
	header := w.Header()
	header.Set("Access-Control-Allow-Origin", "*")
	header.Set("Access-Control-Allow-Methods", "OPTIONS, GET, POST, PATCH, DELETE")
	header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type, If-Match")
	header.Set("Access-Control-Expose-Headers", "Location, Link, ETag, Accept-Patch, Accept-Post")
	return true
}

func crossOrigin(r *http.Request) bool {
	site := r.Header.Get("Sec-Fetch-Site")
	if site == "same-origin" { // the browser's word holds even where a proxy rewrote Host
		return false
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		u, err := url.Parse(origin)
		return err != nil || u.Host == "" || !strings.EqualFold(u.Host, r.Host)
	}
	followsLink := reads(r) && r.Header.Get("Sec-Fetch-Dest") == "document"
	return site != "" && site != "none" && !followsLink
}
