package probe

import (
	"cmp"
	"slices"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/raw"
)

// A picture differs little from itself one pixel, one row or one frame later. Its edges
// do differ: one side from the other, and the bottom from the next frame's top.

const (
	leastBareWidth, leastBareRows = 32, 16
	// comparedPixels is how many pixels a distance is judged by.
	comparedPixels = 2048
)

// pixelStream is a capture read as pixels. Places and distances are in bytes.
type pixelStream struct {
	data   []byte
	pixels raw.Pixels
	size   int
}

func (s pixelStream) at(place int) int {
	switch s.pixels {
	case raw.Gray16LE:
		return int(s.data[place]) | int(s.data[place+1])<<8
	case raw.Gray16BE:
		return int(s.data[place])<<8 | int(s.data[place+1])
	}
	return int(s.data[place])
}

// step measures the difference of two pixels. The root keeps a few sharp edges from deciding.
func (s pixelStream) step(place, distance int) float64 {
	return root(s.at(place+distance) - s.at(place))
}

// spread returns the place of the nth of some pixels that cover the first span bytes evenly, whatever their period.
func (s pixelStream) spread(n, span int) int {
	const goldenRatio = 2654435769 // of 2³²
	return int(uint64(uint32(n)*goldenRatio)*uint64(span/s.size)>>32) * s.size
}

// difference returns the mean step over a distance.
func (s pixelStream) difference(distance int) (mean float64) {
	const count = 8 * comparedPixels
	for n := range count {
		mean += s.step(s.spread(n, len(s.data)-distance), distance) / count
	}
	return mean
}

// findBareFrames returns nil unless the bytes are plainly a picture, and no height if it cannot be told.
// whole says that they are all of the file.
func findBareFrames(data []byte, whole bool) *bareFrames {
	if len(data) < 2*leastBareWidth*leastBareRows {
		return nil
	}
	s, ok := choosePixels(data)
	if !ok {
		return nil
	}
	row := s.findRow()
	if row == 0 {
		return nil
	}
	b := &bareFrames{}
	b.Pixels, b.Width = s.pixels, row/s.size
	if b.repeats = s.findFrames(b, row, whole); !b.repeats {
		if b.Height = len(data) / row; !whole || len(data)%row != 0 || b.Height > wire.MaxSize || s.firstRow(b.Height, row) != 0 {
			return s.rowsAlone(b, row)
		}
	}
	period := b.FrameBytes(b.Width, b.Height)
	last := max(0, (len(data)-b.Skip)/period-1)
	if b.Marker.Len() > 0 {
		last = min(last, 2) // a marker allows for damage, which moves the later frames
	}
	for _, frame := range slices.Compact([]int{0, min(1, last), (last + 1) / 2, last}) {
		if !s.isBarePicture(b.Skip+frame*period+b.Header, b.Width, b.Height) {
			return nil
		}
	}
	return b
}

// rowsAlone returns b with no height, if the capture starts with rows of a picture.
func (s pixelStream) rowsAlone(b *bareFrames, row int) *bareFrames {
	const rows = 3 * leastBareRows
	if b.Height = 0; !s.isBarePicture(s.firstRow(rows, row), b.Width, rows) {
		return nil
	}
	return b
}

// choosePixels returns the reading in which neighbours are nearest. It fails for colour, and for words of other sizes.
func choosePixels(data []byte) (best pixelStream, ok bool) {
	best = pixelStream{data, raw.Gray8, 1}
	if best.difference(2) < 0.9*best.difference(1) {
		best = pixelStream{data, raw.Gray16LE, 2}
		if other := (pixelStream{data, raw.Gray16BE, 2}); other.difference(2) < best.difference(2) {
			best = other
		}
		// After a header of odd length, the other byte order seems nearly right.
		if shifted := (pixelStream{data[1:], raw.Gray16BE - best.pixels, 2}); shifted.difference(2) < 0.9*best.difference(2) {
			return best, false
		}
	}
	next := best.difference(best.size)
	return best, !slices.ContainsFunc([]int{2, 3, 4}, func(pixels int) bool { return best.difference(pixels*best.size) < 0.9*next })
}

// findRow returns the length of a row, or zero.
func (s pixelStream) findRow() int {
	const beside, mostTried = 6, 32
	widest := min(wire.MaxSize, len(s.data)/s.size/leastBareRows)
	differences := make([]float64, widest+beside+1)
	for n := range comparedPixels {
		place := s.spread(n, len(s.data)-len(differences)*s.size)
		first := s.at(place)
		for width := range differences {
			differences[width] += root(s.at(place+width*s.size) - first)
		}
	}
	dip := func(width int) float64 {
		return differences[width] / min(differences[width-beside], differences[width+beside])
	}
	var widths []int
	for width := leastBareWidth; width <= widest; width++ {
		if dip(width) < 0.97 {
			widths = append(widths, width)
		}
	}
	slices.SortStableFunc(widths, func(a, b int) int { return cmp.Compare(dip(a), dip(b)) })
	// Slanted lines dip beside the width, and a still picture at its whole length. Only the width makes an edge run straight down.
	widths = widths[:min(len(widths), mostTried)]
	slices.Sort(widths)
	best, sharpest := 0, leastEdge
	for _, width := range widths {
		if best > 0 && width > best+beside {
			break
		}
		if sharpness := s.usualSharpness(width * s.size); sharpness > sharpest {
			best, sharpest = width, sharpness
		}
	}
	return best * s.size
}

