package pipelines

import (
	"slices"
	"strings"
)

// captureCard is the interface of the outputs that end in a capture card.
const captureCard = "v4l2"

// link is one interface, and the elements that decode it.
type link struct{ name, decoder string }

// profile is what a camera's manual says of its video and readings.
type profile struct {
	links []link // the usual one first
	poll  string // readings worth showing all the time
}

// plainLinks decode each interface when nothing is known of the camera.
var plainLinks = []link{
	{"lvdsf", "lvdsfparse"},
	{"lvdsh", "lvdshparse"},
	{"bt656", "bt656parse"},
	{"bt1120", "bt1120parse"},
	{"cml", "cmlparse"},
	{"cmos", "cmosparse"},
	{"cds2", "cmosparse word-bits=32 depth=16 ! cds2split"},
	{"cameralink", "cameralinkparse"},
	{"sd16b", "sd16bparse"},
	{bareFrames, "rawparse"},
	{captureCard, ""}, // the card has decoded it
}

// irayCameraLink is a board on an IRay core's parallel bus.
var irayCameraLink = link{"cameralink", "cameralinkparse mode=mono14 framerate=50/1"}

var profiles = map[string]profile{
	"lgc6122": {poll: "fpa-temperature", links: []link{
		plain("lvdsf"), plain("lvdsh"),
		// The picture sits in the middle of a television raster.
		{"bt656", "bt656parse crop=640x512"}, {"bt1120", "bt1120parse crop=640x512"},
		plain("cml"), plain("cmos"), irayCameraLink, plain(bareFrames), plain(captureCard),
	}},
	"micro3": {poll: "fpa-temperature", links: []link{
		plain("cmos"), plain("cds2"), plain("lvdsh"), plain("bt656"), plain("bt1120"), irayCameraLink, plain(bareFrames), plain(captureCard),
	}},
	"sd16b":   {links: []link{plain("sd16b"), {bareFrames, "rawparse framerate=14/1"}}},
	"ad081cl": {links: []link{plain("cameralink"), {bareFrames, "rawparse framerate=30/1"}}},
	"horizon": {links: []link{plain("lvdsf"), plain(bareFrames), plain(captureCard)}},
}

func plain(name string) link {
	return plainLinks[slices.IndexFunc(plainLinks, func(l link) bool { return l.name == name })]
}

func linksOf(camera string) []link {
	if profile, known := profiles[camera]; known {
		return profile.links
	}
	return plainLinks
}

// Interfaces lists a camera's video interfaces, the usual one first. With no
// camera it lists them all.
func Interfaces(camera string) []string {
	var names []string
	for _, l := range linksOf(strings.ToLower(camera)) {
		names = append(names, l.name)
	}
	return names
}

// findLink returns a camera's link of this name or, with no name, its usual one.
func findLink(camera, name string) (link, error) {
	links := linksOf(camera)
	if i := slices.IndexFunc(links, func(l link) bool { return name == "" || l.name == name }); i >= 0 {
		return links[i], nil
	}
	owner := "camtap"
	if camera != "" {
		owner = "the " + camera
	}
	return link{}, invalidf("%s has no interface %q: choose from %s", owner, name, strings.Join(Interfaces(camera), ", "))
}
