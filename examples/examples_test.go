package examples

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

// succeed runs a program and returns its standard output.
func succeed(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	result := testenv.Run(t, cmd)
	if result.Status != 0 {
		t.Fatalf("%s: status %d\n%s%s", cmd, result.Status, result.Stdout, result.Stderr)
	}
	return result.Stdout
}

// build has no time limit of its own, as a first build takes minutes.
func build(t *testing.T, compile func(output string) *exec.Cmd) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "example")
	if output, err := compile(program).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return program
}

func buildGo(t *testing.T, folder, cgo string, flags ...string) string {
	return build(t, func(output string) *exec.Cmd {
		cmd := exec.Command("go", append(append([]string{"build", "-ldflags=-w", "-o", output}, flags...), "./"+folder)...)
		cmd.Env = append(os.Environ(), "CGO_ENABLED="+cgo)
		return cmd
	})
}

func buildC(t *testing.T, source string, libraries ...string) string {
	flags := strings.Fields(succeed(t, exec.Command(testenv.Need(t, "pkg-config"), append([]string{"--cflags", "--libs"}, libraries...)...)))
	return build(t, func(output string) *exec.Cmd {
		return exec.Command(testenv.Need(t, "cc"), append([]string{"-Wall", "-Wextra", "-Werror", "-o", output, source}, flags...)...)
	})
}

// simulate returns the port of a simulated camera.
func simulate(t *testing.T, camera string, flags ...string) (port string, simulator *testenv.Process) {
	t.Helper()
	simulator = testenv.Start(t, testenv.CamtapCommand(t, append([]string{"sim", "--camera", camera, "--trace"}, flags...)...))
	return simulator.Await(`(?m)^(/\S+)\n`), simulator
}

// expectReport checks for five frames whose last figure is a temperature of the simulated street, and a reply.
func expectReport(t *testing.T, output, framePattern string) (frames [][]string) {
	t.Helper()
	frames = regexp.MustCompile(framePattern).FindAllStringSubmatch(output, -1)
	if len(frames) != 5 || !regexp.MustCompile(`fpa-temperature: \d\d[.\d]* °C`).MatchString(output) {
		t.Fatalf("got:\n%s", output)
	}
	for _, frame := range frames {
		if celsius, err := strconv.ParseFloat(frame[len(frame)-1], 64); err != nil || celsius < -40 || celsius > 300 {
			t.Errorf("got %s", frame[0])
		}
	}
	return frames
}

// expectPicture decodes a frame from an RTSP server, and checks that it is not flat.
func expectPicture(t *testing.T, url string) {
	t.Helper()
	pixels := succeed(t, exec.Command(testenv.Need(t, "ffmpeg"), "-v", "error", "-rtsp_transport", "tcp", "-probesize", "32",
		"-i", url, "-frames:v", "1", "-s", "32x24", "-pix_fmt", "gray", "-f", "rawvideo", "-"))
	levels := map[byte]bool{}
	for _, level := range []byte(pixels) {
		levels[level] = true
	}
	if len(levels) < 10 {
		t.Errorf("the picture at %s has %d grey levels", url, len(levels))
	}
}

// The plugin is within reach, as it is once installed: a Go program must not be upset by it.
func TestGoPipeline(t *testing.T) {
	program := buildGo(t, "go-pipeline", "1", "-buildmode=pie")
	expectReport(t, succeed(t, testenv.PluginCommand(t, program)), `160×120 GRAY16_LE, hottest (\S+) °C`)
}

// An eager collector and fatal criticals expose a reference that is given up twice, or too early.
func TestGoGst(t *testing.T) {
	program := buildGo(t, "go-gst", "1", "-buildmode=pie")
	for _, collector := range []string{"GOGC=100", "GOGC=1"} {
		cmd := testenv.PluginCommand(t, program)
		cmd.Env = append(cmd.Env, collector, "G_DEBUG=fatal-criticals")
		output := succeed(t, cmd)
		expectReport(t, output, `160×120, at \(\d+,\d+\) the hottest (\S+) °C`)
		if !regexp.MustCompile(`high alarm in frame: \S+ is past 30\n`).MatchString(output) {
			t.Errorf("with %s there is no alarm:\n%s", collector, output)
		}
	}
}

func TestGoWithoutCgo(t *testing.T) {
	port, _ := simulate(t, "sd16b")
	expectReport(t, succeed(t, exec.Command(buildGo(t, "go-pure", "0"), port)), `centre (\S+) °C`)
}

func TestC(t *testing.T) {
	program := buildC(t, "c/frames.c", "gstreamer-app-1.0", "gstreamer-video-1.0")
	expectReport(t, succeed(t, testenv.PluginCommand(t, program)), `160x120, centre \S+ °C, hottest (\S+) °C`)
}

func TestPython(t *testing.T) {
	output := succeed(t, testenv.PluginCommand(t, testenv.Need(t, "/usr/bin/python3"), "python/frames.py"))
	for _, frame := range expectReport(t, output, `\(120, 160\), hottest (\S+) °C, by the meta (\S+) °C`) {
		if frame[1] != frame[2] {
			t.Errorf("NumPy and the meta disagree: %s", frame[0])
		}
	}
}

func TestRTSPServer(t *testing.T) {
	program := buildC(t, "rtsp-server/server.c", "gstreamer-rtsp-server-1.0")
	expectPicture(t, testenv.Start(t, testenv.PluginCommand(t, program, "0")).Await(`(rtsp://\S+)\n`))
}

func TestCaptureCard(t *testing.T) {
	port, simulator := simulate(t, "lgc6122")
	cmd := testenv.PluginCommand(t, "sh", "capture-card/run.sh", "lgc6122", port, "videotestsrc", "is-live=true")
	cmd.Env = append(cmd.Env, "HTTP_PORT=0")
	example := testenv.Start(t, cmd)
	example.Await(`camtap-reply.*command=\(string\)"?shutter.*ok=\(boolean\)true`)
	example.Await(`"camwebrtcsink0" \(tag\).*x264`)
	simulator.Await("shutter")
}
