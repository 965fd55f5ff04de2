package captures

import (
	"strings"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/parsers"
	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/wire/links"
)

const (
	// mostPeeked reaches past the longest vertical blanking, the horizon sensor's.
	mostPeeked  = 2 << 20
	leastPeeked = 4 << 10
	// certainty yields to a container's, should one hold a capture.
	certainty = 95
)

// captureFinder knows the links that have codes, in their parsers' default layouts.
var captureFinder = gstkit.Typefinder{
	Name: "camtap-capture",
	Rank: gstkit.RankMarginal,
	Caps: mediaTypes(),
	Find: findCapture,
}

func mediaTypes() string {
	var types []string
	for _, link := range links.Links() {
		if mediaType := parsers.MediaType(link); mediaType != "" {
			types = append(types, mediaType)
		}
	}
	return strings.Join(types, "; ")
}

func findCapture(peek func(offset, size int) []byte) (gstkit.Structure, int) {
	// The file's size is not known, so ask for ever less.
	for size := mostPeeked; size >= leastPeeked; size -= size / 4 {
		if head := peek(0, size); head != nil {
			if link := probe.Signature(head); link != "" {
				return gstkit.NewStructure(parsers.MediaType(links.Named(link))), certainty
			}
			break
		}
	}
	return gstkit.Structure{}, 0
}
