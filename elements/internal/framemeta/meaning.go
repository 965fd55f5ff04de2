package framemeta

import (
	"fmt"
	"math"
	"strings"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging"
)

// Meaning says what a frame's values stand for. The zero value is plain counts.
type Meaning struct {
	// Scale is the camera's, if it is known. Read pixels with [Meaning.InEffect].
	Scale    imaging.Scale
	Withheld Reason
}

// Reason is why a frame of a stream of temperatures holds only counts.
type Reason string

// The reasons, as caps and the API give them.
const (
	// Doubt: the camera may be changing what it sends. Such a frame raises no alarm.
	Doubt Reason = "doubt"
	// Levels: the camera is set to send something else.
	Levels Reason = "levels"
	// Altered: an element has converted the values, or added pixels that the camera did not send.
	Altered Reason = "altered"
)

// InEffect is the scale to read the pixels with.
func (m Meaning) InEffect() imaging.Scale {
	if m.Withheld != "" {
		return imaging.Scale{}
	}
	return m.Scale
}

// CapsFields are the names that [Meaning.AddTo] may set.
var CapsFields = []string{"temp-scale", "temp-offset", "temp-withheld"}

// AddTo returns caps that say this, and no earlier meaning.
func (m Meaning) AddTo(caps gstkit.Structure) gstkit.Structure {
	switch caps = caps.Without(CapsFields...); {
	case m.Withheld != "":
		return caps.With("temp-withheld", string(m.Withheld))
	case m.Scale.Radiometric():
		return caps.With("temp-scale", m.Scale.Step, "temp-offset", m.Scale.Offset)
	}
	return caps
}

// MeaningOf reads what caps claim. Only a [Reader] can tell whether that still holds.
func MeaningOf(caps gstkit.Structure) (Meaning, error) {
	if caps.Value("temp-scale") == nil && caps.Value("temp-offset") == nil {
		return Meaning{Withheld: Reason(caps.Text("temp-withheld"))}, nil
	}
	step, hasStep := caps.Float("temp-scale")
	offset, hasOffset := caps.Float("temp-offset")
	if finite := !math.IsNaN(step+offset) && !math.IsInf(step+offset, 0); !hasStep || !hasOffset || !finite || step <= 0 {
		return Meaning{}, fmt.Errorf("radiometric caps need two numbers, temp-scale above 0 and temp-offset; got %v", caps)
	}
	return Meaning{Scale: imaging.Scale{Step: step, Offset: offset}}, nil
}

// Depth returns the significant bits in a pixel, and whether the caps say so.
func Depth(info *gstkit.VideoInfo) (depth int, stated bool) {
	if !strings.HasPrefix(info.Format, "GRAY16") {
		return 8, true
	}
	if bpp, ok := info.Caps.Int("bpp"); ok && bpp >= 8 && bpp <= 16 {
		return int(bpp), true
	}
	return 16, false
}
