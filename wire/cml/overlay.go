package cml

import "github.com/camtap/camtap/wire"

// overlay follows what a sensor may write over its pixels: the row number in
// word 0 of each row, and a frame counter in word 1 of row 1.
type overlay struct {
	numbered, unnumbered int // rows of this frame
	counted              bool
	counter              uint16

	// The last frame that had a counter.
	hasLast     bool
	last        uint16
	framesSince int
}

func (o *overlay) beginFrame() {
	o.numbered, o.unnumbered, o.counted = 0, 0, false
	o.framesSince++
}

func (o *overlay) noteRow(y int, data []byte) {
	if word(data, 0) != y {
		o.unnumbered++
		return
	}
	o.numbered++
	if y == 1 && len(data) >= 4 {
		o.counted, o.counter = true, uint16(word(data, 1))
	}
}

func (p *parser) applyOverlay() {
	if p.unnumbered > 0 || p.numbered < 2 {
		return
	}
	if p.counted {
		// Frames that arrived but could not be numbered are not lost. A step backwards is a restart.
		lost := 0
		if step := int(int16(p.counter - p.last)); p.hasLast {
			lost = max(0, step-p.framesSince)
		}
		p.a.Number(p.counter, lost)
		p.hasLast, p.last, p.framesSince = true, p.counter, 0
	}
	if p.keepOverlay {
		return
	}
	p.a.EachRow(func(y int, row, aux []byte, left int) {
		size := p.format.Pixel.Bytes()
		if p.format.AuxPixel == wire.Gray8 {
			row, size = aux, 1
		}
		overwritten := 2 - left*size
		if y == 1 {
			overwritten += 2
		}
		for i := 0; i < overwritten && overwritten < len(row); i += size {
			copy(row[i:i+size], row[overwritten:])
		}
	})
}
