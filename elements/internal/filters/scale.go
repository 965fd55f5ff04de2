package filters

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	"github.com/camtap/camtap/imaging"
)

var scaleClass = gstkit.Class{
	Name:        "thermalscale",
	Title:       "Thermal scale",
	Kind:        "Filter/Converter/Video",
	Description: "Turns a camera's temperature pixels into linear radiometric video",
	Pads:        filterPads(anyGrey, anyGrey), // GRAY8 links, so that its refusal can give the remedy
	New:         gstkit.AsInspector(newThermalScale),
}

// The choices of scale beside IRay's.
const (
	linearScale = "linear"
	autoScale   = "auto"
)

// doubtWarningDelay is how long frames may be in doubt before that is told. A command takes far less.
const doubtWarningDelay = 2 * time.Second

type scaleSettings struct {
	name string
	own  imaging.Scale
}

// thermalScale rewrites pixels for iray-dual alone. The other scales are linear
// already, so their pixels pass untouched.
type thermalScale struct {
	el       *gstkit.Element
	settings scaleSettings

	meaning atomic.Pointer[framemeta.Meaning] // of the frames that leave

	input    *input
	check    *scaleCheck
	withheld *gstkit.Notice
	scaleState
}

type scaleState struct {
	camera     control.Pixels
	first      *control.Pixels // the camera's, once it was out of doubt
	doubtSince time.Time
	// A camctl further down sees each frame too late to tell of it, so its session is asked.
	downstream *control.Session
	arrivals   commands.Arrivals
}

func newThermalScale(el *gstkit.Element) *thermalScale {
	f := &thermalScale{el: el, input: newInput(el), check: newScaleCheck(el), withheld: el.NewNotice()}
	var choices []gstkit.Choice[string]
	for _, named := range irayScales {
		choices = append(choices, gstkit.Choice[string]{Value: named.Name, Name: named.Name, Blurb: named.Formula})
	}
	s := &f.settings
	s.name = choices[0].Name
	gstkit.Enum(el, &s.name, "scale", "What the camera's pixels mean", append(choices,
		gstkit.Choice[string]{Value: linearScale, Name: linearScale, Blurb: "degrees Celsius = v * temp-scale + temp-offset"},
		gstkit.Choice[string]{Value: autoScale, Name: autoScale, Blurb: "The IRay scale that agrees with the core's own centre reading"}))
	gstkit.Number(el, &s.own.Step, "temp-scale", "For scale=linear: degrees for one count", 0, 1000)
	gstkit.Number(el, &s.own.Offset, "temp-offset", "For scale=linear: degrees Celsius at count 0", -1e6, 1e6)
	return f
}

func (f *thermalScale) Start() error {
	s := gstkit.Load(f.el, &f.settings)
	switch {
	case s.name == linearScale && !s.own.Radiometric():
		return errors.New("scale=linear needs temp-scale, the degrees for one count")
	case s.name != linearScale && s.own != imaging.Scale{}:
		return errors.New("temp-scale and temp-offset need scale=linear")
	}
	f.scaleState = scaleState{}
	f.check.start(s)
	meaning, _ := f.judge(control.Pixels{})
	f.meaning.Store(&meaning)
	return nil
}

func (f *thermalScale) Stop() {
	f.meaning.Store(nil)
	f.input.stop()
}

func (f *thermalScale) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	if pixels, ok := commands.PixelsIn(event); ok {
		f.camera = pixels
	} else if event.Type() == gstkit.EventSegment {
		f.arrivals.Segment, f.downstream = event.Segment(), survey.Take(f.el, gstkit.Downstream).Session
	}
	return false, nil
}

// Preview changes the caps in time for the first frame that means something else.
func (f *thermalScale) Preview(buffer gstkit.Buffer) {
	if f.downstream != nil {
		f.camera = f.arrivals.Pixels(f.el, buffer, f.downstream)
	}
	camera := f.camera
	if f.first == nil && camera.Doubt == "" {
		f.first = new(camera)
	}
	meaning, why := f.judge(camera)
	if meaning != *f.meaning.Load() {
		f.meaning.Store(new(meaning))
		f.el.Renegotiate()
	}
	if meaning.Withheld != framemeta.Doubt {
		f.doubtSince = time.Time{}
	} else if f.doubtSince.IsZero() {
		f.doubtSince = time.Now()
	}
	switch lasting := meaning.Withheld == framemeta.Levels || !f.doubtSince.IsZero() && time.Since(f.doubtSince) > doubtWarningDelay; {
	case !lasting:
		f.withheld.Begins(false)
	case meaning.Withheld == framemeta.Doubt:
		f.withheld.Tell("no temperatures and no alarms, as the pixels are in doubt: " + why)
	default:
		f.withheld.Tell("no temperatures, as the camera's video source is " + why)
	}
}

