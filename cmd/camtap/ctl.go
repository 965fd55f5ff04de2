package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/camtap/camtap/control"
)

func init() { register(newCtlCommand) }

const portUsage = "serial `device`, or tcp://HOST:PORT for a serial server"

// ctlJob is one run of `camtap ctl`.
type ctlJob struct {
	cmd *cobra.Command

	cameraName, port           string
	baud                       uint
	deviceID                   uint8
	timeout                    time.Duration
	dryRun, asJSON, trace, yes bool
	saveTo, applyFrom          string

	camera *control.Camera
}

func newCtlCommand() *cobra.Command {
	job := &ctlJob{}
	job.cmd = &cobra.Command{
		Use:   "ctl --camera MODEL (--port TTY | --dry-run) COMMAND [VALUE...]",
		Short: "Send commands to a camera",
		Long: "Send commands to a camera over its serial line. A setting's name alone reads it, and\n" +
			"semicolons separate several commands. `camtap commands` lists them.",
		Example: `  camtap ctl --camera micro3 --port /dev/ttyUSB0 emissivity 0.95
  camtap ctl --camera lgc6122 --port /dev/ttyUSB0 'flip vertical; zoom 2; save'
  camtap ctl --camera ad081cl --port /dev/ttyS0 --save-settings bench.toml
  camtap ctl --camera horizon --dry-run shutter`,
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
			return completeCommandLine(job.cameraName, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error { return job.run(cmd.Context(), args) },
	}
	addCameraFlag(job.cmd, &job.cameraName)
	flags := job.cmd.Flags()
	flags.StringVar(&job.port, "port", "", portUsage)
	flags.UintVar(&job.baud, "baud", 0, "baud `rate`, if not the model's own")
	flags.Uint8Var(&job.deviceID, "device-id", 1, "`address` of a horizon sensor")
	flags.DurationVar(&job.timeout, "timeout", 0, "`time` to wait for a reply, such as 3s, if not the model's own")
	flags.BoolVar(&job.dryRun, "dry-run", false, "print each request in hexadecimal, and send nothing")
	flags.BoolVar(&job.asJSON, "json", false, "print a line of JSON for each command")
	flags.BoolVar(&job.trace, "trace", false, "show the bytes sent (>), received (<) and skipped (?) on standard error")
	flags.BoolVar(&job.yes, "yes", false, "confirm commands that change the camera for good")
	flags.StringVar(&job.saveTo, "save-settings", "", "save the camera's readable settings to a `file`")
	flags.StringVar(&job.applyFrom, "apply-settings", "", "apply the settings in a `file`")
	flags.SetInterspersed(false) // so that -84 is a value
	return job.cmd
}

func (j *ctlJob) run(ctx context.Context, args []string) error {
	words, err := j.takeLateFlags(args)
	if err != nil {
		return usageError{err}
	}
	if help, _ := j.cmd.Flags().GetBool("help"); help {
		return j.cmd.Help()
	}
	if err := j.checkFlags(len(words) > 0); err != nil {
		return err
	}
	switch {
	case j.saveTo != "":
		return j.saveSettings(ctx)
	case j.applyFrom != "":
		return j.applySettings(ctx)
	}

	calls, err := j.parse(strings.Join(words, " "))
	if err != nil {
		return err
	}
	if j.dryRun {
		return j.printRequests(calls)
	}
	for i := range calls {
		if err := j.confirm(ctx, &calls[i]); err != nil {
			return err
		}
	}
	return j.withSession(func(session *control.Session) error {
		for _, call := range calls {
			result, err := session.Call(ctx, call)
			if err := j.printOutcome(call, result, err, len(calls) > 1); err != nil {
				return err
			}
		}
		return nil
	})
}

// takeLateFlags parses flags that follow the command, and returns its words.
func (j *ctlJob) takeLateFlags(args []string) (words []string, err error) {
	for {
		i := slices.IndexFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--") || arg == "-h" })
		if i < 0 {
			return append(words, args...), nil
		}
		if words = append(words, args[:i]...); args[i] == "--" {
			return append(words, args[i+1:]...), nil
		}
		if err := j.cmd.Flags().Parse(args[i:]); err != nil {
			return nil, err
		}
		args = j.cmd.Flags().Args()
	}
}

func (j *ctlJob) checkFlags(hasCommand bool) (err error) {
	if j.camera, err = cameraNamed(j.cameraName); err != nil {
		return err
	}
	if j.cmd.Flags().Changed("device-id") {
		if j.camera.WithID == nil {
			return usagef("--device-id: the %s has no address", j.camera.Name)
		}
		j.camera = j.camera.WithID(j.deviceID)
	}
	const maxBaud = 100_000_000
	jobs := slices.DeleteFunc([]bool{hasCommand, j.saveTo != "", j.applyFrom != ""}, func(given bool) bool { return !given })
	switch {
	case len(jobs) == 0:
		return usagef("no command is given; `camtap commands --camera %s` lists them", j.camera.Name)
	case len(jobs) > 1:
		return usagef("give only one of a command, --save-settings and --apply-settings")
	case j.port == "" && !j.dryRun:
		return usagef("give --port with the camera's serial device, or --dry-run")
	case j.timeout < 0:
		return usagef("--timeout is negative")
	case j.baud > maxBaud:
		return usagef("--baud %d is beyond any serial port", j.baud)
	}
	return nil
}

func (j *ctlJob) parse(list string) ([]control.Call, error) {
	calls, err := j.camera.ParseList(list)
	if err == nil && len(calls) == 0 {
		err = errors.New("the command is empty")
	}
	if err != nil {
		return nil, usageError{err}
	}
	return calls, nil
}

func (j *ctlJob) withSession(use func(*control.Session) error) error {
	stderr := j.cmd.ErrOrStderr()
	options := control.Options{
		Port:      j.port,
		Baud:      int(j.baud),
		Timeout:   j.timeout,
		OnWarning: func(err error) { fmt.Fprintln(stderr, "camtap: warning:", err) },
	}
	if j.trace {
		options.OnTrace = newTracer(stderr)
	}
	session, err := control.Open(j.camera, options)
	if err != nil {
		return err
	}
	defer session.Close()
	return use(session)
}
