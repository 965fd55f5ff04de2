package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/camtap/camtap/control"
)

// ctlOutcome is a line of `camtap ctl --json`. Its fields are those of camtap-reply.
type ctlOutcome struct {
	Command   string         `json:"command"`
	OK        bool           `json:"ok"`
	Error     string         `json:"error,omitempty"`
	Text      string         `json:"text,omitempty"`
	Confirmed *bool          `json:"confirmed,omitempty"`
	Value     any            `json:"value,omitempty"`
	Unit      string         `json:"unit,omitempty"`
	Values    map[string]any `json:"values,omitempty"`
	Requests  []string       `json:"requests,omitempty"`
}

func (j *ctlJob) print(outcome ctlOutcome, lines ...string) error {
	out := j.cmd.OutOrStdout()
	if j.asJSON {
		return json.NewEncoder(out).Encode(outcome)
	}
	for _, line := range lines {
		if _, err := fmt.Fprintln(out, line); err != nil {
			return err
		}
	}
	return nil
}

// printOutcome returns the command's failure, if any, with its name.
func (j *ctlJob) printOutcome(call control.Call, result control.Result, failure error, labelled bool) error {
	outcome := ctlOutcome{Command: call.String(), OK: failure == nil}
	if failure != nil {
		outcome.Error = failure.Error()
		return errors.Join(fmt.Errorf("%s: %w", call, failure), j.print(outcome))
	}
	outcome.Text, outcome.Confirmed = result.String(), &result.Confirmed
	outcome.Value, outcome.Unit = result.Values.Summary()
	if len(result.Values) > 1 {
		outcome.Values = map[string]any{}
		for _, value := range result.Values {
			outcome.Values[value.Name] = value.Plain()
		}
	}
	if labelled {
		return j.print(outcome, outcome.Command+": "+outcome.Text)
	}
	return j.print(outcome, outcome.Text)
}

func (j *ctlJob) printRequests(calls []control.Call) error {
	for _, call := range calls {
		requests, err := call.DryRun()
		if err != nil {
			return fmt.Errorf("%s: %w", call, err)
		}
		outcome := ctlOutcome{Command: call.String(), OK: true}
		for _, request := range requests {
			outcome.Requests = append(outcome.Requests, control.Hex(request))
		}
		if err := j.print(outcome, outcome.Requests...); err != nil {
			return err
		}
	}
	return nil
}

// newTracer prints bytes with the time since the first, and as text if they are.
func newTracer(out io.Writer) func(control.Direction, []byte) {
	start := time.Now()
	return func(direction control.Direction, data []byte) {
		line := fmt.Sprintf("%7.3f %s %s", time.Since(start).Seconds(), direction, control.Hex(data))
		text := strings.TrimRight(string(data), "\r\n")
		if len(text) > 1 && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
			line += "  " + text
		}
		fmt.Fprintln(out, line)
	}
}

// confirm gets consent to a destructive call: from a final "confirm", from --yes, or by
// asking at a terminal.
func (j *ctlJob) confirm(ctx context.Context, call *control.Call) error {
	refusal := call.CheckConfirmed()
	switch {
	case refusal == nil:
		return nil
	case j.yes:
	case !term.IsTerminal(int(os.Stdin.Fd())):
		return usagef("%w, or add --yes", refusal)
	default:
		fmt.Fprintf(j.cmd.ErrOrStderr(), "%s %s. Type %s to go ahead: ", call, call.Destructive(), control.ConfirmWord)
		typed := make(chan string, 1)
		go func() {
			line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
			typed <- strings.TrimSpace(line)
		}()
		select {
		case <-ctx.Done():
			return errors.New("interrupted; nothing was sent")
		case answer := <-typed:
			if !strings.EqualFold(answer, control.ConfirmWord) {
				return errors.New("not confirmed; nothing was sent")
			}
		}
	}
	call.Confirmed = true
	return nil
}
