package main

import (
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

// statusWithoutToken sets the environment as its argument says, and prints what the sink answers to no token.
const statusWithoutToken = `
import http.client, os, sys, urllib.parse
import gi
gi.require_version("Gst", "1.0")
from gi.repository import Gst
Gst.init(None)
sink = Gst.parse_launch("camwebrtcsink port=0 ice-port=0")
for token in sys.argv[1:]:
    if token:
        os.environ["CAMTAP_TOKEN"] = token
    else:
        del os.environ["CAMTAP_TOKEN"]
    sink.set_state(Gst.State.READY)
    connection = http.client.HTTPConnection(urllib.parse.urlsplit(sink.get_property("url")).netloc)
    connection.request("GET", "/api/state")
    print(connection.getresponse().status, end=" ")
    sink.set_state(Gst.State.NULL)
`

func TestATokenThatTheHostSetsIsUsed(t *testing.T) {
	python := testenv.Need(t, "/usr/bin/python3")
	result := testenv.Run(t, testenv.PluginCommand(t, python, "-c", statusWithoutToken, "a-long-enough-test-token", ""))
	if result.Stdout != "401 200 " {
		t.Errorf("got %q: %s", result.Stdout, result.Stderr)
	}
}
