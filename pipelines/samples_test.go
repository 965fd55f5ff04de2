package pipelines_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

// brief makes a pipeline end by itself, and need no screen and no fixed port.
// A property that the pipeline sets comes later, and holds.
var brief = strings.NewReplacer(
	"camsimsrc", "camsimsrc num-buffers=6",
	"autovideosink", "fakesink",
	"camrtspsink", "camrtspsink port=0",
	"camwebrtcsink", "camwebrtcsink port=0 ice-port=0",
)

// runBriefly runs a shell script whose pipeline must reach the end of its stream.
func runBriefly(t *testing.T, dir, script string) {
	t.Helper()
	cmd := testenv.PluginCommand(t, "sh", "-ec", brief.Replace(script))
	cmd.Dir = dir
	if result := testenv.Run(t, cmd); result.Status != 0 || !strings.Contains(script, " -q") && !strings.Contains(result.Stdout, "Got EOS") {
		t.Errorf("status %d:\n%s\n%s", result.Status, script, result.Stderr)
	}
}

func TestEverySampleRuns(t *testing.T) {
	samples, _ := filepath.Glob("*.sh")
	if len(samples) == 0 {
		t.Fatal("no samples")
	}
	for _, name := range samples {
		t.Run(name, func(t *testing.T) {
			script, err := os.ReadFile(name)
			if err != nil {
				t.Fatal(err)
			}
			if info, _ := os.Stat(name); info.Mode()&0o100 == 0 {
				t.Error("it is not executable")
			}
			if strings.HasPrefix(name, "v4l2-") {
				return // cmd/camtap runs these on a fake device
			}
			runBriefly(t, t.TempDir(), string(script))
		})
	}
}

func TestEveryPipelineInTheReadmeRuns(t *testing.T) {
	readme, err := os.ReadFile("../README.md")
	if err != nil {
		t.Fatal(err)
	}
	lines := regexp.MustCompile(`(?m)^gst-launch-1\.0 (.*\\\n)*.*`).FindAllString(string(readme), -1)
	if len(lines) == 0 {
		t.Fatal("no pipelines")
	}
	dir := t.TempDir()
	runBriefly(t, dir, "gst-launch-1.0 camsimsrc camera=lgc6122 interface=lvdsf is-live=false ! filesink location=capture.bin")
	for _, line := range lines {
		runBriefly(t, dir, strings.ReplaceAll(line, "loop=true", "loop=false"))
	}
}
