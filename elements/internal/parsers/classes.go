// Package parsers holds the elements that turn wire bytes into frames.
//
// A [Stream] joins a decoder of package wire to GStreamer: properties, caps, pools,
// timestamps, meta and counters. Each parser element is a Stream behind a sink pad,
// and adds only the properties of its link.
package parsers

import "github.com/camtap/camtap/elements/internal/gstkit"

// Classes lists the package's elements.
var Classes = []gstkit.Class{
	sd16bClass, bt656Class, bt1120Class, lvdsfClass, lvdshClass, cmlClass, cmosClass, cameraLinkClass, cds2Class, rawClass,
}

// The formats that source pads offer.
const (
	sizes      = ",width=[1,8192],height=[1,8192],framerate=[0/1,2147483647/1]"
	gray8Caps  = "video/x-raw,format=GRAY8" + sizes
	gray16Caps = "video/x-raw,format=GRAY16_LE" + sizes
	greyCaps   = "video/x-raw,format={GRAY16_LE,GRAY8}" + sizes
	colourCaps = "video/x-raw,format={GRAY8,UYVY}" + sizes
)

// description is what tells one parser's class from another's.
type description struct {
	link, title, does string
	src, aux          string // caps; there is no pad aux without them
	recognisable      bool   // a typefinder can name the link, so decodebin may choose the parser
	build             func(*gstkit.Element) *Stream
}

func (d description) class() gstkit.Class {
	class := gstkit.Class{
		Name: d.link + "parse", Title: d.title + " parser", Kind: "Codec/Decoder/Video", Description: d.does,
		Pads: []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: "ANY"}, {Name: "src", Caps: d.src}},
		New:  gstkit.AsNode(func(el *gstkit.Element) *parser { return newParser(d.build(el), d.aux != "") }),
	}
	if d.recognisable {
		class.Rank = gstkit.RankMarginal
		class.Pads[0].Caps, class.Pads[0].AnyCaps = "video/x-camtap-"+d.link, true
	}
	if d.aux != "" {
		class.Pads = append(class.Pads, gstkit.PadTemplate{Name: "aux", Request: true, Caps: d.aux})
	}
	return class
}
