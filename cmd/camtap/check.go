package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/camtap/camtap/cmd/camtap/internal/check"
)

func init() { register(newCheckCommand) }

type checkJob struct {
	source         sourceFlags
	wait, timeout  time.Duration
	output, replay string
	asJSON, force  bool
}

func newCheckCommand() *cobra.Command {
	var job checkJob
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Try a camera with reads only, and say what holds",
		Long: `Try a camera's port, its video, and each point that camtap assumes about it.

Only reads are sent, and the output lists them. The SD16B has no read: it gets
start, and stop afterwards if it was not running. The horizon sensor gets nothing.

The bytes that were seen are saved in a report. It holds pictures and may hold
serial numbers, so look before you share it.`,
		Example: `  camtap check --camera sd16b --port /dev/ttyUSB0
  camtap check --camera micro3 --port /dev/ttyUSB0 --interface cds2 --input /dev/dma0
  camtap check --replay report.zip`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("replay") {
				return job.runReplay(cmd)
			}
			return job.run(cmd)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	job.source.addCamera(cmd)
	input := flags.Lookup("input")
	input.Usage = strings.TrimSuffix(input.Usage, " (default: the simulator)")
	cobra.CheckErr(errors.Join(flags.MarkHidden("commands"), flags.MarkHidden("loop")))
	flags.DurationVar(&job.wait, "wait", check.DefaultWait, "how long to wait for a silent camera, and again for its video")
	flags.DurationVar(&job.timeout, "timeout", check.DefaultTimeout, "how long to wait for each reply")
	flags.StringVarP(&job.output, "output", "o", "", "the `file` to save the report in (default: camtap-check-DATE-TIME.zip)")
	flags.BoolVar(&job.force, "force", false, "replace that file if it exists")
	flags.StringVar(&job.replay, "replay", "", "judge a saved `report`, with no device")
	flags.BoolVar(&job.asJSON, "json", false, "print the findings as JSON")
	return cmd
}

func (j *checkJob) run(cmd *cobra.Command) error {
	ctx, source := cmd.Context(), &j.source
	switch {
	case source.Commands != "":
		return usagef("check sends only its own reads: send --commands with camtap ctl first")
	case source.Port == "" && source.Input == "":
		return usagef("give --port, --input or both; with no camera, camtap sim makes one to check")
	case source.Input == "" && len(source.settings) > 0:
		return usagef("--set needs --input; check does not read an SD16B over SPI, as that begins with a reset")
	case j.wait <= 0 || j.timeout <= 0 || source.Baud < 0:
		return usagef("--wait, --timeout and --baud must be above zero")
	}
	j.output = cmp.Or(j.output, time.Now().Format("camtap-check-20060102-150405.zip"))
	if err := checkOutput(j.output, source.Input, j.force); err != nil {
		return err
	}
	options := check.Options{Camera: source.Camera, Port: source.Port, Baud: source.Baud, Wait: j.wait, Timeout: j.timeout}
	if source.Input != "" {
		watcher, err := newVideoWatcher(ctx, source, j.wait)
		if err != nil {
			return err
		}
		defer watcher.close()
		options.Watch = watcher.watch
	}

	bar := newProgress(cmd)
	bar.show(-1, fmt.Sprintf("checking; a silent port or input is given %v", j.wait))
	report, err := check.Gather(ctx, options)
	var result *check.Result
	if err == nil {
		result, err = check.Judge(ctx, report)
	}
	bar.clear()
	if ctx.Err() != nil {
		return errors.New("the check was interrupted, and no report was saved")
	}
	if err != nil {
		return err
	}
	if err := saveFile(j.output, j.force, report.Write); err != nil {
		return errors.Join(j.print(cmd, result, ""), fmt.Errorf("the report was not saved: %w", err))
	}
	return j.print(cmd, result, j.output)
}

func (j *checkJob) runReplay(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"replay", "json"}, flag.Name) {
			err = usagef("--replay takes everything from the report, so leave out --%s", flag.Name)
		}
	})
	if err != nil {
		return err
	}
	result, err := check.Replay(cmd.Context(), j.replay)
	if err != nil {
		return err
	}
	return j.print(cmd, result, "")
}

// print shows the findings, and returns an error if one of them does not hold.
func (j *checkJob) print(cmd *cobra.Command, result *check.Result, saved string) (err error) {
	if out := cmd.OutOrStdout(); j.asJSON {
		err = printJSON(out, struct {
			*check.Result
			Report string `json:"report,omitempty"`
		}{result, saved})
	} else if _, err = fmt.Fprint(out, result); saved != "" {
		tell(cmd, "saved %s; it holds what the camera saw and said, so look before you share it", saved)
	}
	if failed := result.Points(check.DoesNotHold); failed != nil {
		return errors.Join(err, fmt.Errorf("does not hold: %s", strings.Join(failed, ", ")))
	}
	return err
}
