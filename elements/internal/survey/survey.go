// Package survey gathers the state of a pipeline for the console. Each element tells its own part.
package survey

import (
	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	api "github.com/camtap/camtap/stream/console"
)

// Reporter is an element that has something to tell, on any thread. Of two
// of a kind the nearer counts, so it leaves alone what is already there.
type Reporter interface {
	Report(*Survey)
}

// Survey is a status, with what is needed to bring its parts together.
type Survey struct {
	api.Status
	// PictureView goes with Picture, and CentroidView with Centroid.
	PictureView, CentroidView framemeta.View
	// Colours are those of the palette.
	Colours []string
	// Session is that of the camera's port, while it is running.
	Session *control.Session
	// NoUnaskedReads is true if the user wants only their own commands on that port.
	NoUnaskedReads bool
	// Implied are commands that the camera must have had, to send what the pipeline decodes.
	Implied []string
}

// Take asks the elements in one direction.
func Take(from *gstkit.Element, direction gstkit.Direction) *Survey {
	s := new(Survey)
	for el, impl := range gstkit.Find[any](from, direction) {
		s.Notices = append(s.Notices, el.Notices()...)
		if reporter, ok := impl.(Reporter); ok {
			reporter.Report(s)
		}
	}
	return s
}

// HasCentroidSource is true even if that has found none, so that the marker does not jump between two sources.
func (s *Survey) HasCentroidSource() bool { return s.CentroidView != framemeta.View{} }

// Frames describe those that one element reads or makes.
type Frames struct {
	framemeta.Meaning
	View framemeta.View
	// Depth is the number of significant bits.
	Depth int
}

// OfferPicture picks the frames that positions refer to: those of a thermalmeasure, which
// offers them before it sets Measuring, or else the nearest with over 8 bits, or else the nearest.
func (s *Survey) OfferPicture(f Frames, measured bool) {
	better := s.Picture == nil || measured || f.Depth > 8 && s.Picture.Depth <= 8
	if size := f.View.Size; better && size.X > 0 && s.Measuring == nil {
		s.Picture = &api.Picture{Width: size.X, Height: size.Y, Depth: f.Depth, Unit: f.InEffect().Unit(), Withheld: string(f.Withheld)}
		s.PictureView = f.View
	}
}

// OfferOutput offers the frames of an element that makes them from a camera's bytes.
func (s *Survey) OfferOutput(el *gstkit.Element) {
	if info, err := gstkit.NewVideoInfo(el.OutputFormat()); err == nil {
		meaning, _ := framemeta.MeaningOf(info.Caps)
		depth, _ := framemeta.Depth(info)
		s.OfferPicture(Frames{meaning, framemeta.Whole(info.Layout().Size), depth}, false)
	}
}

// Sample picks n entries of a table of greys, evenly from its first to its last.
func Sample[From, To any](table [256]From, n int, each func(From) To) []To {
	out := make([]To, n)
	for i := range out {
		out[i] = each(table[(i*255+(n-1)/2)/(n-1)])
	}
	return out
}
