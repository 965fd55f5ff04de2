package parsers

import (
	"cmp"
	"image"
	"slices"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

// headSize holds a row of any link, wherever in a frame period the capture starts.
const headSize = 2 << 20

// Offer names what the settings leave no doubt about.
func (p *parser) Offer(pad *gstkit.Pad) gstkit.Caps {
	s := gstkit.Load(p.el, &p.settings)
	offer := gstkit.NewStructure("video/x-raw")
	pixel, aux := p.pixels()
	if pad.Name() == "aux" {
		pixel = aux
	}
	if pixel != 0 {
		offer = offer.With("format", pixel.String())
	}
	size := image.Pt(s.width, s.height)
	if s.crop != (image.Point{}) {
		size = s.crop
	}
	if size.X > 0 && size.X <= wire.MaxSize {
		offer = offer.With("width", size.X)
	}
	if size.Y > 0 && size.Y <= wire.MaxSize {
		offer = offer.With("height", size.Y)
	}
	return gstkit.Caps{offer}
}

// pixelsOf returns the formats of a link's two pictures. One that is not settled is zero.
func pixelsOf(el *gstkit.Element, link links.Link, settings links.Settings) (main, aux wire.PixelFormat) {
	chosenBySettings := func(pixel wire.PixelFormat) bool {
		return slices.ContainsFunc(link.Variants(), func(v links.Variant) bool { return v.Format.Pixel == pixel })
	}
	switch {
	case slices.Contains(link.Pixels, wire.UYVY): // downstream chooses
		return 0, 0
	case !slices.ContainsFunc(link.Pixels, func(pixel wire.PixelFormat) bool { return !chosenBySettings(pixel) }):
		format := link.Format(settings)
		return format.Pixel, format.AuxPixel
	case el.Started() || !el.FeedsSink(): // so no link between elements depends on a file's content
		return 0, 0
	}
	// The stream says which it is.
	options := wire.Options{OnRow: func(row wire.Row) { main = cmp.Or(main, row.Pixel) }}
	if decoder, err := link.NewDecoder(wire.OnFrame(func(*wire.Frame) error { return nil }), links.DecoderConfig{Options: options, Settings: settings}); err == nil {
		_, _ = decoder.Write(firstBytes(el))
	}
	return main, 0
}

// firstBytes returns the start of an element's input, if that can be known before it plays.
func firstBytes(el *gstkit.Element) []byte {
	for source := range el.Upstream() {
		if simulator, ok := source.Impl().(interface{ FirstBytes() []byte }); ok {
			return simulator.FirstBytes()
		}
		if factory := source.Factory(); factory == "filesrc" || factory == "capturesrc" {
			location, _ := source.Get("location").(string)
			return capturefile.Head(location, headSize)
		}
	}
	return nil
}
