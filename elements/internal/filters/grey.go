package filters

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging"
)

const (
	grey8    = "GRAY8"
	grey16   = "GRAY16_LE"
	grey16BE = "GRAY16_BE"

	// maxSide bounds the memory that one frame can make an element take.
	maxSide = 16384
)

// videoCaps writes the caps of a pad template.
func videoCaps(formats ...string) string {
	return fmt.Sprintf("video/x-raw, format={%s}, width=[1,%d], height=[1,%[2]d], framerate=[0/1,%d/1]",
		strings.Join(formats, ","), maxSide, math.MaxInt32)
}

var anyGrey = videoCaps(grey16, grey16BE, grey8)

func filterPads(sink, src string) []gstkit.PadTemplate {
	return []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: sink}, {Name: "src", Caps: src}}
}

// geometry strips a format of all that says what its pixels mean.
func geometry(format gstkit.Structure) gstkit.Structure {
	return format.Without("format", "colorimetry", "chroma-site", "bpp").Without(framemeta.CapsFields...)
}

func view[T imaging.Pixel](frame *gstkit.Frame) (imaging.Plane[T], error) {
	return imaging.View[T](frame.Planes[0].Bytes, frame.Info.Width, frame.Info.Height, frame.Planes[0].Stride)
}

// counts presents frames of any grey format as 16-bit planes. GRAY16_LE is used
// where it lies; the others go through a copy.
type counts struct {
	converted imaging.Plane[uint16]
}

// read returns a frame's pixels, valid until the next call.
func (c *counts) read(frame *gstkit.Frame) (imaging.Plane[uint16], error) {
	if frame.Info.Format == grey16 {
		return view[uint16](frame)
	}
	c.converted.Resize(frame.Info.Width, frame.Info.Height)
	if frame.Info.Format == grey8 {
		src, err := view[uint8](frame)
		imaging.Widen(c.converted, src)
		return c.converted, err
	}
	src, err := view[uint16](frame)
	imaging.SwapBytes(c.converted, src)
	return c.converted, err
}

// write fills a frame with what draw puts in a plane.
func (c *counts) write(frame *gstkit.Frame, draw func(imaging.Plane[uint16])) error {
	if frame.Info.Format == grey8 {
		dst, err := view[uint8](frame)
		if err != nil {
			return err
		}
		c.converted.Resize(dst.Width, dst.Height)
		draw(c.converted)
		imaging.Narrow(dst, c.converted)
		return nil
	}
	dst, err := view[uint16](frame)
	if err != nil {
		return err
	}
	draw(dst)
	if frame.Info.Format == grey16BE {
		imaging.SwapBytes(dst, dst)
	}
	return nil
}

// frameTimer tells the time between frames.
type frameTimer struct {
	last    time.Duration
	running bool
}

// sinceLast goes by timestamps, which see through a leaky queue, and else by the frame rate.
func (s *frameTimer) sinceLast(frame *gstkit.Frame) time.Duration {
	const usualPeriod = 20 * time.Millisecond
	before, now := *s, frame.PTS()
	*s = frameTimer{last: now, running: now != gstkit.NoTime}
	if before.running && now > before.last {
		return now - before.last
	}
	if period := frame.Info.Framerate.Time(1); period > 0 {
		return period
	}
	return usualPeriod
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }

// streamReset reports whether the frames after an event are unrelated to those before.
func streamReset(event gstkit.Event) bool {
	return event.Type() == gstkit.EventFlushStop || event.Type() == gstkit.EventStreamStart
}
