package parsers

import (
	"errors"
	"fmt"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/raw"
)

var rawClass = func() gstkit.Class {
	class := parserClass(links.Link{
		Name: "raw", Title: "Bare frame", Summary: "Turns pixels that have no sync bits into frames of a stated size",
		Pixels: []wire.PixelFormat{wire.Gray16, wire.Gray8},
	})
	class.New = gstkit.AsNode(newRawParser)
	return class
}()

// rawParser adds to a parser what frames with no marker need to keep step.
type rawParser struct {
	*parser
	config  raw.Config
	decoder *raw.Decoder
	marked  bool
	// packetsAreFrames is set once a packet has had exactly the size of a frame.
	packetsAreFrames bool

	toldOfStep, toldOfEnd bool
}

func newRawParser(el *gstkit.Element) *rawParser {
	p := &rawParser{}
	c := &p.config
	gstkit.Enum(el, &c.Pixels, "pixels", "What the bytes are", []gstkit.Choice[raw.Pixels]{
		{Value: raw.Gray16LE, Name: raw.PixelsNames[raw.Gray16LE], Blurb: "Two bytes a pixel, the low one first"},
		{Value: raw.Gray16BE, Name: raw.PixelsNames[raw.Gray16BE], Blurb: "Two bytes a pixel, the high one first"},
		{Value: raw.Gray8, Name: raw.PixelsNames[raw.Gray8], Blurb: "A byte a pixel"},
	})
	gstkit.Parsed(el, &c.Marker, "marker", "Bytes that start each frame, in hex; ?? is any byte", raw.ParseMarker)
	gstkit.Number(el, &c.Header, "header", "Bytes before each frame's pixels, the marker's included (0 = the marker alone)", 0, raw.MaxHeader)
	gstkit.Number(el, &c.Stride, "stride", "Bytes from one row to the next (0 = no padding)", 0, raw.MaxStride)
	gstkit.Number(el, &c.Trailer, "trailer", "Bytes after each frame's pixels", 0, raw.MaxHeader)
	gstkit.Number(el, &c.Skip, "skip", "Bytes before the first frame", 0, 1<<30)
	s := newStream(el, fps(50), func(out wire.Output, opt wire.Options) (_ wire.Decoder, err error) {
		cfg := gstkit.Load(el, c)
		cfg.Options = opt
		p.marked, p.packetsAreFrames, p.toldOfStep, p.toldOfEnd = cfg.Marker.Len() > 0, false, false, false
		if p.decoder, err = raw.NewDecoder(out, cfg); err != nil {
			return nil, err
		}
		return p.decoder, nil
	})
	gstkit.Number(el, &s.settings.width, "width", "Pixels in a row; it must be set", 0, wire.MaxSize)
	gstkit.Number(el, &s.settings.height, "height", "Rows in a frame; it must be set", 0, wire.MaxSize)
	p.parser = newParser(s, false, func() (main, aux wire.PixelFormat) {
		if gstkit.Load(el, &c.Pixels) == raw.Gray8 {
			return wire.Gray8, 0
		}
		return wire.Gray16, 0
	})
	p.onCaptureEnd = p.checkEnd
	return p
}

func (p *rawParser) Chain(pad *gstkit.Pad, buffer gstkit.Buffer) error {
	// A source flags a buffer that is one whole packet of a DMA engine.
	if buffer.Has(gstkit.Marker) && !p.marked {
		if err := p.giveUpSeeking(); err != nil {
			return err
		}
		isFrame := buffer.Size() == p.decoder.FrameBytes()
		if isFrame {
			p.joinAt = 0
		}
		switch {
		case isFrame && (p.decoder.Leftover() > 0 || p.decoder.OutOfStep()):
			if err := p.Break(); err != nil {
				return err
			}
		case !isFrame && p.packetsAreFrames:
			defer p.publish()
			return p.decoder.Drop(fmt.Sprintf("it has %d bytes, not %d", buffer.Size(), p.decoder.FrameBytes()))
		}
		p.packetsAreFrames = p.packetsAreFrames || isFrame
	}
	defer p.checkStep()
	return p.parser.Chain(pad, buffer)
}

func (p *rawParser) DownstreamEvent(pad *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	if event.Type() == gstkit.EventCustomDownstream {
		defer p.checkStep()
	}
	return p.parser.DownstreamEvent(pad, event)
}

func (p *rawParser) checkStep() {
	if p.decoder.OutOfStep() && !p.toldOfStep {
		p.toldOfStep = true
		p.el.Warn(errOutOfStep)
	}
}

// checkEnd warns, once, of a file that does not end with a frame. It is the only sign of a wrong size.
func (p *rawParser) checkEnd() {
	if !p.toldOfEnd && !p.hadEnough && !p.progress.clock.segment.Timed() && p.progress.numbers.next > 0 && p.decoder.Leftover() > 0 {
		p.toldOfEnd = true
		p.el.Warn(fmt.Errorf("the input ends %d bytes into a frame of %d: unless it was cut short, the size, the pixels or the header are wrong",
			p.decoder.Leftover(), p.decoder.FrameBytes()))
	}
}

var errOutOfStep = errors.New("an unknown number of bytes was lost, so bare frames stop until the source marks the start of one: " +
	"give the frames a marker, or number the packets of each frame")
