package probe

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"
)

// timingCodes are the XY bytes of BT.656 and BT.1120.
var timingCodes = []byte{0x80, 0x9d, 0xab, 0xb6, 0xc7, 0xda, 0xec, 0xf1}

// A preamble is a word on a bus that is followed by its opposite twice, as FF 00 00 is.
type preamble struct{ bus, ones uint32 }

// preambleCandidates finds the bus and each line's polarity by the preambles, and
// the order of the lines by the codes after them. It counts only exact codes,
// since a decoder would correct some wrong wirings as if they were damage.
func preambleCandidates(width int) func(*view) []wiring {
	return func(v *view) (best []wiring) {
		most := 3.5
		found := findPreambles(v, width)
		for _, p := range slices.SortedFunc(maps.Keys(found), func(a, b preamble) int {
			return cmp.Or(cmp.Compare(a.bus, b.bus), cmp.Compare(b.ones, a.ones))
		}) {
			followers := found[p]
			if float64(len(followers)) < most-1 {
				continue
			}
			followers = followers[:min(len(followers), 4096)]
			for _, w := range busOrders(wiring{channelsOf(p.bus), p.bus &^ p.ones}) {
				if n := scoreCodes(w, followers); n > most && 2*n >= float64(len(followers)) {
					best, most = []wiring{w}, n
				}
			}
		}
		return best
	}
}

// findPreambles returns the words that follow each kind of preamble.
func findPreambles(v *view, width int) map[preamble][]uint32 {
	var masks []uint32
	for _, run := range buses(v, width) {
		masks = append(masks, maskOf(run...))
	}
	found := map[preamble][]uint32{}
	for _, words := range v.words() {
		for i := 3; i < len(words) && masks != nil; i++ {
			shaped := (words[i-3] ^ words[i-2]) &^ (words[i-2] ^ words[i-1])
			if bits.OnesCount32(shaped) < width {
				continue
			}
			for _, mask := range masks {
				if p := (preamble{mask, words[i-3] & mask}); shaped&mask == mask {
					found[p] = append(found[p], words[i])
				}
			}
		}
	}
	return found
}

// busOrders returns w, then w reversed, then w with any two lines of a byte exchanged.
func busOrders(w wiring) []wiring {
	orders := []wiring{w, w.with(0, reversed(w.pins)...)}
	for low := range w.pins {
		for high := low + 1; high%8 != 0; high++ {
			orders = append(orders, w.with(low, w.pins[high]).with(high, w.pins[low]))
		}
	}
	return orders
}

// scoreCodes counts the words that hold a timing code in every byte. Exchanging
// F and V leaves valid codes, so half a point goes to a usual share of blank lines.
func scoreCodes(w wiring, words []uint32) float64 {
	var count, blank int
	var kinds uint
	for _, word := range words {
		var code [2]byte
		for bit, channel := range w.pins {
			code[bit/8] |= byte((word^w.inverted)>>channel&1) << (bit % 8)
		}
		if kind := slices.Index(timingCodes, code[0]); kind >= 0 && (len(w.pins) == 8 || code[1] == code[0]) {
			count, kinds, blank = count+1, kinds|1<<kind, blank+kind>>1&1
		}
	}
	switch {
	case bits.OnesCount(kinds) < 2: // pixels that look like codes: a real line has two kinds
		return 0
	case blank > 0 && 3*blank < count:
		return float64(count) + 0.5
	default:
		return float64(count)
	}
}
