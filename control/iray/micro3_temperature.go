package iray

import (
	"fmt"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// The MicroIII's second page of commands, which radiometric cores have.

// query is a read on this page, which carries a zero where it has no key.
var query = layout{op(0, 0)}

// The manual bounds no temperature. These limits are well outside the range that
// the core measures, and inside what its fields can hold.
func temperature(step float64, size int) field {
	return fixed(control.Number("temperature", -100, 1000, step).In(celsius), size)
}

func stored(name string, w word, value field, example, help string) row {
	return row{name: name, word: w, write: layout{op(1), value}, read: query, help: help, examples: []string{name + " " + example}}
}

func toggle(name string, w word, help string) row {
	return row{name: name, word: w, write: layout{op(1), onOff}, help: help}
}

var applyEnvironment = row{name: "apply-environment", word: 0x0718, write: layout{op(1, 0)},
	help: "Put emissivity, distance and the other environment values into effect. Setting one of them sends this for you."}

// environment is a setting that does nothing until apply-environment follows it.
func environment(name string, w word, value field, example, help string) row {
	r := stored(name, w, value, example, help)
	r.then = func(link control.Link, _ control.Values) error {
		if _, err := applyEnvironment.runWrite(link, nil); err != nil {
			return fmt.Errorf("the value is set, but apply-environment failed, so it is not in effect: %w", err)
		}
		return nil
	}
	return r
}

var microRadiometry = group{"radiometry", []row{
	environment("emissivity", 0x0712, fixed(control.Number("emissivity", 0.01, 1, 0.0001), 4), "0.98",
		"Set the emissivity of the target."),
	environment("distance", 0x0713, fixed(control.Number("distance", 0, 10000, 0.0001).In("m"), 4), "6",
		"Set the distance to the target, in metres (assumed)."),
	environment("reflected-temperature", 0x070F, temperature(0.0001, 4), "30",
		"Set the temperature of what the target reflects.").with(followsUnit),
	environment("ambient-temperature", 0x0710, temperature(0.0001, 4), "25", "Set the temperature of the air.").with(followsUnit),
	environment("transmission", 0x0711, fixed(control.Number("transmission", 0.01, 1, 0.0001), 4), "0.45",
		"Set the transmission of the air."),
	applyEnvironment,
	{name: "gain-mode", word: 0x0701, pixels: control.DisturbsPixels, timeout: correctionTimeout,
		help:  "Choose the range: high gain measures -20 to 150 °C, low gain 0 to 550 °C, and auto follows the scene.",
		write: layout{op(1), u8(control.OneOf("gain", option("high", 0), option("low", 1), option("auto", 3)))}},
	stored("high-gain-threshold", 0x0705, temperature(0.1, 2), "120",
		"Set the temperature threshold for going from low to high gain, in `gain-mode auto`.").with(needsCelsius),
	stored("high-gain-share", 0x0706, percentage(), "95", "Set the percentage for going from low to high gain."),
	stored("low-gain-threshold", 0x0707, temperature(0.1, 2), "30",
		"Set the temperature threshold for going from high to low gain, in `gain-mode auto`.").with(needsCelsius),
	stored("low-gain-share", 0x0708, percentage(), "15", "Set the percentage for going from high to low gain."),
	{name: "blackbody-correction", word: 0x077C, write: layout{op(1), onOff}, read: query,
		help: "Correct all temperatures against a blackbody that stays in view."},
	stored("blackbody-temperature", 0x077D, temperature(0.0001, 4), "40", "Set the temperature of that blackbody.").with(needsCelsius),
	{name: "blackbody-region", word: 0x077E, write: rectangle(op(1)), read: query, check: checkBlackbodyRegion,
		help: "Mark that blackbody with a square of up to 30 pixels a side.", examples: []string{"blackbody-region 190 140 200 150"}},
}}

func checkBlackbodyRegion(v control.Values) error {
	const maxSide = 30
	if err := checkRectangle(v); err != nil {
		return err
	}
	if width, height := v[2].Int()-v[0].Int(), v[3].Int()-v[1].Int(); width != height || width > maxSide {
		return fmt.Errorf("the region is %d by %d; it must be a square of up to %d pixels a side", width, height, maxSide)
	}
	return nil
}

var (
	spot = layout{index("spot", 10)}
	area = layout{index("area", 12)}

	tenths          = layout{fixed(measured(0.1), 4)}
	tenthsWithPlace = layout{tenths[0], column, line}

	minTemperature    = measurement("min-temperature", 0x0729, nil, tenthsWithPlace, "Read the coldest point of the frame.")
	centreTemperature = measurement("centre-temperature", 0x072C, nil, tenthsWithPlace, "Read the centre of the frame.")
)

func measurement(name string, w word, key, returns layout, help string) row {
	r := row{name: name, word: w, key: key, read: query, returns: returns, help: help, unit: followsUnit}
	if key != nil {
		r.read = layout{op(0)}
	}
	return r
}

var microMeasuring = group{"measuring", []row{
	toggle("frame-measuring", 0x0724, "Measure the whole frame."),
	measurement("max-temperature", 0x0727, nil, tenthsWithPlace, "Read the hottest point of the frame."),
	minTemperature,
	centreTemperature,
	measurement("mean-temperature", 0x072A, nil, tenths, "Read the mean of the frame."),

	{name: "spot", word: 0x0780, key: spot, write: layout{op(1), onOff}, help: "Switch one of the ten measuring spots."},
	{name: "spot-position", word: 0x0782, key: spot, write: layout{op(1), column, line}, read: layout{op(0)},
		help: "Place a spot.", examples: []string{"spot-position 1 65 100"}},
	measurement("spot-temperature", 0x0783, spot, tenths, "Read a spot."),

	{name: "area", word: 0x0740, key: area, write: layout{op(1), onOff}, help: "Switch one of the twelve measuring areas."},
	{name: "area-shape", word: 0x0741, key: area, write: layout{op(1), u8(table.Numbered("shape", "box", "line"))},
		help: "Make an area a box or a line."},
	{name: "area-position", word: 0x0742, key: area, write: corners(op(1), "x1", "y1", "x2", "y2"), read: layout{op(0)},
		help: "Place the corners of a box, or the ends of a line.", examples: []string{"area-position 1 100 100 200 200"}},
	measurement("area-max", 0x0745, area, tenthsWithPlace, "Read the hottest point of an area."),
	measurement("area-min", 0x0748, area, tenthsWithPlace, "Read the coldest point of an area."),
	measurement("area-centre", 0x074B, area, tenthsWithPlace, "Read the centre of an area."),
	measurement("area-mean", 0x074C, area, tenths, "Read the mean of an area."),

	{name: "alarm", word: 0x072D, write: layout{op(1), u8(table.Numbered("mode", "off", "low", "high", "both"))},
		help: "Choose which temperature alarms are on."},
	stored("alarm-low", 0x072E, temperature(0.1, 4), "20", "Set the threshold of the low alarm.").with(followsUnit),
	stored("alarm-high", 0x072F, temperature(0.1, 4), "40", "Set the threshold of the high alarm.").with(followsUnit),
}}

var (
	unitChoice = control.OneOf("unit", option("celsius", 0, "c"), option("kelvin", 1, "k"), option("fahrenheit", 2, "f"))

	temperatureUnit = row{name: "temperature-unit", word: 0x0702, write: layout{op(1), u8(unitChoice)},
		help: "Choose the unit that the core draws and reports in. camtap converts, so commands and replies stay in °C."}
)

var microOverlay = group{"overlay", []row{
	toggle("temperature-overlay", 0x0700, "Draw temperatures on the picture."),
	temperatureUnit,
	unitQuery,
	toggle("show-max", 0x0726, "Mark the hottest point."),
	toggle("show-min", 0x0728, "Mark the coldest point."),
	toggle("show-centre", 0x072B, "Show the temperature at the centre."),
	toggle("isotherm", 0x0720, "Draw isotherms."),
	toggle("span", 0x07F0, "Stretch the palette from span-low to span-high."),
	stored("span-low", 0x071D, temperature(0.0001, 4), "20", "Set the cold end of the span.").with(followsUnit),
	stored("span-high", 0x071E, temperature(0.0001, 4), "40", "Set the hot end of the span.").with(followsUnit),
}}
