package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/dimensions"
	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/wire/raw"
)

// refuseFrameSettings is for inputs that state their own size and pixels.
func (s Source) refuseFrameSettings() error {
	switch {
	case s.Marker != "" || s.FrameHeader != 0:
		return invalidf("--marker and --frame-header are for bare frames: give --interface raw")
	case s.Size != "" || s.Pixels != "" || s.Window != "":
		return invalidf("--size, --pixels and --window are for bare frames and V4L2 devices: give --interface raw or --interface v4l2")
	}
	return nil
}

// bareLayout is what the user has stated about bare frames.
type bareLayout struct {
	raw.Layout
	width, height int
}

func (s Source) bareLayout() (l bareLayout, err error) {
	if s.Size == "" {
		return l, invalidf("bare frames do not show their size: give --size WxH (camtap probe finds it in a saved capture)")
	}
	l.Header, l.Pixels = s.FrameHeader, raw.Pixels(slices.Index(raw.PixelsNames[:], strings.ToLower(cmp.Or(s.Pixels, "gray16le"))))
	if l.Pixels < 0 {
		return l, invalidf("--pixels %q: choose from %s", s.Pixels, strings.Join(raw.PixelsNames[:], ", "))
	}
	var sizeErr, markerErr error
	l.width, l.height, sizeErr = dimensions.Parse(s.Size)
	l.Marker, markerErr = raw.ParseMarker(s.Marker)
	if err := cmp.Or(sizeErr, markerErr, l.Validate(l.width, l.height)); err != nil {
		return l, control.Invalid(err)
	}
	return l, nil
}

func (s Source) planBareFrames(ctx context.Context, p *Plan, isStream bool) error {
	l, err := s.bareLayout()
	if err != nil {
		return err
	}
	if s.Scale != "" && l.Pixels == raw.Gray8 {
		return errScaleOfBytes
	}
	p.decode(decoderOf(s.link()))
	p.Set("parser", "width", l.width)
	p.Set("parser", "height", l.height)
	p.Set("parser", "pixels", raw.PixelsNames[l.Pixels])
	p.Set("parser", "marker", s.Marker)
	p.Set("parser", "header", s.FrameHeader)
	if s.Window != "" {
		p.extract("", s.Window)
	}

	switch mode := strings.ToLower(s.DMA.Mode); {
	case s.Packets.Row != "":
		return s.planRowPackets(p, l)
	case mode == "memory" && s.DMA.Size < l.FrameBytes(l.width, l.height):
		return invalidf("--dma-size %d is less than one frame of %d bytes", s.DMA.Size, l.FrameBytes(l.width, l.height))
	case !isStream:
		l.compareWithFile(ctx, p, s.Input)
	case s.Marker == "" && s.Packets.Range == "" && mode != "memory":
		p.notef("with no --marker, the first byte to arrive is taken to start a frame: start camtap before the sender")
	}
	return nil
}

// planRowPackets takes the row numbers for a counter that starts again with each frame.
func (s Source) planRowPackets(p *Plan, l bareLayout) error {
	format, _ := s.Packets.format()
	switch {
	case s.Marker != "" || s.FrameHeader != 0:
		return invalidf("with --packet-row, each datagram is a header and one row: leave out --marker and --frame-header")
	case s.Packets.Range == "":
		p.Set("source", "packet-range", fmt.Sprint("0-", l.height-1))
	case format.Range.Count != uint64(l.height):
		return invalidf("--packet-range %s has %d numbers, but a frame has %d rows", s.Packets.Range, format.Range.Count, l.height)
	}
	p.Set("source", "packet-payload", l.width*l.Pixels.Bytes())
	return nil
}

// compareWithFile tells the user if a file's picture contradicts them, as any bytes decode with any size.
func (l bareLayout) compareWithFile(ctx context.Context, p *Plan, path string) {
	found := probe.BareFrames(ctx, path)
	if found == nil {
		return
	}
	if found.Width != l.width || found.Pixels != raw.PixelsNames[l.Pixels] || found.Frames > 1 && found.Height != l.height {
		p.notef("%s does not look like frames of this size and these pixels, but like %s", path, found.Flags)
	}
}