// leastEdge is how many times the usual step the one across a picture's edge must be.
const leastEdge = 1.5

// usualSharpness judges a row length in short runs of rows, as each frame's header moves the edge.
func (s pixelStream) usualSharpness(row int) float64 {
	const rows, runs = 3 * leastBareRows, 15
	var found []float64
	for i := range runs {
		_, sharpness := s.sharpestColumn(i*max(0, len(s.data)/row-rows)/(runs-1)*row, rows, row)
		found = append(found, sharpness)
	}
	return median(found)
}

// columnSteps returns, for some rows from start on, the step into each column over the usual one.
func (s pixelStream) columnSteps(start, rows, row int) []float64 {
	steps := make([]float64, row/s.size)
	for place := start; place+2*s.size <= min(start+rows*row, len(s.data)); place += s.size {
		steps[((place-start)/s.size+1)%len(steps)] += s.step(place, s.size)
	}
	usual := max(median(steps), float64(rows)/2)
	for i := range steps {
		steps[i] /= usual
	}
	return steps
}

// sharpestColumn returns its place in a row, and its step.
func (s pixelStream) sharpestColumn(start, rows, row int) (place int, sharpness float64) {
	steps := s.columnSteps(start, rows, row)
	return slices.Index(steps, slices.Max(steps)) * s.size, slices.Max(steps)
}

// firstRow returns where the first whole row starts, judged by this many rows.
func (s pixelStream) firstRow(rows, row int) int {
	// The first byte is the likeliest place, and a wall in the scene may be sharper than the picture's edge.
	// A header would outweigh both, so one row is passed over.
	steps := s.columnSteps(row, rows-2, row)
	sharpest := slices.Max(steps)
	if steps[0] >= leastEdge || steps[0] >= 0.75*sharpest {
		return 0
	}
	return slices.Index(steps, sharpest) * s.size
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// isBarePicture tells a scene from a pattern, from a signal that only repeats, and from a link with its blanking.
func (s pixelStream) isBarePicture(start, width, height int) bool {
	if start+width*height*s.size > len(s.data) {
		return false
	}
	p := picture{width, make([]uint16, width*height)}
	for i := range p.pixels {
		p.pixels[i] = uint16(s.at(start + i*s.size))
	}
	frame := pixelStream{s.data[start:][:len(p.pixels)*s.size], s.pixels, s.size}
	row := width * s.size
	across, down, farDown := frame.difference(s.size), frame.difference(row), frame.difference(height/3*row)
	isEven := max(across, down) < 2*min(across, down)
	// In YUV with no colour, one byte of each two is 80.
	isYUV := s.size == 2 && !slices.ContainsFunc(p.pixels, func(v uint16) bool { return v>>8 != 0x80 && v&0xff != 0x80 })
	return isEven && down < 0.9*farDown && hasOneEdge(frame.columnSteps(0, height, row)) &&
		!isYUV && !p.hasBlanking() && !p.hasStrobe() && p.isScene()
}

// hasOneEdge holds if the steps into the columns show a picture's edge at the first, and at no other.
func hasOneEdge(steps []float64) bool {
	const near = 8
	width, edge := len(steps), steps[0]
	// A sharper step near the edge shows a frame that is out of place.
	isInPlace := edge >= max(0.8*leastEdge, slices.Max(steps[:near]), slices.Max(steps[width-near:]))
	// A second edge shows rows that lie side by side.
	hasSecond := slices.ContainsFunc([]int{2, 3, 5}, func(parts int) bool {
		return width%parts == 0 && steps[width/parts]-1 > 0.8*(edge-1)
	})
	return isInPlace && !hasSecond
}

// hasBlanking holds if several columns hardly ever change.
func (p picture) hasBlanking() bool {
	repeats := make([]int, p.width)
	for i, value := range p.pixels[p.width:] {
		if value == p.pixels[i] {
			repeats[i%p.width]++
		}
	}
	return len(slices.DeleteFunc(repeats, func(n int) bool { return 20*n < 19*(p.height()-1) })) >= 3
}

// hasStrobe holds if some bit rises and falls at the same places in half of the rows.
func (p picture) hasStrobe() bool {
	middle := p.pixels[p.height()/2*p.width:][:p.width]
	var toggles uint16
	for _, value := range middle {
		toggles |= value ^ middle[0]
	}
	var alike [16]int
	for row := range slices.Chunk(p.pixels, p.width) {
		same := toggles
		for x, value := range row {
			same &^= value ^ middle[x]
		}
		for bit := range alike {
			alike[bit] += int(same >> bit & 1)
		}
	}
	return 2*slices.Max(alike[:]) >= p.height()
}
