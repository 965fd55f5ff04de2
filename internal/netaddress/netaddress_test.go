package netaddress

import (
	"strings"
	"testing"
)

func TestAddresses(t *testing.T) {
	for location, want := range map[string]Address{
		"udp://:5000":                           {HostPort: ":5000"},
		"UDP://@:5000/":                         {HostPort: ":5000"},
		"tcp://[::1]:7":                         {HostPort: "[::1]:7"},
		"udp://239.1.2.3:5000?interface=eth0.5": {"239.1.2.3:5000", "eth0.5"},
	} {
		if got, err := Parse(location); got != want || err != nil {
			t.Errorf("%s: got %+v, %v", location, got, err)
		}
	}
	for location, want := range map[string]string{
		"rtsp://camera/live":         "starts with udp:// or tcp://",
		"udp://5000":                 "is not udp://HOST:PORT",
		"udp://::1:5000":             "in brackets",
		"udp://:0":                   "from 1 to 65535",
		"tcp://:5000":                "must be the server",
		"udp://:5000?fifo_size=1000": "the only option",
	} {
		if _, err := Parse(location); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", location, err, want)
		}
	}
	for _, path := range []string{"capture.bin", "./udp://x", "udp:5000", "-"} {
		if Scheme(path) != "" {
			t.Errorf("%s is taken for an address", path)
		}
	}
}
