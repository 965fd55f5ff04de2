package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/sd16b"
)

// sd16bJob is what `camtap firmware` and `camtap calibrate` share: each rewrites an SD16B's flash.
type sd16bJob struct {
	cmd              *cobra.Command
	cameraName, port string
	yes, trace       bool
	answers          *bufio.Reader
}

func (j *sd16bJob) addFlags() {
	flags := j.cmd.Flags()
	flags.StringVar(&j.cameraName, "camera", "", "camera `model`; only sd16b can do this")
	flags.StringVar(&j.port, "port", "", portUsage)
	flags.BoolVar(&j.yes, "yes", false, "confirm that the camera is to be changed for good")
	flags.BoolVar(&j.trace, "trace", false, "show the bytes sent (>) and received (<) on standard error")
	models := cobra.FixedCompletions([]string{sd16b.Camera().Name}, cobra.ShellCompDirectiveNoFileComp)
	cobra.CheckErr(j.cmd.RegisterFlagCompletionFunc("camera", models))
}

// checkCamera requires --camera, since these bytes must not reach another model.
func (j *sd16bJob) checkCamera() error {
	camera, err := cameraNamed(j.cameraName)
	if err == nil && camera != sd16b.Camera() {
		err = usagef("camtap %s is for the sd16b alone; `camtap commands --camera %s` lists what the %[2]s can do", j.cmd.Name(), camera.Name)
	}
	return err
}

func (j *sd16bJob) say(format string, args ...any) { fmt.Fprintf(j.cmd.ErrOrStderr(), format, args...) }

func (j *sd16bJob) options() control.Options {
	options := control.Options{Port: j.port, OnWarning: func(err error) { j.say("camtap: warning: %v\n", err) }}
	if j.trace {
		options.OnTrace = newTracer(j.cmd.ErrOrStderr())
	}
	return options
}

// confirm gets consent from --yes or at a terminal, before the port is opened.
func (j *sd16bJob) confirm(ctx context.Context, effect string) error {
	switch {
	case j.port == "":
		return usagef("give --port with the camera's serial device")
	case j.yes:
		return nil
	case !term.IsTerminal(int(os.Stdin.Fd())):
		return usagef("this %s; to go ahead, add --yes", effect)
	}
	answer, err := j.ask(ctx, "This %s. Type %s to go ahead: ", effect, control.ConfirmWord)
	if err != nil || !strings.EqualFold(answer, control.ConfirmWord) {
		return errors.New("not confirmed; nothing was sent")
	}
	return nil
}

// errInterrupted is a failure, unlike the cancelled context of a job that may end at any time.
var errInterrupted = errors.New("interrupted")

func (j *sd16bJob) ask(ctx context.Context, format string, args ...any) (string, error) {
	if j.answers == nil {
		j.answers = bufio.NewReader(j.cmd.InOrStdin())
	}
	j.say(format, args...)
	var line string
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = j.answers.ReadString('\n')
		read <- err
	}()
	select {
	case <-ctx.Done():
		j.say("\n")
		return "", errInterrupted
	case err := <-read:
		if errors.Is(err, io.EOF) {
			j.say("\n")
			return "", errors.New("standard input ended before an answer")
		}
		return strings.TrimSpace(line), err
	}
}

// interruptible gives a context whose end reads as errInterrupted.
func interruptible(ctx context.Context) (context.Context, func() bool) {
	inner, cancel := context.WithCancelCause(context.WithoutCancel(ctx))
	return inner, context.AfterFunc(ctx, func() { cancel(errInterrupted) })
}
