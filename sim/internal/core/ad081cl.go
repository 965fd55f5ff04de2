package core

import (
	"fmt"
	"image"
	"maps"
	"math"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/jai"
	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/sim/scene"
)

func init() {
	Simulations["ad081cl"] = Simulation{Build: AD081CL, Scene: scene.Workshop, HasExposure: true, TypedByHand: true}
}

const (
	// adjustTime is how long a balance or a shading calibration takes. The manual allows 3 s.
	adjustTime = 300 * time.Millisecond

	gainStepsPerDB = 28
)

type ad081cl struct {
	*Core
	noise    *scene.Noise
	radiance imaging.Plane[uint16]
	row      []uint16

	areas [3]settings // the factory's, then the users'
	area  int
	tasks map[key]task
}

// A task is a balance or a shading calibration, under the name of its status.
type task struct {
	due    time.Duration
	status string
	table  int
}

// AD081CL returns a JAI AD-081CL, with one of its two connectors plugged in.
func AD081CL(fit Fit) (*Core, error) {
	factory := fmt.Sprintf("output-format %d %s", fit.Connector, fit.Mode)
	for channel := 1; channel <= 2; channel++ {
		factory += fmt.Sprintf("; exposure-lines %[1]d 792; agc-reference %[1]d 512; knee-point %[1]d 890; knee-slope %[1]d 2048", channel)
	}
	return newCore(jai.AD081CL(), fit, factory, func(c *Core) model {
		size := fit.Scene.Size()
		m := &ad081cl{Core: c, radiance: imaging.NewPlane[uint16](size.X, size.Y), row: make([]uint16, size.X)}
		m.areas = [3]settings{c.factory, c.factory, c.factory}
		if fit.Noise > 0 && fit.Scene.Unit() != scene.Counts {
			m.noise = scene.NewNoise(1.7*fit.Noise, fit.Seed) // 54 dB below white
		}
		return m
	})
}

func (m *ad081cl) powerOn() {
	m.tasks = map[key]task{}
	m.now[key{name: "echo"}] = m.factory.args("echo")
}

func (m *ad081cl) obey(call control.Call) ([]byte, error) {
	switch k := keyOf(call); k.name {
	case "model":
		return m.answer(call, "AD-081CL")
	case "serial-number":
		return m.answer(call, fmt.Sprintf("SIM%05d", m.fit.Seed%100000))
	case "firmware-version", "fpga-version":
		return m.answer(call, "1.00")
	case "settings-area":
		return m.answer(call, m.area)
	case "status":
		return m.answer(call, m.listing()...)
	case "save":
		m.save()
		m.area = call.Values[0].Int()
		m.areas[m.area] = m.saved
	case "load":
		m.load(call.Values[0].Int())
	case "balance":
		m.tasks[key{name: "balance-status"}] = task{due: m.time + adjustTime, status: m.balance()}
	case "shading-calibrate":
		status := levelStatus(m.level(k.index, m.radiance.Bounds()))
		m.tasks[key{"shading-status", k.index}] = task{m.time + adjustTime, status, call.Values[1].Int()}
	case "shading-area":
		return m.answer(call, m.tasks[key{"shading-status", k.index}].table)
	case "balance-status", "shading-status":
		t, begun := m.tasks[k]
		return m.answer(call, choose(begun && m.time >= t.due, t.status, "unfinished"))
	}
	return m.recall(call)
}

func (m *ad081cl) listing() (calls []any) {
	for command, index := range eachSetting(m.Table) {
		var values control.Values
		if len(command.Keys) > 0 {
			values = append(values, command.Keys[0].Of(float64(index)))
		}
		calls = append(calls, control.Call{Command: command, Values: append(values, m.now[key{command.Name, index}]...)})
	}
	return calls
}

// load keeps the echo and the user's ID, which belong to no area.
func (m *ad081cl) load(area int) {
	loaded := maps.Clone(m.areas[area])
	for _, name := range []string{"echo", "user-id"} {
		loaded[key{name: name}] = m.now.args(name)
	}
	m.now, m.area = loaded, area
	m.save()
}

// balance gives channel 2 the gain that makes it as bright as channel 1.
func (m *ad081cl) balance() (status string) {
	area := m.radiance.Bounds()
	if ninth := int(m.now.number("balance-area")) - 1; ninth >= 0 {
		third := area.Size().Div(3)
		area = image.Rectangle{Max: third}.Add(image.Pt(ninth%3*third.X, ninth/3*third.Y))
	}
	if status = levelStatus(m.level(1, area)); status != "succeeded" {
		return status
	}
	steps := m.now.at("gain", 1).Number + gainStepsPerDB*20*math.Log10(m.exposure(1)/m.exposure(2))
	if steps < -3*gainStepsPerDB || steps > 6*gainStepsPerDB {
		return "timed-out"
	}
	m.now.setNumbers(key{"gain", 2}, int(math.Round(steps)))
	return status
}

// levelStatus tells whether a picture's mean level is fit to adjust by.
func levelStatus(level float64) string {
	switch {
	case level > 0.9*whiteClip:
		return "too-bright"
	case level < 0.02*whiteClip:
		return "too-dark"
	default:
		return "succeeded"
	}
}

// level returns a channel's mean above black within an area of the scene.
func (m *ad081cl) level(channel int, area image.Rectangle) float64 {
	m.fit.Scene.Draw(m.radiance.Pix, m.frame, m.time)
	return clippedMean(m.radiance.Crop(area), m.exposure(channel)*decibels(m.now.at("gain", channel).Number/gainStepsPerDB))
}

func decibels(dB float64) float64 { return math.Pow(10, dB/20) }

func clippedMean(radiance imaging.Plane[uint16], gain float64) float64 {
	const stride = 8
	var sum, n float64
	for y := 0; y < radiance.Height; y += stride {
		for x := 0; x < radiance.Width; x += stride {
			sum, n = sum+min(float64(radiance.At(x, y))*gain, whiteClip), n+1
		}
	}
	return sum / max(n, 1)
}
