package filters_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
)

// relabel changes what the appsrc's next frames claim to be.
func relabel(p *gsttest.Pipeline, fields string) {
	p.Set("in", "caps", fmt.Sprintf("video/x-raw,format=GRAY16_LE,width=%d,height=%d,framerate=50/1%s", width, height, fields))
}

func TestLimitsKeepTheirUnitThroughEdits(t *testing.T) {
	p := play(t, "GRAY16_LE", tenths, `thermalmeasure name=m alarms=high=80 regions="a spot 10 20 high=70; b spot 10 20 high=3000 unit=counts"`)
	frame := encode("GRAY16_LE", spotted(2930, 3130))
	states := func() (text string) {
		facts := through(p, frame).Facts
		for _, item := range append(gstkit.Array{facts}, facts.Value("regions").(gstkit.Array)...) {
			s := item.(gstkit.Structure)
			text += map[bool]string{true: "suspended ", false: s.Text("alarm") + " "}[s.Bool("suspended")]
		}
		return strings.TrimSpace(text)
	}
	for _, step := range []struct {
		change func()
		want   string
	}{
		{func() {}, "none none suspended"},
		{func() { relabel(p, "") }, "suspended suspended high"},
		{func() { p.Set("m", "regions", "renamed box 0 0 30 30 high=70 low=1; new spot 10 20 high=3100") }, "suspended suspended high"},
		{func() { p.To(gstkit.Ready); p.To(gstkit.Playing) }, "suspended suspended high"},
		{func() { relabel(p, tenths) }, "none none suspended"},
	} {
		if step.change(); states() != step.want {
			t.Errorf("the alarms are %s, want %s", states(), step.want)
		}
	}
	awaitWarning(p, "suspended while the pixels are in counts, not °C: the alarms of the frame, a")
}

func TestPictureSettingsKeepTheirUnit(t *testing.T) {
	p := play(t, "GRAY16_LE", tenths, `thermalcentroid threshold=30 ! thermalagc mode=manual low=20 high=45.5 !
		thermalpalette isotherms="above 35 red" ! video/x-raw,format=RGB`)
	frame := encode("GRAY16_LE", spotted(3030, 3130))
	before := through(p, frame)
	if pixel(before, 10, 20) != 0xff0000 || pixel(before, 0, 0) != 0x646464 {
		t.Fatalf("the picture has #%06x on #%06x", pixel(before, 10, 20), pixel(before, 0, 0))
	}
	relabel(p, "")
	if s := through(p, frame); pixel(s, 0, 0) == 0xff0000 || pixel(s, 0, 0) == 0xffffff || s.Facts.Value("centroid-area") != 0 {
		t.Errorf("degrees are taken for counts: #%06x, %v", pixel(s, 0, 0), s.Facts)
	}
	for _, what := range []string{"the manual range", "the isotherms", "the centroid's threshold"} {
		awaitWarning(p, "not °C: "+what)
	}
	if relabel(p, tenths); !bytes.Equal(through(p, frame).Data, before.Data) {
		t.Error("the settings have not come back with their unit")
	}
}

func TestASaturatedPixelIsOverRangeAndPastAnyLimit(t *testing.T) {
	for _, c := range []struct{ fields, chain string }{{tenths, ""}, {"", "thermalscale scale=iray-dual ! "}, {"", "thermalscale scale=iray-body ! "}} {
		p := play(t, "GRAY16_LE", c.fields, c.chain+"thermalmeasure alarms=high=2000")
		expect(t, through(p, encode("GRAY16_LE", spotted(2930, 16382))).Facts, "over-range", false, "alarm", "none")
		expect(t, through(p, encode("GRAY16_LE", spotted(2930, 16383))).Facts, "over-range", true, "center-over-range", false, "alarm", "high")
		expect(t, p.Await("camtap-alarm"), "active", true, "over-range", true)
	}
}

func TestAScaleDoesNotOutliveThePixels(t *testing.T) {
	for chain, cause := range map[string]string{
		"videoconvert ! video/x-raw,format=GRAY8":                                             "videoconvert made these from GRAY16_LE",
		"thermalcentroid ! videoconvert ! video/x-raw,format=GRAY8":                           "videoconvert made these from GRAY16_LE",
		"videoconvert ! video/x-raw,format=RGB ! videoconvert ! video/x-raw,format=GRAY16_LE": "videoconvert made these from RGB",
		"videobox left=-4": "videobox added borders",
		"thermalcentroid ! videoscale ! video/x-raw,width=200,height=41,pixel-aspect-ratio=1/1": "videoscale added borders",
	} {
		p := play(t, "GRAY16_LE", tenths+",pixel-aspect-ratio=1/1", chain+" ! thermalmeasure alarms=high=5")
		expect(t, through(p, encode("GRAY16_LE", flat(2930))).Facts, "unit", "counts", "alarm", "none", "suspended", true)
		awaitWarning(p, cause)
	}
}

func TestACropIsMeasuredWhetherOrNotItIsCopied(t *testing.T) {
	for _, after := range []string{"", " ! thermalagc"} { // which lets videocrop leave the pixels in place
		p := play(t, "GRAY16_LE", tenths, "videocrop left=7 top=12 right=30 ! thermalmeasure"+after)
		s := through(p, encode("GRAY16_LE", func(x, y int) int { return 2730 + 100*y + x }))
		expect(t, s.Facts, "min", 120.7, "max", 403.6, "max-x", 29, "max-y", 28, "unit", "celsius")
	}
}

func TestIsothermsAreExactAfterALongQueueACropAndAScaler(t *testing.T) {
	const frames, red = 40, 0xff0000
	p := play(t, "GRAY16_LE", tenths, `thermalagc mode=manual low=0 high=10 ! queue min-threshold-buffers=30 !
		videoscale ! video/x-raw,width=134,height=82 ! videocrop left=4 top=10 right=63 bottom=31 !
		thermalpalette isotherms="above 100 red" ! video/x-raw,format=RGB`)
	for n := range frames {
		p.Feed("in", encode("GRAY16_LE", spotted(3000, 3729+n%2)), gstkit.NoTime)
	}
	p.End("in")
	samples := p.Collect("out")
	for n, s := range samples {
		if pixel(s, 16, 30) == red != (n%2 == 1) || pixel(s, 17, 31) == red != (n%2 == 1) || pixel(s, 15, 30) == red || pixel(s, 17, 32) == red {
			t.Errorf("frame %d has #%06x at the spot", n, pixel(s, 16, 30))
		}
	}
	if len(samples) != frames {
		t.Errorf("%d frames came", len(samples))
	}
}

func TestALateDisplayCostsNoMeasurement(t *testing.T) {
	const frames = 30
	p := gsttest.Play(t, `videotestsrc num-buffers=%d ! video/x-raw,format=GRAY8,width=16,height=16,framerate=1000/1 !
		videoconvert ! video/x-raw,format=GRAY16_LE ! thermaldenoise spatial=1 ! tee name=t ! queue ! thermalmeasure`+output+`
		t. ! queue max-size-buffers=1 ! thermalagc ! identity sleep-time=20000 ! fakesink sync=true qos=true`, frames)
	if got := len(p.Collect("out")); got != frames {
		t.Errorf("%d of %d frames were measured", got, frames)
	}
}
