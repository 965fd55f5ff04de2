package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestGroundStationsJoinARepeatedPublish(t *testing.T) {
	if !streamtest.InNamespace(t) {
		return
	}
	server := testenv.Start(t, serveCommand(t, "--camera", "sd16b", "--publish", "rtp://127.0.0.1", "--publish", "rtp://127.0.0.1:5000"))
	playWithFFmpeg(t, server.Await(`RTSP +(\S+)\n`), "tcp") // so the stations miss the start
	for _, port := range []string{"5600", "5000"} {
		pipeline := "-q udpsrc port=" + port + " caps=application/x-rtp,media=video,clock-rate=90000,encoding-name=H264,payload=96" +
			" ! rtpjitterbuffer ! rtph264depay ! h264parse ! avdec_h264 ! video/x-raw,width=160,height=120 ! fakesink num-buffers=5"
		if result := testenv.Run(t, exec.Command(testenv.Need(t, "gst-launch-1.0"), strings.Fields(pipeline)...)); result.Status != 0 {
			t.Errorf("port %s: %s", port, result.Stderr)
		}
	}
	if result := server.Interrupt(); result.Status != 0 || strings.Contains(result.Stderr, "cannot publish") {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}

func TestABadPublishAddressIsNamedByItsPlace(t *testing.T) {
	result := testenv.Run(t, serveCommand(t, "--camera", "sd16b", "--publish", "rtsp://127.0.0.1/a", "--publish", "rtmp://me:s3cret@127.0.0.1/"))
	if result.Status == 0 || !strings.Contains(result.Stderr, "address 2 of the 2") || strings.Contains(result.Stdout+result.Stderr, "s3cret") {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}

func TestPublishInAConfigFileIsReplacedAndNotAddedTo(t *testing.T) {
	const config = `publish = "rtsp://shared/a,b"
		[cameras.a]
		[cameras.b]
		publish = "rtsp://own/"
		[cameras.c]
		publish = ["rtp://one", "rtp://two"]
		[cameras.d]
		publish = []`
	given := []string{"rtp://x", "rtp://y"}
	for commandLine, want := range map[string][][]string{
		"":                                    {{"rtsp://shared/a,b"}, {"rtsp://own/"}, {"rtp://one", "rtp://two"}, nil},
		"--publish rtp://x --publish rtp://y": {given, given, given, given},
	} {
		for i, camera := range streamtest.Must(readConfigText(t, config, strings.Fields(commandLine)...))(t) {
			if !slices.Equal(camera.network.publish, want[i]) {
				t.Errorf("with %q, %s publishes to %q", commandLine, camera.name, camera.network.publish)
			}
		}
	}
}
