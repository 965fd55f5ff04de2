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

var scaleNames = []string{"iray", "iray-dual", "iray-body"}

// celsiusRange returns the lowest and highest of some pixels on a scale.
func celsiusRange(name string, pixels []uint16) (low, high float64) {
	scale := map[string]imaging.Scale{"iray": imaging.IRay(), "iray-dual": imaging.IRayDual(), "iray-body": imaging.IRayBody()}[name]
	if name == "iray-dual" {
		plane := imaging.Plane[uint16]{Pix: slices.Clone(pixels), Width: len(pixels), Height: 1, Stride: len(pixels)}
		imaging.LineariseIRayDual(plane, plane)
		pixels = plane.Pix
	}
	return scale.Value(float64(slices.Min(pixels))), scale.Value(float64(slices.Max(pixels)))
}

// A reading is a temperature that the core gave both before the video and after it.
type reading struct {
	low, high float64
	x, y      int
}

func (t *transcript) reading(q question) (r reading, ok bool) {
	before, errBefore := t.phase(false).values(q)
	after, errAfter := t.phase(true).values(q)
	if errBefore != nil || errAfter != nil {
		return r, false
	}
	return reading{min(before[0].Number, after[0].Number), max(before[0].Number, after[0].Number), before[1].Int(), before[2].Int()}, true
}

// gap is how far the reading lies from a range.
func (r reading) gap(low, high float64) float64 { return max(low-r.high, r.low-high, 0) }

func judgeScale(v *Video, t *transcript) Finding {
	f := claim("temperature-scale", "Temperature pixels follow one of IRay's scales.")
	if slices.Contains(scaleNames, v.Scale) {
		f.Claim = "Temperature pixels follow the scale " + v.Scale + "."
	}
	centre, hasCentre := t.reading(temperatures[0])
	switch {
	case v.Frame == nil || t.port == nil:
		return f.unknown("").advise("This needs both a port and video that work.")
	case v.Frame.PixelBytes == 1:
		return f.unknown("The frames have 8 bits, so they hold no temperatures.").advise("Use a 14-bit link with `video-source temp`, or cds2.")
	case !hasCentre:
		return f.unknown("The core gave no centre-temperature.").advise("Only a radiometric core has one. Send `frame-measuring on`, and check again.")
	case math.Abs(float64(v.Frame.Width/2-centre.x)) > 2 || math.Abs(float64(v.Frame.Height/2-centre.y)) > 2:
		return f.unknown("The core's centre, at %d, %d, is not that of the frame.", centre.x, centre.y).advise("Check again with the whole picture.")
	case centre.high-centre.low > 2*agreement:
		return f.unknown("The centre changed between %.1f and %.1f °C.", centre.low, centre.high).advise(sceneAdvice)
	}
	p := picture{width: v.Frame.Width, height: v.Frame.Height, pixels: v.Frame.values()}
	hottest, hasMax := t.reading(temperatures[1])
	coldest, hasMin := t.reading(temperatures[2])
	hasSpan := hasMax && hasMin && hottest.low-coldest.high >= leastSpan

	var fitsCentre, fitsAll, shown []string
	nearest := math.Inf(1)
	for _, name := range scaleNames {
		// The core may measure a pixel or two from where it says.
		low, high := celsiusRange(name, p.around(p.width/2, p.height/2, 1))
		nearest = min(nearest, centre.gap(celsiusRange(name, p.around(p.width/2, p.height/2, 4))))
		middle, _ := celsiusRange(name, p.around(p.width/2, p.height/2, 0))
		shown = append(shown, fmt.Sprintf("%.1f °C on %s", middle, name))
		if centre.gap(low, high) > agreement || high-low > disagreement {
			continue
		}
		fitsCentre = append(fitsCentre, name)
		low, high = celsiusRange(name, p.pixels)
		if slack := agreement + (hottest.low-coldest.high)/50; hasSpan && coldest.gap(low, low) <= slack && hottest.gap(high, high) <= slack {
			fitsAll = append(fitsAll, name)
		}
	}
	evidence := fmt.Sprintf("The core reads %.1f °C at the centre. The pixel there gives %s.", (centre.low+centre.high)/2, strings.Join(shown, ", "))
	// On any link but CDS_2 the pixels may be plain levels, one of which can fit by chance.
	if len(fitsAll) == 1 {
		evidence += fmt.Sprintf(" The coldest and hottest points, %.1f and %.1f °C, fit %s too.", coldest.low, hottest.high, fitsAll[0])
	} else if v.CDS2 && !hasSpan {
		fitsAll = fitsCentre
	}
	switch {
	case len(fitsAll) == 1 && fitsAll[0] == v.Scale:
		return f.holds("%s", evidence)
	case len(fitsAll) == 1 && slices.Contains(scaleNames, v.Scale):
		return f.fails("%s", evidence).advise("Use --scale %s", fitsAll[0])
	case len(fitsAll) == 1:
		return f.holds("%s", evidence).advise("Use --scale %s", fitsAll[0])
	case nearest <= disagreement:
		return f.unknown("%s That does not single out one scale.", evidence).
			advise("Put an even surface at the centre, and something %d °C warmer beside it. Keep the scene still, and check again.", 2*leastSpan)
	case !v.Live:
		return f.unknown("%s", evidence).advise("The file may show another scene: check with live video.")
	case !v.CDS2:
		return f.unknown("%s", evidence).advise("These pixels may not be temperatures. Send `video-source temp`; if this stays, no scale fits.")
	}
	return f.fails("%s", evidence).advise("Send `temperature-unit celsius`, and check again. If this stays, do not trust camtap's temperatures for this core.")
}
