package probe

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/camtap/camtap/wire/logic"
)

const (
	// maxOversampling is the longest clock period, in samples, that is looked for.
	maxOversampling = 128
	// clockSamples is how many samples of each stretch are searched for a clock.
	clockSamples = 1 << 14
)

// A clock is a channel that ticks evenly.
type clock struct {
	channel int
	period  float64 // in samples
	pauses  bool
}

// clockedViews returns, for each channel that may be a clock, the ways to
// sample by it: on one edge and on both, each with its steadiest phase first.
func clockedViews(head []byte, unit int) (families [][]*view) {
	var stretches [][]uint32
	for _, stretch := range spread(head, clockSamples*unit, len(head)) {
		stretches = append(stretches, toWords(stretch, unit, 0))
	}
	for _, c := range findClocks(stretches, 8*unit) {
		families = append(families,
			c.phases(head, unit, stretches, c.period, logic.Rising, logic.Falling),
			c.phases(head, unit, stretches, c.period/2, logic.Both))
	}
	return families
}

// findClocks returns the two fastest channels that tick evenly.
func findClocks(stretches [][]uint32, channels int) (clocks []clock) {
	for channel := range channels {
		var even, uneven, samples, high int
		for _, words := range stretches {
			var roseAt, fellAt, lastPeriod int
			for i := 1; i < len(words); i++ {
				if (words[i]^words[i-1])>>channel&1 == 0 {
					continue
				}
				if words[i]>>channel&1 == 0 {
					fellAt = i
					continue
				}
				if roseAt == 0 { // the stretch began within this period
					roseAt = i
					continue
				}
				period := i - roseAt
				if max(period-lastPeriod, lastPeriod-period) <= max(1, period/4) {
					even, samples, high = even+1, samples+period, high+fellAt-roseAt
				} else {
					uneven++
				}
				roseAt, lastPeriod = i, period
			}
		}
		// A clock may pause between lines. One that is high for a quarter of
		// the time belongs to wider samples.
		period, duty := float64(samples)/float64(even), float64(high)/float64(samples)
		if even >= 50 && even >= 20*uneven && period <= maxOversampling && duty > 0.28 && duty < 0.72 {
			clocks = append(clocks, clock{channel, period, uneven > 3*len(stretches)+even/2000})
		}
	}
	slices.SortStableFunc(clocks, func(a, b clock) int { return cmp.Compare(a.period, b.period) })
	return clocks[:min(2, len(clocks))]
}

// phases returns a view for each place in the clock's period, by how still the data is there.
func (c clock) phases(head []byte, unit int, stretches [][]uint32, oversampling float64, edges ...logic.Edge) []*view {
	unrest := map[*view]float64{}
	var views []*view
	half := int(math.Ceil(c.period / 2))
	for i := range min(half, 8) {
		offset := []int{0, -1, 1, -2, 2, -3, 3, -4}[i] * max(1, half/8)
		for _, edge := range edges {
			v := newView(head, logic.Config{Unit: unit, Clock: c.channel, Edge: edge, Offset: offset}, oversampling)
			// Rounded, so that a chance difference does not displace the simpler setting.
			changes, settled := c.measurePhase(stretches, edge, offset)
			unrest[v], v.sure, views = math.Round(20*changes), settled && !c.pauses, append(views, v)
		}
	}
	slices.SortStableFunc(views, func(a, b *view) int { return cmp.Compare(unrest[a], unrest[b]) })
	return views
}

// measurePhase returns how many channels, on average, change next to a pick,
// and whether nearly every pick agrees with a sample beside it.
func (c clock) measurePhase(stretches [][]uint32, edge logic.Edge, offset int) (changes float64, settled bool) {
	var picks, lone, changed int
	data := ^maskOf(c.channel)
	for _, words := range stretches {
		for i := max(1, 1-offset); i < len(words)-max(1, 1+offset); i++ {
			level := words[i] >> c.channel & 1
			if words[i-1]>>c.channel&1 == level || edge == logic.Rising && level == 0 || edge == logic.Falling && level == 1 {
				continue
			}
			at := i + offset
			before, after := (words[at]^words[at-1])&data, (words[at]^words[at+1])&data
			picks, changed = picks+1, changed+bits.OnesCount32(before)+bits.OnesCount32(after)
			if before&after != 0 {
				lone++
			}
		}
	}
	return float64(changed) / float64(max(1, picks)), 20*lone < picks
}
