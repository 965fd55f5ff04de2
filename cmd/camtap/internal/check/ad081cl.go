package check

import (
	"bytes"
	"errors"
	"regexp"
	"strings"

	"github.com/camtap/camtap/control"
)

func judgeAD081CL(t *transcript) []Finding {
	return []Finding{
		judgeJAIModel(t), judgeListings(t),
		judgeUnlisted(t, claim("binning", "Binning is set by BI1, and there is no BI2."), binning, binning2),
		judgeUnlisted(t, claim("test-pattern-command", "Test patterns are set by PBY, and there is no PB."), testPattern, prosePattern),
		judgePreset9(t),
	}
}

// isJAIError is the only sign of a JAI camera, as any text is one of its lines.
func isJAIError(frame []byte, _ string) bool {
	_, refusal := model.request.Match(frame)
	return errors.Is(refusal, control.FaultUnknown) && bytes.Contains(frame, []byte("!!"))
}

func judgeJAIModel(t *transcript) Finding {
	f := claim("model", "The camera is the "+t.camera.Title+".")
	name, _ := t.values(model)
	if !strings.Contains(strings.ToUpper(strings.ReplaceAll(name.String(), "-", "")), "AD081") {
		return f.fails("It calls itself %q.", name).advise("Other JAI cameras share the protocol, but not every command and limit.")
	}
	if version, err := t.values(firmware); err == nil {
		return f.holds("It calls itself %q, with firmware %v.", name, version)
	}
	return f.holds("It calls itself %q.", name)
}

func judgeListings(t *transcript) Finding {
	f := claim("listing-end", "The listings of ST? and HP? have no pause of 0.3 s before their end.")
	const cutShort = "`status` and `camera-help` may show only the start of a listing."
	var longest int64
	// A read with one line as its answer follows each listing.
	for _, pair := range [][2]question{{status, firmware}, {cameraHelp, fpga}} {
		listed, next := pair[0], pair[1]
		if len(t.listing(listed)) < 2 || !t.answers(next) {
			return f.unknown("No whole listing came for `%s`.", listed.name).advise("Try it with camtap ctl --trace.")
		}
		pause := t.exchanges[t.asked(listed)].PauseMS
		if longest = max(longest, pause); pause >= listed.request.Quiet.Milliseconds() {
			return f.fails("`%s` paused for %d ms.", listed.name, pause).advise(cutShort)
		}
		for _, line := range t.during(next) {
			if mine, _ := next.request.Match(line); !mine && !bytes.Contains(line, bytes.TrimSpace(next.request.Bytes)) {
				return f.fails("More of `%s` came after %v of silence.", listed.name, listingSilence).advise(cutShort)
			}
		}
	}
	return f.holds("The longest pause was %d ms, and nothing came later.", longest)
}

// judgeUnlisted compares a query from the manual's table with one from its prose.
// The listed one is asked second, so its answer shows that none to the other is still to come.
func judgeUnlisted(t *transcript, f Finding, listed, prose question) Finding {
	code := bytes.TrimSpace(listed.request.Bytes)
	_, listedErr := t.reply(listed)
	answer, err := t.reply(prose)
	switch {
	case err == nil:
		return f.fails("It answers %s with %q.", prose.name, bytes.TrimSpace(answer)).advise("Use `raw` to set what camtap's commands do not.")
	case errors.Is(listedErr, control.FaultUnknown):
		return f.fails("It does not know %s", code).advise("Read `camera-help` for the camera's own command, and send that with `raw`.")
	case listedErr == nil && errors.Is(err, control.FaultUnknown):
		return f.holds("It answers %s and does not know %s", code, prose.name)
	}
	return f.unknown("It gave no clear answer to %s and %s", code, prose.name).advise("Try `raw %s` with camtap ctl --trace.", prose.name)
}

var preset9 = regexp.MustCompile(`\b1/(8|10),?000\b`)

func judgePreset9(t *transcript) Finding {
	f := claim("shutter-preset-9", "Preset shutter 9 is 1/8000 s, not 1/10000 s.")
	named := map[string]bool{}
	for _, found := range preset9.FindAllSubmatch(bytes.Join(t.listing(cameraHelp), nil), -1) {
		named[string(found[1])] = true
	}
	switch {
	case len(named) != 1:
		return f.unknown("The camera's own help does not say.").
			advise("With `agc 1 off`, compare pictures at `preset-shutter 1 1/4000` and 1/8000: it holds if the level above black halves.")
	case named["8"]:
		return f.holds("The camera's own help lists 1/8000, and not 1/10000.")
	}
	return f.fails("The camera's own help lists 1/10000, and not 1/8000.").advise("For an exact time, use `exposure`.")
}
