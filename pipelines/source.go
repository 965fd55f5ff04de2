package pipelines

import (
	"cmp"
	"context"
	"strings"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
)

// Source says where frames come from.
type Source struct {
	// Camera is the model. It is needed for the simulator and for Port.
	Camera string
	// Interface is one of [Interfaces]. If it is empty, a file is probed, and
	// any other input is taken to carry the camera's usual one.
	Interface string
	// Input is a capture, a recording, a FIFO, a device, udp://HOST:PORT, tcp://HOST:PORT, or "-"
	// for standard input. If it is empty, the camera is simulated, unless it is an SD16B on Port.
	Input string
	// SecondInput is an AD-081CL's second cable. It is read as Input is, and needs Merge.
	SecondInput string
	// Loop starts a file again at its end, waits for a FIFO's next writer, and connects to a TCP server again.
	Loop bool
	// Offline reads a pipe or the simulator as fast as it goes, and times the
	// frames from the frame rate and not from their arrival.
	Offline bool

	// Pixels says what the bytes of a V4L2 device or of bare frames are: gray16le, gray16be or gray8.
	Pixels string
	// Window, written "X Y W H", is the part of such a frame that holds the picture.
	Window string
	// Size, written "WxH", is that of bare frames, or picks one of a V4L2 device's.
	Size string
	// Marker is the bytes, in hex, that start each bare frame. FrameHeader counts all those before its pixels.
	Marker      string
	FrameHeader int

	// Packets describes a udp:// input, and DMA a device.
	Packets Packets
	DMA     DMA

	// Port is the camera's serial device or tcp://HOST:PORT, and Baud its rate if not the model's own.
	Port string
	Baud int
	// Commands, separated by semicolons, run at the start and after each reconnect or restart of the camera.
	Commands string

	// Scale says what the pixels mean, as thermalscale's scale does. With Port, the camera is set to send temperatures.
	Scale string
	// Merge joins an AD-081CL's two pictures, as dualccdmerge's mode does.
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
	switch portSource := describe(s.Camera).PortSource; {
	case s.Input != "":
		err = s.planInput(ctx, p)
	case portSource != "" && s.Port != "":
		p.Live = true
		p.add("source", portSource)
		s.setPort(p, "source")
	default:
		err = s.planSimulator(p)
	}
	if err != nil {
		return nil, err
	}
	switch {
	case s.SecondInput != "":
		err = s.planSecondInput(ctx, p)
	case s.Merge != "":
		err = p.merge(s.Merge)
	case s.Aux:
		err = p.takeAux()
	}
	if err != nil {
		return nil, err
	}
	s.planControl(p)
	if err := s.planScale(p); err != nil {
		return nil, err
	}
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
	case s.SecondInput != "" && (s.Input == "" || s.Merge == ""):
		return invalidf("a second input is for merging with the first: give --input and --merge")
	case s.SecondInput != "" && s.SecondInput == s.Input:
		return invalidf("the two inputs are the same: for both pictures on one cable, leave the second out")
	}
	return cmp.Or(s.checkInterface(), control.CheckPort(s.Port), s.checkTransport())
}

func (s Source) planSimulator(p *Plan) error {
	link := s.link()
	if link.Name == captureCard {
		return invalidf("a capture card cannot be simulated: give its device as the input")
	}
	if link.Name == bareFrames {
		return invalidf("bare frames cannot be simulated: give their input")
	}
	if err := s.refuseFrameSettings(); err != nil {
		return err
	}
	p.Simulated, p.Live = true, !s.Offline
	p.notef("no input given: simulating the %s on %s", s.Camera, link.Name)
	p.add("source", "camsimsrc")
	p.Set("source", "camera", s.Camera)
	p.Set("source", "interface", link.Name)
	p.Set("source", "is-live", p.Live)
	p.decode(decoderOf(link))
	return nil
}

// planControl adds camctl wherever there is a camera to talk to.
func (s Source) planControl(p *Plan) {
	if s.Port == "" && !p.Simulated {
		return
	}
	p.add("control", "camctl")
	if s.Port != "" && !p.uses(describe(s.Camera).PortSource) {
		p.Set("control", "camera", s.Camera)
		s.setPort(p, "control")
	}
	p.Set("control", "commands", s.Commands)
}

func (s Source) setPort(p *Plan, element string) {
	p.Set(element, "port", s.Port)
	p.Set(element, "baud", s.Baud)
}
