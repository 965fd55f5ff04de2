// Testreport prints the output of go test -json as plain go test would, and adds to a
// file what was skipped and why, which plain go test does not tell.
//
// Usage: go test -json PACKAGES | testreport HEADING FILE
package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: go test -json PACKAGES | testreport HEADING FILE")
	}
	skipped, err := relay(os.Stdin, os.Stdout)
	if err != nil {
		log.Fatal(err)
	}
	file, err := os.OpenFile(os.Args[2], os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o644)
	if err != nil {
		log.Fatal(err)
	}
	_, err = file.WriteString(skipped.summary(os.Args[1]))
	if err := errors.Join(err, file.Close()); err != nil {
		log.Fatal(err)
	}
}

type event struct{ Action, Package, Test, Output string }

// test is one run of a test. The one with no name has its package's own output.
type test struct {
	name, result, resultLine string
	output                   strings.Builder
}

// packageRun is held back until it ends, as packages run side by side.
type packageRun struct {
	inOrder []*test
	byName  map[string]*test
}

// skips lists the skipped tests under each reason.
type skips map[string][]string

func relay(events io.Reader, out io.Writer) (skips, error) {
	skipped, running := skips{}, map[string]*packageRun{}
	failed := false
	lines := bufio.NewScanner(events)
	for lines.Scan() {
		var e event
		if json.Unmarshal(lines.Bytes(), &e) != nil {
			e.Output = lines.Text() + "\n"
		}
		if e.Package == "" { // from the compiler, or from go itself
			fmt.Fprint(out, e.Output)
			continue
		}
		if running[e.Package] == nil {
			running[e.Package] = &packageRun{byName: map[string]*test{"": {}}}
		}
		switch t := running[e.Package].record(e); {
		case t.name == "" && t.result != "":
			running[e.Package].print(out)
			delete(running, e.Package)
			failed = failed || t.result == "fail"
		case e.Action == "skip":
			reason := t.lastMessage()
			skipped[reason] = append(skipped[reason], t.name)
		}
	}
	for _, cutShort := range running {
		cutShort.print(out)
	}
	if failed {
		fmt.Fprintln(out, "FAIL")
	}
	return skipped, lines.Err()
}

var progressLine = regexp.MustCompile(`^=== (RUN|PAUSE|CONT|NAME) `)

func (p *packageRun) record(e event) *test {
	t := p.byName[e.Test]
	if t == nil || e.Action == "run" {
		t = &test{name: e.Test}
		p.byName[e.Test], p.inOrder = t, append(p.inOrder, t)
	}
	switch {
	case e.Action == "pass", e.Action == "fail", e.Action == "skip":
		t.result = e.Action
	case strings.HasPrefix(e.Output, "--- FAIL: "+t.name+" "):
		t.resultLine = e.Output
	case !progressLine.MatchString(e.Output):
		t.output.WriteString(e.Output)
	}
	return t
}

func (p *packageRun) print(out io.Writer) {
	own := p.byName[""]
	text := own.output.String()
	if own.result == "pass" {
		fmt.Fprint(out, text[strings.LastIndex(strings.TrimSuffix(text, "\n"), "\n")+1:]) // the line "ok"
		return
	}
	for _, t := range p.inOrder {
		// A crash or a timeout is in the output of a test that has no result.
		if t.result == "fail" || t.result == "" && t.output.Len() > 0 {
			fmt.Fprint(out, cmp.Or(t.resultLine, "--- UNFINISHED: "+t.name+"\n"), t.output.String())
		}
	}
	fmt.Fprint(out, text)
}

var message = regexp.MustCompile(`(?m)^ +\S+\.go:\d+: (.+)$`)

func (t *test) lastMessage() string {
	messages := message.FindAllStringSubmatch(t.output.String(), -1)
	if len(messages) == 0 {
		return "no reason given"
	}
	return messages[len(messages)-1][1]
}

// summary puts the commonest reason first. It is empty if nothing was skipped.
func (s skips) summary(heading string) string {
	if len(s) == 0 {
		return ""
	}
	text := heading + "\n"
	for _, reason := range slices.SortedFunc(maps.Keys(s), func(a, b string) int {
		return cmp.Or(len(s[b])-len(s[a]), strings.Compare(a, b))
	}) {
		names, example := s[reason], slices.Min(s[reason])
		if len(names) > 1 {
			example += ", ..."
		}
		text += fmt.Sprintf("%5d  %s (%s)\n", len(names), reason, example)
	}
	return text
}
