package sim_test

import (
	"errors"
	"image"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim"
	"github.com/camtap/camtap/sim/scene"
	"github.com/camtap/camtap/wire"
)

func TestFlipMirrorsThePicture(t *testing.T) {
	upright := newRig(t, sim.Config{}).picture()
	for direction, mirror := range map[string]func(image.Point) image.Point{
		"horizontal": func(p image.Point) image.Point { return image.Pt(small.X-1-p.X, p.Y) },
		"vertical":   func(p image.Point) image.Point { return image.Pt(p.X, small.Y-1-p.Y) },
		"both":       func(p image.Point) image.Point { return small.Sub(p).Sub(image.Pt(1, 1)) },
	} {
		r := newRig(t, sim.Config{})
		r.do("flip " + direction)
		flipped := r.picture()
		for i := range small.X * small.Y {
			if p := image.Pt(i%small.X, i/small.X); at(flipped, mirror(p)) != at(upright, p) {
				t.Fatalf("flip %s: %v is wrong", direction, p)
			}
		}
	}
}

func TestEachSourceObeysWhatTheManualSays(t *testing.T) {
	for _, c := range []struct {
		camera, source, command string
		depth                   int
		obeys                   bool
	}{
		{"lgc6122", "org", "zoom 2; polarity black-hot; dde-level 7", 14, false},
		{"lgc6122", "nuc", "zoom 2; polarity black-hot; crosshair on", 14, false},
		{"lgc6122", "nuc", "video-source org", 14, true},
		{"lgc6122", "nuc", "shutter-closed on", 14, true},
		{"lgc6122", "drc", "zoom 2", 8, false},
		{"lgc6122", "drc", "polarity black-hot", 8, true},
		{"lgc6122", "drc", "contrast 40", 8, true},
		{"lgc6122", "drc", "dde-level 7", 8, true},
		{"lgc6122", "osd", "zoom 2", 8, true},
		{"lgc6122", "osd", "crosshair-position 100 10; crosshair on", 8, true},
		{"micro3", "drc", "zoom 8", 8, true},
		{"micro3", "drc", "polarity black-hot", 8, true},
		{"micro3", "drc", "agc manual", 8, true},
		{"micro3", "drc", "span on", 8, true},
		{"micro3", "drc", "contrast 10", 8, false},
		{"micro3", "temp", "zoom 2; palette iron", 14, false},
	} {
		config := sim.Config{Camera: c.camera, Settings: "video-source " + c.source}
		r := newRig(t, config)
		r.do(c.command)
		if f := r.picture(); samePicture(f, newRig(t, config).picture()) == c.obeys || f.Depth != c.depth {
			t.Errorf("%+v: the picture is a %v", c, f.Format)
		}
	}
}

func TestZoomAndPolarity(t *testing.T) {
	plain := newRig(t, sim.Config{Depth: 8}).picture()
	r := newRig(t, sim.Config{Depth: 8})
	r.do("zoom 2; polarity black-hot")
	f := r.picture()
	for i := range small.X * small.Y {
		if p := image.Pt(i%small.X, i/small.X); at(f, p) != 255-at(plain, small.Div(4).Add(p.Div(2))) {
			t.Fatalf("%v is wrong", p)
		}
	}
}

func TestShutterFreezesThePictureForUnderASecond(t *testing.T) {
	for _, camera := range []string{"lgc6122", "micro3", "horizon"} {
		r := newRig(t, sim.Config{Camera: camera, Noise: 1})
		r.do("shutter")
		held, frames := r.picture(), 1
		for samePicture(held, r.picture()) && frames < 100 {
			frames++
		}
		if frames < 10 || frames > 50 {
			t.Errorf("%s froze for %d frames", camera, frames)
		}
	}
}

func TestAutomaticShutterKeepsItsInterval(t *testing.T) {
	for settings, freezes := range map[string]bool{"auto-shutter-interval 1": true, "auto-shutter-interval 1; auto-shutter off": false} {
		r := newRig(t, sim.Config{Camera: "micro3", Settings: settings, Noise: 1})
		for range 60 * 50 {
			must(r.Skip())(t)
		}
		if samePicture(r.picture(), r.picture()) != freezes {
			t.Errorf("%s: after a minute, frozen is not %v", settings, freezes)
		}
	}
}

func TestInterfaceCommandsChangeTheLink(t *testing.T) {
	r := newRig(t, sim.Config{})
	r.do("video-interface bt656")
	if f := r.picture(); !f.Interlaced || at(f, plate) < 200 || at(f, sky) > 50 || r.next().Period != 40*time.Millisecond {
		t.Errorf("%s gave %v", r.Parser(), f.Format)
	}
	for _, list := range []string{"video-interface off", "video-interface lvdsf; sync-mode external"} {
		if r.do(list); len(r.next().Bytes) > 0 {
			t.Errorf("there is video after %s", list)
		}
	}
}

