package main

import (
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/sd16b"
)

func readConfigText(t *testing.T, text string, commandLine ...string) ([]*serveFlags, error) {
	flags := newServeCommand().Flags()
	if err := flags.Parse(commandLine); err != nil {
		t.Fatal(err)
	}
	return readServeConfig(testenv.WriteFile(t, "cameras.toml", []byte(text)), flags)
}

func TestAnAddressInAConfigFileIsNoPath(t *testing.T) {
	cameras, err := readConfigText(t, "[cameras.a]\ninput = 'udp://:5000'\nport = 'tcp://127.0.0.1:4001'\nsecond-input = 'b.bin'\npacket-header = 4\n")
	if err != nil {
		t.Fatal(err)
	}
	if s := cameras[0].source; s.Input != "udp://:5000" || s.Port != "tcp://127.0.0.1:4001" || !filepath.IsAbs(s.SecondInput) || s.Packets.Header != 4 {
		t.Errorf("got %+v", s)
	}
}

// This is also the version 1 file that every later release must read.
const twoCameras = `version = 1
palette = "iron"
bitrate = 2000
set = ["agc.detail=1"]

[cameras.front]
camera = "lgc6122"
input = "front.bin"
loop = true

[cameras.rear]
Camera = "sd16b"
palette = "amber"
ice_port = 9000
set = ["agc.mode=local"]
`

func TestConfigLayersTopLevelTableAndCommandLine(t *testing.T) {
	cameras, err := readConfigText(t, "\uFEFF"+strings.ReplaceAll(twoCameras, "\n", "\r\n"), "--bitrate", "500")
	if err != nil {
		t.Fatal(err)
	}
	front, rear := cameras[0], cameras[1]
	if front.name != "front" || front.picture.palette != "iron" || !front.source.Loop || front.picture.encoder.Bitrate != 500 ||
		!filepath.IsAbs(front.source.Input) || front.network.icePort != 8189 {
		t.Errorf("front is %+v", front)
	}
	if rear.source.Camera != "sd16b" || rear.picture.palette != "amber" || rear.network.icePort != 9000 ||
		!slices.Equal(rear.source.settings, []string{"agc.detail=1", "agc.mode=local"}) {
		t.Errorf("rear is %+v", rear)
	}
}

func TestConfigMistakesAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"":                                "no cameras",
		"version = 2\n[cameras.a]":        "version 2 is not known",
		"[cameras.a]\npallete = 'iron'":   "did you mean palette",
		"[cameras.a]\nbaud = 'fast'":      "baud = fast",
		"[cameras.a]\ninput = ['a', 'b']": "cannot be a list",
		"[cameras.'../x']":                "letters, digits",
		"[cameras.a]\n\ncamera = sd16b":   "line 3",
	} {
		if _, err := readConfigText(t, text); !isWrongCall(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAFailingCameraDoesNotStopTheOthersAndComesBack(t *testing.T) {
	config := testenv.WriteFile(t, "cameras.toml", []byte(`
		[cameras.good]
		camera = "sd16b"
		[cameras.late]
		interface = "sd16b"
		input = "late.bin"
		loop = true`))
	server := testenv.Start(t, serveCommand(t, "--config", config))
	server.Await(`late: cannot open \S+late.bin`)
	expectPicture := func(name string) {
		url := server.Await(name + `: RTSP +(\S+/` + name + `)\n`)
		if size := playWithFFmpeg(t, url, "tcp").Bounds().Size(); size != image.Pt(160, 120) {
			t.Errorf("%s is %v", name, size)
		}
	}
	expectPicture("good")

	frame := wire.NewFrame(wire.Format{Width: sd16b.Width, Height: sd16b.Height, Pixel: wire.Gray16, Depth: 14})
	capture, err := sd16b.Encoder{}.Append(nil, frame)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(filepath.Dir(config), "late.bin"), capture, 0o600); err != nil {
		t.Fatal(err)
	}
	expectPicture("late")
	if result := server.Interrupt(); result.Status != 0 {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}
