// Package catalogue describes each camera, and finds its command table by its name.
package catalogue

import (
	"fmt"
	"image"
	"strings"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/horizon"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/control/jai"
	"github.com/camtap/camtap/control/sd16b"
)

// Description is what the pipelines, the simulator and camtap check know of a camera.
type Description struct {
	// Table has its name, its commands and its protocol.
	Table *control.Camera
	// Size is that of its sensor.
	Size image.Point
	// Links are the ways in which its video arrives, the usual one first.
	Links []Link
	// InRaster is set if a capture card gives its picture in the middle of a television raster.
	InRaster bool
	// PortSource is the element that reads the video from its serial port, if that carries any.
	PortSource string
	// Poll has the readings that are worth showing all the time.
	Poll string

	// Centroid is set if its picture is for finding a centroid. AGCMode, if set, replaces thermalagc's default.
	Centroid bool
	AGCMode  string
	// TemperatureCommand, if it has one, makes it send temperatures. They are in one of Scales, the default first.
	TemperatureCommand string
	Scales             []string

	// Questions are all the commands that camtap check may send. The first is repeated until it is answered.
	Questions []string
}

// Link is a video link as one camera has it.
type Link struct {
	// Name is that of a link in package links, or "cds2", "raw" for bare frames, or "v4l2" for a capture card.
	Name string
	// Settings are the parser's properties that this camera needs.
	Settings string
	// Via, if set, is the camera's own link, which a board converts to this one.
	Via string
	// AlwaysTemperatures is set if the link carries them without the TemperatureCommand.
	AlwaysTemperatures bool

	// Modes, Depths and Connectors are those that the simulator offers, the default first.
	Modes              []string
	Depths, Connectors []int
}

// Descriptions returns every camera's. A new camera goes at the end, as elements number them in this order.
func Descriptions() []Description {
	var (
		thermal         = image.Pt(640, 512)
		anyDepth, eight = []int{14, 8}, []int{8}
		bare, card      = Link{Name: "raw"}, Link{Name: "v4l2"}
		irayCameraLink  = Link{Name: "cameralink", Via: "cmos", Settings: "mode=mono14 framerate=50/1", Modes: []string{"mono14", "mono8"}, Depths: anyDepth}
	)
	return []Description{{
		Table: iray.LGC6122(), Size: thermal, InRaster: true, Poll: "fpa-temperature",
		Links: []Link{
			{Name: "lvdsf", Depths: anyDepth},
			{Name: "lvdsh", Depths: anyDepth},
			{Name: "bt656", Settings: "crop=640x512", Modes: []string{"progressive", "interlaced"}, Depths: eight},
			{Name: "bt1120", Settings: "crop=640x512", Depths: eight},
			{Name: "cml", Via: "cmos", Modes: []string{"plain", "overlay", "mixed", "mixed-overlay"}, Depths: anyDepth},
			{Name: "cmos", Depths: anyDepth},
			irayCameraLink, bare, card,
		},
		Questions: []string{"fpa-temperature", "uptime", "agc-region", "contrast", "brightness", "part-number"},
	}, {
		Table: iray.MicroIII(), Size: thermal, Poll: "fpa-temperature",
		Links: []Link{
			{Name: "cmos", Depths: anyDepth},
			{Name: "cds2", AlwaysTemperatures: true},
			{Name: "lvdsh", Depths: anyDepth},
			{Name: "bt656", Depths: eight},
			{Name: "bt1120", Depths: eight},
			irayCameraLink, bare, card,
		},
		TemperatureCommand: "video-source temp", Scales: []string{"iray", "iray-dual", "iray-body"},
		Questions: []string{"fpa-temperature", "uptime", "agc-region", "part-number", "centre-temperature", "max-temperature", "min-temperature"},
	}, {
		Table: sd16b.Camera(), Size: image.Pt(160, 120), PortSource: "sd16bsrc",
		Links: []Link{
			{Name: "sd16b", Modes: []string{"serial", "spi"}, Depths: []int{14}},
			{Name: "raw", Settings: "framerate=14/1"},
		},
		Questions: []string{"start", "stop"},
	}, {
		Table: jai.AD081CL(), Size: image.Pt(1024, 768), AGCMode: "linear", // visible light needs no equalising
		Links: []Link{
			{Name: "cameralink", Modes: []string{"mono10", "mono8", "dual10", "dual8"}, Connectors: []int{1, 2}},
			{Name: "raw", Settings: "framerate=30/1"},
		},
		Questions: []string{"model", "status", "firmware-version", "camera-help", "fpga-version", "BI2?", "binning", "PB1?", "test-pattern 1"},
	}, {
		Table: horizon.Sensor(), Size: thermal, Centroid: true,
		Links: []Link{{Name: "lvdsf", Depths: []int{14}}, bare, card},
	}}
}

// Describe returns the description of the camera with this name, in any letter case, or the zero Description.
func Describe(name string) Description {
	for _, d := range Descriptions() {
		if strings.EqualFold(d.Table.Name, strings.TrimSpace(name)) {
			return d
		}
	}
	return Description{}
}

// Link returns the camera's link of this name or, with no name, its usual one. It is the zero Link if there is none.
func (d Description) Link(name string) Link {
	for _, l := range d.Links {
		if name == "" || l.Name == name {
			return l
		}
	}
	return Link{}
}

// All returns every camera.
func All() (cameras []*control.Camera) {
	for _, d := range Descriptions() {
		cameras = append(cameras, d.Table)
	}
	return cameras
}

// Names returns the name of every camera.
func Names() []string {
	var names []string
	for _, camera := range All() {
		names = append(names, camera.Name)
	}
	return names
}

// Lookup returns the camera with this name, in any letter case. Its error lists
// the names, and matches [control.ErrInvalid].
func Lookup(name string) (*control.Camera, error) {
	if camera := Describe(name).Table; camera != nil {
		return camera, nil
	}
	problem := fmt.Sprintf("there is no camera %q%s", name, control.Suggest(name, Names()))
	if name == "" {
		problem = "no camera is chosen"
	}
	return nil, control.Invalid(fmt.Errorf("%s; the cameras are %s", problem, strings.Join(Names(), ", ")))
}
