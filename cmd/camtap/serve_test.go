package main

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/camtap/camtap/internal/testrig/browsertest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim/scene"
)

var anyPorts = []string{"--rtsp", "0", "--http", "0", "--ice-port", "0"}

func serveCommand(t *testing.T, args ...string) *exec.Cmd {
	return testenv.CamtapCommand(t, slices.Concat([]string{"serve"}, anyPorts, args)...)
}

// playWithFFmpeg returns the first picture that ffmpeg decodes from a stream.
func playWithFFmpeg(t *testing.T, url, transport string) image.Image {
	t.Helper()
	result := testenv.Run(t, exec.Command(testenv.Need(t, "ffmpeg"), "-v", "error", "-rtsp_transport", transport,
		"-analyzeduration", "0", "-probesize", "32", "-i", url, "-frames:v", "1", "-c:v", "png", "-f", "image2pipe", "-"))
	picture, err := png.Decode(bytes.NewReader([]byte(result.Stdout)))
	if err != nil {
		t.Fatalf("ffmpeg gave no picture: %v\n%s", err, result.Stderr)
	}
	return picture
}

// likeness is the correlation between a picture's greys and a 640 × 512 frame's values.
func likeness(picture image.Image, frame []uint16) float64 {
	if picture.Bounds().Size() != image.Pt(640, 512) {
		return 0
	}
	var n, a, b, aa, bb, ab float64
	for i := 0; i < 640*512; i += 7 {
		grey := float64(color.GrayModel.Convert(picture.At(i%640, i/640)).(color.Gray).Y)
		value := float64(frame[i])
		n, a, b, aa, bb, ab = n+1, a+grey, b+value, aa+grey*grey, bb+value*value, ab+grey*value
	}
	return (n*ab - a*b) / math.Sqrt((n*aa-a*a)*(n*bb-b*b))
}

// bestLikeness is that of the frame, of several in a row, which the picture shows.
func bestLikeness(picture image.Image, frames []uint16) (best float64) {
	for frame := range slices.Chunk(frames, 640*512) {
		best = max(best, likeness(picture, frame))
	}
	return best
}

// expectInBothClients checks what ffmpeg and Chromium decode, then presses Ctrl-C.
func expectInBothClients(t *testing.T, server *testenv.Process, frames []uint16, atLeast float64) {
	t.Helper()
	rtsp := server.Await(`RTSP +(\S+)\n`)
	for _, transport := range []string{"tcp", "udp"} {
		if r := bestLikeness(playWithFFmpeg(t, rtsp, transport), frames); !(r >= atLeast) {
			t.Errorf("over %s, ffmpeg's picture has a likeness of %.3f", transport, r)
		}
	}
	if r := bestLikeness(browsertest.Open(t, server.Await(`Viewer +(\S+)\n`)).Frame(), frames); !(r >= atLeast) {
		t.Errorf("Chromium's picture has a likeness of %.3f", r)
	}
	if result := server.Interrupt(); result.Status != 0 {
		t.Errorf("Ctrl-C gave status %d: %s", result.Status, result.Stderr)
	}
}

func TestServeShowsTheSimulatedStreet(t *testing.T) {
	street, err := scene.Street(image.Pt(640, 512), 1)
	if err != nil {
		t.Fatal(err)
	}
	frame := make([]uint16, 640*512)
	street.Draw(frame, 0, 0)

	server := testenv.Start(t, serveCommand(t, "--camera", "lgc6122", "--agc", "linear"))
	server.Await("simulating the lgc6122 on lvdsf")
	expectInBothClients(t, server, frame, 0.85) // the traffic has moved
}

func TestServeShowsTheReferenceCapture(t *testing.T) {
	frames := make([]uint16, 2*640*512)
	if _, err := binary.Decode(testenv.ReadShared(t, "captures/expected/street-640x512.gray16.gz"), binary.LittleEndian, frames); err != nil {
		t.Fatal(err)
	}
	capture := testenv.WriteFile(t, "street.bin", testenv.ReadShared(t, "captures/lvdsf-bits.bin.gz"))
	server := testenv.Start(t, serveCommand(t, "--camera", "lgc6122", "--interface", "lvdsf", "--input", capture, "--loop", "--agc", "linear"))
	expectInBothClients(t, server, frames, 0.98)
}

