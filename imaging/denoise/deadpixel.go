package denoise

import (
	"slices"

	"github.com/camtap/camtap/imaging"
)

const (
	// A dead pixel stands out by deadSigmas of noise, and by leastDead counts
	// however clean the picture is.
	deadSigmas, leastDead = 12, 24
	// It also stands out by deadSpreads times the spread of the pixels around
	// it. A lens spreads a real point over its neighbours, which widens that.
	deadSpreads = 4
)

// repair copies src to dst, with the median of its neighbours for each dead
// pixel, and returns how many there were.
func repair(dst, src imaging.Plane[uint16], noise float64) (repaired int) {
	imaging.Copy(dst, src)
	if src.Width < 3 || src.Height < 3 {
		return 0
	}
	margin := int(max(deadSigmas*noise, leastDead))
	for y := range src.Height {
		above, below := mirror(y, src.Height)
		rows := [3][]uint16{src.Row(above), src.Row(y), src.Row(below)}
		for x := 0; x < src.Width; x = nextCandidate(&rows, x+1, margin) {
			if median, dead := examine(src, x, y, margin); dead {
				dst.Row(y)[x] = median
				repaired++
			}
		}
	}
	return repaired
}

// nextCandidate returns the first pixel of the middle row, from x on, that might
// be dead, or else the row's last. It lets through all that examine would find.
func nextCandidate(rows *[3][]uint16, x, margin int) int {
	mid := rows[1]
	up, down := rows[0][:len(mid)], rows[2][:len(mid)]
	for ; x < len(mid)-1; x++ {
		v := int(mid[x])
		l, r, u, d := int(mid[x-1]), int(mid[x+1]), int(up[x]), int(down[x])
		a, b := min(max(l, r), max(u, d)), max(min(l, r), min(u, d))
		second, third := max(a, b), min(a, b)
		if max(v-second, third-v) > margin+(second-third)/2 {
			break
		}
	}
	return x
}

// examine compares a pixel with its eight neighbours, less the highest and
// lowest, so that two dead pixels side by side do not vouch for each other.
func examine(src imaging.Plane[uint16], x, y, margin int) (median uint16, dead bool) {
	left, right := mirror(x, src.Width)
	above, below := mirror(y, src.Height)
	up, mid, down := src.Row(above), src.Row(y), src.Row(below)
	around := [...]uint16{up[left], up[x], up[right], mid[left], mid[right], down[left], down[x], down[right]}
	slices.Sort(around[:])
	v, low, high := int(mid[x]), int(around[1]), int(around[6])
	needed := margin + deadSpreads*(high-low)
	if stuck := v == 0 || v >= 255 && v&(v+1) == 0; stuck {
		// At an end of the converter's range, less proof will do.
		needed = margin + (high-low)/2
	}
	if v-high <= needed && low-v <= needed || spreadsToNeighbours(src, x, y, &around, v > high, margin) {
		return 0, false
	}
	return uint16((int(around[3]) + int(around[4]) + 1) / 2), true
}

// spreadsToNeighbours reports whether a pixel's neighbours lean its way from those further
// out, as they do round a real point of heat or cold.
func spreadsToNeighbours(src imaging.Plane[uint16], x, y int, around *[8]uint16, hot bool, margin int) bool {
	if x < 2 || y < 2 || x >= src.Width-2 || y >= src.Height-2 {
		return false
	}
	outer := [...]uint16{src.At(x-2, y), src.At(x+2, y), src.At(x, y-2), src.At(x, y+2)}
	if hot {
		return int(around[5])-int(slices.Max(outer[:])) > margin
	}
	return int(slices.Min(outer[:]))-int(around[2]) > margin
}

// mirror returns the indices on each side of i, reflected at the ends.
func mirror(i, n int) (before, after int) {
	switch i {
	case 0:
		return 1, 1
	case n - 1:
		return n - 2, n - 2
	}
	return i - 1, i + 1
}
