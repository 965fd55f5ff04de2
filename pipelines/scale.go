package pipelines

func (s Source) planScale(p *Plan) {
	if s.Scale == "" && p.Has("split") && !s.Aux {
		s.Scale = "iray"
		if !p.Simulated {
			p.notef("assuming that temperatures are in tenths of a kelvin: if they read wrong, choose another scale")
		}
	}
	if s.Scale == "" {
		return
	}
	p.add("scale", "thermalscale")
	p.Set("scale", "scale", s.Scale)
	if p.Simulated && s.Camera == "micro3" && s.Scale != "linear" {
		p.Set("source", "scale", s.Scale)
	}
}
