package pipelines

import (
	"strings"

	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/wire/links"
)

// The interfaces that are not links of their own.
const (
	cds2        = "cds2"
	bareFrames  = "raw"  // pixels that have no sync bits
	captureCard = "v4l2" // the outputs that a card has decoded
)

// describe returns a camera's description or, for no camera, one that has every interface.
func describe(camera string) catalogue.Description {
	d := catalogue.Describe(camera)
	if d.Table == nil {
		for _, l := range links.Links() {
			d.Links = append(d.Links, catalogue.Link{Name: l.Name})
		}
		d.Links = append(d.Links, []catalogue.Link{{Name: cds2}, {Name: bareFrames}, {Name: captureCard}}...)
	}
	return d
}

// decoderOf returns the elements that decode a camera's link.
func decoderOf(l catalogue.Link) string {
	if l.Name == cds2 {
		return links.CDS2
	}
	return strings.TrimSpace(l.Name + "parse " + l.Settings)
}

// Interfaces lists a camera's video interfaces, the usual one first. With no
// camera it lists them all.
func Interfaces(camera string) []string {
	var names []string
	for _, l := range describe(camera).Links {
		names = append(names, l.Name)
	}
	return names
}

// link returns the chosen interface or, with no choice, the camera's usual one.
func (s Source) link() catalogue.Link { return describe(s.Camera).Link(s.Interface) }

func (s Source) checkInterface() error {
	if s.link().Name != "" {
		return nil
	}
	owner := "camtap"
	if s.Camera != "" {
		owner = "the " + s.Camera
	}
	return invalidf("%s has no interface %q: choose from %s", owner, s.Interface, strings.Join(Interfaces(s.Camera), ", "))
}
