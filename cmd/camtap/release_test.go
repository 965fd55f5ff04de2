package main

import (
	"flag"
	"maps"
	"math/big"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const releasedPath = "testdata/released.txt"

var recordRelease = flag.Bool("record-release", false, "write this build's interface to "+releasedPath)

// features maps each element, pad, property, command, flag and route to the words that describe it.
type features map[string][]string

func (f features) add(name string, words ...string) { f[name] = append(f[name], words...) }

func (f features) text() string {
	var text strings.Builder
	for _, name := range slices.Sorted(maps.Keys(f)) {
		text.WriteString(strings.Join(append([]string{name + ":"}, f[name]...), " ") + "\n")
	}
	return text.String()
}

func TestEverythingReleasedIsStillThere(t *testing.T) {
	current := features{}
	current.addElements(t)
	current.addCommand(newRootCommand())
	current.addRoutes(t)
	if *recordRelease && !t.Failed() {
		if err := os.WriteFile(releasedPath, []byte(current.text()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	released, err := os.ReadFile(releasedPath)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(released)) {
		name, words, _ := strings.Cut(line, ":")
		now, exists := current[name]
		if !exists {
			t.Errorf("%s is gone", name)
			continue
		}
		for word := range strings.FieldsSeq(words) {
			if !slices.ContainsFunc(now, func(w string) bool { return w == word || includesRange(w, word) }) {
				t.Errorf("%s was released with %s, and now has %v", name, word, now)
			}
		}
	}
}

var rangeWord = regexp.MustCompile(`^(.*=)?(.+)\.\.(.+)$`)

// includesRange compares words of the form [FIELD=]MIN..MAX, as a range may grow.
func includesRange(outer, inner string) bool {
	atMost := func(a, b string) bool {
		x, _ := new(big.Rat).SetString(a)
		y, _ := new(big.Rat).SetString(b)
		return x != nil && y != nil && x.Cmp(y) <= 0
	}
	o, i := rangeWord.FindStringSubmatch(outer), rangeWord.FindStringSubmatch(inner)
	return o != nil && i != nil && o[1] == i[1] && atMost(o[2], i[2]) && atMost(i[3], o[3])
}

// addElements reads gst-inspect-1.0, which shows the plugin as other programs see it.
func (f features) addElements(t *testing.T) {
	inspect := func(name string) string {
		result := testenv.Run(t, testenv.PluginCommand(t, "gst-inspect-1.0", "--no-colors", name))
		if result.Status != 0 {
			t.Fatalf("cannot inspect %s: %s", name, result.Stderr)
		}
		return result.Stdout
	}
	for _, listed := range regexp.MustCompile(`(?m)^  (\w+): `).FindAllStringSubmatch(inspect("camtap"), -1) {
		element, text := "element "+listed[1], inspect(listed[1])
		f.add(element)
		f.addPads(element, inspectedSection(text, "Pad Templates"))
		f.addProperties(element, inspectedSection(text, "Element Properties"))
	}
}

// inspectedSection returns the indented lines under a title.
func inspectedSection(text, title string) string {
	_, rest, _ := strings.Cut(text, "\n"+title+":\n")
	return regexp.MustCompile(`(?m)^\S`).Split(rest, 2)[0]
}

var (
	padLine       = regexp.MustCompile(`^  (SINK|SRC) template: '(.+)'`)
	presenceLine  = regexp.MustCompile(`^    Availability: (?:On )?(\w+)`)
	mediaTypeLine = regexp.MustCompile(`^      (ANY|\w+/\S+)\s*$`)
	capsFieldLine = regexp.MustCompile(`^ {6,}([a-z][\w-]*): (.+)`)
	capsRange     = regexp.MustCompile(`\[ (\S+), (\S+) \]`)
	capsSyntax    = regexp.MustCompile(`\(\w+\)|[{},]`)
)

func (f features) addPads(element, section string) {
	var pad, caps string
	for line := range strings.Lines(section) {
		if m := padLine.FindStringSubmatch(line); m != nil {
			pad = element + " pad " + m[2]
			f.add(pad, m[1])
		} else if m := presenceLine.FindStringSubmatch(line); m != nil {
			f.add(pad, m[1])
		} else if m := mediaTypeLine.FindStringSubmatch(line); m != nil {
			caps = pad + " " + m[1]
			f.add(caps)
		} else if m := capsFieldLine.FindStringSubmatch(line); m != nil {
			for value := range strings.FieldsSeq(capsSyntax.ReplaceAllString(capsRange.ReplaceAllString(m[2], "$1..$2"), "")) {
				f.add(caps, m[1]+"="+value)
			}
		}
	}
}

var (
	// Three lines: the name and blurb, the flags, and the type. An enum's values follow.
	propertyLines = regexp.MustCompile(`(?m)^  ([\w-]+) *: .*\n +flags: (.*)\n +(.*)((?:\n +\(\d+\): .*)*)`)
	propertyFlag  = regexp.MustCompile(`readable|writable|PLAYING`)
	propertyType  = regexp.MustCompile(`^Enum|^[^.]+`)
	propertyRange = regexp.MustCompile(`Range: +(\S+) - +(\S+)`)
	enumValue     = regexp.MustCompile(`(?m)^ +\((\d+)\): (\S+)`)
)

func (f features) addProperties(element, section string) {
	for _, m := range propertyLines.FindAllStringSubmatch(section, -1) {
		if m[1] == "name" || m[1] == "parent" { // every element has these
			continue
		}
		property := element + " property " + m[1]
		f.add(property, strings.Join(strings.Fields(propertyType.FindString(m[3])), "-"))
		f.add(property, propertyFlag.FindAllString(m[2], -1)...)
		if limits := propertyRange.FindStringSubmatch(m[3]); limits != nil {
			f.add(property, limits[1]+".."+limits[2])
		}
		for _, value := range enumValue.FindAllStringSubmatch(m[4], -1) {
			f.add(property, value[1]+"="+value[2])
		}
	}
}

func (f features) addCommand(cmd *cobra.Command) {
	cmd.InitDefaultVersionFlag()
	if !cmd.HasParent() {
		cmd.InitDefaultCompletionCmd()
	}
	command := "command " + cmd.CommandPath()
	f.add(command, cmd.Aliases...)
	addFlag := func(option *pflag.Flag) {
		f.add(command+" --"+option.Name, option.Value.Type())
		if option.Value.Type() == "stringArray" { // it takes all that a string does, and unlike a slice keeps commas
			f.add(command+" --"+option.Name, "string")
		}
		if option.Shorthand != "" {
			f.add(command+" --"+option.Name, "-"+option.Shorthand)
		}
	}
	cmd.LocalFlags().VisitAll(addFlag)
	cmd.InheritedFlags().VisitAll(addFlag)
	for _, sub := range cmd.Commands() {
		f.addCommand(sub)
	}
}

// routeRequests has a valid request for each route, as a server cannot be asked to list them.
var routeRequests = []struct{ method, path, mediaType, body string }{
	{method: "GET", path: "health"},
	{method: "GET", path: ""},
	{method: "GET", path: "?token=any"},
	{"POST", "sign-in", "application/x-www-form-urlencoded", "token=any"},
	{method: "GET", path: "metrics"},
	{method: "GET", path: "api/access"},
	{method: "GET", path: "api/state"},
	{method: "GET", path: "api/events"},
	{method: "GET", path: "api/point?x=1&y=1"},
	{method: "GET", path: "api/snapshot.png"},
	{method: "GET", path: "api/history?seconds=9"},
	{method: "GET", path: "api/history.csv?seconds=9"},
	{method: "GET", path: "api/regions"},
	{"PUT", "api/regions", "application/json", `[]`},
	{"PUT", "api/regions/door", "application/json", `{"shape": "spot", "x": 1, "y": 1}`},
	{method: "DELETE", path: "api/regions/door"},
	{method: "GET", path: "api/alarms"},
	{"PATCH", "api/alarms", "application/json", `{"high": 60}`},
	{method: "GET", path: "api/settings"},
	{"PATCH", "api/settings", "application/json", `{"palette.palette": "iron"}`},
	{method: "GET", path: "api/commands"},
	{"POST", "api/commands", "application/json", `{"command": "fpa-temperature"}`},
	{method: "OPTIONS", path: "whep"},
	{method: "GET", path: "whep"},
	{method: "OPTIONS", path: "whep/SESSION"},
	{method: "GET", path: "whep/SESSION"},
	{"PATCH", "whep/SESSION", "application/trickle-ice-sdpfrag", "a=end-of-candidates\r\n"},
	{method: "DELETE", path: "whep/SESSION"},
}

func (f features) addRoutes(t *testing.T) {
	server := testenv.Start(t, testenv.CamtapCommand(t, "serve", "--camera", "micro3", "--interface", "cds2",
		"--http", "127.0.0.1:0", "--rtsp", "127.0.0.1:0", "--ice-port", "0"))
	base := server.Await(`Viewer +(\S+)\n`)
	viewer, err := streamtest.PlayWHEP(base+"whep", streamtest.Options{})
	if err != nil {
		t.Fatalf("route POST /whep: %v", err)
	}
	defer viewer.Close()
	f.add("route POST /whep", viewer.Header.Get("Content-Type"))

	client := http.Client{
		Timeout:       testenv.Patience,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	for _, r := range routeRequests {
		route, url := "route "+r.method+" /"+r.path, strings.Replace(base+r.path, base+"whep/SESSION", viewer.Location, 1)
		var response *http.Response
		testenv.Eventually(t, "frames for "+route, func() bool {
			request, err := http.NewRequestWithContext(t.Context(), r.method, url, strings.NewReader(r.body))
			if err == nil {
				request.Header.Set("Content-Type", r.mediaType)
				response, err = client.Do(request)
			}
			if err != nil {
				t.Fatal(err)
			}
			response.Body.Close()
			return response.StatusCode != http.StatusServiceUnavailable
		})
		if response.StatusCode >= http.StatusBadRequest {
			t.Errorf("%s answers %s", route, response.Status)
		}
		mediaType, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
		f.add(route, strings.Fields(response.Status[:3]+" "+mediaType)...)
	}
}
