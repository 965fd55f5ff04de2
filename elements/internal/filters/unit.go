package filters

import (
	"cmp"
	"sync"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging"
)

// units remembers the unit in which each of an element's values was given, so that 80 °C never
// becomes 80 counts. A value keeps its unit for as long as some setting has it.
type units[Value comparable] struct {
	mu            sync.Mutex
	before, now   map[Value]string
	forNewValues  string
	streamSettled bool
}

// restart is for the start of a stream.
func (u *units[Value]) restart() { u.streamSettled = false }

// nextFrame forgets the values that were not asked about for the last frame.
func (u *units[Value]) nextFrame(m framemeta.Meaning) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.now == nil {
		u.before, u.now = map[Value]string{}, map[Value]string{}
	}
	u.before, u.now = u.now, u.before
	clear(u.now)
	switch {
	case m.Withheld == framemeta.Doubt:
		u.forNewValues = ""
		return
	case m.Withheld != "" && !u.streamSettled:
		u.forNewValues = imaging.Celsius // given with the pipeline, which is one for temperatures
	default:
		u.forNewValues = m.InEffect().Unit()
	}
	u.streamSettled = true
}

// of returns the unit that some values share: the stated one, or else the one that any
// of them has had, or else the stream's. It is empty for new values while the stream is in doubt.
func (u *units[Value]) of(stated string, values ...Value) string {
	u.mu.Lock()
	defer u.mu.Unlock()
	unit := stated
	for _, value := range values {
		if unit == "" {
			unit = u.before[value]
		}
	}
	if unit == "" {
		unit = u.forNewValues
	}
	for _, value := range values {
		u.now[value] = unit
	}
	return unit
}

// symbol names a value's unit for people, on any thread. It is empty if the value has none yet.
func (u *units[Value]) symbol(value Value) string {
	u.mu.Lock()
	defer u.mu.Unlock()
	return unitSymbols[cmp.Or(u.now[value], u.before[value], u.forNewValues)]
}

var unitSymbols = map[string]string{imaging.Celsius: "°C", imaging.Counts: "counts"}

// tellSuspension keeps a notice up while a setting is out of use. Doubt is brief, and thermalscale tells of it.
func tellSuspension(notice *gstkit.Notice, what string, outOfUse bool, m framemeta.Meaning) {
	if notice.Begins(outOfUse && m.Withheld != framemeta.Doubt) {
		notice.Tell(describeSuspension(what, m))
	}
}

func describeSuspension(what string, m framemeta.Meaning) string {
	if m.InEffect().Radiometric() {
		return "suspended while the pixels are in °C, not counts: " + what
	}
	return "suspended while the pixels are in counts, not °C: " + what
}
