package check

import (
	"context"
	"fmt"
	"strings"

	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/wire/links"
)

// ParserSettings are the parser's properties that a report keeps.
var ParserSettings = append([]string{"top-field", "luma-byte", "dval", "width", "height", "pixels"}, links.VariantProperties()...)

// setting returns the value of one of the link's properties, or "" if it has none of that name.
func (v *Video) setting(name string) string { return links.Named(v.Link).Complete(v.Settings)[name] }

func (v *Video) variant() (links.Variant, error) { return links.Select(v.Link, v.Settings) }

// judgeLayout asks the probe, as a parser with the wrong layout can still make frames.
func judgeLayout(ctx context.Context, v *Video) Finding {
	f := claim("layout", "The bytes have the link, layout and wiring that the flags name.")
	report, err := probe.Bytes(ctx, v.Bytes)
	if err != nil {
		return f.unknown("%v", err).advise("Compare the grabber's output with the layouts in docs/links.md.")
	}
	sampler, parser, rewired := strings.Cut(report.Decoder, " ! ")
	if !rewired {
		parser = sampler
	}
	found := &Video{Link: report.Interface, Settings: links.ParseSettings(parser)}
	flags := "--interface " + report.Interface
	used, _ := v.variant()
	seen, err := found.variant()
	if err != nil {
		return judgeBareSize(f, v, report)
	}
	for _, name := range append([]string{"dval"}, links.VariantProperties()...) {
		if found.Settings[name] != "" || v.Link == found.Link && v.setting(name) != found.setting(name) {
			flags += fmt.Sprintf(" --set parser.%s=%s", name, found.setting(name))
		}
	}
	if report.CDS2 {
		flags = "--interface cds2"
	}
	// A capture may begin within a word, which the parsers put right themselves.
	rewired = rewired && (v.Frames == 0 || len(report.Fixes) > 1 || !strings.Contains(sampler, " skip="))
	sameWords := seen.Link == used.Link && seen.ClockBytes == used.ClockBytes && found.setting("layout") == v.setting("layout")
	switch shown := pictureOf(report.Picture); {
	case v.Frames > 0 && !probe.IsScene(shown.width, shown.pixels):
		return f.unknown("The picture is flat, a test pattern or noise, which fits other layouts too.").advise(sceneAdvice)
	case rewired:
		return f.fails("They hold %s, but %s.", report.Link, strings.Join(report.Fixes, "; ")).
			advise("Correct the wiring, or decode with: %s", report.Decoder)
	case !sameWords || v.Frames == 0 && found.setting("dval") != v.setting("dval") || seen.Format.Depth > used.Format.Depth || report.CDS2 && !v.CDS2:
		return f.fails("They decode with %s.", parser).advise("Use %s", flags)
	case v.Frames == 0:
		return f.unknown("They hold %s: %d rows, and %d whole frames.", report.Link, report.Rows, report.WholeFrames).
			advise("A capture needs to be two frames long. Check also any size that you have set.")
	case seen.String() != used.String() && !report.CDS2:
		return f.unknown("They also fit %s.", parser).advise("If that is what the camera is set to send, use %s", flags)
	}
	return f.holds("Of the layouts and wirings that camtap probe tries, %s fits best.", used)
}
