package parsers_test

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt1120"
	"github.com/camtap/camtap/wire/bt656"
	"github.com/camtap/camtap/wire/cds2"
	"github.com/camtap/camtap/wire/cml"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/sd16b"
)

const bothPads = "name=p p.src ! queue ! " + appsink + " p.aux ! queue ! appsink name=aux sync=false"

func TestEveryVariantHasItsElement(t *testing.T) {
	for _, v := range links.All() {
		t.Run(v.String(), func(t *testing.T) {
			format, rate := v.Format, map[string]int{"sd16b": 14, "cameralink": 30}[v.Link]
			if format.Width, format.Height = 160, 120; rate == 0 {
				rate = 50
			}
			frames, tail := randomFrames(format, 2), "! "+appsink
			if format.AuxPixel != 0 {
				tail = bothPads
			}
			p := gsttest.Play(t, "filesrc blocksize=50021 location=%s ! %v crop=160x120 %s",
				testenv.WriteFile(t, "capture", encode(t, v.NewEncoder(), frames...)), v, tail)
			samples := p.Collect("out")
			expectPixels(t, samples, frames, false)
			if format.AuxPixel != 0 {
				expectPixels(t, p.Collect("aux"), frames, true)
			}
			caps, fps := samples[1].Caps, gstkit.Fraction{Num: rate, Den: 1}
			if bpp, _ := caps.Int("bpp"); caps.Text("format") != format.Pixel.String() || max(int(bpp), 8) != format.Depth ||
				caps.Value("framerate") != fps || samples[1].PTS != fps.Time(1) || caps.Value("temp-scale") != nil {
				t.Errorf("the second frame is at %v with %v", samples[1].PTS, caps)
			}
		})
	}
}

func TestARealProcessLoadsThePluginAndDecodes(t *testing.T) {
	frames := randomFrames(grey14, 3)
	in := testenv.WriteFile(t, "capture", encode(t, bus, frames...))
	result := testenv.Run(t, testenv.PluginCommand(t, "gst-launch-1.0", "-q", "filesrc", "location="+in, "!", "cmosparse", "!", "filesink", "location="+in+".out"))
	got, err := os.ReadFile(in + ".out")
	if result.Status != 0 || err != nil || !bytes.Equal(got, slices.Concat(frames[0].Main.Pix, frames[1].Main.Pix, frames[2].Main.Pix)) {
		t.Errorf("%d bytes, %v, %+v", len(got), err, result)
	}
	inspected := testenv.Run(t, testenv.PluginCommand(t, "gst-inspect-1.0", "cameralinkparse")).Stdout
	for _, want := range []string{`"mono10"`, "dual10", "conceal", "On request", "stats"} {
		if !strings.Contains(inspected, want) {
			t.Errorf("gst-inspect-1.0 does not show %s", want)
		}
	}
}

func TestColourWhenDownstreamAsksForIt(t *testing.T) {
	frames := randomFrames(wire.Format{Width: 21, Height: 6, Pixel: wire.UYVY}, 2)
	for element, enc := range map[string]wire.Encoder{"bt656parse": &bt656.Encoder{Native: true}, "bt1120parse": &bt1120.Encoder{Native: true}} {
		p := gsttest.Play(t, "appsrc name=in ! %s ! video/x-raw,format=UYVY ! %s", element, appsink)
		feed(p, encode(t, enc, frames...))
		expectPixels(t, p.Collect("out"), frames, false)
	}
}

func TestDownstreamMayChangeItsMindAboutColour(t *testing.T) {
	period := encode(t, smallBT656, randomFrames(wire.Format{Width: 20, Height: 6, Pixel: wire.UYVY}, 1)...)
	p := gsttest.Play(t, "appsrc name=in ! bt656parse height=6 ! capsfilter name=filter ! %s", appsink)
	p.Feed("in", slices.Concat(period, period[:len(period)/2]), gstkit.NoTime)
	before := p.Next("out")
	p.Set("filter", "caps", "video/x-raw,format=UYVY")
	feed(p, slices.Concat(period[len(period)/2:], period))
	after := p.Collect("out")
	if before.Caps.Text("format") != "GRAY8" || len(after) == 0 || after[0].Caps.Text("format") != "UYVY" {
		t.Errorf("%v, then %v", before.Caps, after)
	}
}

func TestInterlacedBT656(t *testing.T) {
	frames := randomFrames(wire.Format{Width: 20, Height: 2, Pixel: wire.Gray8}, 1)
	p := gsttest.Play(t, "appsrc name=in ! bt656parse top-field=1 ! %s", appsink)
	feed(p, encode(t, &bt656.Encoder{Native: true, Interlaced: true}, frames...))
	s, pix := p.Next("out"), frames[0].Main.Pix
	if !bytes.Equal(s.Data, slices.Concat(pix[20:], pix[:20])) || s.Caps.Value("framerate") != (gstkit.Fraction{Num: 25, Den: 1}) {
		t.Errorf("got %v", s)
	}
}

