package parsers

import (
	"image"
	"strconv"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/rawformat"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

// settings are the properties that every parser has. They are read when it starts.
type settings struct {
	width, height int
	crop          image.Point
	rate          gstkit.Fraction
	onDamage      wire.DamagePolicy
}

func (s *settings) bind(el *gstkit.Element) {
	gstkit.Parsed(el, &s.crop, "crop", "Size of a centred window to keep, as WIDTHxHEIGHT", rawformat.ParseSize)
	gstkit.Var(el, &s.rate, "framerate", "Frame rate for the caps, and for timing bytes that have no timestamps (0/1 = the link's usual rate)")
	gstkit.Enum(el, &s.onDamage, "on-damage", "What becomes of a damaged frame", []gstkit.Choice[wire.DamagePolicy]{
		{Value: wire.Conceal, Name: "conceal", Blurb: "Take the missing rows from the last frame, and flag it as corrupted"},
		{Value: wire.Drop, Name: "drop", Blurb: "Drop it"},
		{Value: wire.Fail, Name: "error", Blurb: "Stop with an error"},
	})
}

func (s *settings) bindSize(el *gstkit.Element) {
	gstkit.Number(el, &s.width, "width", "Pixels in a row on the wire (0 = measure)", 0, wire.MaxSize)
	gstkit.Number(el, &s.height, "height", "Rows in a frame on the wire (0 = measure)", 0, wire.MaxSize)
}

func (s settings) options() wire.Options {
	return wire.Options{Width: s.width, Height: s.height, CropWidth: s.crop.X, CropHeight: s.crop.Y, OnDamage: s.onDamage}
}

// bindProperty adds one of a link's own properties, and returns a function that reads it as text.
func bindProperty(el *gstkit.Element, p links.Property) func() string {
	switch {
	case p.Choices != nil:
		var choices []gstkit.Choice[string]
		for _, c := range p.Choices {
			choices = append(choices, gstkit.Choice[string]{Value: c.Name, Name: c.Name, Blurb: c.Help})
		}
		choice := p.Default
		gstkit.Enum(el, &choice, p.Name, p.Help, choices)
		return func() string { return gstkit.Load(el, &choice) }
	case p.Max > 0:
		number, _ := strconv.Atoi(p.Default)
		gstkit.Number(el, &number, p.Name, p.Help, p.Min, p.Max)
		return func() string { return strconv.Itoa(gstkit.Load(el, &number)) }
	default:
		on := p.Default == "true"
		gstkit.Var(el, &on, p.Name, p.Help)
		return func() string { return strconv.FormatBool(gstkit.Load(el, &on)) }
	}
}

func fps(n int) gstkit.Fraction { return gstkit.Fraction{Num: n, Den: 1} }
