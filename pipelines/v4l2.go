package pipelines

// isV4L2 reports whether the input is to be read through a V4L2 driver.
func (s Source) isV4L2(l link) bool { return l.name == captureCard }

func (s Source) planV4L2(p *Plan, l link) error {
	p.add("source", "v4l2src")
	p.Set("source", "device", s.Input)
	p.Then(l.decoder)
	return nil
}
