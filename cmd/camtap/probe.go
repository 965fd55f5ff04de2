package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/camtap/camtap/internal/probe"
)

func init() { register(newProbeCommand) }

type probeJob struct {
	asJSON, force bool
	save          string
}

func newProbeCommand() *cobra.Command {
	var job probeJob
	cmd := &cobra.Command{
		Use:   "probe CAPTURE",
		Short: "Tell what a capture holds, and how to decode it",
		Long: `Tell a capture's link, layout, geometry, depth and damage, and any fault in its wiring.

CAPTURE may be raw, gzip, a sigrok session, VCD or hex text; - is standard input.
FILE#clk,data picks signals of a VCD.`,
		Example: `  camtap probe capture.bin
  camtap probe --save rows.png analyser.sr`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return job.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&job.asJSON, "json", false, "print the report as JSON")
	flags.StringVar(&job.save, "save", "", "save the first whole frame, or the rows that there are, as a PNG or TIFF `file`")
	flags.BoolVar(&job.force, "force", false, "replace that file if it exists")
	return cmd
}

func (j *probeJob) run(cmd *cobra.Command, capture string) error {
	encode := pictureEncoders[strings.ToLower(strings.TrimPrefix(filepath.Ext(j.save), "."))]
	if j.save != "" {
		if encode == nil {
			return usagef("--save %s: the name must end in .png, .tif or .tiff", j.save)
		}
		if err := checkOutput(j.save, capture, j.force); err != nil {
			return err
		}
	}
	bar := newProgress(cmd)
	report, err := probe.File(cmd.Context(), capture, probe.Options{Progress: func(done float64) { bar.show(done, "probing") }})
	bar.clear()
	if err != nil {
		return err
	}
	if err := j.print(cmd, report); err != nil {
		return err
	}
	switch {
	case j.save != "" && report.Picture == nil:
		return errors.New("there are no rows to save; the frames of a recording are for camtap decode")
	case j.save != "":
		if err := savePicture(j.save, report.Picture, encode, j.force); err != nil {
			return err
		}
		tell(cmd, "saved %d rows to %s", report.Picture.Bounds().Dy(), j.save)
	case report.WholeFrames == 0 && report.Picture != nil && !j.asJSON:
		tell(cmd, "with no whole frame, that line shows nothing; --save rows.png keeps the %d rows that there are", report.Picture.Bounds().Dy())
	}
	return nil
}

func (j *probeJob) print(cmd *cobra.Command, report *probe.Report) error {
	if !j.asJSON {
		_, err := fmt.Fprint(cmd.OutOrStdout(), report)
		return err
	}
	return printJSON(cmd.OutOrStdout(), report)
}
