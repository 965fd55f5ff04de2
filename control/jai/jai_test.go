package jai_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/jai"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

var camera = jai.AD081CL()

// exampleForms gives the forms, such as "GA1=" and "GA1?", that the examples send.
func exampleForms(t *testing.T) map[string]bool {
	t.Helper()
	forms := map[string]bool{}
	for _, command := range camera.Commands {
		for _, example := range command.Examples {
			call, err := camera.Parse(example)
			if err != nil {
				t.Fatal(err)
			}
			requests, _ := call.DryRun()
			for _, request := range requests {
				form := string(request[:strings.IndexAny(string(request), "=?")+1])
				forms[form] = forms[form] || command.Name != "raw"
			}
		}
	}
	return forms
}

func TestEveryRowOfTheManualsTableIsCovered(t *testing.T) {
	manual := string(testenv.ReadShared(t, "manuals/jai-ad081cl.txt"))
	table := manual[strings.Index(manual, "## 8.4."):strings.Index(manual, "## 9. ")]
	found := regexp.MustCompile(`([A-Z]{2,3}[12]?)(?:</b>)? *(=\[Param|\?)`).FindAllStringSubmatch(table, -1)
	if len(found) < 100 {
		t.Fatalf("found only %d forms", len(found))
	}
	forms := exampleForms(t)
	for _, match := range found {
		form := match[1] + match[2][:1]
		if strings.HasPrefix(form, "RSS") { // A status has nothing to write: the row is a copy of the one above it.
			form = match[1] + "?"
		}
		if !forms[form] {
			t.Errorf("no example sends %s", form)
		}
	}
}

func open(t *testing.T, line *ptytest.Line) *control.Session {
	t.Helper()
	session, err := control.Open(camera, control.Options{Port: line.Path, Timeout: testenv.Patience})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { session.Close() })
	return session
}

// outcome runs commands, and gives the result or the error of the last.
func outcome(t *testing.T, session *control.Session, list string) (text string) {
	t.Helper()
	for _, line := range control.SplitList(list) {
		result, err := session.Do(t.Context(), line)
		if text = result.String(); err != nil {
			text = err.Error()
		}
	}
	return text
}

func TestRulesBetweenSettings(t *testing.T) {
	for list, want := range map[string]string{
		"exposure 1 500us":                          "482.77 µs",
		"exposure 1 500us; exposure-lines 1":        "11",
		"exposure 2 500us; shutter-mode 2":          "programmable",
		"exposure 1 10ms; exposure 1":               "9990.59 µs",
		"binning on; exposure 1 500us":              "488.64 µs",
		"binning on; exposure 1 20us":               "30 µs",
		"preset-shutter 1 1/8000; exposure 1":       "125 µs",
		"scan-format 1 eighth; exposure 1":          "11589.25 µs",
		"exposure-lines 1 792":                      "ok",
		"scan-format 1 half; exposure-lines 1 491":  "ok",
		"scan-format 1 half; exposure-lines 1 492":  "with scan-format half the exposure is 0 to 491 lines",
		"scan-format 1 1/4; exposure 1 20ms":        "0 to 347 lines, or up to 14618.29 µs",
		"scan-format 1 1/8; exposure-lines 2 276":   "0 to 275 lines",
		"binning on; exposure-lines 1 396":          "0 to 395 lines",
		"high-frame-rate on; exposure-lines 1 397":  "0 to 396 lines",
		"high-frame-rate on; preset-shutter 1 off":  "1/60 or shorter",
		"trigger-mode 1 pulse-width; exposure 2 99": "the pulse or the PIV mode sets the exposure",
		"output-format 1 dual10":                    "ok",

		"high-frame-rate on; binning on; exposure-lines 1 327":          "0 to 326 lines",
		"output-mode separate; scan-format 1 1/8; exposure-lines 2 792": "ok",
		"trigger-mode 1 edge; scan-format 1 1/8; exposure-lines 1 792":  "ok",
		"output-mode separate; output-format 2 dual8":                   "need `output-mode sync`",
	} {
		line, _ := ptytest.Camera(t, camera)
		if got := outcome(t, open(t, line), list); got != want && (len(want) < 12 || !strings.Contains(got, want)) {
			t.Errorf("%s gave %q, want %q", list, got, want)
		}
	}
}

