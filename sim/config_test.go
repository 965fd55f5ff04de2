package sim_test

import (
	"encoding/binary"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim"
	"github.com/camtap/camtap/wire"
)

// everyConfig returns each camera on each link, in each layout, mode, depth and word size.
func everyConfig() (all []sim.Config) {
	for _, model := range sim.Models() {
		for _, link := range model.Interfaces {
			configs := []sim.Config{{Camera: model.Name, Interface: link.Name}}
			configs = vary(configs, link.Layouts, func(c *sim.Config, v string) { c.Layout = v })
			configs = vary(configs, link.Modes, func(c *sim.Config, v string) { c.Mode = v })
			configs = vary(configs, link.WordBits, func(c *sim.Config, v int) { c.WordBits = v })
			configs = vary(configs, link.Connectors, func(c *sim.Config, v int) { c.Connector = v })
			if link.Name != "cameralink" {
				configs = vary(configs, link.Depths, func(c *sim.Config, v int) { c.Depth = v })
			}
			all = append(all, configs...)
		}
	}
	return all
}

func vary[T any](configs []sim.Config, values []T, set func(*sim.Config, T)) (varied []sim.Config) {
	if len(values) == 0 {
		return configs
	}
	for _, config := range configs {
		for _, value := range values {
			set(&config, value)
			varied = append(varied, config)
		}
	}
	return varied
}

func TestEveryLinkCarriesAUsersFramesExactly(t *testing.T) {
	const count = 3
	for _, config := range everyConfig() {
		limit := 1 << 14
		switch {
		case config.Depth == 8 && !strings.HasPrefix(config.Mode, "mixed"), strings.HasSuffix(config.Mode, "8"):
			limit = 255
		case config.Camera == "ad081cl":
			limit = 1 << 10
		}
		random, pixels := rand.New(rand.NewPCG(1, 2)), make([]uint16, count*small.X*small.Y)
		for i := range pixels {
			pixels[i] = uint16(1 + random.IntN(limit-1))
		}
		config.Size, config.Noise = small, 1
		config.Frames = testenv.WriteFile(t, "frames.raw", must(binary.Append(nil, binary.LittleEndian, pixels))(t))
		if config.Camera == "sd16b" {
			config.Settings = "start"
		}
		r := newRig(t, config)
		var periods [][]byte
		for range count + 1 {
			periods = append(periods, r.next().Bytes)
		}
		frames := decode(t, r.Parser(), periods...)
		if len(frames) != count+1 {
			t.Fatalf("%+v: %s gave %d frames of %d", config, r.Parser(), len(frames), count+1)
		}
		for n, f := range frames {
			if wrong, ok := firstWrongPixel(f, pixels[n%count*small.X*small.Y:], strings.HasSuffix(config.Mode, "overlay")); ok {
				t.Fatalf("%+v: frame %d, a %v, differs at %v", config, n, f.Format, wrong)
			}
			if f.HasCounter != strings.HasSuffix(config.Mode, "overlay") || f.HasCounter && int(f.Counter) != n {
				t.Fatalf("%+v: frame %d has the counter %d", config, n, f.Counter)
			}
		}
	}
}

func firstWrongPixel(f *wire.Frame, want []uint16, overlaid bool) (image.Point, bool) {
	for i, v := range want[:small.X*small.Y] {
		p := image.Pt(i%small.X, i/small.X)
		if f.Width != small.X || f.Height != small.Y || at(f, p) != int(v) && (!overlaid || p.X > 3) {
			return p, true
		}
	}
	return image.Point{}, false
}

func TestASeedGivesTheSameBytes(t *testing.T) {
	run := func(seed uint64) []byte {
		r := newRig(t, sim.Config{Seed: seed, Noise: 1})
		return slices.Concat(r.next().Bytes, r.next().Bytes)
	}
	if first := run(1); !slices.Equal(first, run(1)) || slices.Equal(first, run(2)) {
		t.Error("the bytes do not follow the seed")
	}
}

func TestMistakesNameTheChoices(t *testing.T) {
	bright := testenv.WriteFile(t, "bright.raw", []byte{0, 0x40})
	for _, c := range []struct {
		config  sim.Config
		want    string
		invalid bool
	}{
		{sim.Config{Camera: "boson"}, "choose from lgc6122, micro3, sd16b, ad081cl, horizon", true},
		{sim.Config{Camera: " Horizon", Interface: "cmos"}, `horizon has no interface "cmos"; choose from lvdsf`, true},
		{sim.Config{Layout: "tx"}, "choose from bits, words", true},
		{sim.Config{Interface: "bt656", Depth: 14}, `no depth "14"; choose from 8`, true},
		{sim.Config{Interface: "cml", Layout: "bits"}, "no choice of layout", true},
		{sim.Config{Interface: "cameralink", Mode: "mono8", Depth: 14}, "has a depth of 8", true},
		{sim.Config{Camera: "sd16b", Size: image.Pt(320, 240)}, "only 160 × 120", true},
		{sim.Config{Size: image.Pt(9000, 1)}, "1 to 4096", true},
		{sim.Config{Noise: math.NaN()}, "noise takes", true},
		{sim.Config{Size: small, Settings: "zoom 9"}, "settings: ", true},
		{sim.Config{Size: small, Settings: "factory-reset"}, "confirm", true},
		{sim.Config{Frames: bright, Size: image.Pt(1, 0)}, "both the width and the height", true},
		{sim.Config{Frames: bright, Size: image.Pt(1, 1)}, "reach 16384", false},
		{sim.Config{Frames: bright + ".png"}, "no such file", false},
	} {
		_, err := sim.New(c.config)
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, control.ErrInvalid) != c.invalid {
			t.Errorf("%+v: got %v, want %q", c.config, err, c.want)
		}
	}
}

func TestAnySizeGivesVideo(t *testing.T) {
	for _, config := range []sim.Config{
		{Interface: "bt656", Size: image.Pt(730, 3), Settings: "zoom 4; crosshair on"},
		{Camera: "micro3", Interface: "cds2", Size: image.Pt(5, 3), Settings: "palette iron; zoom 8; dde on"},
		{Camera: "ad081cl", Size: image.Pt(9, 33), Settings: "scan-format 2 eighth; crosshair 1 both"},
		{Camera: "horizon", Size: image.Pt(5, 3), Settings: "region-left 90; show-region on; show-segmentation on; crosshair on"},
	} {
		if f := newRig(t, config).picture(); f.Width != config.Size.X || f.Height != config.Size.Y {
			t.Errorf("%+v gave %v", config, f.Format)
		}
	}
}

func BenchmarkFrame(b *testing.B) {
	for _, model := range sim.Models() {
		for _, link := range model.Interfaces {
			b.Run(model.Name+"/"+link.Name, func(b *testing.B) {
				config := sim.Config{Camera: model.Name, Interface: link.Name, Noise: 1}
				if model.Name == "sd16b" {
					config.Settings = "start; auto-shutter off"
				}
				camera := must(sim.New(config))(b)
				frame := must(camera.Next(nil))(b)
				b.ReportAllocs()
				for b.Loop() {
					frame, _ = camera.Next(frame.Bytes)
				}
			})
		}
	}
}
