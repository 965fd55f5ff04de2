package coded

// fieldState follows the runs of picture lines. Each is a frame or, if the field bit toggles, a field.
type fieldState struct {
	sawBlank bool
	count    int  // runs begun, up to two
	active   bool // within a run
	second   bool // the field bit of the latest run
	toggled  bool // the bit has differed since that run began
	isField  bool // it had differed before, so that run is a field
	waiting  bool // that run has ended, but its frame may not have
}

func (p *Parser) enterBlanking(code Code) {
	if p.count == 0 && !p.sawBlank {
		p.second = code.Second
	}
	p.sawBlank = true
	p.toggled = p.toggled || code.Second != p.second
	if p.active {
		p.closeRun()
	}
}

func (p *Parser) closeRun() {
	p.active = false
	// With one run seen, or one of a new height, only what follows tells a frame from a first field.
	progressive := !p.isField && !p.toggled && (p.a.Filled() || p.count > 1 && !p.a.Known())
	if !p.syntax.Fields || progressive || p.isField && p.second {
		p.endFrame()
	} else {
		p.waiting = true
	}
}

func (p *Parser) enterPicture(code Code) {
	if p.active && code.Second == p.second {
		return
	}
	p.toggled = p.toggled || (p.count > 0 || p.sawBlank) && code.Second != p.second
	if p.active {
		p.closeRun()
	}
	if p.waiting && !p.second && code.Second {
		p.a.NextField()
	} else {
		p.beginFrame(code.Second && p.toggled)
	}
	p.active, p.waiting, p.second = true, false, code.Second
	p.isField, p.toggled, p.count = p.toggled, false, min(p.count+1, 2)
}

func (p *Parser) beginFrame(lacksFirstField bool) {
	switch {
	case !p.waiting:
	case !p.toggled:
		p.endFrame()
	case p.second && p.count == 1:
		p.a.Abandon() // the capture began between the fields
	case p.second:
		p.a.MarkDamaged("its first field is missing")
		p.endFrame()
	default:
		p.a.MarkDamaged("its second field is missing")
		p.endFrame()
	}
	if p.count == 0 && (!p.sawBlank || lacksFirstField) {
		p.a.BeginCut(p.pixels.Kind())
	} else {
		p.a.Begin(p.pixels.Kind())
	}
	if lacksFirstField {
		p.a.MarkDamaged("its first field is missing")
	}
}

func (p *Parser) endFrame() {
	p.pixels.Finish()
	p.a.End()
}

func (p *Parser) endOfStream() {
	if p.waiting && !p.toggled && !p.isField && !p.a.Known() {
		p.endFrame()
	} else if p.a.Open() {
		p.pixels.Finish()
	}
}
