package check

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/camtap/camtap/imaging"
)

// The limits of a comparison with the core's own readings, in kelvins.
const (
	agreement    = 0.5 // a scale fits, or two readings are the same
	disagreement = 3   // a scale is wrong
	leastSpan    = 5   // from the coldest to the hottest point, to show a scale's slope
)

func isIRayScale(name string) bool {
	return slices.ContainsFunc(imaging.IRayScales(), func(s imaging.NamedScale) bool { return s.Name == name })
}

// A reading is a temperature that the core gave both before the video and after it.
type reading struct {
	low, high float64
	x, y      int
}

// A coreUnit is one that the core may be set to: value = °C × scale + offset.
type coreUnit struct {
	name          string
	scale, offset float64
}

var coreUnits = []coreUnit{{"°C", 1, 0}, {"°F", 1.8, 32}, {"K", 1, 273.2}}

func (t *transcript) reading(q question, unit coreUnit) (r reading, ok bool) {
	before, errBefore := t.phase(false).values(q)
	after, errAfter := t.phase(true).values(q)
	if errBefore != nil || errAfter != nil {
		return r, false
	}
	first, second := (before[0].Number-unit.offset)/unit.scale, (after[0].Number-unit.offset)/unit.scale
	return reading{min(first, second), max(first, second), before[1].Int(), before[2].Int()}, true
}

// gap is how far the reading lies from a range.
func (r reading) gap(low, high float64) float64 { return max(low-r.high, r.low-high, 0) }

// judgeScale takes the core's unit to be one in which a scale fits. The manual has no read for it.
func judgeScale(v *Video, t *transcript) Finding {
	for _, unit := range coreUnits {
		if f, fits := judgeScaleIn(unit, v, t); fits {
			return f
		}
	}
	f, _ := judgeScaleIn(coreUnits[0], v, t)
	return f
}

func judgeScaleIn(unit coreUnit, v *Video, t *transcript) (_ Finding, fits bool) {
	f := claim("temperature-scale", "Temperature pixels follow one of IRay's scales.")
	if isIRayScale(v.Scale) {
		f.Claim = "Temperature pixels follow the scale " + v.Scale + "."
	}
	centre, hasCentre := t.reading(temperatures[0], unit)
	switch {
	case v.Frame == nil || t.port == nil:
		return f.unknown("").advise("This needs both a port and video that work."), false
	case v.Frame.PixelBytes == 1:
		return f.unknown("The frames have 8 bits, so they hold no temperatures.").advise("Use a 14-bit link with `video-source temp`, or cds2."), false
	case !hasCentre:
		return f.unknown("The core gave no centre-temperature.").advise("Only a radiometric core has one. Send `frame-measuring on`, and check again."), false
	case math.Abs(float64(v.Frame.Width/2-centre.x)) > 2 || math.Abs(float64(v.Frame.Height/2-centre.y)) > 2:
		return f.unknown("The core's centre, at %d, %d, is not that of the frame.", centre.x, centre.y).advise("Check again with the whole picture."), false
	case centre.high-centre.low > 2*agreement:
		return f.unknown("The centre changed between %.1f and %.1f °C.", centre.low, centre.high).advise(sceneAdvice), false
	}
	p := picture{width: v.Frame.Width, height: v.Frame.Height, pixels: v.Frame.values()}
	hottest, hasMax := t.reading(temperatures[1], unit)
	coldest, hasMin := t.reading(temperatures[2], unit)
	hasSpan := hasMax && hasMin && hottest.low-coldest.high >= leastSpan

	var fitsCentre, fitsAll, shown []string
	nearest := math.Inf(1)
	for _, scale := range imaging.IRayScales() {
		name := scale.Name
		// The core may measure a pixel or two from where it says.
		low, high := scale.Span(p.around(p.width/2, p.height/2, 1))
		nearest = min(nearest, centre.gap(scale.Span(p.around(p.width/2, p.height/2, 4))))
		middle, _ := scale.Span(p.around(p.width/2, p.height/2, 0))
		shown = append(shown, fmt.Sprintf("%.1f °C on %s", middle, name))
		if centre.gap(low, high) > agreement || high-low > disagreement {
			continue
		}
		fitsCentre = append(fitsCentre, name)
		low, high = scale.Span(p.pixels)
		if slack := agreement + (hottest.low-coldest.high)/50; hasSpan && coldest.gap(low, low) <= slack && hottest.gap(high, high) <= slack {
			fitsAll = append(fitsAll, name)
		}
	}
	evidence := fmt.Sprintf("The core reads %.1f °C at the centre, if it is set to %s. The pixel there gives %s.",
		(centre.low+centre.high)/2, unit.name, strings.Join(shown, ", "))
	// On any link but CDS_2 the pixels may be plain levels, one of which can fit by chance.
	if len(fitsAll) == 1 {
		evidence += fmt.Sprintf(" The coldest and hottest points, %.1f and %.1f °C, fit %s too.", coldest.low, hottest.high, fitsAll[0])
	} else if v.CDS2 && !hasSpan {
		fitsAll = fitsCentre
	}
	switch {
	case len(fitsAll) == 1 && fitsAll[0] == v.Scale:
		return f.holds("%s", evidence), true
	case len(fitsAll) == 1 && isIRayScale(v.Scale):
		return f.fails("%s", evidence).advise("Use --scale %s", fitsAll[0]), true
	case len(fitsAll) == 1:
		return f.holds("%s", evidence).advise("Use --scale %s", fitsAll[0]), true
	case nearest <= disagreement:
		return f.unknown("%s That does not single out one scale.", evidence).
			advise("Put an even surface at the centre, and something %d °C warmer beside it. Keep the scene still, and check again.", 2*leastSpan), false
	case !v.Live:
		return f.unknown("%s", evidence).advise("The file may show another scene: check with live video."), false
	case !v.CDS2:
		return f.unknown("%s", evidence).advise("These pixels may not be temperatures. Send `video-source temp`; if this stays, no scale fits."), false
	}
	return f.fails("%s", evidence).advise("Send `temperature-unit celsius`, and check again. If this stays, do not trust camtap's temperatures for this core."), false
}
