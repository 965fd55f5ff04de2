package iray

import (
	"fmt"
	"math"
	"slices"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// unit is a temperature unit, by its code on the wire.
type unit int

const (
	unitCelsius unit = iota
	unitKelvin
	unitFahrenheit
)

func (u unit) String() string { return unitChoice.Of(float64(u)).Text }

// unitRule says how a row's temperatures depend on the core's unit.
type unitRule int

const (
	// followsUnit is converted on its way, so users see only °C.
	followsUnit unitRule = iota + 1
	// needsCelsius may or may not follow the unit, so it is refused in any other.
	needsCelsius
)

func (r row) with(rule unitRule) row {
	r.unit = rule
	return r
}

// linear gives value = °C × scale + offset. The offset is a whole number of
// steps, so that a threshold reads back as it was written.
func (u unit) linear(step float64) (scale, offset float64) {
	switch {
	case u == unitFahrenheit:
		return 1.8, 32
	case u == unitKelvin && step > 0.05:
		return 1, 273.2
	case u == unitKelvin:
		return 1, 273.15
	default:
		return 1, 0
	}
}

func (u unit) fromCelsius(degrees, step float64) float64 {
	scale, offset := u.linear(step)
	return degrees*scale + offset
}

func (u unit) toCelsius(value, step float64) float64 {
	scale, offset := u.linear(step)
	return (value - offset) / scale
}

func convertTemperatures(args []control.Arg, values control.Values, convert func(number, step float64) float64) control.Values {
	values = slices.Clone(values)
	for i, value := range values {
		if arg := args[i]; value.Unit == celsius {
			values[i] = arg.Of(math.Round(convert(value.Number, arg.Step)/arg.Step) / math.Round(1/arg.Step))
		}
	}
	return values
}

// allows tells whether values off the wire are ones that the table may send, in any unit.
func (r *row) allows(args []control.Arg, values control.Values) bool {
	if r.unit != followsUnit {
		return table.Valid(args, values)
	}
	return slices.ContainsFunc([]unit{unitCelsius, unitKelvin, unitFahrenheit}, func(u unit) bool {
		return table.Valid(args, convertTemperatures(args, values, u.toCelsius))
	})
}

// inCelsius makes an Op that takes and gives °C from one that uses the core's unit.
func (r *row) inCelsius(run control.Op) control.Op {
	if r.unit == 0 {
		return run
	}
	return func(on control.Link, values control.Values) (control.Values, error) {
		link, ok := on.(control.StatefulLink)
		if !ok {
			return run(on, values)
		}
		state := unitStateOf(link)
		for range 2 {
			u, assumed, err := state.find(link)
			if err != nil {
				return nil, err
			}
			if r.unit == needsCelsius && u != unitCelsius {
				return nil, control.Invalid(fmt.Errorf("the core is set to %s, and the manual does not say whether %s follows that unit; "+
					"send `temperature-unit celsius` first", u, r.name))
			}
			restarts := link.SuspectedRestarts()
			results, err := run(link, convertTemperatures(slices.Concat(r.command.Keys, r.command.Args), values, u.fromCelsius))
			if err != nil {
				return nil, err
			}
			if assumed {
				state.warnOfAssumption(link)
			}
			// A request that had to be repeated may have reached a restarted core, in another unit.
			if assumed || link.SuspectedRestarts() == restarts {
				return convertTemperatures(r.command.Returns(), results, u.toCelsius), nil
			}
		}
		return nil, fmt.Errorf("%w in time: the core keeps missing requests, so its temperature unit is not certain", control.ErrTimeout)
	}
}