// judge also says why a scale is withheld.
func (f *thermalScale) judge(camera control.Pixels) (meaning framemeta.Meaning, why string) {
	meaning.Scale = f.check.scale.Scale
	levels := camera.Kind == control.PixelsLevels
	if f.check.scale.Name == linearScale && f.first != nil {
		// The user's own scale may be for any source, but only for one.
		levels = camera != *f.first && (levels || f.first.Kind != control.PixelsUnknown)
	}
	switch {
	case camera.Doubt != "":
		meaning.Withheld, why = framemeta.Doubt, camera.Doubt
	case levels:
		meaning.Withheld, why = framemeta.Levels, cmp.Or(camera.Source, "not known")
	case !meaning.Scale.Radiometric():
		meaning.Withheld, why = framemeta.Doubt, f.check.whyUndecided
	}
	return meaning, why
}

func (f *thermalScale) ConvertCaps(format gstkit.Structure, downstream bool) gstkit.Caps {
	meaning := f.meaning.Load()
	if meaning == nil { // not started
		meaning = &framemeta.Meaning{Scale: gstkit.Load(f.el, &f.settings).named().Scale}
	}
	dual := f.rewrites(*meaning)
	if dual {
		format = format.Without("bpp")
	}
	if !downstream {
		return gstkit.Caps{format.Without(framemeta.CapsFields...)}
	}
	if dual {
		format = format.With("bpp", 16)
	}
	return gstkit.Caps{meaning.AddTo(format)}
}

func (f *thermalScale) rewrites(meaning framemeta.Meaning) bool {
	return meaning.InEffect() == imaging.IRayDual() && gstkit.Load(f.el, &f.settings).name != linearScale
}

// named has no scale for auto.
func (s scaleSettings) named() imaging.NamedScale {
	if i := slices.IndexFunc(irayScales, func(n imaging.NamedScale) bool { return n.Name == s.name }); i >= 0 {
		return irayScales[i]
	}
	return imaging.NamedScale{Name: s.name, Scale: s.own}
}

// RankedInputs makes a source that has both depths choose 16 bits.
func (*thermalScale) RankedInputs() []string { return []string{grey16, grey16BE, grey8} }

func (f *thermalScale) Configure(in, _ *gstkit.VideoInfo) error {
	const remedy = "If the driver mislabels 16-bit words, say what they are with --pixels gray16le " +
		"(in a pipeline, grayextract pixels=gray16le). Otherwise set the camera to send temperatures, or use no scale"
	if depth, _ := framemeta.Depth(in); depth == 8 {
		return errors.New("a temperature scale needs the camera's 16-bit values, but these pixels have 8 bits. " + remedy)
	}
	givesWords := func(_, output gstkit.Structure) bool { return strings.HasPrefix(output.Text("format"), "GRAY16") }
	switch alteration := framemeta.FindAlteration(f.el, givesWords); {
	case alteration.From != "":
		return fmt.Errorf("a temperature scale needs the camera's own values, but %v: take it out. %s", alteration, remedy)
	case alteration.Element != "":
		return fmt.Errorf("a temperature scale needs the camera's own pixels, but %v: move it after thermalagc", alteration)
	}
	return f.input.configure(in)
}

func (f *thermalScale) Inspect(frame *gstkit.Frame) error {
	meta := f.input.meta(frame)
	meta.Meaning = *f.meaning.Load()
	meta.AttachTo(frame.Buffer)
	if err := f.check.observe(frame, meta.View, f.camera.Doubt == "" && meta.Withheld != framemeta.Levels); err != nil {
		return err
	}
	if !f.rewrites(meta.Meaning) {
		return nil
	}
	if err := frame.MakeWritable(); err != nil {
		return err
	}
	src, err := f.input.pixels.read(frame)
	if err != nil {
		return err
	}
	return f.input.pixels.write(frame, func(dst imaging.Plane[uint16]) { imaging.LineariseIRayDual(dst, src) })
}