// run plays commands on a new camera, and gives the refusals and the warnings, and the last write that arrived.
func run(t *testing.T, memory func(*ptytest.Memory), commands ...string) (refused, warned, lastWrite string) {
	t.Helper()
	line, state := ptytest.Camera(t, camera)
	if memory != nil {
		memory(state)
	}
	session, err := control.Open(camera, control.Options{
		Port: line.Path, Timeout: testenv.Patience, OnWarning: func(err error) { warned += err.Error() },
	})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	for _, command := range commands {
		if _, err := session.Do(t.Context(), command); err != nil {
			refused += err.Error()
		}
	}
	writes := control.SplitList(state.Writes())
	return refused, warned, writes[len(writes)-1]
}

func TestEachLimitHoldsWhicheverSettingComesSecond(t *testing.T) {
	for _, c := range []struct{ before, one, other string }{
		{"", "exposure 1 30ms", "high-frame-rate on"},
		{"", "exposure 1 30ms", "scan-format 1 eighth"},
		{"", "exposure 2 21ms", "scan-format 1 half"},
		{"", "exposure 2 30ms", "binning on"},
		{"shutter-mode 1 programmable; high-frame-rate on", "exposure-lines 1 327", "binning on"},
		{"output-mode separate", "exposure 2 15ms", "scan-format 2 quarter"},
		{"output-mode separate; scan-format 1 eighth", "exposure 2 30ms", "output-mode sync"},
		{"scan-format 2 eighth", "exposure 2 30ms", "output-mode separate"},
		{"trigger-mode 1 edge; scan-format 1 eighth", "exposure 1 30ms", "trigger-mode 1 continuous"},
		{"exposure-lines 1 792", "shutter-mode 1 programmable", "scan-format 1 half"},
		{"exposure 1 30ms; trigger-mode 1 pulse-width", "high-frame-rate on", "trigger-mode 1 edge"},
	} {
		for _, pair := range [][]string{{c.one, c.other}, {c.other, c.one}} {
			if refused, _, _ := run(t, nil, append(control.SplitList(c.before), pair[0])...); refused != "" {
				t.Errorf("%s; %s: %s", c.before, pair[0], refused)
			}
			if refused, _, last := run(t, nil, append(control.SplitList(c.before), pair...)...); refused == "" || last == pair[1] {
				t.Errorf("%s; %q: the second was sent", c.before, pair)
			}
		}
	}
}

func TestWhatFitsOrLessensAConflictIsLetThrough(t *testing.T) {
	inConflict := func(m *ptytest.Memory) {
		m.Set("shutter-mode 1", "programmable")
		m.Set("exposure-lines 1", 792)
		m.Set("scan-format 1", "eighth")
	}
	for list, state := range map[string]func(*ptytest.Memory){
		"shutter-mode 1 programmable; exposure-lines 1 491; scan-format 1 half": nil,
		"exposure-lines 1 792; scan-format 1 eighth":                            nil, // The preset shutter is in use.
		"exposure 1 16ms; exposure 2 1ms; high-frame-rate on":                   nil,
		"scan-format 1 half; output-mode separate":                              inConflict,
	} {
		if refused, warned, _ := run(t, state, control.SplitList(list)...); refused+warned != "" {
			t.Errorf("%s: %s%s", list, refused, warned)
		}
	}
}

