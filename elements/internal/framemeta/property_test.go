package framemeta_test

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
)

const square = ",pixel-aspect-ratio=1/1"

// Stock elements that leave a camera's values as they are, and those that do not.
var (
	harmless = []string{
		"queue", "identity", "queue leaky=downstream", "tee", "videoconvert", "thermaldenoise spatial=0.5",
		"videocrop left=6 top=4", "videocrop right=5 bottom=3 left=1", "videoflip video-direction=180", "videoflip video-direction=90r",
		"videoscale ! video/x-raw,width=320,height=256", "videoscale method=nearest-neighbour ! video/x-raw,width=120,height=100",
		"videoscale add-borders=false ! video/x-raw,width=200,height=110" + square,
	}
	byteSwap = "videoconvert ! video/x-raw,format=GRAY16_BE"
	borders  = []string{"videoscale ! video/x-raw,width=300,height=140" + square, "videobox left=-10 bottom=-6"}
	harmful  = append([]string{
		"videoconvert ! video/x-raw,format=GRAY8",
		"videoconvert ! video/x-raw,format=RGB ! videoconvert ! video/x-raw,format=GRAY16_LE",
	}, borders...)
	commands = []string{"video-source nuc", "video-source org", "video-source temp", "video-source temp", "gain-mode low", "zoom 2", "factory-reset confirm"}
)

func pick(random *rand.Rand, most int, choices ...string) (chain string) {
	for range random.IntN(most + 1) {
		chain += choices[random.IntN(len(choices))] + " ! "
	}
	return chain
}

// where returns the box round the RGBx pixels that pass a test.
func where(s gsttest.Sample, test func(r, g, b byte) bool) (box image.Rectangle) {
	columns, _ := s.Caps.Int("width")
	for i := range len(s.Data) / 4 {
		if at := image.Pt(i%int(columns), i/int(columns)); test(s.Data[4*i], s.Data[4*i+1], s.Data[4*i+2]) {
			box = box.Union(image.Rectangle{Min: at, Max: at.Add(image.Pt(1, 1))})
		}
	}
	return box
}

func TestEveryReadingIsTrueOrAbsentUnderRandomElementsAndCommands(t *testing.T) {
	var temperatures, markers, isotherms atomic.Int64
	var seeds sync.WaitGroup
	places := make(chan struct{}, 6) // Each mostly waits for its camera to settle.
	for seed := range uint64(36) {
		places <- struct{}{}
		seeds.Go(func() {
			defer func() { <-places }()
			t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) { tryChain(t, rand.New(rand.NewPCG(seed, 1)), &temperatures, &markers, &isotherms) })
		})
	}
	seeds.Wait()
	if temperatures.Load() == 0 || markers.Load() == 0 || isotherms.Load() == 0 {
		t.Errorf("only %d temperatures, %d markers and %d isotherms were checked", temperatures.Load(), markers.Load(), isotherms.Load())
	}
	if left := gstkit.Attachments(); left != 0 {
		t.Errorf("%d metas are left", left)
	}
}

func tryChain(t *testing.T, random *rand.Rand, temperatures, markers, isotherms *atomic.Int64) {
	control := [...]string{"PORT commands=\"video-source temp\" ! " + pick(random, 2, harmless...) + "thermalscale ! ",
		"thermalscale ! PORT commands=\"video-source temp\" ! "}[random.IntN(5)/4]
	harm := pick(random, random.IntN(2), harmful...)
	measured := pick(random, 1, harmless...) + control + pick(random, 2, append(harmless, byteSwap)...) + harm + pick(random, 1, harmless...)
	// videoscale's interpolation adds two counts to an even surface.
	tolerance := 0.001 + 0.2*float64(strings.Count(measured, "videoscale")-strings.Count(measured, "nearest"))
	chain := measured + `thermalmeasure alarms="high=60 low=0" ! ` + pick(random, 2, harmless...) + "thermalagc mode=manual low=20 high=40 ! " +
		pick(random, 2, append(harmless, borders...)...) +
		"tee name=t ! queue ! thermalpalette ! video/x-raw,format=RGBx ! appsink name=plain sync=false async=false " +
		`t. ! queue ! thermalpalette overlay=true isotherms="above 35 lime" ! video/x-raw,format=RGBx` + out
	t.Log(chain)
	c := playCore(t, chain)

	check := func(s gsttest.Sample) {
		t.Helper()
		hot := where(c.Next("plain"), func(r, _, _ byte) bool { return r > 127 })
		if s.Facts.Text("unit") != "celsius" {
			hot = image.Rectangle{} // so that there may be no isotherm
		} else {
			temperatures.Add(1)
			least, _ := s.Facts.Float("min")
			most, _ := s.Facts.Float("max")
			if math.Abs(least-wallCelsius) > tolerance || math.Abs(most-blockCelsius) > tolerance {
				t.Fatalf("the scene reads from %v to %v °C", least, most)
			}
			if marker := where(s, func(r, g, b byte) bool { return r == 255 && g == 72 && b == 56 }); !marker.Empty() {
				if markers.Add(1); !marker.Min.Add(marker.Size().Div(2)).In(hot.Inset(-2)) {
					t.Fatalf("the hottest point is marked at %v, but lies in %v", marker, hot)
				}
			}
		}
		if band := where(s, func(r, g, b byte) bool { return r == 0 && g == 255 && b == 0 }); !band.Empty() {
			if isotherms.Add(1); hot.Empty() || !band.In(hot.Inset(-2)) || band.Dx() < hot.Dx()/2 {
				t.Fatalf("the isotherm covers %v, but the block %v", band, hot)
			}
		}
	}
	c.settled(check)
	for range 3 {
		c.command(commands[random.IntN(len(commands))], check)
	}
	if last := c.command("video-source temp", check); harm == "" && last.Facts.Text("unit") != "celsius" {
		t.Errorf("the temperatures have not come back: %v", c.Warnings)
	}
	for _, m := range c.Messages {
		if strings.Contains(m.Name, "alarm") {
			t.Errorf("a false alarm: %v", m)
		}
	}
}
