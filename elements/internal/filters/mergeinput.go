package filters

import (
	"slices"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging/dualccd"
)

// mergeInput is the state of one of dualccdmerge's sink pads.
type mergeInput struct {
	stream  string
	info    *gstkit.VideoInfo
	segment gstkit.Segment
	ended   bool

	frames    int
	last      time.Duration
	intervals [7]time.Duration
}

// timeOf returns a frame's time since the pipeline began to play. A frame with none follows the last.
func (in *mergeInput) timeOf(buffer gstkit.Buffer) time.Duration {
	var at time.Duration
	switch pts := buffer.PTS(); {
	case pts != gstkit.NoTime:
		at = in.segment.Elapsed(pts)
	case in.frames > 0:
		at = in.last + in.statedPeriod(buffer)
	}
	in.intervals[in.frames%len(in.intervals)] = at - in.last
	in.last = at
	in.frames++
	return at
}

func (in *mergeInput) statedPeriod(buffer gstkit.Buffer) time.Duration {
	const fullScan = time.Second / 30
	if period := in.info.Framerate.Time(1); period > 0 {
		return period
	}
	if duration := buffer.Duration(); duration > 0 {
		return duration
	}
	return fullScan
}

// period returns the time between frames. A partial scan runs faster than caps
// with a default frame rate say, and frames a period apart must not pass for a pair.
func (in *mergeInput) period(buffer gstkit.Buffer, mode dualccd.Mode) time.Duration {
	stated := in.statedPeriod(buffer)
	if mode == dualccd.PIV || in.frames <= len(in.intervals) {
		return stated
	}
	sorted := in.intervals
	slices.Sort(sorted[:])
	if usual := sorted[len(sorted)/2]; usual > stated/8 && usual < stated*3/4 {
		return usual
	}
	return stated
}
