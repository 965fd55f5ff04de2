package check

import (
	"fmt"
	"math/bits"

	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/cameralink"
)

const mask14 = 1<<14 - 1

// A bitOrder is a rival reading of ports A and B.
type bitOrder struct {
	name  string
	apply func(uint16) uint16
}

// otherOrders differ from the assumed one in every pixel, so it must beat them clearly.
var otherOrders = []bitOrder{
	{"port A above 6 bits of port B", func(v uint16) uint16 { return v&0xFF<<6 | v>>8&0x3F }},
	{"port A above port B", bits.ReverseBytes16},
	{"the 14 bits in reverse", func(v uint16) uint16 { return bits.Reverse16(v) >> 2 }},
	{"each port in reverse", func(v uint16) uint16 { return bits.ReverseBytes16(bits.Reverse16(v)) }},
}

// nearOrders keep port B's two top bits, or exchange one of its bits with any other.
func nearOrders() []bitOrder {
	orders := []bitOrder{{"all 16 bits of ports A and B", func(v uint16) uint16 { return v }}}
	for high := 8; high < 14; high++ {
		for low := range high {
			orders = append(orders, bitOrder{fmt.Sprintf("bits %d and %d exchanged", low, high), func(v uint16) uint16 {
				differ := (v>>high ^ v>>low) & 1
				return (v ^ differ<<high ^ differ<<low) & mask14
			}})
		}
	}
	return orders
}

func judgeCameraLinkBits(v *Video) Finding {
	layout, other, otherName := cameralink.Tx, cameralink.Ports, "ports"
	if v.Settings["layout"] == "ports" {
		layout, other, otherName = other, layout, "tx"
	}
	f := judgeBitsAs(v, layout)
	// The grabber's layout also moves bits, and says nothing of the camera.
	if f.Verdict != Holds && judgeBitsAs(v, other).Verdict == Holds {
		return f.unknown("It would hold if the grabber's layout is %s.", otherName).advise("Add --set parser.layout=%s", otherName)
	}
	return f
}

func judgeBitsAs(v *Video, layout cameralink.Layout) Finding {
	f := claim("cameralink-bits", "On Camera Link, port A has the low 8 of the 14 bits, and port B the rest.")
	frames, _ := decode(v.Bytes, func(out wire.Output, options wire.Options) (wire.Decoder, error) {
		return cameralink.NewDecoder(out, cameralink.Config{Options: options, Layout: layout, Mode: cameralink.Mono16, IgnoreDVAL: v.Settings["dval"] == "false"})
	}, 1)
	if frames == nil {
		return needFrames(f)
	}
	const reach = 160
	p := frames[0]
	ports, width := p.around(p.width/2, p.height/2, reach), min(p.width, 2*reach+1)
	var used, varying uint16
	for _, value := range ports {
		used, varying = used|value, varying|(value^ports[0])
	}
	pixels := make([]uint16, len(ports))
	roughness := func(apply func(uint16) uint16) float64 {
		for i, value := range ports {
			pixels[i] = apply(value)
		}
		return probe.Roughness(width, pixels)
	}
	assumed := roughness(func(v uint16) uint16 { return v & mask14 })
	// A carry from port A into port B changes every bit of port A.
	singledOut := probe.IsScene(width, pixels) && used <= mask14 && varying&0xFF == 0xFF && bits.OnesCount16(varying>>8) >= 2

	const margin, tie = 1.05, 1.005
	best, least := "", assumed/margin
	for i, order := range append(otherOrders[:len(otherOrders):len(otherOrders)], nearOrders()...) {
		rival := roughness(order.apply)
		// An order that drops some of the bits is smoother for that reason alone.
		if rival < least && bits.OnesCount16(order.apply(used)) == bits.OnesCount16(used) && probe.IsScene(width, pixels) {
			best, least = order.name, rival
		}
		singledOut = singledOut && rival*tie > assumed && (i >= len(otherOrders) || rival > margin*assumed)
	}
	switch {
	case used < 1<<8:
		return f.unknown("Port B is not used, so the source has 8 bits.").advise("Choose `video-source nuc`, and check again.")
	case best != "" && varying>>8 != 0:
		return f.fails("The picture is %.0f %% smoother with %s.", 100-100*least/assumed, best).
			advise("Check the grabber's wiring. logicsample can put bits in another order.")
	case !singledOut:
		return f.unknown("This picture does not single out one order of the bits.").advise(sceneAdvice)
	}
	return f.holds("No other order that was tried gives a smoother picture. Bits 0 to %d change in this scene.", bits.Len16(varying)-1)
}
