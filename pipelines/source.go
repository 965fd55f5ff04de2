package pipelines

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/internal/recording"
)

// Source says where frames come from.
type Source struct {
	// Camera is the model. It is needed for the simulator and for Port.
	Camera string
	// Interface is one of [Interfaces]. If it is empty, a file is probed, and
	// any other input is taken to carry the camera's usual one.
	Interface string
	// Input is a capture, a recording, a FIFO, a device, or "-" for standard
	// input. If it is empty, the camera is simulated, unless it is an SD16B on Port.
	Input string
	// Loop starts a file again at its end, and waits for a FIFO's next writer.
	Loop bool
	// Offline reads a pipe or the simulator as fast as it goes, and times the
	// frames from the frame rate and not from their arrival.
	Offline bool

	// Pixels says what the bytes of a V4L2 device or of bare frames are: gray16le, gray16be or gray8.
	Pixels string
	// Window, written "X Y W H", is the part of such a frame that holds the picture.
	Window string

	// Port is the camera's serial device, and Baud its rate if not the model's own.
	Port string
	Baud int
	// Commands, separated by semicolons, run at the start and after each reconnect.
	Commands string

	// Scale says what the pixels mean, as thermalscale's scale does.
	Scale string
	// Merge joins an AD-081CL's two pictures on one link, as dualccdmerge's mode does.
	Merge string
	// Aux takes the second picture of a link that has two.
	Aux bool
}

// Plan starts a plan that ends in grey frames.
func (s Source) Plan(ctx context.Context) (*Plan, error) {
	if err := s.normalise(); err != nil {
		return nil, err
	}
	p := &Plan{Camera: s.Camera}
	var err error
	switch {
	case s.Input != "":
		err = s.planInput(ctx, p)
	case s.Camera == "sd16b" && s.Port != "":
		p.Live = true
		p.add("source", "sd16bsrc")
		s.setPort(p, "source")
	default:
		err = s.planSimulator(p)
	}
	if err != nil {
		return nil, err
	}
	switch {
	case s.Merge != "":
		err = p.merge(s.Merge)
	case s.Aux:
		err = p.takeAux()
	}
	if err != nil {
		return nil, err
	}
	s.planControl(p)
	s.planScale(p)
	return p, nil
}

func (s *Source) normalise() error {
	s.Interface = strings.ToLower(strings.TrimSpace(s.Interface))
	if s.Camera != "" || s.Input == "" || s.Port != "" {
		camera, err := catalogue.Lookup(s.Camera)
		if err != nil {
			return err
		}
		s.Camera = camera.Name
	}
	switch {
	case s.Loop && s.Input == "":
		return invalidf("there is nothing to loop: give an input")
	case s.Aux && s.Merge != "":
		return invalidf("take the second picture or merge the two, not both")
	case s.Commands != "" && s.Input != "" && s.Port == "":
		return invalidf("commands need the camera's serial port")
	}
	_, err := findLink(s.Camera, s.Interface)
	return err
}

func (s Source) planSimulator(p *Plan) error {
	link, _ := findLink(s.Camera, s.Interface)
	if link.name == captureCard {
		return invalidf("a capture card cannot be simulated: give its device as the input")
	}
	p.Simulated, p.Live = true, !s.Offline
	p.notef("no input given: simulating the %s on %s", s.Camera, link.name)
	p.add("source", "camsimsrc")
	p.Set("source", "camera", s.Camera)
	p.Set("source", "interface", link.name)
	p.Set("source", "is-live", p.Live)
	p.decode(link.decoder)
	return nil
}

func (s Source) planInput(ctx context.Context, p *Plan) error {
	link, _ := findLink(s.Camera, s.Interface)
	path, _ := capturefile.SplitSignals(s.Input)
	mode := fs.ModeNamedPipe
	if s.Input != "-" {
		info, err := os.Stat(path)
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			return fmt.Errorf("cannot open %s: %w", path, pathErr.Err)
		}
		mode = info.Mode()
	}
	isStream := mode&(fs.ModeNamedPipe|fs.ModeCharDevice) != 0
	p.Live = mode&fs.ModeCharDevice != 0 || isStream && !s.Offline

	switch {
	case s.isV4L2(link):
		return s.planV4L2(p, link)
	case recording.Is(s.Input):
		p.add("source", "recordingsrc")
	case s.Interface == "" && !isStream:
		p.add("source", "capturesrc")
		if err := p.decodeProbed(ctx, s.Input); err != nil {
			return err
		}
	case s.Interface == "" && s.Camera == "":
		return invalidf("%s cannot be probed, as it can be read only once: give the camera or the interface", s.Input)
	default:
		p.add("source", "capturesrc")
		p.Set("source", "is-live", p.Live)
		p.decode(link.decoder)
	}
	p.Set("source", "location", s.Input)
	p.Set("source", "loop", s.Loop)
	return nil
}

// planControl adds camctl wherever there is a camera to talk to.
func (s Source) planControl(p *Plan) {
	if s.Port == "" && !p.Simulated {
		return
	}
	p.add("control", "camctl")
	if s.Port != "" && !p.uses("sd16bsrc") {
		p.Set("control", "camera", s.Camera)
		s.setPort(p, "control")
	}
	p.Set("control", "commands", s.Commands)
}

func (s Source) setPort(p *Plan, element string) {
	p.Set(element, "port", s.Port)
	p.Set(element, "baud", s.Baud)
}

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
