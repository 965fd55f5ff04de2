package jai

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// channel picks BW1 or BW2, or for output-format one of the two connectors.
var channel = control.Integer("channel", 1, 2).Or("1")

type access int

const (
	readWrite access = iota
	readOnly
	writeOnly // an action
)

// row is one line of the manual's table 8.4, or one direction of it.
type row struct {
	name, help string
	code       string
	perChannel bool // the channel's number ends the code
	access     access
	arg        control.Arg
	// fixed is the value of an action that takes none.
	fixed string
	// example is a value to show, for an argument that is not a choice.
	example string
	// listed marks a reply of many lines.
	listed bool
	// version marks a reply of three digits, 100 for 1.00.
	version bool

	once, unsafe, unsaved bool
	resetsSettings        bool
	destructive           string
	changesItself         func(control.Link, control.Values) bool
	check                 func(control.Values) error
	rule                  rule
	// warns are the conflicts that a write may make, and that are let through.
	warns []conflict
	// outcome is the query to poll after a write, until the work is done.
	outcome *row

	command *control.Command
}

func (r *row) build(group string) {
	c := &control.Command{
		Name: r.name, Group: group, Help: r.help, Kind: control.KindSetting,
		Check: r.check, Once: r.once, Unsafe: r.unsafe, Unsaved: r.unsaved, Destructive: r.destructive,
		ResetsSettings: r.resetsSettings, ChangesItself: r.changesItself,
	}
	switch r.access {
	case readOnly:
		c.Kind, c.Read, c.Results = control.KindReading, r.read, []control.Arg{r.arg}
	case writeOnly:
		c.Kind, c.Write = control.KindAction, r.write
	default:
		c.Read, c.Write = r.read, r.write
	}
	if c.Write != nil && r.fixed == "" {
		c.Args = []control.Arg{r.arg}
	}
	keys := []string{""}
	if r.perChannel {
		c.Keys, keys = []control.Arg{channel}, []string{"1", "2"}
	}
	for _, key := range keys {
		if r.example != "" {
			c.Examples = append(c.Examples, strings.Join(strings.Fields(r.name+" "+key+" "+r.example), " "))
		}
		c.Examples = append(c.Examples, table.Examples(c, key)...)
	}
	r.command = c
}

// target gives the code on the wire, the channel, and the values after the key.
func (r *row) target(values control.Values) (code string, channel int, rest control.Values) {
	if !r.perChannel {
		return r.code, 1, values
	}
	return r.code + values[0].Text, values[0].Int(), values[1:]
}

func (r *row) read(link control.Link, keys control.Values) (control.Values, error) {
	code, _, _ := r.target(keys)
	if r.listed {
		return listing(link, code+"?", r.arg)
	}
	text, err := query(link, code)
	if err != nil || link.DryRun() {
		return nil, err
	}
	value, err := r.fromWire(text)
	if err != nil {
		return nil, fmt.Errorf("the camera answered %s with %w", code+"?", err)
	}
	return control.Values{value}, nil
}

func (r *row) write(link control.Link, values control.Values) (control.Values, error) {
	code, channel, args := r.target(values)
	if r.rule != nil && !link.DryRun() {
		if err := r.rule(newState(link), code, channel, args[0].Int()); err != nil {
			return nil, err
		}
	}
	text := r.fixed
	if text == "" {
		text = r.toWire(args[0])
	}
	ask := setRequest(code, text)
	if r.access == writeOnly {
		ask.Timeout = slowTimeout
	}
	if _, err := link.Exchange(ask); err != nil {
		return nil, err
	}
	warnOf(link, r.warns)
	if r.outcome == nil {
		return nil, nil
	}
	return nil, r.outcome.await(link, values[:len(values)-len(args)])
}

func (r *row) toWire(value control.Value) string {
	switch {
	case r.version:
		return strings.ReplaceAll(value.Text, ".", "")
	case r.arg.Type == control.TypeText:
		return value.Text
	default:
		return strconv.Itoa(value.Int())
	}
}

func (r *row) fromWire(text string) (control.Value, error) {
	number, err := strconv.ParseInt(strings.TrimSpace(text), 10, 32)
	switch {
	case r.version && err == nil && number >= 0:
		return r.arg.OfText(fmt.Sprintf("%d.%02d", number/100, number%100)), nil
	case r.arg.Type == control.TypeText:
		return r.arg.OfText(text), nil
	case err != nil:
		return control.Value{}, fmt.Errorf("%q, which is not a number", text)
	default:
		return r.arg.Of(float64(number)), nil
	}
}

const (
	// slowTimeout is for actions, which write to EEPROM or measure the picture.
	slowTimeout = 5 * time.Second

	outcomeInterval = 200 * time.Millisecond
	outcomeLimit    = 30 * time.Second
)

// progress is the answer to AYB? and RSS?.
var progress = table.Numbered("status", "unfinished", "succeeded", "too-bright", "too-dark", "timed-out")

// await polls a status until the camera has finished.
func (r *row) await(link control.Link, keys control.Values) error {
	for range outcomeLimit / outcomeInterval {
		if err := link.Sleep(outcomeInterval); err != nil {
			return err
		}
		values, err := r.read(link, keys)
		if err != nil || link.DryRun() {
			return err
		}
		switch status := values[0].Text; status {
		case "unfinished":
		case "succeeded":
			return nil
		default:
			return fmt.Errorf("%w: its status is %s", control.FaultFailed, status)
		}
	}
	return fmt.Errorf("the camera has not finished after %v; %s tells when it has", outcomeLimit, r.name)
}
