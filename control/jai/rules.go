package jai

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/camtap/camtap/control"
)

// Values on the wire that the rules turn on.
const (
	outputSync = 0 // IS

	triggerContinuous = 0 // TR
	triggerEdge       = 1
	triggerFirstPIV   = 4

	firstDualFormat = 2 // OS

	shutterPreset       = 0 // SM
	shutterProgrammable = 1

	presetOff = 0 // SH
)

// state asks the camera for the settings that a rule needs, each once. In a dry
// run they are all 0, which is how the camera leaves the factory.
type state struct {
	*answers
	// planned is a setting that is about to be written, if its code is not empty.
	planned struct {
		code  string
		value int
	}
}

type answers struct {
	link  control.Link
	known map[string]int
	err   error // the first failure; get gives 0 from then on
}

func newState(link control.Link) *state {
	return &state{answers: &answers{link: link, known: map[string]int{}}}
}

// with returns the state as it would be after a write.
func (s *state) with(code string, value int) *state {
	after := &state{answers: s.answers}
	after.planned.code, after.planned.value = code, value
	return after
}

func (s *state) get(code string) int {
	if code == s.planned.code {
		return s.planned.value
	}
	if value, ok := s.known[code]; ok || s.err != nil || s.link.DryRun() {
		return value
	}
	text, err := query(s.link, code)
	value := 0
	if err == nil {
		value, err = strconv.Atoi(strings.TrimSpace(text))
	}
	if err != nil {
		s.err = fmt.Errorf("asking for %s, on which this depends: %w", code, err)
	}
	s.known[code] = value
	return value
}

// effective gives a channel's scan or trigger setting: in sync mode, BW1's.
func (s *state) effective(code string, channel int) int {
	if channel == 2 && s.get("IS") == outputSync {
		channel = 1
	}
	return s.get(code + strconv.Itoa(channel))
}

func (s *state) binning() bool       { return s.get("BI1") == 1 }
func (s *state) highFrameRate() bool { return s.get("HF") == 1 }

// usesShutter is false where the trigger pulse or a PIV mode sets the exposure.
func (s *state) usesShutter(channel int) bool {
	return s.effective("TR", channel) <= triggerEdge && s.get("TR1") < triggerFirstPIV
}

// refuse returns the broken rule, unless the settings could not be read.
func (s *state) refuse(format string, args ...any) error {
	if s.err != nil {
		return s.err
	}
	return control.Invalid(fmt.Errorf(format, args...))
}

// gainChangesItself covers automatic gain, and the balance button on the camera's back.
func gainChangesItself(link control.Link, keys control.Values) bool {
	s := newState(link)
	return s.get("AGC"+keys[0].Text) != 0 || keys[0].Int() == 2 && s.get("AYB") != 0 || s.err != nil
}

func checkTriggerMode(v control.Values) error {
	if v[0].Int() == 2 && v[1].Int() >= triggerFirstPIV {
		return errors.New("the PIV modes are set on channel 1, and drive both")
	}
	return nil
}

// A rule checks the write of a value, under its code on the wire, against the camera's other settings.
type rule func(s *state, code string, channel, value int) error

// keepsExposure is the rule of a setting that limits the exposure, for those of its values that can.
func keepsExposure(canLimit func(value int) bool) rule {
	return func(s *state, code string, _, value int) error {
		if !canLimit(value) {
			return nil
		}
		return checkNoNewConflict(s, code, value, exposureTooLong)
	}
}

var (
	limitsUnlessZero = keepsExposure(func(value int) bool { return value != 0 })
	// The output mode decides whose scan format and trigger channel 2 has.
	limitsAlways    = keepsExposure(func(int) bool { return true })
	limitsByTrigger = keepsExposure(func(mode int) bool { return mode <= triggerEdge })
)

func dualNeedsSync(s *state, _ string, _, format int) error {
	if format >= firstDualFormat && s.get("IS") != outputSync {
		return s.refuse("both pictures on one connector need `output-mode sync`")
	}
	return s.err
}

func presetFitsFrame(s *state, _ string, _, preset int) error {
	if preset == presetOff && s.highFrameRate() {
		return s.refuse("with high-frame-rate on, the shutter must be 1/60 or shorter")
	}
	return s.err
}

const (
	maxLines = 792
	// safeLines fits in every mode, so needs no questions.
	safeLines = 275
)

// longestExposure holds the limits of sections 7.1.9 and 7.3.1, in lines.
func (s *state) longestExposure(channel int) (limit int, reason string) {
	limit, reason = maxLines, "in every mode"
	lower := func(to int, why string) {
		if to < limit {
			limit, reason = to, why
		}
	}
	if s.effective("TR", channel) == triggerContinuous { // A triggered exposure can outlast a frame.
		if scan := s.effective("SC", channel); scan >= 1 && scan <= 3 {
			lower([]int{491, 347, 275}[scan-1], "with scan-format "+scanFormats.Of(float64(scan)).Text)
		}
		if s.binning() {
			lower(395, "with binning on")
		}
	}
	if s.highFrameRate() {
		lower(396, "with high-frame-rate on")
		if s.binning() {
			lower(326, "with high-frame-rate and binning on")
		}
	}
	return limit, reason
}

func linesFitFrame(s *state, _ string, channel, lines int) error {
	if lines <= safeLines {
		return s.err
	}
	if limit, reason := s.longestExposure(channel); lines > limit {
		return s.refuse("%d lines is too long: %s the exposure is 0 to %d lines, or up to %v µs",
			lines, reason, limit, s.timing().microseconds(limit))
	}
	return s.err
}
