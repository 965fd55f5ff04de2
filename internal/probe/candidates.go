package probe

import (
	"slices"

	"github.com/camtap/camtap/wire/logic"
)

// The bits of Camera Link's strobes.
const (
	lval = 24
	fval = 25
	dval = 26
)

// wordFaults returns the wirings of a link whose whole word is mirrored or inverted.
func wordFaults(l *link) []wiring {
	straight, width := l.straight(), 8*l.wordSize()
	mirrored := wiring{pins: reversed(sequence(0, width))[:len(straight.pins)]}
	if l.timed {
		return []wiring{mirrored}
	}
	return []wiring{mirrored, straight.flip(maskOf(straight.pins...)), mirrored.flip(maskOf(mirrored.pins...))}
}

// buses returns each run of width live channels.
func buses(v *view, width int) (runs [][]int) {
	live := channelsOf(v.channels().live)
	for first := 0; first+width <= len(live); first++ {
		runs = append(runs, live[first:][:width])
	}
	return runs
}

// busCandidates allows for a bus beside its clock, either way round.
func busCandidates(width int) func(*view) []wiring {
	return func(v *view) (candidates []wiring) {
		if runs := buses(v, width); len(runs) <= 3 {
			for _, pins := range runs {
				candidates = append(candidates, wiring{pins: pins}, wiring{pins: reversed(pins)})
			}
		}
		return candidates
	}
}

// syncLaneCandidates takes each channel that repeats every seven clocks for the
// sync lane, and the live channels nearest to it for the data.
func syncLaneCandidates(v *view) (candidates []wiring) {
	s := v.channels()
	for _, sync := range s.where(func(c channel) bool { return c.toggles > 100 && 20*c.sevens > 19*c.toggles }) {
		data := channelsOf(s.live &^ maskOf(sync))
		distance := func(channel int) int {
			if sync < 3 && channel < 3 {
				return 0
			}
			return max(channel-sync, sync-channel)
		}
		slices.SortStableFunc(data, func(a, b int) int { return distance(a) - distance(b) })
		pins := append(data, logic.Zero, logic.Zero)[:2:2]
		if pins[1] != logic.Zero {
			slices.Sort(pins)
		}
		found := wiring{pins: append(pins, sync)}
		candidates = append(candidates, found, found.flip(maskOf(sync)))
	}
	return candidates
}

// syncWordCandidates allows for a deserialiser's lanes in any order, shifted in
// from either end.
func syncWordCandidates(v *view) (candidates []wiring) {
	s := v.channels()
	for _, order := range permutations([][]int{sequence(0, 7), sequence(7, 7), sequence(14, 7)}) {
		low, high, sync := order[0], order[1], order[2]
		if v.width() < 32 || low[0] > high[0] || !slices.ContainsFunc(sync, func(n int) bool { return s.of[n].isStrobe() }) {
			continue
		}
		for _, pins := range [][]int{slices.Concat(low, high, sync), slices.Concat(reversed(low), reversed(high), reversed(sync))} {
			candidates = append(candidates, wiring{pins: pins}, wiring{pins, maskOf(sync...)})
		}
	}
	return candidates
}

// laneCodeCandidates takes the four channels that show most preambles for the
// lanes. A lane's 28 zeros are followed by the first bit of its code, so runs
// of the other polarity are seldom as exact.
func laneCodeCandidates(v *view) []wiring {
	s := v.channels()
	most := func(n int) int { return max(s.of[n].preambles[0], s.of[n].preambles[1]) }
	lanes := s.where(func(c channel) bool { return c.preambles[0]+c.preambles[1] >= 4 })
	if len(lanes) < 4 {
		return nil
	}
	slices.SortStableFunc(lanes, func(a, b int) int { return most(b) - most(a) })
	found := wiring{pins: slices.Sorted(slices.Values(lanes[:4]))}
	for _, n := range found.pins {
		if s.of[n].preambles[0] > s.of[n].preambles[1] {
			found.inverted |= maskOf(n)
		}
	}
	return []wiring{found}
}

// cameraLinkCandidates allows for strobes of either polarity, and for FVAL in
// another's place. LVAL and DVAL cannot be told apart, and give the same rows either way.
func cameraLinkCandidates(v *view) (candidates []wiring) {
	s := v.channels()
	if !s.of[lval].isStrobe() && !s.of[fval].isStrobe() && !s.of[dval].isStrobe() {
		return nil
	}
	straight := wiring{pins: sequence(0, 28)}
	for _, inverted := range subsets(dval, lval, fval) {
		for _, order := range [][]int{{lval, fval, dval}, {fval, lval, dval}, {lval, dval, fval}} {
			candidates = append(candidates, straight.with(lval, order...).flip(inverted))
		}
	}
	return candidates
}

// cmosCandidates allows for HS and VS in each other's place, and active low.
func cmosCandidates(data int) func(*view) []wiring {
	return func(v *view) (candidates []wiring) {
		for _, strobes := range permutations([]int{data, data + 1}) {
			if v.channels().of[strobes[0]].isStrobe() {
				candidates = append(candidates, cmosPolarities(sequence(0, data), strobes[0], strobes[1])...)
			}
		}
		return candidates
	}
}

func cmosPolarities(data []int, hs, vs int) (wirings []wiring) {
	for _, inverted := range subsets(hs, vs) {
		wirings = append(wirings, wiring{slices.Concat(data, []int{hs, vs}), inverted})
	}
	return wirings
}

// looseCMOS finds a CMOS bus on any channels: HS is the steadiest strobe, VS
// the nearest channel that seldom changes, and the data all else in use.
func looseCMOS(v *view) (*link, []wiring) {
	s := v.channels()
	strobes := s.where(channel.isStrobe)
	if len(strobes) == 0 {
		return cmos16, nil
	}
	hs := slices.MaxFunc(strobes, func(a, b int) int { return s.of[a].strobes - s.of[b].strobes })
	slow := slices.DeleteFunc(channelsOf(s.high), func(n int) bool { return 8*s.of[n].toggles > s.of[hs].toggles })
	if len(slow) == 0 {
		return cmos16, nil
	}
	// Beside HS lie both VS and, perhaps, a top data bit that is always set.
	remoteness := func(n int) int { return 4*max(n-hs, hs-n) - 8*min(s.of[n].toggles, 1) - max(0, min(n-hs, 1)) }
	vs := slices.MinFunc(slow, func(a, b int) int { return remoteness(a) - remoteness(b) })

	others := maskOf(hs, vs) | v.clockMask()
	used := channelsOf(s.high &^ others)
	if len(used) == 0 {
		return cmos16, nil
	}
	data := channelsOf(maskOf(sequence(used[0], used[len(used)-1]-used[0]+1)...) &^ others)
	l := cmos16
	if len(data) > l.data {
		l = cmos32
	}
	data = append(data, slices.Repeat([]int{logic.Zero}, l.data)...)[:l.data]
	return l, cmosPolarities(data, hs, vs)
}
