package publish

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/camtap/camtap/internal/netaddress"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/internal/barertp"
	"github.com/camtap/camtap/stream/rtc"
	"github.com/camtap/camtap/stream/rtsp"
)

// MaxTargets is how many addresses one [Start] takes.
const MaxTargets = 8

var errTarget = errors.New("must be an rtsp://, rtsps://, rtp://, or (for WHIP) http:// or https:// URL; " +
	"special characters in a password need %-escapes")

// target is one place to publish to.
type target struct {
	name    string // without credentials or query
	connect func(context.Context, *stream.Feed) error
}

// parseTargets names a bad address by its place in the list, as any part of it may be a password.
func parseTargets(list string, ice rtc.ICE) ([]target, error) {
	addresses := split(list)
	if len(addresses) > MaxTargets {
		return nil, fmt.Errorf("%d addresses to publish to are over the limit of %d", len(addresses), MaxTargets)
	}
	var targets []target
	for i, address := range addresses {
		next, err := parseTarget(address, ice)
		switch {
		case err != nil && len(addresses) == 1:
			return nil, fmt.Errorf("the address to publish to %w", err)
		case err != nil:
			return nil, fmt.Errorf("address %d of the %d to publish to %w", i+1, len(addresses), err)
		case !slices.Contains(addresses[:i], address): // two streams to one place would spoil each other
			targets = append(targets, next)
		}
	}
	return targets, nil
}

// split cuts a list at white space. A plain space may be part of a path, so it separates only before a scheme.
func split(list string) (addresses []string) {
	list = strings.TrimSpace(list)
	start := 0
	for i, r := range list {
		if unicode.IsSpace(r) && (unicode.IsControl(r) || netaddress.Scheme(list[i+len(string(r)):]) != "") {
			if address := strings.TrimSpace(list[start:i]); address != "" {
				addresses = append(addresses, address)
			}
			start = i
		}
	}
	return append(addresses, strings.TrimSpace(list[start:]))
}

func parseTarget(text string, ice rtc.ICE) (target, error) {
	address, err := url.Parse(text)
	if err != nil || address.Hostname() == "" {
		return target{}, errTarget
	}
	path, _, _ := strings.Cut(address.Path, " ") // the rest may be another address, whose scheme was forgotten
	t := target{name: (&url.URL{Scheme: address.Scheme, Host: address.Host, Path: path}).String()}
	switch address.Scheme {
	case "rtsp", "rtsps":
		t.connect = func(ctx context.Context, feed *stream.Feed) error { return rtsp.Publish(ctx, feed, address) }
	case "http", "https":
		t.connect = func(ctx context.Context, feed *stream.Feed) error { return rtc.Publish(ctx, feed, address, ice) }
	case "rtp":
		var station barertp.Station
		station, err = barertp.Parse(address)
		t.connect = station.Publish
	default:
		err = errTarget
	}
	return t, err
}
