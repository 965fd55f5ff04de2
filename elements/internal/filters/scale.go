package filters

import (
	"errors"
	"fmt"
	"strings"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging"
)

var scaleClass = gstkit.Class{
	Name:        "thermalscale",
	Title:       "Thermal scale",
	Kind:        "Filter/Converter/Video",
	Description: "Turns a camera's temperature pixels into linear radiometric video",
	Pads:        filterPads(anyGrey, anyGrey), // GRAY8 links, so that its refusal can give the remedy
	New:         gstkit.AsFilter(newThermalScale),
}

type scaleSettings struct {
	// named is the chosen scale, or zero for the user's own.
	named, own imaging.Scale
}

func (s scaleSettings) scale() imaging.Scale {
	if s.named.Radiometric() {
		return s.named
	}
	return s.own
}

// thermalScale rewrites pixels for iray-dual alone. The other scales are linear
// already, so their frames pass untouched and only the caps change.
type thermalScale struct {
	el       *gstkit.Element
	settings scaleSettings

	dual          bool
	input, output counts
}

func newThermalScale(el *gstkit.Element) *thermalScale {
	f := &thermalScale{el: el, settings: scaleSettings{named: imaging.IRay()}}
	s := &f.settings
	gstkit.Enum(el, &s.named, "scale", "What the camera's pixels mean", []gstkit.Choice[imaging.Scale]{
		{Value: imaging.IRay(), Name: "iray", Blurb: "kelvin = v / 10"},
		{Value: imaging.IRayDual(), Name: "iray-dual", Blurb: "kelvin = (v + 7000) / 30 up to 7300, then (v - 3300) / 15"},
		{Value: imaging.IRayBody(), Name: "iray-body", Blurb: "kelvin = (v + 25000) / 100"},
		{Value: imaging.Scale{}, Name: "linear", Blurb: "degrees Celsius = v * temp-scale + temp-offset"},
	})
	gstkit.Number(el, &s.own.Step, "temp-scale", "For scale=linear: degrees for one count", 0, 1000)
	gstkit.Number(el, &s.own.Offset, "temp-offset", "For scale=linear: degrees Celsius at count 0", -1e6, 1e6)
	return f
}

func (f *thermalScale) Start() error {
	switch s := gstkit.Load(f.el, &f.settings); {
	case !s.scale().Radiometric():
		return errors.New("scale=linear needs temp-scale, the degrees for one count")
	case s.named.Radiometric() && s.own != imaging.Scale{}:
		return errors.New("temp-scale and temp-offset need scale=linear")
	}
	return nil
}

func (f *thermalScale) Stop() { f.input = counts{} }

func (f *thermalScale) ConvertCaps(format gstkit.Structure, downstream bool) gstkit.Caps {
	s := gstkit.Load(f.el, &f.settings)
	dual := s.named == imaging.IRayDual()
	if dual {
		format = format.Without("bpp")
	}
	if !downstream {
		return gstkit.Caps{format.Without("temp-scale", "temp-offset")}
	}
	if dual {
		format = format.With("bpp", 16)
	}
	return gstkit.Caps{format.With("temp-scale", s.scale().Step, "temp-offset", s.scale().Offset)}
}

// RankedInputs makes a source that has both depths choose 16 bits.
func (*thermalScale) RankedInputs() []string { return []string{grey16, grey16BE, grey8} }

func (f *thermalScale) Configure(in, _ *gstkit.VideoInfo) error {
	const remedy = "If the driver mislabels 16-bit words, say what they are with --pixels gray16le " +
		"(in a pipeline, grayextract pixels=gray16le). Otherwise set the camera to send temperatures, or use no scale"
	if depth, _ := depthOf(in); depth == 8 {
		return errors.New("a temperature scale needs the camera's 16-bit values, but these pixels have 8 bits. " + remedy)
	}
	if converter, from := f.conversionUpstream(); converter != "" {
		return fmt.Errorf("a temperature scale needs the camera's own values, but %s made these from %s: take it out. %s", converter, from, remedy)
	}
	f.dual = gstkit.Load(f.el, &f.settings).named == imaging.IRayDual()
	return nil
}

// conversionUpstream finds a converter that makes 16-bit grey from another kind of pixel.
func (f *thermalScale) conversionUpstream() (converter, from string) {
	for element := range f.el.Upstream() {
		if factory := element.Factory(); strings.Contains(factory, "conv") { // videoconvert, v4l2convert, nvvidconv
			from, to := element.InputFormat().Text("format"), element.OutputFormat().Text("format")
			if from != "" && !strings.HasPrefix(from, "GRAY16") && strings.HasPrefix(to, "GRAY16") {
				return factory, from
			}
		}
	}
	return "", ""
}

func (f *thermalScale) Idle() bool { return !f.dual }

func (f *thermalScale) Transform(in, out *gstkit.Frame) error {
	src, err := f.input.read(in)
	if err != nil {
		return err
	}
	return f.output.write(out, func(dst imaging.Plane[uint16]) { imaging.LineariseIRayDual(dst, src) })
}
