package core

import (
	"fmt"
	"image"
	"maps"
	"slices"
	"strconv"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/cds2"
	"github.com/camtap/camtap/wire/links"
)

// A link is a video output with all that decides its bytes. The zero value is
// an output that is switched off. Each link reads only the fields that it has.
type link struct {
	name, layout, mode string
	depth, wordBits    int
	links.Style
}

// cds2Name is the one output that package links does not describe.
const cds2Name = "cds2"

// CanSend reports whether there is an encoder for a link.
func CanSend(name string) bool { return name == cds2Name || links.Named(name).Name != "" }

func choose[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// settings leaves out the values that the link does not take, which remain when a command has changed the link.
func (l link) settings() links.Settings {
	described := links.Named(l.name)
	settings := links.Settings{"layout": l.layout, "mode": l.mode, "depth": strconv.Itoa(l.depth), "word-bits": strconv.Itoa(l.wordBits)}
	maps.DeleteFunc(settings, func(name, value string) bool { return !slices.Contains(described.Values(name), value) })
	return described.Complete(settings)
}

// A sender encodes frames for one link.
type sender struct {
	link    link
	variant links.Variant
	encoder wire.Encoder
}

// senderFor keeps the sender, and so its memory, until the link changes.
func (c *Core) senderFor(l link) *sender {
	switch {
	case l == c.sender.link:
	case l.name == cds2Name:
		c.sender = sender{l, links.Variant{ClockBytes: 4}, &cds2.Encoder{}}
	default:
		settings, style := l.settings(), l.Style
		style.Native = l.Raster == image.Point{}
		variant, err := links.Select(l.name, settings)
		if err != nil {
			panic(err) // the catalogue offers a variant that the link lacks
		}
		c.sender = sender{l, variant, links.Named(l.name).NewEncoder(settings, style)}
	}
	return &c.sender
}

// parser returns the elements that decode pictures of this size from the link.
func (l link) parser(size image.Point) string {
	switch l.name {
	case "":
		return ""
	case cds2Name:
		return links.CDS2
	}
	text := links.Named(l.name).Parser(l.settings())
	if l.Raster != (image.Point{}) {
		text += fmt.Sprintf(" crop=%dx%d", size.X, size.Y)
	}
	return text
}

// rasterFor returns raster if a picture of this size fits in it.
func rasterFor(size, raster image.Point) image.Point {
	return choose(size.X <= raster.X && size.Y <= raster.Y, raster, image.Point{})
}

// ClockBytes returns the size of one clock in the video that left last.
func (c *Core) ClockBytes() int { return c.sender.variant.ClockBytes }
