package pipelines

import (
	"context"
	"slices"
	"strings"
)

// cameraControls are the properties by which v4l2src writes to a camera.
var cameraControls = []string{"extra-controls", "brightness", "contrast", "saturation", "hue", "norm"}

// PlanReadOnly starts a plan that reads the input once, with the user's settings
// as for [Plan.Apply]. It leaves out the port and the commands, so it has no
// element that can talk to a camera.
func (s Source) PlanReadOnly(ctx context.Context, settings []string) (*Plan, error) {
	if s.Input == "" {
		return nil, invalidf("there is no input to read")
	}
	s.Port, s.Commands, s.Loop = "", "", false
	if strings.EqualFold(s.Scale, autoScale) {
		s.Scale = "" // it would ask the camera
	}
	p, err := s.Plan(ctx)
	if err != nil {
		return nil, err
	}
	for _, text := range settings {
		if err := p.Apply(text); err != nil {
			return nil, err
		}
		if set := p.settings[len(p.settings)-1]; slices.Contains(cameraControls, strings.ReplaceAll(set.property, "_", "-")) {
			return nil, invalidf("%s.%s would change the camera", set.element, set.property)
		}
	}
	return p, nil
}

// CopyParserInput also writes the bytes that reach the parser to a file descriptor,
// and returns the parser's name without "parse". It returns "" if there is no parser.
// A sink that is added later needs async=false, or a file's first bytes wait in the copy for ever.
func (p *Plan) CopyParserInput(descriptor int) (link string) {
	before, _, found := strings.Cut(p.description, " name=parser")
	at := strings.LastIndex(before, " ! ")
	if !found || at < 0 {
		return ""
	}
	factory, _, _ := strings.Cut(before[at+len(" ! "):], " ")
	// The copy is linked first and has no queue, so it has the bytes on which a parser fails.
	p.description = before[:at] + " ! tee name=copier ! fdsink name=copy sync=false async=false copier." + p.description[at:]
	p.Set("copy", "fd", descriptor)
	return strings.TrimSuffix(factory, "parse")
}
