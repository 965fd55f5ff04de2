package control

import "time"

// PixelKind says what the values in a camera's frames are.
type PixelKind int

// The kinds of pixel.
const (
	// PixelsUnknown means that no source was chosen: the camera is as it was found.
	PixelsUnknown PixelKind = iota
	PixelsTemperatures
	// PixelsLevels are anything that is not known to be temperatures.
	PixelsLevels
)

// Pixels is what a session knows of the meaning of its camera's pixels.
type Pixels struct {
	Kind PixelKind
	// Source is the choice in effect, such as "nuc", or empty if it is unknown.
	Source string
	// Doubt, if not empty, tells a user why frames made now may mean something else.
	Doubt string
}

// PixelEffect says what a write does to the meaning of the pixels.
type PixelEffect int

// The effects of a write. The pixels are in doubt while any of them runs.
const (
	// DisturbsPixels makes the values wrong for a moment.
	DisturbsPixels PixelEffect = iota + 1
	// ChoosesSource gives temperatures with one of [Command.TemperatureChoices], and levels with any other.
	ChoosesSource
	// ChoosesInterface gives temperatures with one of [Command.TemperatureChoices], whatever the source.
	ChoosesInterface
	// ResetsSource leaves a source and an interface that are not known.
	ResetsSource
)

// Pixels tells what the camera's pixels mean. It never blocks and does not
// allocate. since is when the answer last changed, or zero if it never has:
// frames made before then may mean something else.
//
// What a procedure sends through [Session.Run] is not followed.
func (s *Session) Pixels() (now Pixels, since time.Time) {
	state := s.pixels.published.Load()
	return state.Pixels, state.since
}

// ConfirmPixels is for a caller that saw a gap in the video. If a source was
// chosen through this session, the pixels are in doubt until that choice has been
// sent and acknowledged again. It never blocks, and calls coalesce.
func (s *Session) ConfirmPixels() { s.pixels.requireResend("the video was interrupted") }

// pixelEffect is that of the command which a call amounts to.
func (e *entry) pixelEffect() PixelEffect {
	command := e.actual.Command
	if e.actual.Read {
		return 0
	}
	if command.Disguises == nil {
		return command.Pixels
	}
	// These bytes name a command, but the table cannot tell what they choose.
	switch equivalent := command.Disguises(e.actual.Values); {
	case equivalent == nil:
		return 0
	case equivalent.Pixels.isChoice():
		return ResetsSource
	default:
		return equivalent.Pixels
	}
}

func (p PixelEffect) isChoice() bool { return p == ChoosesSource || p == ChoosesInterface }
