package probe

import (
	"cmp"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strings"

	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/logic"
)

// Report is what a probe found. A number is zero if the capture does not show it.
type Report struct {
	// Form is how the file is saved, such as "raw" or "vcd, gzip".
	Form string `json:"form"`
	// Interface is the parser's name without "parse", or "recording".
	Interface string `json:"interface"`
	Link      string `json:"link"`
	Layout    string `json:"layout,omitempty"`
	// Pixels and Flags are set for bare frames: the value of --pixels, and all the flags that decode them.
	Pixels string `json:"pixels,omitempty"`
	Flags  string `json:"flags,omitempty"`
	// NeedsFlags is set if they are too uncertain to be used unasked.
	NeedsFlags bool `json:"-"`

	// Width and Height are those of the frames that Decoder gives.
	Width  int `json:"width"`
	Height int `json:"height"`
	Depth  int `json:"depth"`
	// RasterWidth and RasterHeight are set if the picture is cropped from a larger raster.
	RasterWidth  int  `json:"raster_width,omitempty"`
	RasterHeight int  `json:"raster_height,omitempty"`
	Interlaced   bool `json:"interlaced"`
	// Aux is set if the parser has a second picture on its aux pad.
	Aux bool `json:"aux"`
	// CDS2 is set if the frames are for cds2split.
	CDS2       bool    `json:"cds2"`
	TempScale  float64 `json:"temp_scale,omitempty"`
	TempOffset float64 `json:"temp_offset,omitempty"`

	// Frames counts those that Decoder gives, concealed ones included.
	Frames      uint64 `json:"frames"`
	WholeFrames uint64 `json:"whole_frames"`
	Damaged     uint64 `json:"damaged"`
	Dropped     uint64 `json:"dropped"`
	Resyncs     uint64 `json:"resyncs"`
	Rows        uint64 `json:"rows"`

	// LineClocks and FrameClocks count the words that the parser reads.
	LineClocks  int `json:"line_clocks,omitempty"`
	FrameClocks int `json:"frame_clocks,omitempty"`
	// ClockRate and FrameRate are in hertz; they need the file's sample rate.
	ClockRate float64 `json:"clock_rate,omitempty"`
	FrameRate float64 `json:"frame_rate,omitempty"`

	// Fixes name the faults that Decoder undoes.
	Fixes []string `json:"fixes,omitempty"`
	// Unknown names what the capture cannot show.
	Unknown []string `json:"unknown,omitempty"`
	Notes   []string `json:"notes,omitempty"`

	// Decoder is the part of a pipeline between the file and the frames. It
	// holds no text from the file or its name.
	Decoder string `json:"decoder"`
	// Pipeline is a shell command that shows the frames.
	Pipeline string `json:"pipeline"`

	// Picture is the first whole frame or, with none, the rows that there are.
	// It is nil for a recording, and for a capture of blank lines.
	Picture image.Image `json:"-"`
}

func newReport(info capturefile.Info, d decoding, s *survey) *Report {
	r := &Report{
		Form:      formOf(info),
		Interface: d.link.name(), Link: d.link.title, Layout: d.layout, CDS2: d.cds2,
		Width: s.rows.width, Depth: d.variant.Format.Depth, Aux: d.variant.Format.AuxPixel != 0,
		Frames: s.stats.Frames, WholeFrames: s.stats.Frames - s.concealed,
		Damaged: s.stats.Damaged, Dropped: s.stats.Dropped, Resyncs: s.stats.Resyncs, Rows: s.timing.Rows,
		Fixes: d.fixes(info.Channels), Unknown: d.unknowns(s), Notes: info.Notes, Decoder: d.launchText(),
	}
	format := s.rowFormat
	if f := s.first; f != nil {
		format, r.Width, r.Height, r.Depth, r.Interlaced = f.Pixel, f.Width, f.Height, f.Depth, f.Interlaced
		r.Aux, r.TempScale, r.TempOffset = f.AuxPixel != 0, f.TempScale, f.TempOffset
	}
	if format == wire.Gray8 {
		r.Depth = 8
	}
	if d.cropWidth > 0 {
		r.RasterWidth, r.RasterHeight = s.timing.Width, s.timing.Height
	}
	if s.changes > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("the frames change in size or kind %d times; the first are described", s.changes))
	}
	r.Picture = s.picture().image(format)
	if r.Frames == 0 && r.Picture != nil {
		r.Rows = uint64(r.Picture.Bounds().Dy()) // without one that the capture's end has cut
	}
	r.measureTiming(info.SampleRate, d.reading, s.timing)
	if info.SampleRate == 0 {
		r.Unknown = append(r.Unknown, "the frame rate: the file has no sample rate, so the parser's default applies")
	}
	return r
}

