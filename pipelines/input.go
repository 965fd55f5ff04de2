package pipelines

import (
	"context"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/internal/netaddress"
	"github.com/camtap/camtap/internal/recording"
)

func (s Source) planInput(ctx context.Context, p *Plan) error {
	link := s.link()
	kind, err := capturefile.KindOf(s.Input)
	if err != nil && netaddress.Scheme(s.Input) != "" {
		return control.Invalid(err)
	} else if err != nil {
		return err
	}
	isStream := kind != capturefile.Regular
	senderWaits := kind != capturefile.Device && kind != capturefile.UDP
	p.Live = isStream && (!senderWaits || !s.Offline)
	if s.DMA != (DMA{}) && kind != capturefile.Device {
		return invalidf("the --dma flags are for a character device, which %s is not", s.Input)
	}

	strayFrameSettings := s.refuseFrameSettings()
	switch {
	case s.isV4L2():
		return s.planV4L2(p)
	case !isStream && recording.Is(s.Input):
		p.add("source", "recordingsrc")
		err = strayFrameSettings
	case link.Name == bareFrames:
		s.planCapture(p)
		err = s.planBareFrames(ctx, p, isStream)
	case strayFrameSettings != nil:
		return strayFrameSettings
	case s.Interface == "" && !isStream:
		s.planCapture(p)
		err = p.decodeProbed(ctx, s.Input)
	case s.Interface == "" && s.Camera == "":
		return invalidf("%s cannot be probed, as it can be read only once: give the camera or the interface", s.Input)
	default:
		s.planCapture(p)
		p.decode(decoderOf(link))
	}
	p.Set("source", "location", s.Input)
	p.Set("source", "loop", s.Loop)
	return err
}

// second ends the name of each element that reads the second input.
const second = "2"

// planSecondInput merges the plan so far, as BW1, with the same plan for the other cable.
func (s Source) planSecondInput(ctx context.Context, p *Plan) error {
	other := &Plan{}
	s.Input = s.SecondInput
	if err := s.planInput(ctx, other); err != nil {
		return err
	}
	if p.Live != other.Live {
		return invalidf("one input is live and the other is not, so their frames cannot be paired")
	}
	p.description += " ! merge.bw1 "
	p.include(other, second)
	p.description += " ! merge.bw2 " + p.name("merge", "dualccdmerge")
	p.Set("merge", "mode", s.Merge)
	return nil
}
