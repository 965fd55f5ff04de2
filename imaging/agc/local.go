package agc

import (
	"math"
	"slices"

	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/internal/kernel"
)

const (
	knots     = kernel.Knots
	knotGreys = 256 / knots
	// localMargin is the number of greys that the global curve leaves free at each end.
	localMargin = 26
	// localStep is the distance between the pixels that shape the local curves.
	localStep = 4
	// leastSlope keeps every local curve rising, so that no edge is reversed.
	leastSlope = 0.25
)

// greyWeights weighs greys by their distance in knots. Beyond it they belong to
// another surface.
var greyWeights = [...]float32{0.22, 0.7, 1, 0.7, 0.22}

// tally is the number and the sum of the greys nearest to a knot.
type tally struct{ n, sum int32 }

// localTones adds local contrast with a bilateral grid: each pixel is pushed away
// from the mean of the pixels around it that have a similar grey. Sky beside a
// building is compared with sky alone, and so gets no halo, as it does from
// equalising tiles.
type localTones struct {
	table [1 << 16]uint16
	fine  imaging.Plane[uint16]

	cell, columns, rows int
	tallies             [][knots]tally // one for each cell
	tones               []kernel.Tone  // one for each corner of a cell
	rowTones            []kernel.Tone
	across              []int16
}

func (l *localTones) apply(dst imaging.Plane[uint8], src imaging.Plane[uint16], global *curve, amount, maxGain float64) {
	l.resize(src.Width, src.Height)
	global.tabulateFine(&l.table)
	clear(l.tallies)
	for y := range src.Height {
		kernel.Lookup(l.fine.Row(y), src.Row(y), &l.table)
		if y%localStep == 0 {
			l.tallyRow(y)
		}
	}

	// The gain limit holds for the global and the local gain together.
	var boost [knots]float32
	for k := range boost {
		grey := float64(k * knotGreys)
		countsPerGrey := (global.count(grey+knotGreys) - global.count(grey-knotGreys)) / (2 * knotGreys)
		boost[k] = float32(max(min(amount, maxGain*countsPerGrey-1), 0))
	}
	corners := l.columns + 1
	for i := range l.tones {
		l.shape(&l.tones[i], i%corners, i/corners, &boost)
	}

	for y := range src.Height {
		above := l.tones[y/l.cell*corners:]
		kernel.MixTones(l.rowTones, above, above[corners:], y%l.cell*64/l.cell)
		in, out := l.fine.Row(y), dst.Row(y)
		for column := range l.columns {
			x := column * l.cell
			kernel.ApplyTones(out[x:], in[x:min(x+l.cell, len(in))], (*[2]kernel.Tone)(l.rowTones[column:]), l.across)
		}
	}
}

func (l *localTones) resize(width, height int) {
	if l.fine.Width == width && l.fine.Height == height {
		return
	}
	l.fine.Resize(width, height)
	l.cell = 16
	for l.cell*16 <= max(width, height) {
		l.cell *= 2
	}
	l.columns, l.rows = (width+l.cell-1)/l.cell, (height+l.cell-1)/l.cell
	l.tallies = make([][knots]tally, l.columns*l.rows)
	l.tones = make([]kernel.Tone, (l.columns+1)*(l.rows+1))
	l.rowTones = make([]kernel.Tone, l.columns+1)
	l.across = make([]int16, l.cell)
	for x := range l.across {
		l.across[x] = int16(x << 15 / l.cell)
	}
}

func (l *localTones) tallyRow(y int) {
	cells, start := l.tallies[y/l.cell*l.columns:], y/localStep%localStep
	for greys := range slices.Chunk(l.fine.Row(y), l.cell) {
		cell := &cells[0]
		for x := start; x < len(greys); x += localStep {
			grey := int32(greys[x])
			t := &cell[min((grey+knotGreys<<7)/(knotGreys<<8), knots-1)]
			t.n++
			t.sum += grey
		}
		cells = cells[1:]
	}
}

// shape makes the curve for one corner from the cells that meet there.
func (l *localTones) shape(tone *kernel.Tone, column, row int, boost *[knots]float32) {
	const reach = len(greyWeights) / 2
	var n, sum [knots + 2*reach]float32
	var total float32
	for y := max(row-1, 0); y <= min(row, l.rows-1); y++ {
		for x := max(column-1, 0); x <= min(column, l.columns-1); x++ {
			for k, t := range &l.tallies[y*l.columns+x] {
				n[k+reach] += float32(t.n)
				sum[k+reach] += float32(t.sum) / 256
				total += float32(t.n)
			}
		}
	}

	// A few stray pixels are no surface: doubt fades their effect out.
	doubt := 0.03*total + 1
	var push [knots]float32
	for k := range push {
		var alike, greys float32
		for i, weight := range &greyWeights {
			alike += weight * n[k+i]
			greys += weight * sum[k+i]
		}
		push[k] = boost[k] * (alike*float32(k*knotGreys) - greys) / (alike + doubt)
	}

	// Where the curve would fall, weaken the pushes on both sides. Moving only
	// towards zero leaves each surface's own grey, which has no push, in place.
	const steepestFall = (1 - leastSlope) * knotGreys
	for k := 1; k < knots; k++ {
		push[k] = max(push[k], min(push[k-1]-steepestFall, 0))
	}
	for k := knots - 2; k >= 0; k-- {
		push[k] = min(push[k], max(push[k+1]+steepestFall, 0))
	}
	for k, greys := range &push {
		tone[k] = int8(min(max(math.RoundToEven(float64(2*greys)), math.MinInt8), math.MaxInt8))
	}
}
