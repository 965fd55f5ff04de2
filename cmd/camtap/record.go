package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"
)

func init() { register(newRecordCommand) }

type recordJob struct {
	source   sourceFlags
	output   string
	frames   uint64
	duration time.Duration
	force    bool
}

func newRecordCommand() *cobra.Command {
	var job recordJob
	cmd := &cobra.Command{
		Use:   "record OUTPUT.mkv",
		Short: "Record frames without loss, with their times and temperature scale",
		Long: `Record frames as FFV1 in Matroska, until the input ends, a limit is reached or Ctrl-C.

ffmpeg opens the file, and serve and decode replay it with the same temperatures.`,
		Example: `  camtap record --camera sd16b --port /dev/ttyUSB0 night.mkv
  camtap record --camera lgc6122 --input /dev/dma0 --duration 10m test.mkv`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if job.output, err = oneOf("output file", job.output, &args); err != nil {
				return err
			}
			if len(args) > 0 {
				return usagef("the output is given twice: %s and %s", job.output, args[0])
			}
			return job.run(cmd)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	job.source.addCamera(cmd)
	flags.StringVarP(&job.output, "output", "o", "", "the `file` to write, in place of the argument")
	flags.DurationVar(&job.duration, "duration", 0, "stop after this much video, such as 90s or 2h")
	flags.Uint64Var(&job.frames, "frames", 0, "stop after this `number` of frames")
	flags.BoolVar(&job.force, "force", false, "replace the output if it exists")
	return cmd
}

func (j *recordJob) run(cmd *cobra.Command) error {
	ctx := cmd.Context()
	if j.duration < 0 {
		return usagef("--duration cannot be negative")
	}
	if err := checkOutput(j.output, j.source.Input, j.force); err != nil {
		return err
	}
	plan, err := j.source.Plan(ctx)
	if err != nil {
		return err
	}
	// The queue covers a slow write. It is short, as its frames are lost if the process is killed.
	plan.Then("queue max-size-time=500000000 max-size-buffers=100 max-size-bytes=0 ! recordingsink name=recorder")
	plan.Set("recorder", "location", j.output)
	plan.Set("recorder", "overwrite", j.force)
	plan.Set("recorder", "max-frames", j.frames)
	plan.Set("recorder", "max-duration", uint64(j.duration))
	pipeline, err := j.source.start(cmd, plan)
	if err != nil {
		return err
	}
	defer pipeline.Close()

	count := func(property string) uint64 { return pipeline.Get("recorder", property).(uint64) }
	err = follow(ctx, cmd, pipeline, func() (float64, string) {
		return shareRead(pipeline, plan.Live || j.source.Loop), fmt.Sprintf("recording: %d frames", count("frames"))
	})
	switch {
	case err != nil && !errors.Is(err, context.Canceled):
		return err
	case count("frames") == 0:
		return errors.New("no frame arrived, so nothing was recorded")
	}
	if withheld := count("withheld"); withheld > 0 {
		tell(cmd, "%d frames hold counts and no temperatures, as the camera was not known to be sending those", withheld)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "recorded %d frames to %s%s\n", count("frames"), j.output, describeDamage(pipeline, count("damaged")))
	return nil
}
