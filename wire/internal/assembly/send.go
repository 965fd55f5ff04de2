package assembly

import (
	"github.com/camtap/camtap/wire"
)

// format returns the format in which a frame of geometry g is sent.
func (a *Assembler) format(g geometry) wire.Format {
	f := a.kind
	f.Width, f.Height, f.Interlaced = g.width, g.height, g.firstField > 0
	if a.opt.CropWidth > 0 {
		f.Width = min(f.Width, a.opt.CropWidth)
	}
	if a.opt.CropHeight > 0 {
		f.Height = min(f.Height, a.opt.CropHeight)
	}
	return f
}

// corner returns where the held picture begins in a frame of geometry g.
func (a *Assembler) corner(g geometry) (left, top int) {
	left, top = (g.width-a.held.Width)/2, (g.height-a.held.Height)/2
	if a.kind.Pixel == wire.UYVY {
		left &^= 1 // an odd column would swap Cb and Cr
	}
	return left, top
}

// acquire makes sure that memory of format f is held. That of a dropped frame serves for the next.
func (a *Assembler) acquire(f wire.Format) bool {
	if a.held == f {
		return true
	}
	a.held = wire.Format{}
	if a.err == nil {
		a.picture, a.err = a.out.Acquire(f)
	}
	if a.err != nil {
		a.phase, a.fault = finished, "there was no memory for it"
		return false
	}
	a.held = f
	return true
}

// unstage copies a staged frame into the held picture.
func (a *Assembler) unstage(g geometry) {
	if !a.staged {
		return
	}
	left, _ := a.corner(g)
	for slot := range g.height {
		if main, aux := a.rowOf(a.picture, g, slot); a.have[slot] {
			fromMain, fromAux, _ := a.storedRow(slot)
			copy(main, fromMain[left*a.kind.Pixel.Bytes():])
			copy(aux, fromAux[left*a.kind.AuxPixel.Bytes():])
		}
	}
}

// conceal sends the frame with its missing rows taken from the last one, if it can.
func (a *Assembler) conceal() bool {
	g := geometry{a.width, a.slot, a.firstField}
	if a.isDeclared() {
		g = a.declared
	}
	if a.opt.OnDamage != wire.Conceal || g != a.known || a.placed == 0 || a.lastSent != a.format(g) || !a.acquire(a.lastSent) {
		return false
	}
	last, ok := a.out.Last()
	if !ok {
		return false
	}
	a.unstage(g)
	concealed := 0
	for slot, have := range a.have[:g.height] {
		if main, aux := a.rowOf(a.picture, g, slot); !have && main != nil {
			fromMain, fromAux := a.rowOf(last, g, slot)
			copy(main, fromMain)
			copy(aux, fromAux)
			concealed++
		}
	}
	a.send(wire.Frame{Damaged: true, Concealed: concealed})
	return true
}

func (a *Assembler) send(f wire.Frame) {
	if a.err != nil {
		return
	}
	f.Format, f.Picture, f.Time, f.End, f.Gap = a.held, a.picture, a.time, a.meter.rowAt, a.gap
	f.HasCounter, f.Counter, f.Lost = a.hasCounter, a.counter, a.lost
	f.Pad()
	a.stats.Frames++
	a.sending, a.lastSent, a.held, a.gap = f, a.held, wire.Format{}, 0
	a.err = a.out.Send(&a.sending)
}
