package core

import (
	"image"
	"math"
	"strings"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/measure"
)

// A thermometer turns apparent temperatures into those that a MicroIII reports.
type thermometer struct {
	air   environment // as last put into effect
	built pixelScale
	curve *curve
}

type environment struct{ emissivity, transmission, reflected, ambient float64 }

// A pixelScale is all that decides a temperature pixel.
type pixelScale struct {
	air     environment
	name    string
	lowGain bool
}

func (t *thermometer) applyEnvironment(s settings) {
	t.air = environment{
		s.number("emissivity"), s.number("transmission"),
		s.number("reflected-temperature") + zeroCelsius, s.number("ambient-temperature") + zeroCelsius,
	}
}

// correct takes away what the target reflects and what the air adds.
func (e environment) correct(kelvin float64) float64 {
	fromTarget := (fourthPower(kelvin) - (1-e.transmission)*fourthPower(e.ambient)) / e.transmission
	emitted := (fromTarget - (1-e.emissivity)*fourthPower(e.reflected)) / e.emissivity
	return math.Sqrt(math.Sqrt(max(emitted, 0)))
}

func (s pixelScale) pixel(apparent float64) float64 {
	const lastHighGain = 7300
	switch kelvin := s.air.correct(apparent); {
	case s.name == "iray-body":
		return 100*kelvin - 25000
	case s.name == "iray-dual" && s.lowGain:
		return max(15*kelvin+3300, lastHighGain+1)
	case s.name == "iray-dual":
		return min(30*kelvin-7000, lastHighGain)
	default:
		return 10 * kelvin
	}
}

func (m *irayCore) temperatureCurve() *curve {
	t := &m.thermometer
	if want := (pixelScale{t.air, m.fit.Scale, m.now.text("gain-mode") == "low"}); t.curve == nil || t.built != want {
		t.built, t.curve = want, newCurve(maxCount, want.pixel)
	}
	return t.curve
}

// measure answers the readings of the frame, a spot or an area.
func (m *irayCore) measure(call control.Call) ([]any, error) {
	scale := imaging.IRay() // for a recording
	if m.detector.measured {
		scale = imaging.Scale{Step: 0.01, Offset: -zeroCelsius}
	}
	var regions []measure.Region
	if len(call.Command.Keys) > 0 {
		regions = append(regions, m.region(keyOf(call)))
	}
	report := m.meter.Measure(m.look(), scale, measure.Settings{Regions: regions})
	reading := report.Frame
	if regions != nil {
		reading = report.Regions[0]
	}
	if reading.Pixels == 0 {
		return nil, control.FaultFailed
	}
	celsius, at := reading.Mean, image.Point{}
	switch name := call.Command.Name; {
	case strings.Contains(name, "max"):
		celsius, at = reading.Max, reading.MaxAt
	case strings.Contains(name, "min"):
		celsius, at = reading.Min, reading.MinAt
	case strings.Contains(name, "centre"):
		celsius, at = reading.Centre, reading.CentreAt
	}
	return []any{m.inUnit(m.thermometer.air.correct(celsius+zeroCelsius) - zeroCelsius), at.X, at.Y}, nil
}

func (m *irayCore) region(k key) measure.Region {
	if strings.HasPrefix(k.name, "spot") {
		at := pointOf(m.now[key{"spot-position", k.index}])
		return measure.Region{Shape: measure.Spot, From: at, To: at}
	}
	corners := m.now[key{"area-position", k.index}]
	from, to := pointOf(corners), pointOf(corners[2:])
	if m.now.at("area-shape", k.index).Text == "line" {
		return measure.Region{Shape: measure.Line, From: from, To: to}
	}
	box := image.Rectangle{Min: from, Max: to}.Canon()
	return measure.Region{Shape: measure.Box, From: box.Min, To: box.Max}
}
