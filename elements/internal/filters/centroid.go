package filters

import (
	"fmt"
	"image"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/measure"
	api "github.com/camtap/camtap/stream/console"
)

var centroidClass = gstkit.Class{
	Name:        "thermalcentroid",
	Title:       "Thermal centroid",
	Kind:        "Filter/Analyzer/Video",
	Description: "Finds the centre of the pixels past a threshold, as a horizon sensor does",
	Pads:        filterPads(anyGrey, anyGrey),
	New:         gstkit.AsInspector(newThermalCentroid),
}

type centroidSettings struct {
	measure.CentroidSettings
	// threshold is in the stream's unit, or nil to find one.
	threshold *float64
	messages  messageSettings
}

type thermalCentroid struct {
	el       *gstkit.Element
	settings centroidSettings

	input   *input
	limiter messageLimiter
	units   units[float64]

	outside, thresholdSuspended *gstkit.Notice

	mu     sync.Mutex
	latest measure.Centroid
}

func newThermalCentroid(el *gstkit.Element) *thermalCentroid {
	f := &thermalCentroid{el: el, input: newInput(el), outside: el.NewNotice(), thresholdSuspended: el.NewNotice()}
	s := &f.settings
	gstkit.Parsed(el, &s.threshold, "threshold",
		"Value that the body exceeds, in degrees Celsius if radiometric, else counts (empty or auto = found in each frame)", parseThreshold).
		Control(gstkit.Control{Example: "auto"})
	gstkit.Parsed(el, &s.Window, "window", "Where to look: X Y WIDTH HEIGHT (empty = everywhere)", imaging.ParseRectangle).
		Control(gstkit.Control{Example: rectangleExample})
	gstkit.Var(el, &s.Cold, "cold", "Look for pixels below the threshold").Control(plain)
	gstkit.Var(el, &s.Weighted, "weighted", "Count each pixel by how far it is past the threshold").Control(plain)
	s.messages.bind(el, "camtap-centroid")
	return f
}

func parseThreshold(text string) (*float64, error) {
	if text = strings.TrimSpace(text); text == "" || strings.EqualFold(text, "auto") {
		return nil, nil
	}
	value, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return nil, fmt.Errorf("%q is neither a number nor auto", text)
	}
	return &value, nil
}

func (f *thermalCentroid) Start() error {
	f.limiter = messageLimiter{}
	f.units.restart()
	return nil
}

func (f *thermalCentroid) Stop() { f.input.stop() }

func (f *thermalCentroid) Configure(in, _ *gstkit.VideoInfo) error { return f.input.configure(in) }

func (f *thermalCentroid) Inspect(frame *gstkit.Frame) error {
	s := gstkit.Load(f.el, &f.settings)
	src, meta, err := f.input.read(frame)
	if err != nil {
		return err
	}
	if f.outside.Begins(s.Window != image.Rectangle{} && !s.Window.Overlaps(src.Bounds())) {
		f.outside.Tell(fmt.Sprintf("window lies outside the %d × %d frame: nothing can be found", src.Width, src.Height))
	}
	f.units.nextFrame(meta.Meaning)
	scale := meta.InEffect()
	unit := scale.Unit()
	if s.Automatic = s.threshold == nil; !s.Automatic {
		s.Threshold, unit = scale.Count(*s.threshold), f.units.of("", *s.threshold)
	}
	tellSuspension(f.thresholdSuspended, "the centroid's threshold", unit != scale.Unit(), meta.Meaning)
	var c measure.Centroid
	if unit == scale.Unit() {
		c = measure.FindCentroid(src, s.CentroidSettings)
	}
	f.mu.Lock()
	f.latest = c
	f.mu.Unlock()
	meta.AttachTo(frame.Buffer)

	if facts := frame.EditFacts().Int("centroid-area", c.Area); c.Area > 0 {
		facts.Float("centroid-x", c.X).Float("centroid-y", c.Y)
	} else {
		facts.Remove("centroid-x").Remove("centroid-y") // an earlier element's
	}
	if f.limiter.due(frame, s.messages) {
		f.el.PostFields("camtap-centroid", func(m gstkit.Fields) {
			if m.Bool("found", c.Area > 0); c.Area > 0 {
				m.Float("x", c.X).Float("y", c.Y)
			}
			stamp(m.Int("area", c.Area).Float("threshold", scale.Value(c.Threshold)).Text("unit", scale.Unit()), frame)
		})
	}
	return nil
}

func (f *thermalCentroid) Report(s *survey.Survey) {
	frames := f.input.frames()
	s.OfferPicture(frames, false)
	f.mu.Lock()
	defer f.mu.Unlock()
	if s.HasCentroidSource() {
		return
	}
	if s.CentroidView = frames.View; f.latest.Area > 0 {
		s.Centroid = &api.Point{X: f.latest.X, Y: f.latest.Y}
	}
}
