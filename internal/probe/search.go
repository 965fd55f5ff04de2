package probe

import (
	"cmp"
	"context"
	"slices"

	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/logic"
)

// phasesSearched is how many sampling phases are searched for a link. All are
// compared once it is found.
const phasesSearched = 3

var units = []int{1, 2, 4}

// A search looks for a link in the start of a capture, trying the readings that
// assume least first.
type search struct {
	ctx  context.Context
	head []byte
	// unit is the size of a sample, if the file states it.
	unit  int
	plain map[int]*view // by unit
}

func newSearch(ctx context.Context, head []byte, unit int) *search {
	s := &search{ctx: ctx, head: head, unit: unit, plain: map[int]*view{}}
	for _, unit := range units {
		s.plain[unit] = newView(head, logic.Config{Unit: unit}, 1)
	}
	return s
}

// run returns the best reading, or nil. Oversampling comes before the timed
// links, which would take repeated samples for more pixels.
func (s *search) run() *trial {
	for _, step := range []func() *trial{s.asItIs, s.byClock, s.unclocked, s.byteFaults, s.looseWires} {
		if found := step(); found != nil {
			return s.settlePolarity(s.smooth(found))
		}
		if s.isNoise() {
			break
		}
	}
	return nil
}

// best returns the best of a link's wirings in a view, or nil if none gives regular rows.
func (s *search) best(v *view, l *link, wirings []wiring) (best *trial) {
	for _, w := range wirings {
		if s.ctx.Err() != nil || slices.Max(w.pins) >= v.width() {
			continue
		}
		if pin := slices.Index(w.pins, v.sampling.Clock); v.clocked() && pin >= 0 {
			w = w.with(pin, logic.Zero)
		}
		if t := try(reading{v, l, w}); t.findsMoreThan(best) {
			best = t
		}
	}
	if best != nil && s.isTwoWords(best.reading) {
		return nil
	}
	return best
}

// isTwoWords recognises a reading that takes two of the capture's words for one.
func (s *search) isTwoWords(r reading) bool {
	switch {
	case r.link.lumaBesideChroma: // BT.656 with every byte twice looks like BT.1120
		return !r.view.clocked() && s.plain[1].channels().repeatsItself()
	case r.link == cmos32:
		of := r.view.channels().of
		hs, vs := r.wiring.pins[16], r.wiring.pins[17]
		return min(hs, vs) >= 0 && of[hs^16].isStrobe() && of[vs^16].toggles == of[vs].toggles && (of[vs].toggles > 0 || of[hs^16].toggles == of[hs].toggles)
	default:
		return false
	}
}

// inView tries links in turn, each with all the wirings that the view suggests.
func (s *search) inView(v *view, group []*link) *trial {
	for _, l := range group {
		var wirings []wiring
		ownSize := v.sampling.Unit == l.wordSize()
		if l.candidates != nil && (ownSize || v.clocked() || !l.timed && v.sampling.Unit > l.wordSize()) {
			wirings = l.candidates(v)
		}
		// On a tie the first is kept: the wiring that the codes show, or else the straight one.
		if straight := []wiring{l.straight()}; l.timed && (ownSize || v.clocked()) {
			wirings = slices.Concat(straight, wirings)
		} else if v.clocked() {
			wirings = append(wirings, straight...)
		}
		if ownSize && !v.clocked() {
			wirings = append(wirings, wordFaults(l)...)
		}
		if found := s.best(v, l, wirings); found != nil {
			return found
		}
	}
	return nil
}

func (s *search) asItIs() *trial {
	for _, l := range codedLinks {
		v := s.plain[l.wordSize()]
		found := s.best(v, l, []wiring{l.straight()})
		switch {
		case found == nil:
		case l.lumaBesideChroma && found.texture.isFlat():
			return s.otherLumaByte(found)
		case l.sync == links.TimingCodes || l.sync == links.LaneCodes:
			// Their decoders take some wrong wirings for damage, and still give rows.
			if candidates := l.candidates(v); len(candidates) > 0 && !candidates[0].isStraight() {
				return cmp.Or(s.best(v, l, candidates), found)
			}
			return found
		default:
			return found
		}
	}
	return nil
}

