package examples

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")

// TestQuickStarts runs each command of each camera's page, with the simulator behind its devices.
func TestQuickStarts(t *testing.T) {
	for _, camera := range []string{"lgc6122", "micro3", "sd16b", "ad081cl", "horizon"} {
		page, err := os.ReadFile(filepath.Join("..", "docs", "cameras", camera+".md"))
		blocks := shellBlock.FindAllStringSubmatch(strings.ReplaceAll(string(page), "\\\n", ""), -1)
		if len(blocks) == 0 {
			t.Fatalf("%s has no commands: %v", camera, err)
		}
		for _, block := range blocks {
			for line := range strings.Lines(block[1]) {
				t.Run(camera, func(t *testing.T) { runQuickStart(t, camera, strings.TrimSpace(line)) })
			}
		}
	}
}

func runQuickStart(t *testing.T, camera, line string) {
	t.Log(line)
	folder := t.TempDir()
	flags := []string{"--check-baud"}
	fifoFor := func(device string) string {
		video := filepath.Join(folder, filepath.Base(device))
		if err := unix.Mkfifo(video, 0o600); err != nil {
			t.Fatal(err)
		}
		line = strings.ReplaceAll(line, device, video)
		return video
	}
	if strings.Contains(line, "/dev/dma1") {
		simulate(t, camera, "--connector", "2", "--video", fifoFor("/dev/dma1"))
	}
	if strings.Contains(line, "/dev/dma0") {
		flags = append(flags, "--video", fifoFor("/dev/dma0"))
	}
	port, _ := simulate(t, camera, flags...)
	line = strings.ReplaceAll(line, "/dev/ttyUSB0", port)

	shell := func(more string) *exec.Cmd {
		cmd := testenv.PluginCommand(t, "sh", "-c", "exec "+line+more)
		cmd.Dir = folder
		cmd.Env = append(cmd.Env, "PATH="+filepath.Dir(testenv.Camtap(t))+":"+os.Getenv("PATH"))
		return cmd
	}
	switch strings.Fields(line)[1] {
	case "serve":
		server := testenv.Start(t, shell(" --rtsp 127.0.0.1:0 --http 127.0.0.1:0 --ice-port 0"))
		expectPicture(t, server.Await(`(rtsp://\S+)\n`))
		if result := server.Interrupt(); result.Status != 0 || strings.Contains(result.Stderr, "start-up command") {
			t.Errorf("status %d: %s", result.Status, result.Stderr)
		}
	case "firmware":
		image := []byte(strings.Repeat("\x00\x50\x00\x20\xc1", 1000))
		if err := os.WriteFile(filepath.Join(folder, "sd16b.bin"), image, 0o600); err != nil {
			t.Fatal(err)
		}
		succeed(t, shell(" --yes"))
	case "calibrate":
		cmd := shell(" --yes")
		cmd.Stdin = strings.NewReader(strings.Repeat("use\n", 20)) // the simulated street has no blackbody
		succeed(t, cmd)
	default:
		if output := succeed(t, shell("")); output == "" || strings.Contains(output, "ok=(boolean)false") {
			t.Errorf("got %q", output)
		}
	}
}
