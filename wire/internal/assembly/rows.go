package assembly

import (
	"math"
	"slices"

	"github.com/camtap/camtap/wire"
)

// glitchPixels is the longest burst in the blanking that is not taken for the remains of a row.
const glitchPixels = 2

// maxCount keeps an endless row or frame from overflowing a 32-bit count.
const maxCount = 1 << 28

// Seek makes y the number of the next row, in a frame of declared size.
func (a *Assembler) Seek(y int) { a.slot = y }

// Slot returns the place, in wire order, of the row in progress.
func (a *Assembler) Slot() int { return a.slot }

// Extend adds n pixels to the row in progress, or starts a row with them, and returns the
// memory to decode them into. That is nil if they are not wanted.
func (a *Assembler) Extend(n int) (main, aux []byte) {
	if a.x == 0 {
		a.startRow()
	}
	from := a.x
	a.x = min(a.x+n, maxCount)
	size, auxSize := a.kind.Pixel.Bytes(), a.kind.AuxPixel.Bytes()
	if a.x*size > len(a.main) {
		return nil, nil
	}
	return a.main[from*size : a.x*size], a.aux[from*auxSize : a.x*auxSize]
}

// startRow chooses where a row is decoded: in its final place if it is kept whole, else in a line buffer.
func (a *Assembler) startRow() {
	a.main, a.aux, a.inPlace = nil, nil, false
	switch {
	case a.opt.OnRow != nil:
	case a.phase != open || a.slot >= wire.MaxSize:
		return
	case !a.staged:
		main, aux := a.outputRow(a.slot)
		if main == nil {
			return
		}
		if a.held.Width == a.known.width {
			a.main, a.aux, a.inPlace = main, aux, true
			return
		}
	}
	a.main, a.aux = a.line[0][:wire.MaxSize*a.kind.Pixel.Bytes()], a.line[1][:]
}

// EndRow ends the row in progress, if there is one. At is where in the parser's buffer it ended.
func (a *Assembler) EndRow(at int) {
	if a.x == 0 {
		return
	}
	offset, first := a.offset+int64(at), a.phase == open && a.rows == 0 && !a.cut
	if first {
		a.lead = offset - a.meter.rowAt
	}
	a.meter.row(a.x, offset, first)
	a.checkLoss(offset)
	if a.opt.OnRow != nil && a.x <= wire.MaxSize {
		a.opt.OnRow(wire.Row{
			Width: a.x, Pixel: a.kind.Pixel, AuxPixel: a.kind.AuxPixel, Offset: offset, First: first,
			Main: a.main[:a.x*a.kind.Pixel.Bytes()], Aux: a.aux[:a.x*a.kind.AuxPixel.Bytes()],
		})
	}
	a.endRow()
}

func (a *Assembler) endRow() {
	length, broken := a.x, a.rowBroken
	a.x, a.rowBroken = 0, false
	if a.phase == between {
		return
	}
	if a.rows == 0 {
		a.firstLength = length
		if a.width == 0 {
			a.width = length
			if a.Known() && length != a.candidate.width {
				a.width = a.known.width
			}
		}
	}
	a.rows++
	a.pixels = min(a.pixels+length, maxCount)
	a.uneven = a.uneven || length != a.firstLength
	if a.phase == finished {
		return
	}
	if length == a.width && !broken {
		a.place()
	} else {
		a.passBroken(length)
	}
	if last := a.lastSlot(); last >= 0 && a.slot > last {
		a.finish()
	}
}

func (a *Assembler) place() {
	if a.slot < wire.MaxSize && a.width <= wire.MaxSize {
		if a.main != nil && !a.inPlace {
			main, aux, left := a.storedRow(a.slot)
			copy(main, a.main[left*a.kind.Pixel.Bytes():])
			copy(aux, a.aux[left*a.kind.AuxPixel.Bytes():])
		}
		if !a.have[a.slot] {
			a.have[a.slot] = true
			a.placed++
		}
	}
	a.slot++
	a.brokenPixels = 0
}

