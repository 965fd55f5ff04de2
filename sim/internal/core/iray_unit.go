package core

import "github.com/camtap/camtap/control"

// followsUnit lists the settings that a MicroIII takes and reports in its temperature unit. They are held in °C.
var followsUnit = map[string]bool{
	"reflected-temperature": true, "ambient-temperature": true,
	"alarm-low": true, "alarm-high": true, "span-low": true, "span-high": true,
}

// unitScale gives value = °C × scale + offset.
func (m *irayCore) unitScale() (scale, offset float64) {
	switch m.now.text("temperature-unit") {
	case "kelvin":
		return 1, zeroCelsius
	case "fahrenheit":
		return 1.8, 32
	default:
		return 1, 0
	}
}

func (m *irayCore) inUnit(celsius float64) float64 {
	const roundsHalvesUp = 1e-9 // Every tenth of a degree Celsius lies halfway between two tenths of a kelvin.
	scale, offset := m.unitScale()
	return celsius*scale + offset + roundsHalvesUp
}

func (m *irayCore) recallTemperature(call control.Call) ([]byte, error) {
	if call.Read {
		return m.answer(call, m.inUnit(m.now.number(call.Command.Name)))
	}
	scale, offset := m.unitScale()
	call.Values = control.Values{call.Command.Args[0].Of((call.Values[0].Number - offset) / scale)}
	return m.recall(call)
}

// ProtocolState makes presets convert temperatures as a session does. A simulated
// core tells its unit, so nothing needs to be kept.
func (directLink) ProtocolState() *any       { return new(any) }
func (directLink) SuspectedRestarts() uint64 { return 0 }
