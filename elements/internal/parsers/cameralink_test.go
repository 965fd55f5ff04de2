package parsers_test

import (
	"math"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/wire/cameralink"
)

// The rates are those in the AD-081CL's table of specifications, which rounds them.
func TestTheAD081CLsScansAreTimedAtTheirOwnRates(t *testing.T) {
	for _, c := range []struct {
		properties           string
		width, rows, lineGap int
		want                 float64
	}{
		{"", 1024, 768, 336, 30},
		{"", 1024, 384, 336, 48.3},
		{"", 1024, 192, 336, 68.3},
		{"crop=64x64", 1024, 96, 336, 86.1},
		{"", 1024, 384, 636, 49.5},
		{"dval=false", 1024, 252, 336, 86.1}, // 272 lines under FVAL, with the optical black
		{"framerate=25/1", 1024, 96, 336, 25},
		{"", 640, 96, 336, 30},
	} {
		p := gsttest.Play(t, "appsrc name=in ! cameralinkparse %s ! "+appsink, c.properties)
		feed(p, encode(t, &cameralink.Encoder{LineGap: c.lineGap}, randomFrames(cameralink.Mono10.Format(c.width, c.rows), 2)...))
		samples := p.Collect("out")
		stated := samples[0].Caps.Value("framerate").(gstkit.Fraction)
		for _, got := range []float64{float64(stated.Num) / float64(stated.Den), 1 / samples[1].PTS.Seconds()} {
			if math.Abs(got-c.want) > 0.06 {
				t.Errorf("%+v: %.2f frames a second", c, got)
			}
		}
	}
}
