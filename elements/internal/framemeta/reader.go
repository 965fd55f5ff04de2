package framemeta

import (
	"fmt"
	"image"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// Reader gives an element the meta of each frame that it receives, even if the frame has lost it or never had one.
type Reader struct {
	el      *gstkit.Element
	altered *gstkit.Notice

	size       image.Point
	caps       Meaning
	alteration *Alteration // nil until a frame has needed it
}

// NewReader is for an element's constructor.
func NewReader(el *gstkit.Element) *Reader { return &Reader{el: el, altered: el.NewNotice()} }

// Configure takes the format of the frames that follow.
func (r *Reader) Configure(info *gstkit.VideoInfo) (err error) {
	r.size, r.alteration = image.Pt(info.Width, info.Height), nil
	r.caps, err = MeaningOf(info.Caps)
	return err
}

// Read returns a frame's meta.
func (r *Reader) Read(buffer gstkit.Buffer) Meta {
	m, attached := Of(buffer, r.size)
	switch {
	case !attached:
		m = OfSensor(r.size, r.caps)
		if buffer.HasFacts() {
			m.View.first = r
		}
		if m.Scale.Radiometric() && r.alterationOfScale().Element != "" {
			m.Withheld = Altered
		}
	case r.caps.Scale != m.Scale && r.caps.Scale.Radiometric(), m.Withheld == "":
		m.Meaning = r.caps // which an application may have set since
	}
	// Only the first element after the change tells of it.
	if r.altered.Begins(m.Withheld == Altered && !m.alterationTold) {
		r.altered.Tell(fmt.Sprintf("these pixels are read as counts, as they are no longer the camera's temperatures: %v. "+
			"Measure before that element", r.alterationOfScale()))
	}
	m.alterationTold = m.Withheld == Altered
	return m
}

// alterationOfScale is needed as stock elements copy the scale in caps, whatever they do to the pixels.
func (r *Reader) alterationOfScale() Alteration {
	if r.alteration == nil {
		r.alteration = new(FindAlteration(r.el, func(input, _ gstkit.Structure) bool { return input.Value("temp-scale") != nil }))
	}
	return *r.alteration
}

// Alteration is a change that an element other than ours makes to a camera's pixels.
type Alteration struct {
	// Element is empty if there is none.
	Element string
	// From is the format that the pixels were converted from. It is empty if they were given borders.
	From string
}

func (a Alteration) String() string {
	switch {
	case a.Element == "":
		return "an element converted them"
	case a.From == "":
		return a.Element + " added borders"
	}
	return a.Element + " made these from " + a.From
}

// FindAlteration compares the formats on the two sides of each element upstream for which they matter.
func FindAlteration(el *gstkit.Element, matters func(input, output gstkit.Structure) bool) Alteration {
	for element := range el.Upstream() {
		input, output := element.InputFormat(), element.OutputFormat()
		if element.Impl() != nil || input.Name != "video/x-raw" || output.Name != "video/x-raw" || !matters(input, output) {
			continue
		}
		in, inErr := gstkit.NewVideoInfo(input)
		out, outErr := gstkit.NewVideoInfo(output)
		if inErr != nil || outErr != nil {
			continue
		}
		from, to := in.Layout(), out.Layout()
		if element.IsKind("Converter") && !sameValues(from, to) {
			return Alteration{element.Factory(), from.Format}
		}
		grown := to.Size.X > from.Size.X || to.Size.Y > from.Size.Y
		turned := to.Size == image.Pt(from.Size.Y, from.Size.X)
		if element.IsKind("Effect") && grown && !turned || element.Get("add-borders") == true && !sameShape(from, to) {
			return Alteration{Element: element.Factory()}
		}
	}
	return Alteration{}
}
