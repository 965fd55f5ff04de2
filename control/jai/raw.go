package jai

import (
	"cmp"
	"errors"
	"regexp"
	"strings"

	"github.com/camtap/camtap/control"
)

func rawCommand(rows device) *control.Command {
	reply := control.Text("reply", 0)
	return &control.Command{
		Name: "raw", Group: "port", Kind: control.KindAction, Once: true, Unsafe: true,
		Help:      "Send one line in the camera's own words, and show what comes back.",
		Args:      []control.Arg{{Name: "line", Type: control.TypeText, Min: 1, Max: 80}},
		Results:   []control.Arg{reply},
		Examples:  []string{"raw GA1?", "raw GA1=0"},
		Check:     checkRaw,
		Disguises: func(v control.Values) *control.Command { return rows.amountsTo(v[0].Text) },
		Write: func(link control.Link, v control.Values) (control.Values, error) {
			return listing(link, v[0].Text, reply)
		},
	}
}

var (
	anySave  = regexp.MustCompile(`(?i)^SA=`)
	userSave = regexp.MustCompile(`(?i)^SA=[1-3]$`) // The table has two user areas, and the text three.
)

func checkRaw(v control.Values) error {
	if line := withoutSpaces(v[0].Text); anySave.MatchString(line) && !userSave.MatchString(line) {
		return errors.New("SA takes only a user area: the manual forbids SA=0, which is the factory's")
	}
	return checkASCII(v)
}

// amountsTo returns the command that a line may stand for. The camera may read a number that we cannot as 0.
func (d device) amountsTo(line string) *control.Command {
	call, err := d.Decode([]byte(withoutSpaces(line)))
	if call.Command == nil || call.Command.Disguises == nil {
		return call.Command
	}
	if err != nil {
		call.Values = control.Values{call.Command.Args[0].Of(0)}
	}
	return cmp.Or(call.Command.Disguises(call.Values), call.Command)
}

func withoutSpaces(line string) string { return strings.ReplaceAll(line, " ", "") }