func TestSD16BTemperaturesAndReadings(t *testing.T) {
	frames := randomFrames(wire.Format{Width: 160, Height: 120, Pixel: wire.Gray16, Depth: 14}, 2)
	frames[0].TempScale = sd16b.TempScale
	data := sd16b.AppendSpots(encode(t, sd16b.Encoder{}, frames[0]), sd16b.Spots{Max: sd16b.Spot{X: 3, Y: 4, Celsius: 41.5}})
	p := gsttest.Play(t, "appsrc name=in ! sd16bparse ! %s", appsink)
	feed(p, append(data, encode(t, sd16b.Encoder{}, frames[1])...))
	samples := p.Collect("out")
	expectPixels(t, samples, frames, false)
	if first := samples[0].Caps; first.Value("temp-scale") != 0.1 || first.Value("temp-offset") != -273.0 || samples[1].Caps.Value("temp-scale") != nil {
		t.Errorf("%v, then %v", first, samples[1].Caps)
	}
	if m := p.Await("camtap-reading"); m.Text("name") != "max-temperature" || m.Value("value") != 41.5 || m.Value("y") != 4 {
		t.Errorf("got %v", m)
	}
}

func TestCMLCounterAndASecondPictureThatComesLate(t *testing.T) {
	mixed := grey14
	mixed.AuxPixel = wire.Gray8
	frames := slices.Concat(randomFrames(grey14, 1), randomFrames(mixed, 1))
	frames[0].Counter, frames[1].Counter = 7, 10
	p := gsttest.Play(t, "appsrc name=in ! cmlparse %s", bothPads)
	feed(p, encode(t, &cml.Encoder{Overlay: true}, frames...))
	main, aux := p.Collect("out"), p.Collect("aux")
	if len(main) != 2 || len(aux) != 1 || aux[0].PTS != main[1].PTS || !main[1].Discont {
		t.Fatalf("got %d and %d frames", len(main), len(aux))
	}
	if facts := main[1].Facts; facts.Value("frame-counter") != uint(10) || facts.Value("lost-frames") != uint(2) || stat(p, "lost") != uint64(2) {
		t.Errorf("got %v", facts)
	}
	p.Until("a warning about aux", func() bool { return strings.Contains(fmt.Sprint(p.Warnings), "no second picture") })
}

func TestEitherPadMayBeUsedAlone(t *testing.T) {
	mixed := grey14
	mixed.AuxPixel = wire.Gray8
	frames := randomFrames(mixed, 3)
	for _, pad := range []string{"src", "aux"} {
		p := gsttest.Play(t, "appsrc name=in ! cmlparse name=p p.%s ! %s", pad, appsink)
		feed(p, encode(t, &cml.Encoder{}, frames...))
		expectPixels(t, p.Collect("out"), frames, pad == "aux")
	}
}

func TestCDS2FromTheParallelBus(t *testing.T) {
	for _, picture := range []wire.PixelFormat{wire.Gray8, wire.UYVY} {
		format := grey14
		format.AuxPixel = picture
		frames := randomFrames(format, 2)
		p := gsttest.Play(t, `appsrc name=in ! cmosparse word-bits=32 depth=16 ! cds2split name=p p.src ! queue ! %s
			p.aux ! video/x-raw,format=%v ! queue ! appsink name=aux sync=false`, appsink, picture)
		feed(p, encode(t, &cds2.Encoder{}, frames...))
		main := p.Collect("out")
		expectPixels(t, main, frames, false)
		expectPixels(t, p.Collect("aux"), frames, true)
		if main[1].Caps.Value("bpp") != 14 || main[1].PTS != period || main[1].Facts.Value("damaged") != false {
			t.Errorf("got %v at %v with %v", main[1].Caps, main[1].PTS, main[1].Facts)
		}
	}
}

func TestCDS2FromMIPI(t *testing.T) {
	p := gsttest.Play(t, "appsrc name=in format=time caps=video/x-raw,format=GRAY8,width=8,height=1,framerate=50/1 ! cds2split ! %s", appsink)
	p.Feed("in", []byte{0x80, 1, 0x80, 2, 3, 4, 5, 6}, 0)
	if s := p.Next("out"); !bytes.Equal(s.Data, []byte{3, 4, 5, 6}) || s.Caps.Value("width") != 2 {
		t.Errorf("got %v", s)
	}
}
