package probe

import (
	"bytes"
	"encoding/hex"
	"math"
	"slices"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/raw"
)

// rowsOfMotion is how far a scene may move up or down from one frame to the next.
const rowsOfMotion = 6

// findFrames sets the height and the place of the frames, if a picture comes twice.
func (s pixelStream) findFrames(b *bareFrames, row int, whole bool) bool {
	for _, rows := range s.repeatingHeights(row) {
		if s.placeFrames(b, row, rows, whole) {
			return true
		}
	}
	return false
}

// repeatingHeights returns the first few numbers of rows after which the rows' brightness repeats.
func (s pixelStream) repeatingHeights(row int) (heights []int) {
	const beside, most = rowsOfMotion, 8
	sums := make([]float64, min(len(s.data)/row, 3*wire.MaxSize))
	for i := range sums {
		for place := i * row; place < (i+1)*row; place += s.size {
			sums[i] += float64(s.at(place))
		}
	}
	tallest := min(wire.MaxSize, len(sums)*2/3-2*beside)
	if tallest < leastBareRows {
		return nil
	}
	differences := make([]float64, tallest+beside+1)
	for rows := range differences {
		// Slopes are compared, as a frame may be brighter than the last.
		count := min(len(sums)-rows-beside, comparedPixels)
		for i := range count {
			differences[rows] += math.Sqrt(math.Abs(sums[i+beside]-sums[i]-sums[i+rows+beside]+sums[i+rows])) / float64(count)
		}
	}
	usual := median(differences)
	for rows := leastBareRows; rows <= tallest && len(heights) < most; rows++ {
		if differences[rows] < 0.75*usual && differences[rows] == slices.Min(differences[rows-beside:rows+beside+1]) {
			heights = append(heights, rows)
		}
	}
	return heights
}

// bytesBetween returns how many bytes that are not rows lie between two frames, by how far they move the picture's edge.
func (s pixelStream) bytesBetween(row, rows int) int {
	const tries = 7
	votes, most := map[int]int{}, 0
	for i := range tries {
		start := i * min(rows, len(s.data)/row-rows) / (tries + 1) * row
		first, _ := s.sharpestColumn(start, 2*leastBareRows, row)
		next, _ := s.sharpestColumn(start+rows*row, 2*leastBareRows, row)
		moved := (next - first + row) % row
		if votes[moved]++; votes[moved] > votes[most] && votes[moved] > tries/2 {
			most = moved
		}
	}
	return most
}

// A seam is a guess at where frames meet.
type seam struct {
	height, rowsBefore int // of a frame, and of the one that the capture begins in
	// sharpness is the least step from a frame's last row to the next frame's first, over the usual step between rows.
	sharpness float64
}

// placeFrames looks for frames of about this many rows. A scene that moves fits
// itself best beside the true height, so it is the seam between frames that decides.
func (s pixelStream) placeFrames(b *bareFrames, row, rows int, whole bool) bool {
	between := s.bytesBetween(row, rows)
	edge := s.firstRow(rows, row)
	if between > 0 { // the edge moves with the next frame, which may come soon
		edge = s.firstRow(max(leastBareRows, rows/4), row)
	}
	usual := max(s.difference(row), 0.5)
	periodOf := func(guess seam) int { return guess.height*row + between }
	var seams []seam
	for height := max(leastBareRows, rows-rowsOfMotion); height <= rows+rowsOfMotion; height++ {
		for before := 1; before <= height; before++ {
			seams = append(seams, seam{height, before, s.leastStep(edge+before*row, height*row+between, row, between) / usual})
		}
	}
	sharpest := func(wanted func(seam) bool) (best seam) {
		for _, guess := range seams {
			if guess.sharpness > best.sharpness && wanted(guess) {
				best = guess
			}
		}
		return best
	}
	// Most files hold whole frames, and a seam in its place is then enough. Any other must stand out.
	best := sharpest(func(g seam) bool { return whole && g.rowsBefore == g.height && len(s.data)%periodOf(g) == 0 })
	endsWithFrame := best.sharpness >= 0.8*leastEdge
	if !endsWithFrame {
		best = sharpest(func(seam) bool { return true })
		rival := sharpest(func(g seam) bool { return g != best })
		if best.sharpness < max(leastEdge, 1.1*rival.sharpness) || len(s.data) < edge+best.rowsBefore*row+periodOf(best)+between+row {
			return false
		}
	}
	period := periodOf(best)
	if s.difference(period) > 0.8*s.difference(best.height/2*row) {
		return false
	}
	b.Height = best.height
	switch {
	case best.rowsBefore < best.height:
		b.Header, b.Skip = between, edge+best.rowsBefore*row
	case edge <= between || endsWithFrame:
		b.Header = s.headerOf(between, period, row)
		b.Trailer = between - b.Header
	default:
		b.Header, b.Skip = between, edge-between
	}
	b.Marker = commonStart(s.data[b.Skip:], b.Header, period)
	return true
}

// headerOf returns how many of the bytes between two frames come before the first one. The
// others follow it. Either way, they are those that least resemble the row beside them.
func (s pixelStream) headerOf(between, period, row int) (header int) {
	var cost, least float64
	for place := 0; place < between && period <= len(s.data); place += s.size {
		if cost += s.step(period-between+place-row, row) - s.step(place, row); cost < least {
			header, least = place+s.size, cost
		}
	}
	return header
}

// leastStep returns the least, in the first few frames, of the mean step across a seam.
func (s pixelStream) leastStep(first, period, row, between int) (least float64) {
	const frames, columns = 4, 128
	stride := max(1, row/s.size/columns) * s.size
	for i, at := 0, first; i < frames && at+between+row <= len(s.data); i, at = i+1, at+period {
		var sum, count float64
		for place := at - row; place < at; place += stride {
			sum, count = sum+s.step(place, row+between), count+1
		}
		if i == 0 || sum/count < least {
			least = sum / count
		}
	}
	return least
}

// commonStart returns the bytes that begin the first few headers, if they will do for a marker.
func commonStart(data []byte, header, period int) raw.Marker {
	const frames, longest, shortest = 4, 4, 2
	common := data[:min(header, longest, len(data))]
	for at := period; at < frames*period && at+header <= len(data); at += period {
		for !bytes.HasPrefix(data[at:], common) {
			common = common[:len(common)-1]
		}
	}
	if common = bytes.TrimRight(common, "\x00"); len(common) < shortest { // zeros may be a counter's high bytes
		return raw.Marker{}
	}
	marker, _ := raw.ParseMarker(hex.EncodeToString(common))
	return marker
}
