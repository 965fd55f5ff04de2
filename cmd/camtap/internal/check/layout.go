package check

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/wire/links"
)

// ParserSettings are the parser's properties that a report keeps.
var ParserSettings = append([]string{"top-field", "luma-byte", "dval", "width", "height", "pixels"}, variantSettings...)

// variantSettings choose among the variants of a link.
var variantSettings = []string{"layout", "mode", "depth", "word-bits"}

func (v *Video) usual(name string) string {
	if name == "layout" && v.Link == "cameralink" {
		return "tx"
	}
	return map[string]string{"layout": "bits", "mode": "mono10", "depth": "14", "word-bits": "16", "dval": "true"}[name]
}

func (v *Video) setting(name string) string { return cmp.Or(v.Settings[name], v.usual(name)) }

func (v *Video) variant() (links.Variant, error) {
	var settings []string
	for _, name := range variantSettings {
		if v.setting(name) != v.usual(name) {
			settings = append(settings, name+"="+v.setting(name))
		}
	}
	return links.Find(v.Link, strings.Join(settings, " "))
}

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
	found := &Video{Link: report.Interface, Settings: map[string]string{}}
	flags := "--interface " + report.Interface
	for word := range strings.FieldsSeq(parser) {
		if name, value, ok := strings.Cut(word, "="); ok && name != "crop" {
			found.Settings[name] = value
		}
	}
	used, _ := v.variant()
	seen, err := found.variant()
	if err != nil {
		return judgeBareSize(f, v, report)
	}
	for _, name := range append([]string{"dval"}, variantSettings...) {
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