func TestMicroIIITemperaturePixels(t *testing.T) {
	const kelvin = scene.BlackbodyCelsius + 273.15
	for _, c := range []struct {
		scale, gain string
		want        float64
	}{
		{"iray", "high", 10 * kelvin},
		{"iray-body", "high", 100*kelvin - 25000},
		{"iray-dual", "high", 30*kelvin - 7000},
		{"iray-dual", "low", 15*kelvin + 3300},
	} {
		f := newRig(t, sim.Config{Camera: "micro3", Interface: "cds2", Scale: c.scale, Settings: "gain-mode " + c.gain}).picture()
		if got := float64(at(f, plate)); math.Abs(got-c.want) > 0.501 {
			t.Errorf("%+v: the plate reads %v", c, got)
		}
	}
}

func TestMicroIIIPalettesAreInColour(t *testing.T) {
	r := newRig(t, sim.Config{Camera: "micro3", Interface: "cds2"})
	redness := func(p image.Point) byte { return r.picture().Aux.Row(p.Y, wire.UYVY.Stride(small.X))[4*(p.X/2)+2] }
	if got := redness(plate); got != 128 {
		t.Errorf("white-hot has a chroma of %d", got)
	}
	r.do("palette warning-red")
	if hot, cold := redness(plate), redness(sky); hot < 230 || cold != 128 {
		t.Errorf("warning-red has Cr %d on the plate and %d in the sky", hot, cold)
	}
}

func TestMicroIIIMeasures(t *testing.T) {
	r := newRig(t, sim.Config{Camera: "micro3"})
	r.do("spot-position 10 20 97; area-position 12 22 99 18 95; area-shape 2 line; area-position 2 100 2 20 97")
	for _, c := range []struct {
		list      string
		low, high float64
	}{
		{"spot-temperature 10", 39.9, 40.1},
		{"area-min 12", 39.9, 40.1},
		{"area-max 2", 39.9, 40.1},
		{"area-min 2", -25, -10},
		{"min-temperature", -25, -10},
		{"mean-temperature", 0, 20},
		{"raw 07 12 01 88 13 00 00; spot-temperature 10", 39.9, 40.1}, // not yet in effect
		{"apply-environment; spot-temperature 10", 53, 53.2},
		{"emissivity", 0.5, 0.5},
	} {
		if got := r.do(c.list).Values[0].Number; got < c.low || got > c.high {
			t.Errorf("%s: %v", c.list, got)
		}
	}
	r.do("spot-position 1 600 500")
	if _, err := r.session.Do(t.Context(), "spot-temperature 1"); !errors.Is(err, control.FaultFailed) {
		t.Errorf("a spot outside the picture: %v", err)
	}
}

func TestOnlySavedSettingsOutliveAnUnplug(t *testing.T) {
	r := newRig(t, sim.Config{})
	r.do("contrast 10; crosshair-position 5 5; save; contrast 20; crosshair-move left; baud 9600")
	if got := r.do("crosshair-position").Values.Words(); got != "4 5" || r.Baud() != 9600 {
		t.Errorf("the crosshair is at %s, and the rate is %d", got, r.Baud())
	}
	whole := len(r.next().Bytes)
	r.setFaults(sim.Faults{Unplugged: true})
	if cut, after := len(r.next().Bytes), len(r.next().Bytes); cut == 0 || cut >= whole || after != 0 {
		t.Errorf("unplugged, frames of %d bytes gave %d and then %d", whole, cut, after)
	}
	testenv.Eventually(t, "the port to close", func() bool { return !r.session.Connected() })
	r.setFaults(sim.Faults{})
	testenv.Eventually(t, "the port to reopen", r.session.Connected)
	for _, c := range [][2]string{{"contrast", "10"}, {"crosshair-position", "5 5"}, {"factory-reset confirm; contrast", "128"}} {
		if got := r.do(c[0]).Values.Words(); got != c[1] {
			t.Errorf("%s: %s, not %s", c[0], got, c[1])
		}
	}
}

func TestAMicroIIIAnswersInItsUnit(t *testing.T) {
	reference := newRig(t, sim.Config{Camera: "micro3", Settings: "emissivity 0.8; reflected-temperature 60"})
	for unit, alarmBytes := range map[string]string{"celsius": "90 01", "kelvin": "3C 0C", "fahrenheit": "10 04"} {
		r := newRig(t, sim.Config{Camera: "micro3", Settings: "temperature-unit " + unit + "; emissivity 0.8; reflected-temperature 60"})
		if got := r.do("raw 07 2F 00 00").String(); !strings.Contains(got, "33 "+alarmBytes) {
			t.Errorf("in %s, the core gives 40 °C as %s", unit, got)
		}
		for _, read := range []string{"centre-temperature", "max-temperature", "mean-temperature", "spot-temperature 1", "area-min 1", "fpa-temperature"} {
			if got, want := r.do(read).Values[0], reference.do(read).Values[0]; math.Abs(got.Number-want.Number) > 0.11 || got.Unit != "°C" {
				t.Errorf("in %s, %s is %v, not %v", unit, read, got, want)
			}
		}
		for _, setting := range []string{"alarm-low", "alarm-high", "span-low", "span-high", "ambient-temperature", "reflected-temperature"} {
			for _, value := range []string{"-100", "-0.1", "36.7", "1000"} {
				if got := r.do(setting + " " + value + "; " + setting).String(); got != value+" °C" {
					t.Errorf("in %s, %s %s reads back as %s", unit, setting, value, got)
				}
			}
		}
	}
}
