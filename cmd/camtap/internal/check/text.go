package check

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/camtap/camtap/control"
)

const (
	lineWidth   = 100
	maxTextSize = 2000
	shownBytes  = 24
)

// plain keeps text from a camera or a report on one line, and unable to steer a terminal.
func plain(text string) string {
	if len(text) > maxTextSize {
		text = text[:maxTextSize] + "…"
	}
	return strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return utf8.RuneError
		}
		return r
	}, text)
}

func showBytes(data []byte) string {
	if len(data) > shownBytes {
		return control.Hex(data[:shownBytes]) + " …"
	}
	return control.Hex(data)
}

// String gives the result for people.
func (r *Result) String() string {
	var out strings.Builder
	if len(r.Sent) == 0 {
		out.WriteString("Nothing was sent to the camera.\n")
	} else {
		out.WriteString("Sent to the camera, and nothing else:\n")
	}
	for _, request := range r.Sent {
		fmt.Fprintf(&out, "  %3d × %-20s %s\n", request.Times, request.Name, showBytes(request.Bytes))
	}
	out.WriteString("\n")
	for _, f := range r.Findings {
		writeWrapped(&out, string(f.Verdict), f.Point+": "+f.Claim)
		writeWrapped(&out, "", f.Evidence)
		writeWrapped(&out, "", f.Advice)
	}
	if slices.ContainsFunc(r.Findings, func(f Finding) bool { return strings.Contains(f.Advice, "`") }) {
		out.WriteString("\nWords in `quotes` are commands for camtap ctl.")
	}
	fmt.Fprintf(&out, "\n%s: %d; %s: %d; %s: %d\n",
		Holds, len(r.Points(Holds)), DoesNotHold, len(r.Points(DoesNotHold)), CannotTell, len(r.Points(CannotTell)))
	return out.String()
}

// writeWrapped writes a paragraph beside a label, and indents it further if there is none.
func writeWrapped(out *strings.Builder, label, text string) {
	indent := strings.Repeat(" ", len(DoesNotHold)+3)
	line := indent
	if label != "" {
		line = fmt.Sprintf("%-*s", len(DoesNotHold)+1, label)
	}
	// A number stays with its unit.
	for word := range strings.FieldsSeq(strings.ReplaceAll(text, " °C", "°C")) {
		word = strings.ReplaceAll(word, "°C", " °C")
		if line != indent && utf8.RuneCountInString(line+word) >= lineWidth {
			out.WriteString(line + "\n")
			line = indent
		}
		line += " " + word
	}
	if line != indent {
		out.WriteString(line + "\n")
	}
}
