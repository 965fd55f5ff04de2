package jai

import (
	"fmt"
	"math"
	"strconv"

	"github.com/camtap/camtap/control"
)

// timing turns exposure lines into time. It counts in hundredths of a
// microsecond, so that results print as the manual's formula gives them.
type timing struct{ line, shortest int }

var (
	normalTiming = timing{line: 4207, shortest: 2000}
	binnedTiming = timing{line: 5096, shortest: 3000}
)

func (s *state) timing() timing {
	if s.binning() {
		return binnedTiming
	}
	return normalTiming
}

func (t timing) microseconds(lines int) float64 { return float64(lines*t.line+t.shortest) / 100 }

func (t timing) lines(microseconds float64) int {
	return max(int(math.Round((microseconds*100-float64(t.shortest))/float64(t.line))), 0)
}

// presetRates gives each preset shutter as 1/n seconds. Off is a whole frame.
var presetRates = []int{30, 60, 100, 120, 250, 500, 1000, 2000, 4000, 8000, 16000, 50000}

func presetChoices() control.Arg {
	arg := control.OneOf("time", control.Option("off", presetOff, "1/30"))
	for code, rate := range presetRates[1:] {
		arg.Choices = append(arg.Choices, control.Option("1/"+strconv.Itoa(rate), code+1))
	}
	return arg
}

var exposureTime = control.Number("time", normalTiming.microseconds(0), normalTiming.microseconds(maxLines), 0).In("µs")

func exposureCommand() *control.Command {
	return &control.Command{
		Name: "exposure", Group: "exposure", Kind: control.KindSetting, Unsaved: true,
		Help: "Set the exposure as a time, which also selects `shutter-mode programmable`. " +
			"The camera counts in lines of 42.07 µs (50.96 µs with binning), so the reply gives the time really set.",
		Keys:     []control.Arg{channel},
		Args:     []control.Arg{exposureTime},
		Examples: []string{"exposure 1 500us", "exposure 2 10ms", "exposure 1 1/250", "exposure 1"},
		Read:     readExposure,
		Write:    writeExposure,
	}
}

func writeExposure(link control.Link, v control.Values) (control.Values, error) {
	s := newState(link)
	if !s.usesShutter(v[0].Int()) {
		return nil, s.refuse("in this trigger-mode the pulse or the PIV mode sets the exposure; choose continuous or edge first")
	}
	lines := s.timing().lines(v[1].Number)
	if err := linesFitFrame(s, "PE"+v[0].Text, v[0].Int(), lines); err != nil {
		return nil, err
	}
	for _, request := range []control.Request{
		setRequest("SM"+v[0].Text, strconv.Itoa(shutterProgrammable)),
		setRequest("PE"+v[0].Text, strconv.Itoa(lines)),
	} {
		if _, err := link.Exchange(request); err != nil {
			return nil, err
		}
	}
	return control.Values{exposureTime.Of(s.timing().microseconds(lines))}, nil
}

func readExposure(link control.Link, v control.Values) (control.Values, error) {
	if link.DryRun() {
		_, err := query(link, "SM"+v[0].Text) // What follows depends on the answer.
		return nil, err
	}
	s := newState(link)
	var microseconds float64
	if s.get("SM"+v[0].Text) == shutterPreset {
		preset := s.get("SH" + v[0].Text)
		if preset < 0 || preset >= len(presetRates) {
			return nil, fmt.Errorf("the camera reports preset shutter %d, which the manual does not list", preset)
		}
		microseconds = math.Round(1e8/float64(presetRates[preset])) / 100
		if preset == presetOff {
			lines, _ := s.longestExposure(v[0].Int())
			microseconds = s.timing().microseconds(lines)
		}
	} else {
		microseconds = s.timing().microseconds(s.get("PE" + v[0].Text))
	}
	if s.err != nil {
		return nil, s.err
	}
	return control.Values{exposureTime.Of(microseconds)}, nil
}