// otherLumaByte checks whether a blank BT.1120 picture is really its chroma.
func (s *search) otherLumaByte(found *trial) *trial {
	swapped := s.best(newView(s.head, logic.Config{Unit: 2, SwapBytes: true}, 1), found.link, []wiring{found.wiring})
	if swapped != nil && !swapped.texture.isFlat() {
		return swapped
	}
	return found
}

func (s *search) byClock() *trial {
	for _, unit := range units {
		if s.unit != 0 && unit != s.unit {
			continue
		}
		for _, phases := range clockedViews(s.head, unit) {
			for _, v := range phases[:min(phasesSearched, len(phases))] {
				if found := s.inClockedView(v); found != nil {
					return s.bestPhase(found, phases)
				}
			}
		}
	}
	return nil
}

func (s *search) inClockedView(v *view) *trial {
	doubleRate := v.sampling.Edge == logic.Both
	// Only serial lanes move on both edges of a clock.
	coded := slices.DeleteFunc(slices.Clone(codedLinks), func(l *link) bool { return doubleRate && l.sync != links.LaneCodes && l.sync != links.SyncLane })
	if found := s.inView(v, coded); found != nil || doubleRate || !v.sure {
		return found
	}
	if found := s.inView(v, timedLinks); found != nil {
		return found
	}
	l, wirings := looseCMOS(v)
	return s.best(v, l, wirings)
}

// bestPhase samples where most codes survive, and then where the picture is cleanest.
func (s *search) bestPhase(best *trial, phases []*view) *trial {
	for _, v := range phases {
		if t := s.best(v, best.link, []wiring{best.wiring}); t != nil && (t.findsMoreThan(best) || t.isSmootherThan(best)) {
			best = t
		}
	}
	return best
}

func (s *search) unclocked() *trial {
	for _, group := range [][]*link{timedLinks, codedLinks} {
		for _, unit := range units {
			if found := s.inView(s.plain[unit], group); found != nil {
				return found
			}
		}
	}
	return nil
}

// byteFaults allows for big-endian words, and for a capture that starts within a word.
func (s *search) byteFaults() *trial {
	var best *trial
	for _, sampling := range []logic.Config{
		{Unit: 2, SwapBytes: true}, {Unit: 4, SwapBytes: true},
		{Unit: 2, Skip: 1}, {Unit: 4, Skip: 1}, {Unit: 4, Skip: 2}, {Unit: 4, Skip: 3},
	} {
		v := newView(s.head, sampling, 1)
		for _, l := range slices.Concat(codedLinks, timedLinks) {
			if l.wordSize() != sampling.Unit || best != nil && l != best.link {
				continue
			}
			// Swapped bytes and a lost byte can put the strobes in the same
			// place. The wrong one of them loses data bits, or is rougher.
			t := s.best(v, l, []wiring{l.straight()})
			if t != nil && (best == nil || t.dataBits() > best.dataBits() || t.dataBits() == best.dataBits() && t.isSmootherThan(best)) {
				best = t
			}
		}
	}
	if best == nil {
		best = s.swappedStream()
	}
	return best
}

// swappedStream allows for a link of bytes that was stored in big-endian words.
func (s *search) swappedStream() *trial {
	for _, unit := range []int{2, 4} {
		v := newView(s.head, logic.Config{Unit: unit, SwapBytes: true}, 1)
		for _, l := range codedLinks {
			packed := *l
			packed.variant.ClockBytes, packed.lanes = unit, []lane{{"the data", 0, 8 * unit}}
			packed.moves, packed.freePolarity, packed.packing = nil, false, unit/l.wordSize()
			if l.wordSize() < unit {
				if found := s.best(v, &packed, []wiring{packed.straight()}); found != nil {
					return found
				}
			}
		}
	}
	return nil
}

// looseWires is tried last, and needs the most evidence: a real scene, with a VS that moves.
func (s *search) looseWires() *trial {
	for _, unit := range []int{2, 4} {
		v := s.plain[unit]
		l, wirings := looseCMOS(v)
		if found := s.best(v, l, wirings); found != nil && v.channels().live&maskOf(found.wiring.pins[l.data+1]) != 0 {
			if found = s.smooth(found); found.main.isScene() {
				return found
			}
		}
	}
	return nil
}
