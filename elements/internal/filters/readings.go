package filters

import (
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging/measure"
)

// describeReport writes a report as the message, and the facts, of thermalmeasure.
func describeReport(report *measure.Report, doubt bool) gstkit.Structure {
	regions := make(gstkit.Array, len(report.Regions))
	for i := range report.Regions {
		r := &report.Regions[i]
		from, to := r.Region.From, r.Region.To
		regions[i] = describeReading("region", r, report, "name", r.Region.Name, "shape", string(r.Region.Shape),
			"x1", from.X, "y1", from.Y, "x2", to.X, "y2", to.Y, "pixels", r.Pixels)
	}
	size := report.Frame.Region.Bounds().Size()
	return describeReading("camtap-measure", &report.Frame, report,
		"unit", report.Scale.Unit(), "doubt", doubt, "width", size.X, "height", size.Y, "regions", regions)
}

// describeReading makes one structure, as each With would copy it.
func describeReading(name string, r *measure.Reading, report *measure.Report, more ...any) gstkit.Structure {
	fields := make([]any, 0, 48)
	if r.Pixels > 0 {
		fields = append(fields, "min", r.Min, "max", r.Max, "mean", r.Mean, "center", r.Centre,
			"min-x", r.MinAt.X, "min-y", r.MinAt.Y, "max-x", r.MaxAt.X, "max-y", r.MaxAt.Y, "center-x", r.CentreAt.X, "center-y", r.CentreAt.Y,
			"over-range", r.OverRange.Max, "center-over-range", r.OverRange.Centre)
	}
	fields = append(fields, "alarm", r.Alarm.String(), "suspended", r.Region.Limits.Suspended(report.Scale))
	return gstkit.NewStructure(name, append(fields, more...)...)
}
