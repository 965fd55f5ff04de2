// Package dualccd joins the two pictures of a prism camera such as the JAI
// AD-081CL: it pairs their frames by time, and merges two exposures into one.
package dualccd

import (
	"math"

	"github.com/camtap/camtap/imaging"
)

// Between these parts of its range the long exposure hands over to the short
// one, before it clips and gradually enough to leave no seam.
const handOverStart, handOverEnd = 0.75, 0.92

// Settings control a Merger. They may differ from one frame to the next.
type Settings struct {
	// Black and White are the counts for no light and for saturation. White is the greater.
	Black, White float64
	// Ratio is the long exposure over the short one, or 0 to estimate it.
	// Which sensor has which is found from the pictures.
	Ratio float64
}

// Result says how a frame was merged.
type Result struct {
	Ratio float64
	// Guessed is set while no frame has had enough pixels that both sensors see
	// well. Ratio is then only a lower bound.
	Guessed bool
	// Gain is the output for one count of the long exposure. It is 1 unless the
	// range exceeds 16 bits; then the darkest steps are lost, and nothing clips.
	Gain float64
}

// Merger merges a stream of pairs. The zero value is ready for use.
type Merger struct {
	estimate float64
	// secondIsLong is kept through frames that are all black or all white.
	secondIsLong bool
}

// Merge writes a picture that is proportional to the light, with black at 0.
func (m *Merger) Merge(dst, first, second imaging.Plane[uint16], s Settings) Result {
	a, b := survey(first, second, &s), survey(second, first, &s)
	if math.Abs(a.total-b.total) > 0.01*(a.total+b.total) {
		m.secondIsLong = b.total > a.total
	}
	long, short, seen := first, second, a
	if m.secondIsLong {
		long, short, seen = second, first, b
	}

	result := Result{Ratio: s.Ratio}
	if s.Ratio > 0 {
		result.Ratio = max(s.Ratio, 1/s.Ratio)
	} else {
		result.Ratio, result.Guessed = m.estimateRatio(seen)
	}
	result.Gain = min(math.MaxUint16/((s.White-s.Black)*result.Ratio), 1)

	black, ratio, gain := float32(s.Black), float32(result.Ratio), float32(result.Gain)
	start := float32(handOverStart * (s.White - s.Black))
	perCount := float32(1 / ((handOverEnd - handOverStart) * (s.White - s.Black)))
	for y := range long.Height {
		bright := long.Row(y)
		dim, out := short.Row(y)[:len(bright)], dst.Row(y)[:len(bright)]
		for x, v := range bright {
			light := float32(v) - black
			if light > start {
				// Noise in the short exposure must not darken what the long one has clipped.
				scaled := (float32(dim[x]) - black) * ratio
				if weight := (light - start) * perCount; weight < 1 {
					light += (scaled - light) * weight * shortExposureWeight(ratio)
				} else if scaled > light {
					light = scaled
				}
			}
			out[x] = uint16(min(max(int32(light*gain+0.5), 0), math.MaxUint16))
		}
	}
	return result
}

// shortExposureWeight lessens the short exposure's part in the hand-over at ratios so
// great that it holds only a few counts there.
func shortExposureWeight(ratio float32) float32 { return min(64/ratio, 1) }

// overlap sums the light in two exposures, over the pixels that the first sees well.
type overlap struct {
	pixels, own, other float64
	// total is the first's light over all pixels.
	total float64
}

func survey(own, other imaging.Plane[uint16], s *Settings) (o overlap) {
	step := 1 + 2*(own.Width*own.Height>>18)
	low, high := 0.15*(s.White-s.Black), handOverStart*(s.White-s.Black)
	for y := 0; y < own.Height; y += step {
		a, b := own.Row(y), other.Row(y)
		for x := 0; x < len(a); x += step {
			light := float64(a[x]) - s.Black
			o.total += max(light, 0)
			// Choosing by the long exposure alone keeps the short one's noise from biasing the sums.
			if low <= light && light <= high {
				o.pixels++
				o.own += light
				o.other += float64(b[x]) - s.Black
			}
		}
	}
	return o
}

func (m *Merger) estimateRatio(o overlap) (ratio float64, guessed bool) {
	// The short exposure's sum must stand well clear of a count of noise in each pixel.
	const leastPixels, leastSignal, changed, rate = 32, 20, 0.1, 0.1
	if floor := leastSignal * math.Sqrt(o.pixels); o.pixels < leastPixels || o.other < floor {
		if m.estimate > 0 {
			return m.estimate, false
		}
		return max(o.own/max(floor, 1), 1), true
	}
	if now := max(o.own/o.other, 1); math.Abs(now-m.estimate) > changed*now {
		m.estimate = now
	} else {
		m.estimate += rate * (now - m.estimate)
	}
	return m.estimate, false
}