// withOnlyPlugins is an environment in which GStreamer finds these plugins and the basic ones.
func withOnlyPlugins(t *testing.T, names ...string) []string {
	system := testenv.Run(t, exec.Command(testenv.Need(t, "pkg-config"), "--variable=pluginsdir", "gstreamer-1.0")).Stdout
	dir := t.TempDir()
	libraries := []string{"libgstcoreelements.so", "libgstvideoconvertscale.so"}
	for _, name := range names {
		libraries = append(libraries, "libgst"+name+".so")
	}
	for _, library := range libraries {
		if err := os.Symlink(filepath.Join(strings.TrimSpace(system), library), filepath.Join(dir, library)); err != nil {
			t.Fatal(err)
		}
	}
	return append(os.Environ(), "GST_PLUGIN_SYSTEM_PATH="+dir, "GST_PLUGIN_PATH=", "GST_REGISTRY="+filepath.Join(dir, "registry"))
}

func TestServeFallsBackOnOpenH264AndTakesAnOddSize(t *testing.T) {
	cmd := serveCommand(t, "--camera", "lgc6122", "--set", "source.width=161", "--set", "source.height=121")
	cmd.Env = withOnlyPlugins(t, "openh264")
	size := playWithFFmpeg(t, testenv.Start(t, cmd).Await(`RTSP +(\S+)\n`), "tcp").Bounds().Size()
	if !size.In(image.Rect(160, 120, 163, 123)) {
		t.Errorf("got %v", size)
	}
}

func TestCtrlCEndsCleanlyBeforeAnyFrame(t *testing.T) {
	fifo := filepath.Join(t.TempDir(), "video")
	if err := syscall.Mkfifo(fifo, 0o600); err != nil {
		t.Fatal(err)
	}
	server := testenv.Start(t, serveCommand(t, "--camera", "lgc6122", "--input", fifo))
	server.Await("RTSP")
	if result := server.Interrupt(); result.Status != 0 {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}

func TestServeFailsWithOneClearLine(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	wrongKind := testenv.WriteFile(t, "notes.bin", bytes.Repeat([]byte{0, 1, 2, 0xFE}, 100_000))

	for name, c := range map[string]struct {
		args, want string
		status     int
		env        []string
	}{
		"missing file":       {args: "--camera lgc6122 --input /no/such.bin", want: "/no/such.bin: no such file", status: 1},
		"RTSP port in use":   {args: "--camera sd16b --rtsp " + taken.Addr().String(), want: "in use", status: 1},
		"HTTP port in use":   {args: "--camera sd16b --http " + taken.Addr().String(), want: "in use", status: 1},
		"missing encoder":    {args: "--camera sd16b", want: "install gstreamer1.0-plugins-ugly", status: 1, env: withOnlyPlugins(t)},
		"wrong kind, looped": {args: "--interface bt656 --loop --input " + wrongKind, want: "notes.bin: no ", status: 1},
		"wrong kind, probed": {args: "--input " + wrongKind, want: "no video link", status: 1},
		"no capture card":    {args: "--interface v4l2 --input " + wrongKind, want: "device", status: 1},
		"open to all":        {args: "--camera sd16b --http 0.0.0.0:0", want: "--no-auth", status: 1},
		"no camera":          {want: "the cameras are", status: 2},
		"wrong palette":      {args: "--camera sd16b --palette mauve", want: "iron", status: 2},
		"wrong element":      {args: "--camera sd16b --set lens.focus=3", want: "it has source, parser", status: 2},
		"wrong address":      {args: "--camera sd16b --http here", want: "HOST:PORT", status: 2},
		"wrong flag":         {args: "--colour red", want: "unknown flag", status: 2},
	} {
		t.Run(name, func(t *testing.T) {
			cmd := serveCommand(t, strings.Fields(c.args)...)
			if c.env != nil {
				cmd.Env = c.env
			}
			result := testenv.Run(t, cmd)
			if result.Status != c.status || result.Stdout != "" ||
				strings.Count(result.Stderr, "\n") != 1 || !strings.Contains(result.Stderr, c.want) {
				t.Errorf("status %d, output %q, errors %q", result.Status, result.Stdout, result.Stderr)
			}
		})
	}
}
