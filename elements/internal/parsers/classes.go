// Package parsers holds the elements that turn wire bytes into frames.
//
// A [Stream] joins a decoder of package wire to GStreamer: properties, caps, pools,
// timestamps, meta and counters. Each parser element is a Stream behind a sink pad,
// and adds only the properties that package links gives its link.
package parsers

import (
	"cmp"
	"image"
	"slices"
	"strings"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

// Classes lists the package's elements.
var Classes = func() (classes []gstkit.Class) {
	for _, link := range links.Links() {
		classes = append(classes, parserClass(link))
	}
	return append(classes, cds2Class, rawClass)
}()

// MediaType returns the caps by which the typefinder names a link, so that decodebin chooses
// its parser. A link with no codes has none, as other files can imitate its timing.
func MediaType(link links.Link) string {
	if len(link.Buses) == 0 || !link.Buses[0].Sync.HasCodes() {
		return ""
	}
	return "video/x-camtap-" + link.Name
}

// capsOf returns the caps of a source pad that offers these formats.
func capsOf(pixels ...wire.PixelFormat) string {
	var names []string
	for _, pixel := range pixels {
		names = append(names, pixel.String())
	}
	formats := strings.Join(names, ",")
	if len(names) > 1 {
		formats = "{" + formats + "}"
	}
	return "video/x-raw,format=" + formats + ",width=[1,8192],height=[1,8192],framerate=[0/1,2147483647/1]"
}

func parserClass(link links.Link) gstkit.Class {
	class := gstkit.Class{
		Name: link.Name + "parse", Title: cmp.Or(link.LongTitle, link.Title) + " parser", Kind: "Codec/Decoder/Video", Description: link.Summary,
		Pads: []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: "ANY"}, {Name: "src", Caps: capsOf(link.Pixels...)}},
		New: gstkit.AsNode(func(el *gstkit.Element) *parser {
			s, settings := newLinkStream(el, link)
			s.settings.bindSize(el)
			p := newParser(s, link.AuxPixels != nil, func() (main, aux wire.PixelFormat) { return pixelsOf(el, link, settings()) })
			p.wordBytes = func() int {
				variant, _ := links.Select(link.Name, settings()) // the decoder has taken these settings
				return max(1, variant.ClockBytes)
			}
			return p
		}),
	}
	if caps := MediaType(link); caps != "" {
		class.Rank = gstkit.RankMarginal
		class.Pads[0].Caps, class.Pads[0].AnyCaps = caps, true
	}
	if link.AuxPixels != nil {
		class.Pads = append(class.Pads, gstkit.PadTemplate{Name: "aux", Request: true, Caps: capsOf(link.AuxPixels...)})
	}
	return class
}

func newLinkStream(el *gstkit.Element, link links.Link) (s *Stream, settings func() links.Settings) {
	values := map[string]func() string{}
	for _, p := range link.Properties {
		values[p.Name] = bindProperty(el, p)
	}
	settings = func() links.Settings {
		now := links.Settings{}
		for name, value := range values {
			now[name] = value()
		}
		return now
	}
	if link.Name == sd16bLink.Name { // it carries readings too
		return NewSD16BStream(el, nil, nil), settings
	}
	rate := fps(link.FrameRate)
	if link.RateOf != nil {
		rate = fps(0)
	}
	s = newStream(el, rate, func(out wire.Output, opt wire.Options) (wire.Decoder, error) {
		return link.NewDecoder(out, links.DecoderConfig{Options: opt, Settings: settings(), Colour: s.src.wantsColour})
	})
	s.src.mayColour = slices.Contains(link.Pixels, wire.UYVY)
	if link.RateOf != nil {
		s.usualRate = func(f wire.Format) (rate gstkit.Fraction) {
			timing := s.decoder.Timing()
			if s.active.crop == (image.Point{}) {
				timing.Width, timing.Height = f.Width, f.Height // those of a damaged frame do not count
			}
			rate.Num, rate.Den = link.RateOf(f, timing)
			return rate
		}
	}
	return s, settings
}
