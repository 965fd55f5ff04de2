package assembly

import (
	"fmt"

	"github.com/camtap/camtap/wire"
)

// End ends the frame in progress, if there is one, and sends, conceals or drops it.
func (a *Assembler) End() {
	if a.x > 0 {
		a.endRow()
	}
	switch a.phase {
	case open:
		a.finish()
	case finished:
		a.checkOverrun()
	}
	a.phase = between
}

// Abandon forgets the frame in progress, which has proved to be a cut one.
func (a *Assembler) Abandon() { a.phase = between }

// Filled reports whether the frame has all the rows of a geometry that is known, stated or awaiting agreement.
func (a *Assembler) Filled() bool {
	g := geometry{a.width, a.slot, a.firstField}
	// A first field that lost its second leaves a candidate, which the next first field would seem to confirm.
	mayBeField := g == geometry{width: a.known.width, height: a.known.firstField}
	return a.phase == open && a.slot > 0 && (a.isExpected(g) || g == a.candidate && !mayBeField)
}

// Pause says that the link has gone quiet for longer than it does between rows.
// A frame that was waiting to see whether it is taller than expected leaves now.
func (a *Assembler) Pause() {
	if a.phase == open && a.isExpected(geometry{a.width, a.slot, 0}) {
		a.finish()
	}
}

// endOfStream sends a last frame that lacks only its end marker. At is where in the parser's buffer the stream ended.
func (a *Assembler) endOfStream(at int) {
	if a.x == a.width {
		a.EndRow(at)
	}
	a.x = 0
	if a.phase != open || !a.isDeclared() && a.isExpected(geometry{a.width, a.slot, a.firstField}) {
		a.End()
	}
}

// expected returns the known geometry or, before there is one, the stated.
func (a *Assembler) expected() geometry {
	if a.Known() {
		return a.known
	}
	return geometry{width: a.opt.Width, height: a.opt.Height}
}

func (a *Assembler) isExpected(g geometry) bool {
	if a.Known() {
		return g == a.known
	}
	return a.opt.Height > 0 && a.isAsStated(g)
}

func (a *Assembler) isAsStated(g geometry) bool {
	return (a.opt.Width == 0 || g.width == a.opt.Width) && (a.opt.Height == 0 || g.height == a.opt.Height)
}

// measure returns the geometry of the frame in progress, and what is wrong with it if it is not whole.
func (a *Assembler) measure() (g geometry, fault string) {
	g = geometry{a.firstLength, a.rows, a.firstRows}
	if a.isDeclared() {
		g = a.declared
	}
	imbalance := g.height - 2*g.firstField
	switch {
	case a.fault != "":
		fault = a.fault
	case a.uneven:
		fault = "its rows differ in length"
	case a.isDeclared() && a.placed < g.height && max(g.width, g.height) <= wire.MaxSize, a.rows < g.height:
		fault = "rows are missing"
	case g.firstField > 0 && (imbalance < -1 || imbalance > 1):
		fault = "its fields differ in height"
	}
	return g, fault
}

func (a *Assembler) finish() {
	if a.mayLackBytes() {
		a.MarkDamaged(LossFault)
	}
	a.phase, a.judgedPixels = finished, a.pixels
	g, fault := a.measure()
	isNoise := (a.pixels < a.link.MinPixels || a.link.MinPixels > 0 && a.rows < 2) && !a.isExpected(g)
	if isNoise || a.rows == 0 && a.fault == "" && !a.isDeclared() {
		return
	}
	if a.cut && !a.loss.uncounted && (fault != "" || !a.isExpected(g)) {
		return
	}
	if fault != "" {
		a.fault = fault
		a.countDamage(fault)
		if !a.conceal() {
			a.drop()
		}
		return
	}
	a.meter.Height = g.height
	if g != a.known && !a.adopt(g) {
		a.candidate, a.candidateLead = g, a.lead
		a.drop()
		return
	}
	a.candidate, a.loss.recent, a.loss.frames = geometry{}, false, 0
	if a.acquire(a.format(g)) {
		a.unstage(g)
		a.send(wire.Frame{})
	}
}

