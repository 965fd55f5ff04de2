package filters

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math/bits"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	"github.com/camtap/camtap/imaging"
)

const (
	// A scale agrees with the core within the first many kelvins, and disagrees past the second.
	agreement, disagreement = 1.5, 3
	// A verdict needs this many comparisons in a row, as something may cross the centre during one.
	comparisonsNeeded = 3
	// centreReach is how many pixels from where it says the core may measure.
	centreReach = 2
	// framesAfterReply lets the frame that the core measured arrive.
	framesAfterReply = 3

	shortInterval, usualInterval = 100 * time.Millisecond, 5 * time.Second
	// maxSilences ends the asking of a core that never answers. Each holds up other commands.
	maxSilences = 2
)

var irayScales = imaging.IRayScales()

// scaleCheck compares the centre of the frames with the core's own reading of it, to
// choose a scale or to warn of a wrong one. It belongs to the streaming thread.
type scaleCheck struct {
	el        *gstkit.Element
	disagrees *gstkit.Notice
	checkState
}

type checkState struct {
	scale        imaging.NamedScale
	auto         bool
	whyUndecided string

	due      time.Time
	asking   *comparison
	answered bool
	silences int
	// verdict is the scale that the last few comparisons spoke for, or a description of none.
	verdict string
	repeats int
}

// comparison is one reading, and the pixels at the centre while it was taken.
type comparison struct {
	replies    chan centreReply
	reply      *centreReply
	framesLeft int
	pixels     []uint16 // a window from each frame
	windowSize int
}

type centreReply struct {
	values control.Values
	err    error
}

func newScaleCheck(el *gstkit.Element) *scaleCheck {
	return &scaleCheck{el: el, disagrees: el.NewNotice()}
}

func (c *scaleCheck) start(s scaleSettings) {
	c.checkState = checkState{scale: s.named(), auto: s.name == autoScale, whyUndecided: "scale=auto is waiting for the core's centre reading"}
}

// observe takes each frame, before its pixels are rewritten.
func (c *scaleCheck) observe(frame *gstkit.Frame, v framemeta.View, trusted bool) error {
	if !trusted || frame.Has(gstkit.Corrupted) {
		c.asking = nil
		return nil
	}
	if c.asking == nil && !c.ask() {
		return nil
	}
	plane, err := view[uint16](frame)
	if err != nil {
		return err
	}
	centre, q := v.Size.Div(2), c.asking
	window := plane.Crop(image.Rectangle{Min: centre, Max: centre.Add(image.Pt(1, 1))}.Inset(-centreReach))
	q.windowSize = window.Width * window.Height
	for y := range window.Height {
		for _, pixel := range window.Row(y) {
			if frame.Info.Format == grey16BE {
				pixel = bits.ReverseBytes16(pixel)
			}
			q.pixels = append(q.pixels, pixel)
		}
	}
	select {
	case reply := <-q.replies:
		q.reply = &reply
	default:
	}
	if q.reply != nil {
		if q.framesLeft--; q.framesLeft == 0 {
			c.asking = nil
			c.conclude(q, v.Pixel(centre, framemeta.Whole(v.Size)))
		}
	}
	return nil
}

func (c *scaleCheck) ask() (asked bool) {
	if c.scale.Name == linearScale || c.silences >= maxSilences && !c.answered || time.Now().Before(c.due) {
		return false
	}
	c.due = time.Now().Add(usualInterval)
	found := survey.Take(c.el, gstkit.Upstream)
	if found.Session == nil {
		found = survey.Take(c.el, gstkit.Downstream)
	}
	if found.Session == nil || found.Camera.CentreReading == "" {
		c.whyUndecided = "scale=auto needs the port of a core that measures temperature itself"
		return false
	}
	if found.NoUnaskedReads && !c.auto {
		return false
	}
	q := &comparison{replies: make(chan centreReply, 1), framesLeft: framesAfterReply}
	call := control.Call{Command: found.Camera.Lookup(found.Camera.CentreReading), Read: true}
	if found.Session.Submit(context.Background(), call, func(r control.Result, err error) { q.replies <- centreReply{r.Values, err} }) == nil {
		c.asking = q
	}
	return c.asking != nil
}

// conclude takes the place on the sensor of the frame's centre.
func (c *scaleCheck) conclude(q *comparison, centre image.Point) {
	if err := q.reply.err; err != nil {
		if errors.Is(err, control.ErrTimeout) {
			c.silences++
		}
		c.whyUndecided = fmt.Sprintf("scale=auto needs the core's centre reading, but %v", err)
		return
	}
	c.answered = true
	if q.reply.values[0].Number == 0 {
		c.whyUndecided = "scale=auto needs the core's centre reading, which is 0: try `frame-measuring on`"
		return
	}
	core, offset := q.reply.values[0].Number, centre.Sub(image.Pt(q.reply.values[1].Int(), q.reply.values[2].Int()))
	samePlace := max(offset.X, -offset.X, offset.Y, -offset.Y) <= centreReach
	wrong := !c.scale.Scale.Radiometric() || samePlace && distance(core, q.pixels, c.scale) > disagreement
	fitting, fits := onlyFittingScale(core, q.pixels)

	verdict := c.scale.Name
	if wrong {
		verdict = "wrong for " + fitting.Name
	}
	if verdict != c.verdict {
		c.verdict, c.repeats = verdict, 0
	}
	if c.repeats++; c.repeats < comparisonsNeeded {
		c.due = time.Now().Add(shortInterval)
		return
	}
	switch {
	case wrong && c.auto && fits:
		c.scale = fitting
		c.el.Post(gstkit.NewStructure("camtap-scale", "scale", fitting.Name))
	case wrong && c.auto:
		c.scale, c.due = imaging.NamedScale{Name: autoScale}, time.Now().Add(time.Second)
		c.whyUndecided = "scale=auto finds no single IRay scale that agrees with the core's centre reading. Point the centre at an even surface"
	case c.disagrees.Begins(wrong):
		advice := "no IRay scale alone agrees with it"
		if fits {
			advice = "use the scale " + fitting.Name
		}
		c.disagrees.Tell(fmt.Sprintf("the scale %s disagrees with the core: it gives %.1f °C at the centre, where the core reads %.1f °C; %s",
			c.scale.Name, c.scale.Celsius(q.pixels[len(q.pixels)-1-q.windowSize/2]), core, advice))
	}
}

// distance is how far a temperature lies outside those that some pixels have on a scale.
func distance(celsius float64, pixels []uint16, scale imaging.NamedScale) float64 {
	low, high := scale.Span(pixels)
	return max(0, low-celsius, celsius-high)
}

func onlyFittingScale(celsius float64, pixels []uint16) (fitting imaging.NamedScale, ok bool) {
	possible := 0
	for _, scale := range irayScales {
		if d := distance(celsius, pixels, scale); d <= disagreement {
			possible++
			fitting, ok = scale, d <= agreement
		}
	}
	if possible != 1 || !ok {
		return imaging.NamedScale{}, false
	}
	return fitting, true
}
