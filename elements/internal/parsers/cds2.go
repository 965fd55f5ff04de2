package parsers

import (
	"errors"
	"fmt"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/cds2"
)

var cds2Class = gstkit.Class{
	Name: "cds2split", Title: "CDS_2 splitter", Kind: "Filter/Converter/Video",
	Description: "Splits the MicroIII's CDS_2 rows into the temperature, on src, and the picture, on aux",
	Pads: []gstkit.PadTemplate{
		// A V4L2 driver names the same bytes in any of these ways.
		{Name: "sink", Sink: true, Caps: "video/x-raw,format={GRAY16_LE,GRAY8,UYVY,YUY2},width=[2,32768],height=[1,8192]"},
		{Name: "src", Caps: capsOf(wire.Gray16)},
		{Name: "aux", Request: true, Caps: capsOf(wire.Gray8, wire.UYVY)},
	},
	New: gstkit.AsNode(newCDS2Splitter),
}

type cds2Splitter struct {
	el       *gstkit.Element
	info     *gstkit.VideoInfo
	format   wire.Format
	in       gstkit.Frame
	src, aux outlet
	warned   bool
}

func newCDS2Splitter(el *gstkit.Element) *cds2Splitter {
	return &cds2Splitter{
		el:  el,
		src: outlet{pad: el.Pad("src"), announces: true},
		aux: outlet{pad: el.Pad("aux"), announces: true, mayColour: true},
	}
}

func (*cds2Splitter) Start() error { return nil }

func (c *cds2Splitter) Stop() {
	c.src.stop()
	c.aux.stop()
	c.info, c.warned = nil, false
}

func (c *cds2Splitter) Report(s *survey.Survey) {
	s.OfferOutput(c.el)
	s.Implied = append(s.Implied, "video-interface cds2")
}

func (c *cds2Splitter) configure(caps gstkit.Structure) error {
	c.info = nil
	info, err := gstkit.NewVideoInfo(caps)
	if err != nil {
		return err
	}
	if bpp, ok := caps.Int("bpp"); ok && bpp < 16 && info.Format == wire.Gray16.String() {
		return fmt.Errorf("CDS_2 words have 16 bits, but these have %d: use cmosparse word-bits=32 depth=16", bpp)
	}
	rowBytes := 2 * info.Width
	if info.Format == wire.Gray8.String() {
		rowBytes = info.Width
	}
	if c.format, err = cds2.Format(rowBytes, info.Height, false); err == nil {
		c.info = info
	}
	return err
}

func (c *cds2Splitter) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	switch event.Type() {
	case gstkit.EventStreamStart:
		c.src.startStream()
		c.aux.startStream()
		return true, nil
	case gstkit.EventCaps:
		return true, c.configure(event.Caps())
	case gstkit.EventSegment:
		c.src.setSegment(event.Segment())
		c.aux.setSegment(event.Segment())
		return true, nil
	case gstkit.EventGap:
		return !c.src.segmentSent, nil
	case gstkit.EventFlushStop:
		c.src.flush()
		c.aux.flush()
	case gstkit.EventEOS:
		c.src.endStream()
		c.aux.endStream()
	}
	return false, nil
}

func (c *cds2Splitter) Chain(_ *gstkit.Pad, buffer gstkit.Buffer) (err error) {
	if err := c.in.Hold(buffer, c.info); err != nil {
		return err
	}
	defer c.in.Release()

	out := wire.Frame{Format: c.format}
	switch {
	case !c.aux.exists():
		out.AuxPixel = 0
	case c.aux.wantsColour():
		out.AuxPixel = wire.UYVY
	}
	main, aux := formatsOf(out.Format, c.info.Framerate)
	if out.Main, err = c.src.acquire(main); err == nil && out.AuxPixel != 0 {
		out.Aux, err = c.aux.acquire(aux)
	}
	if err != nil {
		return err
	}
	cds2.Split(&out, planeOf(&c.in))
	if !c.warned && !buffer.Has(gstkit.Corrupted) && exceeds14Bits(out.Main.Row(out.Height/2, 2*out.Width)) {
		c.warned = true
		c.el.Warn(errors.New("the temperatures are wrong, as they have more than 14 bits: set the camera's output to CDS_2, " +
			"or, if the driver swaps the bytes, give --pixels gray16be (in a pipeline, grayextract pixels=gray16be)"))
	}

	l := label{
		pts: buffer.PTS(), duration: buffer.Duration(), number: buffer.Offset(),
		corrupted: buffer.Has(gstkit.Corrupted), discont: buffer.Has(gstkit.Discont), metas: buffer,
	}
	return combineFlows(c.src.send(l), c.aux.send(l))
}

// exceeds14Bits reports whether more of a row's words are too large than bit errors would explain.
func exceeds14Bits(row []byte) bool {
	count := 0
	for i := 1; i < len(row); i += 2 {
		if row[i] > 0x3F {
			count++
		}
	}
	return count > len(row)/2/4
}
