package jai

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/camtap/camtap/control"
)

// A conflict is a rule between settings, judged on the camera's whole state. It
// returns by how much the state breaks the rule, and what to tell the user.
type conflict func(s *state, channel int) (excess int, remedy string)

// checkNoNewConflict fails if a write would make a conflict, or a worse one. One that it
// leaves or lessens is let through, or there could be no way out of it.
func checkNoNewConflict(s *state, code string, value int, excessOf conflict) error {
	for channel := 1; channel <= 2; channel++ {
		excess, remedy := excessOf(s.with(code, value), channel)
		if excess == 0 {
			continue
		}
		if before, _ := excessOf(s, channel); excess > before {
			return s.refuse("%s", remedy)
		}
	}
	return s.err
}

// warnOf tells of conflicts that are not refused. It follows the write.
func warnOf(link control.Link, conflicts []conflict) {
	s := newState(link)
	for _, conflict := range conflicts {
		for channel := 1; channel <= 2; channel++ {
			if excess, remedy := conflict(s, channel); excess > 0 && s.err == nil {
				control.Warn(link, errors.New(remedy))
				break
			}
		}
	}
	if s.err != nil {
		control.Warn(link, fmt.Errorf("the value is set, but its limits could not be checked: %w", s.err))
	}
}

func exposureTooLong(s *state, channel int) (int, string) {
	key := strconv.Itoa(channel)
	if s.get("SM"+key) != shutterProgrammable || s.get("PE"+key) <= safeLines || !s.usesShutter(channel) {
		return 0, ""
	}
	lines := s.get("PE" + key)
	limit, reason := s.longestExposure(channel)
	return max(lines-limit, 0), fmt.Sprintf("channel %d has an exposure of %d lines, but %s the limit is %d lines, or %v µs: "+
		"first shorten it with `exposure %[1]d`", channel, lines, reason, limit, s.timing().microseconds(limit))
}

// dualWithoutSync is only a warning, since the manual says what the camera does about it.
func dualWithoutSync(s *state, connector int) (int, string) {
	if s.get("IS") == outputSync || s.get("OS"+strconv.Itoa(connector)) < firstDualFormat {
		return 0, ""
	}
	return 1, fmt.Sprintf("connector %d now carries only its own picture: its dual output-format needs `output-mode sync`", connector)
}

// shutterOffAtHighRate is only a warning, since the camera leaves the factory with its shutter off.
func shutterOffAtHighRate(s *state, channel int) (int, string) {
	key := strconv.Itoa(channel)
	if !s.highFrameRate() || s.get("SM"+key) != shutterPreset || s.get("SH"+key) != presetOff || !s.usesShutter(channel) {
		return 0, ""
	}
	return 1, fmt.Sprintf("with high-frame-rate on, the shutter must be 1/60 or shorter, but that of channel %d is off: "+
		"set `preset-shutter` or `exposure` on both channels", channel)
}

// triggerAtHighRate is only a warning, since sections 7.3, 7.3.1 and 7.3.6 disagree on what is allowed.
func triggerAtHighRate(s *state, _ int) (int, string) {
	if !s.highFrameRate() || s.get("TR1") == triggerContinuous || s.get("TR1") < triggerFirstPIV && s.get("IS") != outputSync {
		return 0, ""
	}
	return 1, "high-frame-rate does not work in a PIV mode, or with triggers in `output-mode sync`"
}
