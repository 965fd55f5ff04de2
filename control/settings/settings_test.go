package settings

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/control/jai"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func cameraAfter(t *testing.T, camera *control.Camera, commands string) *control.Session {
	t.Helper()
	line, _ := ptytest.Camera(t, camera)
	session := must(control.Open(camera, control.Options{Port: line.Path, Timeout: testenv.Patience}))
	t.Cleanup(func() { session.Close() })
	for _, command := range control.SplitList(commands) {
		must(session.Do(t.Context(), command))
	}
	return session
}

func saved(t *testing.T, session *control.Session) (path string, skipped []error) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "settings.toml")
	writes, skipped, err := Capture(t.Context(), session.Camera(), session)
	if err == nil {
		err = WriteFile(path, session.Camera(), writes)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path, skipped
}

func TestSettingsMoveToAnotherCamera(t *testing.T) {
	for _, c := range []struct {
		camera       *control.Camera
		from, onto   string
		changes      int
		firstSkipped string
	}{
		{iray.MicroIII(), "emissivity 0.95; spot-position 7 10 20; ambient-temperature -5.25", "distance 3", 4, "agc-region"},
		{iray.LGC6122(), "contrast 7; sync-mode adaptive", "", 2, ""},
		// The second camera's state forbids the exposure and the format until the rest has been applied.
		{jai.AD081CL(), `exposure-lines 1 700; output-format 1 dual8; user-id "it's ""A""; #1"`, "output-mode separate; scan-format 1 eighth", 5, ""},
	} {
		path, skipped := saved(t, cameraAfter(t, c.camera, c.from))
		if (len(skipped) > 0) != (c.firstSkipped != "") || len(skipped) > 0 && !strings.HasPrefix(skipped[0].Error(), c.firstSkipped) {
			t.Errorf("%s: skipped %v", c.camera.Name, skipped)
		}
		target, changes := cameraAfter(t, c.camera, c.onto), 0
		err := Apply(t.Context(), target, must(ReadFile(path, c.camera)), func(_ control.Call, changed bool) {
			if changed {
				changes++
			}
		})
		if err != nil || changes != c.changes {
			t.Errorf("%s: %d changes, %v; want %d", c.camera.Name, changes, err, c.changes)
		}
		copied, _ := saved(t, target)
		if got, want := string(must(os.ReadFile(copied))), string(must(os.ReadFile(path))); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
}

func TestApplyNamesWhatStaysRefusedAndDoesTheRest(t *testing.T) {
	camera := jai.AD081CL()
	session := cameraAfter(t, camera, "output-mode separate")
	err := Apply(t.Context(), session, must(camera.ParseList("output-format 1 dual8; gain 1 5")), func(control.Call, bool) {})
	if err == nil || !strings.HasPrefix(err.Error(), "output-format 1 dual8: ") {
		t.Errorf("got %v", err)
	}
	if got := must(session.Do(t.Context(), "gain 1")).String(); got != "5" {
		t.Errorf("the gain is %s", got)
	}
}

const header = "version = 1\ncamera = 'micro3'\n"

func TestReadFileAsNotepadSavesIt(t *testing.T) {
	text := strings.ReplaceAll(header+"settings = [\n  'Palette IRON', # mine\n  'span-low 20 °C',\n]\n", "\n", "\r\n")
	utf16 := must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))
	for _, content := range []string{"\uFEFF" + text, utf16} {
		writes, err := ReadFile(testenv.WriteFile(t, "s.toml", []byte(content)), iray.MicroIII())
		if err != nil || len(writes) != 2 || writes[0].String() != "palette iron" || writes[1].String() != "span-low 20" {
			t.Errorf("got %v, %v", writes, err)
		}
	}
}

func TestReadFileRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"":                                     "not a settings file",
		"version = 2\nnovelty = true":          "version 2",
		"version = 1\ncamera = 'lgc6122'":      `"lgc6122", not the micro3`,
		header:                                 "no settings",
		header + "setings = []":                `line 3: unknown key "setings"`,
		header + "settings = [zoom]":           "line 3",
		header + "settings = ['zoom 9']":       "1 to 8",
		header + "settings = ['emissivity']":   "not a setting with its value",
		header + "settings = ['save confirm']": "not a setting with its value",
	} {
		path := testenv.WriteFile(t, "s.toml", []byte(content))
		if _, err := ReadFile(path, iray.MicroIII()); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%q gave %v, want %q", content, err, want)
		}
	}
}
