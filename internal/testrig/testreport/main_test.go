package main

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

var varying = regexp.MustCompile(`\d+\.\d+s`)

// goTest runs the real go test on a package made of these functions.
func goTest(t *testing.T, functions string, flags ...string) string {
	t.Helper()
	file := testenv.WriteFile(t, "a_test.go", []byte("package a\nimport \"testing\"\n"+functions))
	command := exec.Command(testenv.Need(t, "go"), append([]string{"test", "-count=1", file}, flags...)...)
	command.Dir = strings.TrimSuffix(file, "a_test.go")
	result := testenv.Run(t, command)
	return varying.ReplaceAllString(result.Stderr+result.Stdout, "1s")
}

func report(t *testing.T, events string) (output, summary string) {
	t.Helper()
	var out strings.Builder
	skipped, err := relay(strings.NewReader(events), &out)
	if err != nil {
		t.Fatal(err)
	}
	return out.String(), skipped.summary("Step")
}

func TestOutputIsThatOfPlainGoTest(t *testing.T) {
	const quiet = `func TestPass(t *testing.T) { t.Log("noise") }
		func TestSkip(t *testing.T) { t.Skip("noise") }
		`
	for name, functions := range map[string]string{
		"passing":      quiet,
		"failing":      quiet + `func TestFail(t *testing.T) { t.Parallel(); t.Log("context"); t.Error("two\nlines") }`,
		"not building": `func TestBroken(t *testing.T) { missing() }`,
	} {
		got, _ := report(t, goTest(t, functions, "-json"))
		if want := goTest(t, functions); got != want {
			t.Errorf("%s: got\n%swant\n%s", name, got, want)
		}
	}
}

func TestNoFailureIsHidden(t *testing.T) {
	for functions, want := range map[string]string{
		`func TestA(t *testing.T) { t.Run("b", func(t *testing.T) { t.Error("wrong") }) }`: "--- FAIL: TestA (1s)\n--- FAIL: TestA/b (1s)\n    a_test.go:3: wrong\n",
		`func TestA(t *testing.T) { panic("in the test") }`:                                "panic: in the test",
		`func TestA(t *testing.T) { go func() { panic("beside it") }(); select {} }`:       "--- UNFINISHED: TestA\npanic: beside it",
		`func TestMain(m *testing.M) { m.Run(); panic("after the tests") }`:                "panic: after the tests",
	} {
		if got, _ := report(t, goTest(t, functions, "-json")); !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}

func TestSkipsAreGroupedByReason(t *testing.T) {
	_, got := report(t, goTest(t, `
		func TestA(t *testing.T) { t.Log("not the reason"); t.Skip("no camera") }
		func TestB(t *testing.T) { t.Run("c", func(t *testing.T) { t.Parallel(); t.Skip("no camera") }) }
		func TestD(t *testing.T) { t.SkipNow() }
		func TestE(t *testing.T) { t.Skip("=== RUN   TestE\n    e_test.go:9: from a second process\n--- SKIP: TestE") }
		func TestF(t *testing.T) { t.Log("passes") }`, "-json"))
	const want = `Step
    2  no camera (TestA, ...)
    1  from a second process (TestE)
    1  no reason given (TestD)
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestPackagesStayApartEvenIfCutShort(t *testing.T) {
	output, summary := report(t, `not an event
{"Action":"output","Package":"a","Test":"TestA","Output":"stuck\n"}
{"Action":"output","Package":"b","Output":"?   b [no test files]\n"}
{"Action":"skip","Package":"b"}`)
	if want := "not an event\n?   b [no test files]\n--- UNFINISHED: TestA\nstuck\n"; output != want || summary != "" {
		t.Errorf("got %q and the summary %q, want %q and none", output, summary, want)
	}
}