// adopt makes g the known geometry if it is the first, or the frame before had it too.
func (a *Assembler) adopt(g geometry) bool {
	agreed := g == a.candidate && !a.isSecondHalf(g)
	if !agreed {
		a.refusal = a.refuse(g)
	} else if a.refusal != nil && a.isAsStated(g) {
		a.Fail(a.refusal) // two frames in a row had this size, so it is not damage
	}
	// After a loss, the end of a frame can pass for a small whole one.
	isFirst := !a.Known() && (!a.loss.recent || a.isDeclared() || a.isExpected(g))
	if a.refusal == nil && (agreed || isFirst) && a.placed == g.height {
		a.known = g
		return true
	}
	why := "its size differs from that of the frames before"
	if a.refusal != nil {
		why = a.refusal.Error()
	}
	a.countDamage(why)
	return false
}

// isSecondHalf reports whether a false end has split a frame in the middle. The halves
// agree as two frames of a new mode would, but there is no vertical blanking between them.
func (a *Assembler) isSecondHalf(g geometry) bool {
	return g.width == a.known.width && 2*g.height == a.known.height &&
		a.lead < a.candidateLead && a.lead < 2*int64(a.meter.LineBytes)
}

func (a *Assembler) refuse(g geometry) error {
	switch {
	case g.width > wire.MaxSize || g.height > wire.MaxSize:
		return fmt.Errorf("%w: %d×%d is over the limit of %d×%d", wire.ErrGeometry, g.width, g.height, wire.MaxSize, wire.MaxSize)
	case a.opt.Width > 0 && g.width != a.opt.Width:
		return fmt.Errorf("%w: frames are %d×%d, but the stated width is %d", wire.ErrGeometry, g.width, g.height, a.opt.Width)
	case a.opt.Height > 0 && g.height != a.opt.Height:
		return fmt.Errorf("%w: frames are %d×%d, but the stated height is %d", wire.ErrGeometry, g.width, g.height, a.opt.Height)
	case a.opt.CropWidth > g.width || a.opt.CropHeight > g.height:
		return fmt.Errorf("%w: frames are %d×%d, smaller than the crop of %d×%d",
			wire.ErrGeometry, g.width, g.height, a.opt.CropWidth, a.opt.CropHeight)
	}
	return nil
}

// checkOverrun accounts for pixels that followed a frame's last: a taller mode, or a frame whose start was lost.
func (a *Assembler) checkOverrun() {
	extra := a.pixels - a.judgedPixels
	if extra == 0 {
		return
	}
	if g, fault := a.measure(); fault == "" {
		a.candidate, a.refusal = g, a.refuse(g)
	}
	missedFrame := 2*extra > a.judgedPixels
	if missedFrame || a.fault == "" {
		a.countDamage("pixels follow its last row")
	}
	if missedFrame {
		a.stats.Dropped++
		a.gap++
	}
}

func (a *Assembler) drop() {
	a.stats.Dropped++
	// A fault can break one frame into many pieces; at most one of them is over half of it.
	if a.Known() && (a.isDeclared() || 2*a.pixels > a.known.width*a.known.height) {
		a.gap++
	}
}

// IsUsable reports whether the frame in progress may yet be sent as it is or concealed.
func (a *Assembler) IsUsable() bool {
	_, fault := a.measure()
	return a.phase == open && (fault == "" && !a.cut || a.Filled())
}

// IsCentral reports whether a slot is among the n central rows of the frame so far.
func (a *Assembler) IsCentral(slot, n int) bool {
	y := a.rowNumber(geometry{a.width, a.slot, a.firstField}, slot) - (a.slot-n)/2
	return y >= 0 && y < n
}
