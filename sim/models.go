package sim

import (
	"image"
	"slices"
	"strconv"

	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/sim/internal/core"
	"github.com/camtap/camtap/wire/links"
)

// Model describes a camera that can be simulated.
type Model struct {
	// Name is the camera's name, such as "lgc6122".
	Name string
	// Size is that of its sensor.
	Size image.Point
	// Interfaces are its video links, the default first.
	Interfaces []Interface

	simulation core.Simulation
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
func Models() (models []Model) {
	for _, camera := range catalogue.Descriptions() {
		simulation, simulated := core.Simulations[camera.Table.Name]
		if !simulated {
			continue
		}
		model := Model{Name: camera.Table.Name, Size: camera.Size, simulation: simulation}
		for _, link := range camera.Links {
			if core.CanSend(link.Name) {
				model.Interfaces = append(model.Interfaces, newInterface(camera, link))
			}
		}
		models = append(models, model)
	}
	return models
}

func newInterface(camera catalogue.Description, link catalogue.Link) Interface {
	described := links.Named(link.Name)
	i := Interface{Name: link.Name, Layouts: described.Values("layout"), Modes: link.Modes, Depths: link.Depths, Connectors: link.Connectors}
	for _, text := range described.Values("word-bits") {
		bits, _ := strconv.Atoi(text)
		i.WordBits = append(i.WordBits, bits)
	}
	if link.AlwaysTemperatures || slices.Contains(link.Depths, 14) { // 8 bits hold no temperature
		i.Scales = camera.Scales
	}
	return i
}
