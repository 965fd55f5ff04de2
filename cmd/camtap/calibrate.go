package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/sd16b"
)

func init() { register(newCalibrateCommand) }

const (
	// measuringTime is how long the camera is left on a blackbody. The manual gives no figure.
	measuringTime = time.Second
	// presenceInterval is shorter than the second in which the camera boots.
	presenceInterval = 500 * time.Millisecond
)

type calibrateJob struct {
	sd16bJob
	file              string
	dryRun, besideSPI bool
	session           *control.Session
}

func newCalibrateCommand() *cobra.Command {
	job := &calibrateJob{}
	job.cmd = &cobra.Command{
		Use:   "calibrate --camera sd16b (--port TTY | --dry-run) (--file calib_temp.ini | TEMPERATURE...)",
		Short: "Calibrate an SD16B against blackbodies, step by step",
		Long: "Replace an SD16B's temperature calibration, using up to ten blackbody temperatures in °C.\n" +
			"Let the camera run for half an hour first, and stand each blackbody about a metre away.",
		Example: `  camtap calibrate --camera sd16b --port /dev/ttyUSB0 35 70 150 250
  camtap calibrate --camera sd16b --port /dev/ttyUSB0 -- -5 35
  camtap calibrate --camera sd16b --port /dev/ttyUSB0 --file calib_temp.ini`,
		RunE: func(cmd *cobra.Command, args []string) error { return job.run(cmd.Context(), args) },
	}
	job.addFlags()
	flags := job.cmd.Flags()
	flags.StringVar(&job.file, "file", "", "the vendor's `calib_temp.ini`, with a temperature on each line")
	flags.BoolVar(&job.dryRun, "dry-run", false, "print each request in hexadecimal, and send nothing")
	flags.BoolVar(&job.besideSPI, "spi", false, "the camera is wired for SPI: use 115200 baud, and do without its readings")
	return job.cmd
}

func (j *calibrateJob) run(ctx context.Context, words []string) error {
	if err := j.checkCamera(); err != nil {
		return err
	}
	points, err := j.readPoints(words)
	if err != nil {
		return err
	}
	list := strings.Trim(fmt.Sprint(points), "[]")
	steps := []string{"calibration-points " + list}
	for i := range points {
		steps = append(steps, fmt.Sprint("calibrate-point ", i))
	}
	calls, err := j.table().ParseList(strings.Join(append(steps, "calibration-finish"), ";"))
	if err != nil {
		return err
	}
	j.say("Blackbodies: %s °C\n", strings.ReplaceAll(list, " ", ", "))
	if j.dryRun {
		return (&ctlJob{cmd: j.cmd}).printRequests(calls)
	}

	if err := j.confirm(ctx, "replaces the camera's temperature calibration, and no command brings the old one back"); err != nil {
		return err
	}
	options := j.options()
	if j.besideSPI {
		options.Baud, options.Attempts = sd16b.ControlBaud, 1 // A second attempt would hide a restart.
	}
	if j.session, err = control.Open(sd16b.Camera(), options); err != nil {
		return err
	}
	defer j.session.Close()
	ctx, stop := interruptible(ctx)
	defer stop()
	return j.guide(ctx, points, calls)
}

// table gives commands that do not start a silent camera, where its video can be seen. A camera
// that falls silent may have restarted, and has then forgotten the points so far.
func (j *calibrateJob) table() *control.Camera {
	if j.besideSPI {
		return sd16b.Camera()
	}
	return sd16b.Stream{}.Camera()
}

func (j *calibrateJob) readPoints(words []string) ([]float64, error) {
	if (j.file == "") == (len(words) == 0) {
		return nil, usagef("give either the blackbodies' temperatures or --file")
	}
	if j.file != "" {
		return sd16b.ReadCalibration(j.file)
	}
	points, err := sd16b.ParseCalibration(words)
	if err != nil {
		return nil, usageError{err}
	}
	return points, nil
}

// guide sends calls, which are the list of points, a measurement of each, and the finish.
func (j *calibrateJob) guide(ctx context.Context, points []float64, calls []control.Call) error {
	if err := j.startCamera(ctx); err != nil {
		return fmt.Errorf("%w; the calibration is unchanged", err)
	}
	j.say("The camera should have run for half an hour, with each blackbody steady and about a metre away.\n")
	for step, call := range calls {
		var err error
		if step >= 1 && step <= len(points) {
			err = j.aim(ctx, step, points)
		}
		if err == nil {
			err = j.send(ctx, call)
		}
		if err != nil {
			return fmt.Errorf("%w; the calibration is unfinished: run it again from the start", err)
		}
	}
	_, err := fmt.Fprintln(j.cmd.OutOrStdout(), "The calibration is sent. The camera does not acknowledge it: check it against a blackbody.")
	return err
}

func (j *calibrateJob) send(ctx context.Context, call control.Call) error {
	call.Confirmed = true
	if _, err := j.session.Call(ctx, call); err != nil {
		return err
	}
	return j.session.Run(ctx, func(link control.Link) error { return link.Sleep(measuringTime) })
}

// aim waits until the user has the camera on a blackbody, and queries a reading that suggests otherwise.
func (j *calibrateJob) aim(ctx context.Context, number int, points []float64) error {
	want := points[number-1]
	question := fmt.Sprintf("Point %d of %d: aim the centre of the picture at the %v °C blackbody, then press Enter: ", number, len(points), want)
	if j.besideSPI {
		return j.askBesideSPI(ctx, question)
	}
	for {
		if _, err := j.ask(ctx, "%s", question); err != nil {
			return err
		}
		got, err := j.readCentre(ctx)
		if err != nil {
			return err
		}
		// Five times the camera's stated accuracy is more than drift.
		if math.Abs(got-want) <= max(10, want/10) {
			j.say("The centre reads %v °C. Hold still.\n", got)
			return nil
		}
		answer, err := j.ask(ctx, "The centre reads %v °C, far from %v °C. Press Enter to aim again, or type use to take it: ", got, want)
		if err != nil || strings.EqualFold(answer, "use") {
			return err
		}
	}
}

// startCamera also shows that the camera is there, which no step of the calibration does.
func (j *calibrateJob) startCamera(ctx context.Context) error {
	if j.besideSPI {
		_, err := j.session.Do(ctx, "start")
		return err
	}
	_, err := j.session.Do(ctx, "centre-temperature")
	if errors.Is(err, control.ErrTimeout) {
		err = fmt.Errorf("%w; for a camera wired for SPI, add --spi", err)
	}
	return err
}

// askBesideSPI keeps asking the camera for its version while the user takes their time,
// as nothing else on this line would show a restart.
func (j *calibrateJob) askBesideSPI(ctx context.Context, question string) error {
	asking, stop := context.WithCancelCause(ctx)
	checked := make(chan error, 1)
	go func() {
		var err error
		for err == nil && pause(asking, presenceInterval) {
			err = j.startCamera(ctx)
		}
		stop(err)
		checked <- err
	}()
	_, err := j.ask(asking, "%s", question)
	stop(nil)
	return cmp.Or(<-checked, err)
}

func (j *calibrateJob) readCentre(ctx context.Context) (float64, error) {
	call, err := j.table().Parse("centre-temperature")
	if err != nil {
		return 0, err
	}
	result, err := j.session.Call(ctx, call)
	if err != nil {
		return 0, err
	}
	return result.Values[0].Number, nil
}
