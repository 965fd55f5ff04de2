package probe

import (
	"slices"

	"github.com/camtap/camtap/wire/links"
)

// smooth rewires the data for as long as that clearly improves the picture.
func (s *search) smooth(found *trial) *trial {
	const mostMoves = 6
	if found.link.moves == nil || found.main.isPattern() {
		return found
	}
	best := found
	for range mostMoves {
		from := best
		for _, w := range from.link.moves(from.wiring, from.view.channels()) {
			if s.ctx.Err() != nil {
				break
			}
			if t := try(reading{from.view, from.link, w}); t.isSmootherThan(from) && t.texture.roughness() < best.texture.roughness() {
				best = t
			}
		}
		if best == from {
			break
		}
	}
	if best != found && !best.main.isScene() {
		return found
	}
	return best
}

// settlePolarity chooses between a picture and its negative, which are equally
// smooth, once any wire is known to be inverted.
func (s *search) settlePolarity(found *trial) *trial {
	if !found.link.freePolarity || found.wiring.inverted == 0 {
		return found
	}
	stats, data := found.view.channels(), maskOf(found.wiring.pins[:found.link.data]...)
	flips := data
	if found.link.sync == links.Strobes {
		flips &= stats.high // lines that are not connected stay as they are
	}
	negative := try(reading{found.view, found.link, found.wiring.flip(flips)})
	rest, rests := found.view.rest(data)
	inversions := func(t *trial) int { return len(channelsOf(t.wiring.inverted)) }
	// The evidence, from the strongest to the weakest.
	for _, likely := range []func(t, other *trial) bool{
		func(t, _ *trial) bool { return t.main.usedBits() <= 0xff },
		func(t, _ *trial) bool { return rests && (rest^t.wiring.inverted)&data == 0 },
		func(t, other *trial) bool { return inversions(t) < inversions(other) },
		func(t, _ *trial) bool { return t.main.skew() > 0 },
	} {
		switch isFound, isNegative := likely(found, negative), likely(negative, found); {
		case isFound && !isNegative:
			return found
		case isNegative && !isFound:
			return negative
		}
	}
	return found
}

// twoLaneMoves exchanges two data lanes of a width, or inverts one.
func twoLaneMoves(width int) func(wiring, *channelStats) []wiring {
	return func(w wiring, _ *channelStats) []wiring {
		low, high := w.pins[:width], w.pins[width:2*width]
		swapped := w.with(0, slices.Concat(high, low)...)
		return []wiring{swapped, w.flip(maskOf(low...)), swapped.flip(maskOf(low...))}
	}
}

func laneOrders(w wiring, _ *channelStats) (moves []wiring) {
	for _, order := range permutations(w.pins)[1:] {
		moves = append(moves, w.with(0, order...))
	}
	return moves
}

// busMoves reverses a data bus, exchanges its bytes or two of its lines, or inverts a line.
func busMoves(width int) func(wiring, *channelStats) []wiring {
	return func(w wiring, s *channelStats) (moves []wiring) {
		data := w.pins[:width]
		// The bus may be narrower than the word; the lines above it stay low.
		used := width
		for used > 0 && s.high&maskOf(data[used-1]) == 0 {
			used--
		}
		for _, size := range []int{8, 10, 12, 14, 16} {
			if size >= used && size <= width {
				moves = append(moves, w.with(0, reversed(data[:size])...))
			}
		}
		moves = append(moves, w.with(0, reversed(data[:used])...))
		if width == 16 {
			moves = append(moves, w.with(0, slices.Concat(data[8:], data[:8])...))
		}
		for i, a := range data {
			if s.live&maskOf(a) == 0 {
				continue
			}
			moves = append(moves, w.flip(maskOf(a)))
			if i+1 < width && s.live&maskOf(data[i+1]) != 0 {
				moves = append(moves, w.with(i, data[i+1], a))
			}
		}
		return moves
	}
}
