package camgst

import (
	"image"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging/measure"
)

// reader reads fields, and remembers whether any was missing or of another type.
type reader struct {
	fields gstkit.Structure
	failed bool
}

// complete returns what read makes of the fields, or nil if any that it asked for failed.
func complete[T any](fields gstkit.Structure, read func(*reader) T) *T {
	r := reader{fields: fields}
	value := read(&r)
	if r.failed {
		return nil
	}
	return &value
}

func (r *reader) require(ok bool) { r.failed = r.failed || !ok }

func (r *reader) has(name string) bool { return r.fields.Value(name) != nil }

func field[T any](r *reader, name string) T {
	value, ok := r.fields.Value(name).(T)
	r.require(ok)
	return value
}

func (r *reader) text(name string) string { return field[string](r, name) }

func (r *reader) flag(name string) bool { return field[bool](r, name) }

func (r *reader) number(name string) float64 {
	value, ok := r.fields.Float(name)
	r.require(ok)
	return value
}

func (r *reader) integer(name string) int {
	value, ok := r.fields.Int(name)
	r.require(ok)
	return int(value)
}

func (r *reader) count(name string) uint64 {
	value, ok := r.fields.Int(name)
	r.require(ok && value >= 0)
	return uint64(value)
}

func (r *reader) pixel(x, y string) image.Point { return image.Pt(r.integer(x), r.integer(y)) }

func (r *reader) alarm(name string) measure.Alarm {
	text := r.text(name)
	for _, alarm := range [...]measure.Alarm{0, measure.High, measure.Low, measure.High | measure.Low} {
		if alarm.String() == text {
			return alarm
		}
	}
	r.failed = true
	return 0
}

// items reads an array whose items all have one type.
func items[T any](r *reader, name string) []T {
	array := field[gstkit.Array](r, name)
	all := make([]T, len(array))
	for i, item := range array {
		var ok bool
		all[i], ok = item.(T)
		r.require(ok)
	}
	return all
}
