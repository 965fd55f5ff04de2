package probe

import (
	"cmp"
	"math/bits"

	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/logic"
)

// A decoding is a reading with the parser's settings that its pixels call for.
type decoding struct {
	*trial
	variant links.Variant
	layout  string
	// cropWidth and cropHeight are zero if the picture fills the raster.
	cropWidth, cropHeight int
	cds2                  bool
}

// chooseSettings looks at the widest decoding of a frame, or of the rows that there are.
func chooseSettings(found *trial, widest picture, whole bool) decoding {
	l := found.link
	d := decoding{trial: found, variant: l.variant, layout: l.layout}
	used := bits.Len16(widest.usedBits() | found.main.usedBits())
	switch l.sync {
	case links.TimingCodes:
		if width, height, ok := widest.content(); ok && whole {
			d.cropWidth, d.cropHeight = width, height
		}
	case links.Strobes:
		d.cds2 = used > 14 && widest.isCDS2()
	case links.PortStrobes:
		d.variant, d.layout = cameraLinkVariant(found.reading)
	}
	// The least depth that holds the pixels. A black picture shows none, and gets the default.
	needed := cmp.Or(used, statedDepth(l.variants[0]))
	for _, v := range l.variants {
		if statedDepth(v) >= needed && byStatedDepth(v, d.variant) < 0 {
			d.variant = v
		}
	}
	return d
}

// cameraLinkVariant returns the layout and mode that use every bit that the
// camera sets and, of those, give the smoothest pictures.
func cameraLinkVariant(r reading) (best links.Variant, layout string) {
	var least float64
	toggles := func(bit int) int {
		if channel := r.wiring.pins[bit]; channel != logic.Zero {
			return r.view.channels().of[channel].toggles
		}
		return 0
	}
	for i, name := range []string{"tx", "ports"} {
		// Each layout has the exposure signal where the other has data.
		if exposure, data := toggles(23+4*i), toggles(27-4*i); exposure > 10*data && exposure > 4*toggles(lval) {
			continue
		}
		find := func(mode string) links.Variant {
			return must(links.Select(r.link.name(), links.Settings{"layout": name, "mode": mode}))
		}
		portsAB, portC := tryAs(r, find("mono16")).main.usedBits(), tryAs(r, find("dual10")).aux.usedBits()&0xff
		for _, mode := range cameraLinkModes(portsAB>>8, portC) {
			t := tryAs(r, find(mode))
			cost := t.main.information() + t.aux.information()
			if unusedBits := portsAB >> 8 &^ dual10Bits; mode == "dual10" && unusedBits != 0 {
				cost += float64(bits.OnesCount16(unusedBits))
			}
			if mode == "dual8" {
				cost *= 1.25 // two pictures gain far more than that; a noisy low byte does not
			}
			// A tie goes to the default, which comes first.
			if layout == "" || cost < 0.98*least {
				best, layout, least = find(mode), name+", "+mode, cost
			}
		}
	}
	return best, layout
}

// dual10Bits are the bits of port B that dual10 uses.
const dual10Bits = 0b110011

func cameraLinkModes(portB, portC uint16) []string {
	switch {
	case portC != 0:
		return []string{"dual10"}
	case portB == 0:
		return []string{"mono8"}
	default:
		return []string{[]string{"mono10", "mono12", "mono14", "mono16"}[(bits.Len16(portB)-1)/2], "dual8"}
	}
}
