package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/creack/pty"

	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func runWords(t *testing.T, line string) testenv.Result {
	t.Helper()
	return testenv.Run(t, testenv.CamtapCommand(t, strings.Fields(line)...))
}

func TestCtl(t *testing.T) {
	line, memory := ptytest.Camera(t, iray.MicroIII())
	memory.Set("fpa-temperature", 45.55)
	memory.Set("core-temperature") // With no value to give, it refuses.
	silent := ptytest.New(t, iray.MicroIII().Device.Split, func(*ptytest.Line, []byte) {})
	ctl := "ctl --camera micro3 --timeout 60s --port " + line.Path + " "
	file := filepath.Join(t.TempDir(), "saved.toml")

	for _, c := range []struct {
		line           string
		status         int
		stdout, stderr string
	}{
		{ctl + "fpa-temperature", 0, "45.55 °C\n", ""},
		{ctl + "--json fpa-temperature", 0, `"ok":true,"text":"45.55 °C","confirmed":true,"value":45.55,"unit":"°C"}`, ""},
		{ctl + "fpa-temperature --trace", 0, "45.55", "< 55 05 C3 33 CB 11 2C EB AA\n"},
		{ctl + "span-low -10; span-low", 0, "span-low -10: ok\nspan-low: -10 °C\n", ""},
		{ctl + "--save-settings " + file, 0, "saved", "not saved: agc-region"},
		{ctl + "span-low 5", 0, "ok\n", ""},
		{ctl + "--apply-settings " + file, 0, "span-low -10: set\n", ""},
		{ctl + "--json core-temperature", 1, `"ok":false,"error":"the camera refused`, "core-temperature: the camera refused"},
		{"ctl --camera micro3 --timeout 20ms --port " + silent.Path + " save", 1, "", silent.Path + " at 115200 baud"},
		{"ctl --camera micro3 --port /nonexistent/tty save", 1, "", "no such file"},
		{"ctl --camera lgc6122 --dry-run --apply-settings " + file, 1, "", "not the lgc6122"},

		{"ctl --camera ad081cl gain 1 -84 --dry-run", 0, "47 41 31 3D 2D 38 34 0D 0A\n", ""},
		{"ctl --camera horizon --device-id 2 --dry-run --json shutter", 0, `"requests":["C0 C0 03 02 01 01 04 CF"]`, ""},
		{"ctl --camera micro3 --dry-run factory-reset", 0, "AA 05 01 82 02 00 34 EB AA\n", ""},
		{"ctl zoom --help", 0, "Usage:", ""},

		{"ctl --camera micro3 --dry-run zoom 9", 2, "", "1 to 8"},
		{"ctl --camera micro3 --dry-run zoom 2 --jsno", 2, "", "unknown flag"},
		{"ctl --camera micro3 --dry-run ;", 2, "", "empty"},
		{"ctl --camera micro3 --dry-run", 2, "", "no command"},
		{"ctl --camera micro3 zoom 2", 2, "", "--port"},
		{"ctl --camera micro --dry-run zoom 2", 2, "", "did you mean micro3"},
		{"ctl --dry-run zoom 2", 2, "", "--camera"},
		{"ctl --camera horizon --dry-run --save-settings x", 2, "", "cannot report"},

		{"commands --camera micro3", 0, "emissivity [EMISSIVITY]", ""},
		{"commands --camera micro3 zoom", 0, "1 to 8", ""},
		{"commands --camera micro3 zom", 2, "", "did you mean zoom"},
		{"__complete ctl --camera mi", 0, "micro3\tIRay MicroIII\n", ""},
		{"__complete ctl --camera micro3 em", 0, "emissivity\tSet the emissivity", ""},
		{"__complete ctl --camera ad081cl scan-format 1 h", 0, "half\n", ""},
	} {
		got := runWords(t, c.line)
		if got.Status != c.status || !strings.Contains(got.Stdout, c.stdout) || !strings.Contains(got.Stderr, c.stderr) ||
			c.stdout == "" && got.Stdout != "" {
			t.Errorf("%s\ngave %d %q %q\nwant %d %q %q", c.line, got.Status, got.Stdout, got.Stderr, c.status, c.stdout, c.stderr)
		}
	}
}

func TestCtlAsksBeforeItErases(t *testing.T) {
	for _, c := range []struct {
		words, typed string
		status       int
	}{
		{"dde on; factory-reset", "", 2},
		{"dde on; factory-reset confirm", "", 0},
		{"dde on; factory-reset --yes", "", 0},
		{"dde on; factory-reset", "y\n", 1},
		{"dde on; factory-reset", "confirm\n", 0},
	} {
		line, memory := ptytest.Camera(t, iray.MicroIII())
		cmd := testenv.CamtapCommand(t, strings.Fields("ctl --camera micro3 --timeout 60s --port "+line.Path+" "+c.words)...)
		if c.typed != "" {
			cmd.Stdin = terminalWithInput(t, c.typed)
		}
		want := map[bool]string{true: "dde on; factory-reset"}[c.status == 0]
		if got := testenv.Run(t, cmd); got.Status != c.status || memory.Calls() != want {
			t.Errorf("%s with %q gave %+v, and the camera got %q", c.words, c.typed, got, memory.Calls())
		}
	}
}

func terminalWithInput(t *testing.T, typed string) *os.File {
	t.Helper()
	keyboard, terminal, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { keyboard.Close(); terminal.Close() })
	if _, err := keyboard.WriteString(typed); err != nil {
		t.Fatal(err)
	}
	return terminal
}

func TestListedExamplesDryRunToTheManualsRequests(t *testing.T) {
	for _, camera := range catalogue.Names() {
		var listed []struct{ Examples []string }
		if err := json.Unmarshal([]byte(runWords(t, "commands --json --camera "+camera).Stdout), &listed); err != nil {
			t.Fatal(err)
		}
		var examples []string
		for _, command := range listed {
			examples = append(examples, command.Examples...)
		}
		got := runWords(t, "ctl --dry-run --camera "+camera+" "+strings.Join(examples, "; "))
		if got.Status != 0 || got.Stdout == "" {
			t.Fatalf("%s: %+v", camera, got)
		}
		if camera == "ad081cl" {
			continue // Its manual prints no bytes.
		}
		t.Run(camera, func(t *testing.T) {
			const misprint = "AA 55 00 68 00 1C"
			printed := strings.Split(got.Stdout, "\n")
			for line := range strings.Lines(string(testenv.ReadShared(t, "vectors/"+camera+".tsv"))) {
				cells := strings.Split(line, "\t")
				if cells[0] == "request" && !strings.HasPrefix(cells[1], misprint) && !slices.Contains(printed, cells[1]) {
					t.Errorf("no example gives %s", cells[1])
				}
			}
		})
	}
}
