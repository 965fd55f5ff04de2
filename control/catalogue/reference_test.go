package catalogue_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

var update = flag.Bool("update", false, "write docs/commands.md from the tables")

const updateCommand = "go test ./control/catalogue -run Reference -update"

func TestReferenceIsCurrent(t *testing.T) {
	path, want := filepath.Join(testenv.Root(t), "docs", "commands.md"), reference()
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("docs/commands.md is out of date (%v); run: %s", err, updateCommand)
	}
}

func reference() string {
	var page strings.Builder
	fmt.Fprintf(&page, `# Command reference

<!-- Generated from the command tables by: %s -->

[Controlling a camera](control.md) explains how to send these. A value in [ ] may be left out: that reads a
*readable* setting, and otherwise takes the default. A command marked *once* is never retried, and one marked *unsafe*
is refused from the network unless you allow it.

`, updateCommand)
	for _, camera := range catalogue.All() {
		fmt.Fprintf(&page, "- [%s](#%s): %s\n", camera.Name, camera.Name, camera.Title)
	}
	for _, camera := range catalogue.All() {
		fmt.Fprintf(&page, "\n## %s\n\n%s: %d baud, 8N1.\n", camera.Name, camera.Title, camera.Baud)
		for group, commands := range camera.Groups() {
			fmt.Fprintf(&page, "\n### %s: %s\n\n| command | what it does | values | example |\n|---|---|---|---|\n", camera.Name, group)
			for _, c := range commands {
				fmt.Fprintf(&page, "| `%s` | %s | %s | `%s` |\n", c.Usage(), describe(c), valuesOf(c), c.Examples[0])
			}
		}
	}
	return page.String()
}

func describe(c *control.Command) string {
	text := c.Help
	if c.Destructive != "" {
		text += " **It " + c.Destructive + ".**"
	}
	var marks []string
	if c.Read != nil && c.Write != nil {
		marks = append(marks, "readable")
	}
	if c.Once {
		marks = append(marks, "once")
	}
	if c.Unsafe || c.Destructive != "" {
		marks = append(marks, "unsafe")
	}
	if marks != nil {
		text += " *(" + strings.Join(marks, ", ") + ")*"
	}
	return text
}

func valuesOf(c *control.Command) string {
	var lines, results []string
	for _, arg := range slices.Concat(c.Keys, c.Args) {
		line := strings.ToUpper(arg.Name) + ": " + arg.Accepts()
		if arg.Default != "" {
			line += " (default " + arg.Default + ")"
		}
		lines = append(lines, line)
	}
	for _, result := range c.Results {
		switch {
		case result.Unit != "":
			results = append(results, result.Name+" ("+result.Unit+")")
		case result.Type == control.TypeChoice && c.Write == nil:
			results = append(results, result.Name+" ("+result.Accepts()+")")
		default:
			results = append(results, result.Name)
		}
	}
	if results != nil {
		lines = append(lines, "Gives "+strings.Join(results, ", "))
	}
	return strings.Join(lines, "<br>")
}