func TestConflictsThatAreLetThroughGiveAWarning(t *testing.T) {
	const short = "exposure 1 1ms; exposure 2 1ms; "
	for list, want := range map[string]string{
		"high-frame-rate on":                                "1/60 or shorter",
		"output-format 1 dual10; output-mode separate":      "connector 1",
		"output-format 2 dual8; output-mode separate":       "connector 2",
		short + "high-frame-rate on; shutter-mode 2 preset": "channel 2 is off",
		short + "high-frame-rate on; trigger-mode 1 edge":   "with triggers",
		short + "trigger-mode 1 piv1; high-frame-rate on":   "PIV",
	} {
		if refused, warned, _ := run(t, nil, control.SplitList(list)...); refused != "" || !strings.Contains(warned, want) {
			t.Errorf("%s: refused %q, warned %q", list, refused, warned)
		}
	}
}

func TestConversations(t *testing.T) {
	for _, c := range []struct {
		command, want string
		turns         []string // a request, its answer, and so on
	}{
		{"preset-shutter 2 1/8000", "ok", []string{"SH2=9", "COMPLETE"}},
		{"trigger-input 1 camera-link", "ok", []string{"TI1=0", "TI1=0\r\nComplete"}},
		{"trigger-mode 1 piv1", "does not accept", []string{"TR1=4", "02 Bad Parameters!!"}},
		{"test-pattern 1", "does not know", []string{"PBY1?", "01 Unknown Command!!"}},
		{"gain 1 1", "03 Busy!!", []string{"GA1=1", "03 Busy!!"}},
		{"trigger-mode 1", "pulse-width", []string{"TR1?", "TR1?\r\nTR1=2"}},
		{"gain 1", `"x", which is not a number`, []string{"GA1?", "GA1=x"}},
		{"firmware-version", "1.05", []string{"VN?", "VN=105"}},
		{"user-id", "01 Unknown", []string{"UD?", "UD=01 Unknown"}},
		{"user-id Complete", "does not accept", []string{"UD=Complete", "UD=Complete\r\n02 Bad Parameter!!"}},
		{"status", "EB=1\nHF=0", []string{"ST?", "ST?\r\nEB=1\r\n\r\nHF=0"}},
		{"raw TRX=0", "does not know", []string{"TRX=0", "01 Unknown Command!!"}},
		{"balance", "ok", []string{"AYB=0", "Complete", "AYB?", "AYB=0", "AYB?", "AYB=1"}},
		{"shading-calibrate 2 user2 confirm", "too-dark", []string{"RS2=1", "Complete", "RSS2?", "RSS2=0", "RSS2?", "RSS2=3"}},
	} {
		t.Run(c.command, func(t *testing.T) {
			t.Parallel()
			line := ptytest.New(t, camera.Device.Split, func(line *ptytest.Line, request []byte) {
				turn := 2 * (len(line.Requests()) - 1)
				if turn >= len(c.turns) || strings.TrimSpace(string(request)) != c.turns[turn] {
					line.Send([]byte("09 Out of turn!!\r\n"))
					return
				}
				line.Send([]byte(c.turns[turn+1] + "\r\n"))
			})
			if got := outcome(t, open(t, line), c.command); !strings.Contains(got, c.want) || 2*len(line.Requests()) != len(c.turns) {
				t.Errorf("got %q after %q, want %q", got, line.Requests(), c.want)
			}
		})
	}
}

func TestRawLinesCannotReachTheFactoryAreaUnasked(t *testing.T) {
	for line, want := range map[string]string{
		"raw SA=0": "forbids", "raw sa = 00": "forbids", "raw SA=": "forbids",
		"raw LD=0": "confirm", "raw ld = 0x": "confirm", "raw LD=": "confirm", "raw RS1 =0": "confirm",
		"raw SA=3": "<nil>", "raw LD=1": "<nil>", "raw RS1?": "<nil>",
	} {
		call, err := camera.Parse(line)
		if err == nil {
			err = call.CheckConfirmed()
		}
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s: got %v, want %q", line, err, want)
		}
	}
}
