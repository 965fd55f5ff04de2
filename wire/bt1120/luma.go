package bt1120

import (
	"slices"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/assembly"
	"github.com/camtap/camtap/wire/internal/itu"
	"github.com/camtap/camtap/wire/internal/simd"
)

// centreSize is the side of the square in which Auto looks.
const centreSize = 128

type pixels struct {
	a          *assembly.Assembler
	luma       LumaByte
	wantColour func() bool
	colour     bool

	// While the luma is undecided, rows are decoded from the low byte, and
	// enough is kept of each to decide, and to change the frame that decides it.
	rows []keptRow // by slot
}

type keptRow struct {
	centre []byte // words
	high   []byte // bytes; not needed in colour
}

func (p *pixels) Kind() wire.Format {
	p.colour = p.wantColour != nil && p.wantColour()
	p.rows = p.rows[:0]
	return itu.Kind(p.colour)
}

func (p *pixels) Unpack(dst, line []byte) {
	switch {
	case p.colour && p.luma == High:
		copy(dst, line)
	case p.colour:
		simd.Swap16(dst, line)
	case p.luma == High:
		simd.Byte16(dst, line, 8)
	default:
		simd.Byte16(dst, line, 0)
	}
	if slot := p.a.Slot(); p.luma == Auto && slot < wire.MaxSize {
		p.keep(slot, line)
	}
}

func (p *pixels) keep(slot int, line []byte) {
	for len(p.rows) <= slot {
		p.rows = slices.Grow(p.rows, 1)[:len(p.rows)+1] // reusing the memory of the frame before
		p.rows[len(p.rows)-1].centre = p.rows[len(p.rows)-1].centre[:0]
	}
	row, width := &p.rows[slot], len(line)/2
	n := min(width, centreSize)
	row.centre = append(row.centre[:0], line[(width-n)/2*2:][:2*n]...)
	if !p.colour {
		row.high = slices.Grow(row.high[:0], width)[:width]
		simd.Byte16(row.high, line, 8)
	}
}

func (p *pixels) Finish() {
	if p.luma != Auto || !p.a.IsUsable() {
		return
	}
	if p.luma = p.decide(); p.luma == High {
		p.a.EachRow(func(slot int, main, _ []byte, left int) {
			if p.colour {
				simd.Swap16(main, main)
			} else {
				copy(main, p.rows[slot].high[left:])
			}
		})
	}
	if p.luma != Auto {
		p.rows = nil
	}
}

func (p *pixels) decide() LumaByte {
	var first, varies [2]byte
	seen := false
	for slot, row := range p.rows {
		if len(row.centre) == 0 || !p.a.IsCentral(slot, centreSize) {
			continue
		}
		if !seen {
			first, seen = [2]byte(row.centre), true
		}
		for words := row.centre; len(words) >= 2; words = words[2:] {
			varies[0] |= words[0] ^ first[0]
			varies[1] |= words[1] ^ first[1]
		}
	}
	switch {
	case varies[0] != 0 && varies[1] == 0 && first[1] == itu.NeutralChroma:
		return Low
	case varies[1] != 0 && varies[0] == 0 && first[0] == itu.NeutralChroma:
		return High
	}
	return Auto
}
