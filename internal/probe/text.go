package probe

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// String lays the report out for people.
func (r *Report) String() string {
	var out strings.Builder
	put := func(label string, lines ...string) {
		for _, line := range lines {
			if line != "" {
				fmt.Fprintf(&out, "%-12s %s\n", label, line)
				label = ""
			}
		}
	}
	put("File", r.Form)
	put("Link", phrases(r.Link, r.Layout, cmp.Or(r.Flags, when(r.Decoder != "", "--interface %s", r.Interface))))
	put("Picture", r.describePicture())
	put("Timing", r.describeTiming())
	put("Frames", r.describeFrames())
	put("Faults", r.Fixes...)
	put("Fix", when(len(r.Fixes) > 0, "%s", r.Decoder))
	put("Cannot tell", r.Unknown...)
	put("Notes", r.Notes...)
	return out.String() + "\n" + r.Pipeline + "\n"
}

func (r *Report) describePicture() string {
	size := fmt.Sprintf("%d × %d", r.Width, r.Height)
	if r.Height == 0 {
		size = fmt.Sprintf("%d pixels a row", r.Width)
	}
	return phrases(size,
		when(r.Depth > 0, "%d bits", r.Depth),
		when(r.RasterWidth > 0, "centred in %d × %d", r.RasterWidth, r.RasterHeight),
		when(r.Interlaced, "interlaced"),
		when(r.Aux, "with a second picture on the aux pad"),
		when(r.CDS2, "CDS_2: %d pixels of picture, then %[1]d of temperature", r.Width/2),
		when(r.TempScale != 0, "°C = value × %g %+g", r.TempScale, r.TempOffset))
}

func (r *Report) describeTiming() string {
	return phrases(
		when(r.LineClocks > 0, "%d clocks a line", r.LineClocks),
		when(r.FrameClocks > 0, "%d a frame", r.FrameClocks),
		when(r.ClockRate > 0, "%.4g MHz", r.ClockRate/1e6),
		when(r.ClockRate > 0 && r.LineClocks > 0, "%.4g µs a line", 1e6*float64(r.LineClocks)/r.ClockRate),
		when(r.FrameRate > 0, "%.4g frames a second", r.FrameRate))
}

func (r *Report) describeFrames() string {
	return phrases(
		when(true, "%d whole", r.WholeFrames),
		when(r.Frames == 0 && r.Rows > 0, "but %d rows", r.Rows),
		when(r.Damaged+r.Dropped+r.Resyncs == 0, "no damage seen"),
		when(r.Damaged > 0, "%d damaged", r.Damaged),
		when(r.Frames > r.WholeFrames, "%d concealed", r.Frames-r.WholeFrames),
		when(r.Dropped > 0, "%d dropped", r.Dropped),
		when(r.Resyncs > 0, "%d losses of sync", r.Resyncs))
}

func when(applies bool, format string, args ...any) string {
	if !applies {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

// phrases joins those that are not empty.
func phrases(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}
