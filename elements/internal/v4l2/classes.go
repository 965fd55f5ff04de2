// Package v4l2 holds v4l2capture, which runs a v4l2src in a pipeline of its own.
// An unplugged device then ends only that pipeline, and the element starts another.
package v4l2

import (
	"strings"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/rawformat"
)

// Classes lists the package's elements.
var Classes = []gstkit.Class{{
	Name:        "v4l2capture",
	Title:       "V4L2 capture",
	Kind:        "Source/Video",
	Description: "Reads whole frames from a V4L2 device in its deepest format, and reopens it after an unplug",
	Pads: []gstkit.PadTemplate{{
		Name: "src", Caps: "video/x-raw,format={" + strings.Join(rawformat.Names(rawformat.AsLabelled), ",") + "}",
	}},
	New: gstkit.AsSource(newSource),
}}
