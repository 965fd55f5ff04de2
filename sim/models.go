package sim

import (
	"image"

	"github.com/camtap/camtap/sim/internal/core"
	"github.com/camtap/camtap/sim/scene"
)

// Model describes a camera that can be simulated.
type Model struct {
	// Name is the camera's name, such as "lgc6122".
	Name string
	// Size is that of its sensor.
	Size image.Point
	// Interfaces are its video links, the default first.
	Interfaces []Interface

	scene func(image.Point, uint64) (scene.Scene, error)
	build func(core.Fit) (*core.Core, error)
}

// Interface is a video link of one camera, with the values that each field of
// [Config] may have on it. The default comes first; an empty list means that
// the field does not apply.
type Interface struct {
	// Name is a parser's name without "parse", or "cds2".
	Name                         string
	Layouts, Modes, Scales       []string
	Depths, WordBits, Connectors []int
}

// Models returns every camera, the default first.
func Models() []Model {
	var (
		thermal    = image.Pt(640, 512)
		lanes      = []string{"bits", "words"}
		ports      = []string{"tx", "ports"}
		sources    = []int{14, 8}
		eight      = []int{8}
		words      = []int{16, 32}
		irayScales = []string{"iray", "iray-dual", "iray-body"}
	)
	return []Model{
		{Name: "lgc6122", Size: thermal, scene: scene.Street, build: core.LGC6122, Interfaces: []Interface{
			{Name: "lvdsf", Layouts: lanes, Depths: sources},
			{Name: "lvdsh", Layouts: lanes, Depths: sources},
			{Name: "bt656", Modes: []string{"progressive", "interlaced"}, Depths: eight},
			{Name: "bt1120", Depths: eight},
			{Name: "cml", Modes: []string{"plain", "overlay", "mixed", "mixed-overlay"}, Depths: sources},
			{Name: "cmos", Depths: sources, WordBits: words},
			{Name: "cameralink", Layouts: ports, Modes: []string{"mono14", "mono8"}, Depths: sources},
		}},
		{Name: "micro3", Size: thermal, scene: scene.Street, build: core.MicroIII, Interfaces: []Interface{
			{Name: "cmos", Depths: sources, WordBits: words, Scales: irayScales},
			{Name: "cds2", Scales: irayScales},
			{Name: "lvdsh", Layouts: lanes, Depths: sources, Scales: irayScales},
			{Name: "bt656", Depths: eight},
			{Name: "bt1120", Depths: eight},
			{Name: "cameralink", Layouts: ports, Modes: []string{"mono14", "mono8"}, Depths: sources, Scales: irayScales},
		}},
		{Name: "sd16b", Size: image.Pt(160, 120), scene: scene.Street, build: core.SD16B, Interfaces: []Interface{
			{Name: "sd16b", Modes: []string{"serial", "spi"}, Depths: []int{14}},
		}},
		{Name: "ad081cl", Size: image.Pt(1024, 768), scene: scene.Workshop, build: core.AD081CL, Interfaces: []Interface{
			{Name: "cameralink", Layouts: ports, Modes: []string{"mono10", "mono8", "dual10", "dual8"}, Connectors: []int{1, 2}},
		}},
		{Name: "horizon", Size: thermal, scene: scene.Earth, build: core.Horizon, Interfaces: []Interface{
			{Name: "lvdsf", Layouts: lanes, Depths: []int{14}},
		}},
	}
}
