// Package capturesrc holds the element that reads raw captures.
package capturesrc

import "github.com/camtap/camtap/elements/internal/gstkit"

// Classes lists the package's elements.
var Classes = []gstkit.Class{{
	Name:        "capturesrc",
	Title:       "Capture source",
	Kind:        "Source/File",
	Description: "Reads wire bytes from a file, a FIFO, standard input, a DMA device, UDP or TCP",
	Pads:        []gstkit.PadTemplate{{Name: "src", Caps: "ANY"}},
	New:         gstkit.AsSource(newSource),
}}