// passBroken leaves room for a row of the wrong length. A fault can split a row or join two,
// so a run of broken rows takes as many slots as its pixels would fill.
func (a *Assembler) passBroken(length int) {
	if a.brokenPixels == 0 {
		a.brokenSlot = a.slot
	}
	a.brokenPixels = min(a.brokenPixels+length, maxCount)
	if a.brokenPixels > glitchPixels {
		a.slot = a.brokenSlot + max(1, (a.brokenPixels+a.width/2)/a.width)
	}
}

// MissRow leaves room for one row that is known to be lost.
func (a *Assembler) MissRow(why string) {
	a.Resync(why)
	a.slot++
	a.brokenPixels = 0
}

// Retract takes back row y, which has proved to be damaged.
func (a *Assembler) Retract(y int, why string) {
	a.Resync(why)
	if a.phase == open && y < wire.MaxSize && a.have[y] {
		a.have[y] = false
		a.placed--
	}
}

// lastSlot returns the slot with which the frame leaves on a link that has no end marker,
// or -1 if it must wait because it may be of another geometry.
func (a *Assembler) lastSlot() int {
	if !a.link.NoEndMarker || a.phase != open || a.cut {
		return -1
	}
	want := a.expected()
	mayBeTaller := a.candidate.width == want.width && a.candidate.height > want.height
	if a.placed == 0 || a.width != want.width || mayBeTaller {
		return -1
	}
	return want.height - 1
}

// Due returns how many more pixels make the frame complete, if the row in progress is its last.
// The parser then ends that row without waiting for what follows.
func (a *Assembler) Due() int {
	if a.slot == a.lastSlot() && a.x < a.width {
		return a.width - a.x
	}
	return math.MaxInt
}

// EachRow lets edit change the rows received so far. They may be cropped: left is their first column.
func (a *Assembler) EachRow(edit func(slot int, main, aux []byte, left int)) {
	if a.phase != open {
		return
	}
	for slot, have := range a.have[:min(max(a.slot, a.declared.height), wire.MaxSize)] {
		if !have {
			continue
		}
		if main, aux, left := a.storedRow(slot); main != nil {
			edit(slot, main, aux, left)
		}
	}
}

// storedRow returns where a row is kept, and its first column there.
func (a *Assembler) storedRow(slot int) (main, aux []byte, left int) {
	if a.staged {
		return a.stagedRow(0, a.kind.Pixel, slot), a.stagedRow(1, a.kind.AuxPixel, slot), 0
	}
	main, aux = a.outputRow(slot)
	left, _ = a.corner(a.known)
	return main, aux, left
}

func (a *Assembler) stagedRow(plane int, pixel wire.PixelFormat, slot int) []byte {
	size := a.width * pixel.Bytes()
	if short := (slot+1)*size - len(a.stage[plane]); short > 0 {
		a.stage[plane] = slices.Grow(a.stage[plane], short)[:(slot+1)*size]
	}
	return a.stage[plane][slot*size:][:size]
}

// outputRow returns a slot's row in the Output's memory, or nil if it has none there.
func (a *Assembler) outputRow(slot int) (main, aux []byte) {
	if slot >= a.known.height || !a.acquire(a.format(a.known)) {
		return nil, nil
	}
	return a.rowOf(a.picture, a.known, slot)
}

// rowNumber weaves the fields: it returns the row of the frame that a slot holds.
func (a *Assembler) rowNumber(g geometry, slot int) int {
	if g.firstField == 0 {
		return slot
	}
	second := slot >= g.firstField
	if second {
		slot -= g.firstField
	}
	y := 2 * slot
	if second != a.BottomFirst {
		y = min(y+1, g.height-1) // the extra line of a longer bottom field comes last
	}
	return y
}

// rowOf finds a slot in a picture of the held format.
func (a *Assembler) rowOf(p wire.Picture, g geometry, slot int) (main, aux []byte) {
	_, top := a.corner(g)
	y := a.rowNumber(g, slot) - top
	if y < 0 || y >= a.held.Height {
		return nil, nil
	}
	main = p.Main.Row(y, a.held.Width*a.held.Pixel.Bytes())
	if a.held.AuxPixel != 0 {
		aux = p.Aux.Row(y, a.held.Width*a.held.AuxPixel.Bytes())
	}
	return main, aux
}
