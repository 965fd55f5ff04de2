package core

import (
	"cmp"
	"fmt"
	"image"
	"maps"
	"strconv"
	"strings"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/measure"
	"github.com/camtap/camtap/sim/scene"
)

// irayCore is an LGC6122 or a MicroIII, which differ little.
type irayCore struct {
	*Core
	micro    bool
	detector *detector
	display  display

	thermometer thermometer
	meter       measure.Meter
	counts      imaging.Plane[uint16]
	badPixels   int
}

func init() {
	Simulations["lgc6122"] = Simulation{Build: LGC6122, Scene: scene.Street}
	Simulations["micro3"] = Simulation{Build: MicroIII, Scene: scene.Street}
}

const irayFactory = "auto-shutter on; baud 115200; zoom 1; contrast 128; crosshair-position 320 256; "

// LGC6122 returns an IRay LGC6122.
func LGC6122(fit Fit) (*Core, error) {
	port := fit.Interface
	if port == "bt656" && fit.Mode != "interlaced" {
		port = "bt656-progressive"
	}
	factory := fmt.Sprintf("brightness 128; sync-mode self; video-interface %s; video-source %s", port, choose(fit.Depth == 8, "osd", "nuc"))
	return newCore(iray.LGC6122(), fit, irayFactory+factory, func(c *Core) model {
		return &irayCore{Core: c, detector: newDetector(c, 40)}
	})
}

// The readings that have no setting to hold are those of the manual's examples.
const microFactory = "brightness 256; agc auto-0; agc-region 0 0 639 511; warning-threshold 240 red; " +
	"auto-shutter-interval 10; auto-shutter-drift 1.5; video-size 640x512; analogue-standard pal; " +
	"emissivity 1; transmission 1; distance 6; reflected-temperature 25; ambient-temperature 25; " +
	"high-gain-threshold 120; high-gain-share 95; low-gain-threshold 140; low-gain-share 15; " +
	"blackbody-temperature 25; blackbody-region 318 254 322 258; alarm-low 20; alarm-high 40; span-low 20; span-high 40; " +
	"spot-position 1 65 100; area-position 1 100 100 200 200; "

// MicroIII returns an IRay MicroIII that measures temperature.
func MicroIII(fit Fit) (*Core, error) {
	port := choose(fit.Interface == "lvdsh", "lvds", fit.Interface)
	factory := fmt.Sprintf("video-interface %s; video-source %s", port, choose(fit.Depth == 8 || fit.Interface == "cds2", "drc", "nuc"))
	return newCore(iray.MicroIII(), fit, irayFactory+microFactory+factory, func(c *Core) model {
		return &irayCore{Core: c, micro: true, detector: newDetector(c, 40)}
	})
}

func (m *irayCore) powerOn() {
	m.detector.powerOn()
	m.display.agc.Reset()
	m.thermometer.applyEnvironment(m.now)
}

func (m *irayCore) baud() int {
	rate, _ := strconv.Atoi(m.now.text("baud"))
	return cmp.Or(rate, m.Table.Baud)
}

func (m *irayCore) obey(call control.Call) ([]byte, error) {
	if call.Command.Kind == control.KindReading {
		results, err := m.read(call)
		if err != nil {
			return nil, err
		}
		return m.answer(call, results...)
	}
	if followsUnit[call.Command.Name] {
		return m.recallTemperature(call)
	}
	switch call.Command.Name {
	case "shutter", "background-correction":
		m.look() // what stays on show
		m.detector.correct(shutterTime)
	case "freeze":
		m.look()
	case "save":
		m.save()
	case "factory-reset":
		m.saved, m.now = m.factory, maps.Clone(m.factory)
		m.thermometer.applyEnvironment(m.now)
	case "apply-environment":
		m.thermometer.applyEnvironment(m.now)
	case "crosshair-move":
		m.moveCrosshair(call.Values)
	case "bad-pixel-add":
		m.badPixels++
	case "bad-pixel-calibrate":
		return m.answer(call, m.badPixels)
	}
	return m.recall(call)
}

func (m *irayCore) read(call control.Call) ([]any, error) {
	var result any
	switch call.Command.Name {
	case "fpa-temperature":
		result = m.detector.celsius()
	case "core-temperature":
		result = m.detector.celsius() + 3
	case "part-number":
		result = strings.ToUpper(m.Table.Name) + "SIM"
	case "serial-number":
		result = fmt.Sprintf("SIM%05d", m.fit.Seed%100000)
	case "detector-serial-number":
		result = fmt.Sprintf("SIMD%05d", m.fit.Seed%100000)
	case "temperature-unit":
		result = m.now.text("temperature-unit")
	case "self-test":
		result = 0 // no part fails
	case "uptime":
		result = int((m.time - m.started).Seconds())
	case "sync-frequency":
		result = m.now.args("sync-mode")[1]
	case "array-mean":
		result = m.meter.Measure(m.lookInCounts(), imaging.Scale{}, measure.Settings{}).Frame.Mean
	default:
		return m.measure(call)
	}
	return []any{result}, nil
}

var directions = map[string]image.Point{"up": {Y: -1}, "down": {Y: 1}, "left": {X: -1}, "right": {X: 1}}

func (m *irayCore) moveCrosshair(values control.Values) {
	const longStep = 20
	step := directions[values[0].Text]
	if len(values) > 1 && values[1].Text == "long" {
		step = step.Mul(longStep)
	}
	to, size := pointOf(m.now.args("crosshair-position")).Add(step), m.fit.Scene.Size()
	m.now.setNumbers(key{name: "crosshair-position"}, min(max(to.X, 0), size.X-1), min(max(to.Y, 0), size.Y-1))
}

func pointOf(values control.Values) image.Point { return image.Pt(values[0].Int(), values[1].Int()) }
