package pipelines

// Picture adds the steps from grey frames to a picture for people: denoising,
// measuring, gain control and a palette, all changeable while playing.
func (p *Plan) Picture() {
	if p.Live {
		// A slow encoder must cost whole frames here, not bytes on the link.
		p.Then("identity name=offered ! queue leaky=downstream max-size-buffers=3 max-size-bytes=0 max-size-time=0")
	}
	p.add("denoise", "thermaldenoise")
	p.add("measure", "thermalmeasure")
	if p.Camera == "horizon" {
		p.add("centroid", "thermalcentroid")
	}
	p.add("agc", "thermalagc")
	p.add("palette", "thermalpalette")
	if p.Camera == "ad081cl" {
		p.Set("agc", "mode", "linear") // visible light needs no equalising
	}
}
