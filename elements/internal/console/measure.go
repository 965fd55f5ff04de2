package console

import (
	"errors"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/measure"
	api "github.com/camtap/camtap/stream/console"
)

// measurer is the Go side of thermalmeasure.
type measurer interface {
	Snapshot() (imaging.Snapshot, bool)
	SetRegions([]measure.Region)
	SetLimits(limits measure.Limits, hysteresis float64) error
}

func (b *backend) withMeasurer(work func(measurer) error) error {
	return b.use(func() error {
		for _, nearest := range gstkit.Find[measurer](b.sink, gstkit.Upstream) {
			return work(nearest)
		}
		return errors.New("the pipeline has no thermalmeasure")
	})
}

func (b *backend) Snapshot() (frame imaging.Snapshot, err error) {
	err = b.withMeasurer(func(m measurer) error {
		var ok bool
		if frame, ok = m.Snapshot(); !ok {
			return api.ErrNoFrame
		}
		return nil
	})
	return frame, err
}

func (b *backend) SetRegions(regions []measure.Region) error {
	return b.withMeasurer(func(m measurer) error {
		m.SetRegions(regions)
		return nil
	})
}

func (b *backend) SetLimits(limits measure.Limits, hysteresis float64) error {
	return b.withMeasurer(func(m measurer) error { return m.SetLimits(limits, hysteresis) })
}
