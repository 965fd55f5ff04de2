package pipelines

import (
	"slices"
	"strings"
)

// The scales that are not a camera's own.
const (
	linearScale = "linear"
	autoScale   = "auto"
)

func (s Source) planScale(p *Plan) error {
	scale, camera := strings.ToLower(s.Scale), describe(s.Camera)
	alwaysTemperatures := p.Has("split") && !s.Aux
	if scale == "" && alwaysTemperatures {
		scale = "iray"
		if !p.Simulated {
			p.notef("assuming that temperatures are in tenths of a kelvin: if they read wrong, choose another scale")
		}
	}
	if scale == "" {
		return nil
	}
	if scale == autoScale && (!p.Has("control") || camera.Scales == nil) {
		return invalidf("the scale auto is found by asking the core: give the --port of one that measures temperature, or name the scale")
	}
	p.add("scale", "thermalscale")
	p.Set("scale", "scale", scale)
	if p.Simulated && slices.Contains(camera.Scales, scale) {
		p.Set("source", "scale", scale)
	}
	// The user's own commands come after it, and so prevail. A linear scale may be for any source.
	if p.Has("control") && camera.TemperatureCommand != "" && !alwaysTemperatures && scale != linearScale {
		p.Set("control", "commands", camera.TemperatureCommand+";"+s.Commands)
	}
	return nil
}