func (r *Report) measureTiming(sampleRate float64, d reading, timing wire.Timing) {
	packing := max(1, d.link.packing)
	r.LineClocks, r.FrameClocks = timing.LineBytes*packing/d.link.wordSize(), timing.FrameBytes*packing/d.link.wordSize()
	r.ClockRate = math.Round(sampleRate / d.view.oversampling * float64(packing))
	if r.FrameClocks > 0 {
		r.FrameRate = math.Round(100*r.ClockRate/float64(r.FrameClocks)) / 100
	}
}

func (p picture) image(format wire.PixelFormat) image.Image {
	bounds := image.Rect(0, 0, p.width, p.height())
	if format == wire.Gray8 {
		narrow := image.NewGray(bounds)
		for i, value := range p.pixels {
			narrow.Pix[i] = byte(value)
		}
		return narrow
	}
	wide := image.NewGray16(bounds)
	for i, value := range p.pixels {
		wide.SetGray16(i%p.width, i/p.width, color.Gray16{Y: value})
	}
	return wide
}

// fixes says what the decoding undoes. names are those of the file's channels.
func (d decoding) fixes(names []string) (fixes []string) {
	sampling, w := d.view.sampling, d.wiring
	if sampling.Skip != 0 {
		fixes = append(fixes, fmt.Sprintf("the first whole word starts at byte %d", sampling.Skip))
	}
	if sampling.SwapBytes {
		fixes = append(fixes, fmt.Sprintf("the bytes of each %d-bit word are swapped", d.view.width()))
	}
	if d.view.clocked() {
		clock := fmt.Sprint("channel ", sampling.Clock)
		if sampling.Clock < len(names) {
			clock += fmt.Sprintf(" (%q)", names[sampling.Clock])
		}
		fixes = append(fixes, fmt.Sprintf("it is oversampled, %.3g samples a word, with the clock on %s", d.view.oversampling, clock))
	} else if sampling.Unit != d.link.wordSize() {
		fixes = append(fixes, fmt.Sprintf("its samples have %d bytes, not %d", sampling.Unit, d.link.wordSize()))
	}
	if d.lacksDVAL() {
		fixes, w = append(fixes, "DVAL is never raised"), w.flip(maskOf(dval))
	}
	return append(fixes, w.faults(d.link.lanes)...)
}

// unknowns says which of the findings the capture does not prove.
func (d decoding) unknowns(s *survey) (unknown []string) {
	add := func(applies bool, format string, args ...any) {
		if applies {
			unknown = append(unknown, fmt.Sprintf(format, args...))
		}
	}
	l, whole, scene := d.link, s.first != nil, d.main.isScene()
	add(!whole && s.stats.Damaged == 0, "the height: no frame has both its start and its end in the capture "+
		"(if the %d rows are exactly one frame, give the parser width=%d height=%[1]d)", s.rows.height(), s.rows.width)
	add(!whole && s.stats.Damaged > 0, "the height: every frame is damaged")
	add(l.timed && l.sync != links.SyncWord, "the link, for certain: it has no codes, and is told by the timing of its strobes")
	add(d.view.channels().repeatsItself() && scene, "the width, for certain: the samples repeat, as if oversampled, but no clock was found")

	data := l.straight().pins[:l.data]
	if l.freePolarity && d.wiring.inverted != 0 {
		for i := range data {
			data[i] = d.wiring.pins[i]
		}
		other := logic.FormatChannels(channelsOf(d.wiring.inverted ^ maskOf(data...)))
		add(true, "the data's polarity: if the picture is a negative, use invert=%s", cmp.Or(other, `""`))
	}
	add((l.moves != nil || l.sync == links.PortStrobes) && !scene, "the order of the data wires: that takes a picture of a real scene")
	add(l.sync == links.Strobes && scene && !slices.Equal(d.wiring.pins, l.straight().pins),
		"the order of the lowest data bits, which are mostly noise, and top bits that never change")
	add(slices.ContainsFunc(l.variants, func(v links.Variant) bool { return v.Format.Depth != l.variant.Format.Depth }),
		"the depth, for certain: it is the least that holds these pixels")
	return unknown
}

func formOf(info capturefile.Info) string {
	return strings.TrimSuffix(string(info.Form)+", "+info.Compression, ", ")
}
