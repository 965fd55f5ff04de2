package check

import (
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/probe"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt1120"
	"github.com/camtap/camtap/wire/bt656"
	"github.com/camtap/camtap/wire/cameralink"
	"github.com/camtap/camtap/wire/cml"
	"github.com/camtap/camtap/wire/lvdsf"
)

const testWidth, testHeight = 160, 96

// A view gives the level, from 0 to 1, of each pixel of each frame.
type view func(frame, x, y int) float64

func noise(frame, x, y int) float64 {
	return rand.New(rand.NewPCG(uint64(frame), uint64(x<<16+y))).Float64()
}
func flat(int, int, int) float64 { return 0.4 }

func hills(frame, x, y int) float64 {
	across, down := float64(x), float64(y)
	return 0.5 + 0.2*math.Sin(across/11+down/17) + 0.2*math.Sin(down/7)*math.Cos(across/23) + 0.004*noise(frame, x, y)
}

func frameOf(n, width, height, depth int, level view, mangle func(uint16) uint16) *wire.Frame {
	format := wire.Format{Width: width, Height: height, Pixel: wire.Gray16, Depth: depth}
	if depth == 8 {
		format.Pixel = wire.Gray8
	}
	f := wire.NewFrame(format)
	for y := range height {
		for x := range width {
			switch value := level(n, x, y); {
			case depth == 8:
				f.Main.Row(y, width)[x] = byte(16 + 219*value)
			case mangle != nil:
				f.Main.SetGray16(x, y, mangle(uint16(value*mask14)))
			default:
				f.Main.SetGray16(x, y, uint16(value*mask14))
			}
		}
	}
	return f
}

func encode(t testing.TB, encoder wire.Encoder, frame func(n int) *wire.Frame) (capture []byte) {
	t.Helper()
	for n := range 4 {
		var err error
		if capture, err = encoder.Append(capture, frame(n)); err != nil {
			t.Fatal(err)
		}
	}
	return capture
}

func TestFindingsOnTheLinks(t *testing.T) {
	t.Parallel()
	capture := func(encoder wire.Encoder, depth int, level view, mangle func(uint16) uint16) []byte {
		return encode(t, encoder, func(n int) *wire.Frame { return frameOf(n, testWidth, testHeight, depth, level, mangle) })
	}
	fields := func(level view) []byte { return capture(&bt656.Encoder{Interlaced: true, Native: true}, 8, level, nil) }
	exchanged := func(n, x, y int) float64 { return hills(n, x, y^1) }
	doubled := func(n, x, y int) float64 { return hills(n, x, y&^1) }
	tilting := func(rows int) view {
		return func(n, x, y int) float64 { return hills(n, x, y+rows*(2*n+y%2)) }
	}
	luma := func(place bt1120.LumaByte, level view) []byte {
		return capture(&bt1120.Encoder{Luma: place, Native: true}, 8, level, nil)
	}
	ports := func(layout cameralink.Layout, level view, mangle func(uint16) uint16) []byte {
		return capture(&cameralink.Encoder{Layout: layout, Mode: cameralink.Mono16}, 16, level, mangle)
	}
	wired := func(mangle func(uint16) uint16) []byte { return ports(cameralink.Tx, hills, mangle) }
	lanes := capture(&lvdsf.Encoder{}, 14, hills, nil)
	swappedLanes := slices.Clone(lanes)
	for i, b := range swappedLanes {
		swappedLanes[i] = b&^3 | b&1<<1 | b>>1&1
	}
	mono14 := map[string]string{"mode": "mono14"}

	for name, c := range map[string]struct {
		link     string
		settings map[string]string
		bytes    []byte
		outcome
	}{
		"field 0 on top":   {"bt656", nil, fields(hills), outcome{"field-order", Holds, ""}},
		"field 1 on top":   {"bt656", nil, fields(exchanged), outcome{"field-order", DoesNotHold, "top-field=1"}},
		"and so stated":    {"bt656", map[string]string{"top-field": "1"}, fields(exchanged), outcome{"field-order", Holds, "field 1"}},
		"doubled rows":     {"bt656", nil, fields(doubled), outcome{"field-order", CannotTell, ""}},
		"flat fields":      {"bt656", nil, fields(flat), outcome{"field-order", CannotTell, ""}},
		"noisy fields":     {"bt656", nil, fields(noise), outcome{"field-order", CannotTell, ""}},
		"tilting down":     {"bt656", nil, fields(tilting(-2)), outcome{"field-order", CannotTell, "moves"}},
		"tilting fast":     {"bt656", nil, fields(tilting(-5)), outcome{"field-order", CannotTell, "moves"}},
		"progressive":      {"bt656", nil, capture(&bt656.Encoder{Native: true}, 8, hills, nil), outcome{"field-order", CannotTell, "progressive"}},
		"luma low":         {"bt1120", nil, luma(bt1120.Low, hills), outcome{"luma-byte", Holds, ""}},
		"luma high":        {"bt1120", nil, luma(bt1120.High, hills), outcome{"luma-byte", DoesNotHold, "luma-byte=high"}},
		"flat luma":        {"bt1120", nil, luma(bt1120.High, flat), outcome{"luma-byte", CannotTell, ""}},
		"length in words":  {"cml", nil, capture(&cml.Encoder{}, 14, hills, nil), outcome{"cml-length", Holds, "166"}},
		"length in bytes":  {"cml", nil, capture(&cml.Encoder{LengthInBytes: true}, 8, hills, nil), outcome{"cml-length", DoesNotHold, "bytes"}},
		"no packets":       {"cml", nil, lanes, outcome{"cml-length", CannotTell, ""}},
		"A low":            {"cameralink", mono14, wired(nil), outcome{"cameralink-bits", Holds, ""}},
		"A high":           {"cameralink", mono14, wired(func(v uint16) uint16 { return v>>6 | v&0x3F<<8 }), outcome{"cameralink-bits", DoesNotHold, "above 6 bits"}},
		"ports exchanged":  {"cameralink", mono14, wired(bits.ReverseBytes16), outcome{"cameralink-bits", DoesNotHold, "above port B"}},
		"top aligned":      {"cameralink", mono14, wired(func(v uint16) uint16 { return v << 2 }), outcome{"cameralink-bits", DoesNotHold, "16 bits"}},
		"two bits swapped": {"cameralink", mono14, wired(func(v uint16) uint16 { return v&^0x600 | v>>1&0x200 | v<<1&0x400 }), outcome{"cameralink-bits", DoesNotHold, "9 and 10"}},
		"a dead bit":       {"cameralink", mono14, wired(func(v uint16) uint16 { return v &^ 2 }), outcome{"cameralink-bits", CannotTell, ""}},
		"eight bits":       {"cameralink", mono14, wired(func(v uint16) uint16 { return v >> 6 }), outcome{"cameralink-bits", CannotTell, "8 bits"}},
		"flat ports":       {"cameralink", mono14, ports(cameralink.Tx, flat, nil), outcome{"cameralink-bits", CannotTell, ""}},
		"noisy ports":      {"cameralink", mono14, ports(cameralink.Tx, noise, nil), outcome{"cameralink-bits", CannotTell, ""}},
		"other grabber":    {"cameralink", mono14, ports(cameralink.Ports, hills, nil), outcome{"cameralink-bits", CannotTell, "layout=ports"}},
		"right layout":     {"lvdsf", nil, lanes, outcome{"layout", Holds, ""}},
		"other layout":     {"lvdsf", map[string]string{"layout": "words"}, lanes, outcome{"layout", DoesNotHold, "--set parser.layout=bits"}},
		"bits cut off":     {"lvdsf", map[string]string{"depth": "8"}, lanes, outcome{"layout", DoesNotHold, "--set parser.depth=14"}},
		"other link":       {"cmos", nil, lanes, outcome{"layout", DoesNotHold, "--interface lvdsf"}},
		"swapped lanes":    {"lvdsf", nil, swappedLanes, outcome{"layout", DoesNotHold, "logicsample"}},
		"but with frames":  {"lvdsf", nil, swappedLanes, outcome{"video", CannotTell, "layout"}},
		"flat lanes":       {"lvdsf", nil, capture(&lvdsf.Encoder{}, 14, flat, nil), outcome{"layout", CannotTell, ""}},
	} {
		t.Run(name, func(t *testing.T) {
			result, err := Judge(t.Context(), &Report{Version: Version, Camera: "lgc6122", Video: &Video{Link: c.link, Settings: c.settings, Bytes: c.bytes, Frames: 4}})
			if err != nil {
				t.Fatal(err)
			}
			expect(t, result, c.point, c.verdict, c.words)
		})
	}
	small := judge(t, &Report{Camera: "horizon", Video: &Video{Link: "lvdsf", Bytes: lanes, Frames: 4}})
	expect(t, small, "picture-size", DoesNotHold, "160 × 96")
	card := judge(t, &Report{Camera: "horizon", Video: &Video{Frames: 4, Frame: &Frame{640, 512, 1, make([]byte, 640*512)}}})
	expect(t, card, "picture-size", CannotTell, "own link")
}

func TestFramesFromADriverShowTheirByteOrder(t *testing.T) {
	for name, c := range map[string]struct {
		frame   *wire.Frame
		verdict Verdict
	}{
		"right":     {frameOf(0, testWidth, testHeight, 14, hills, nil), Holds},
		"exchanged": {frameOf(0, testWidth, testHeight, 14, hills, bits.ReverseBytes16), DoesNotHold},
		"one byte":  {frameOf(0, testWidth, testHeight, 14, hills, func(v uint16) uint16 { return v & 0xFF00 }), CannotTell},
		"noise":     {frameOf(0, testWidth, testHeight, 14, noise, nil), CannotTell},
		"8 bits":    {frameOf(0, testWidth, testHeight, 8, hills, nil), CannotTell},
	} {
		t.Run(name, func(t *testing.T) {
			frame := &Frame{testWidth, testHeight, c.frame.Pixel.Bytes(), c.frame.Main.Pix}
			expect(t, judge(t, &Report{Video: &Video{Live: true, Frames: 1, Frame: frame}}), "pixels", c.verdict, "")
		})
	}
}

func TestTheSizeOfBareFramesIsComparedWithTheProbes(t *testing.T) {
	const link = "raw"
	truth := frameOf(0, testWidth, testHeight, 8, hills, nil).Main.Pix
	found := &probe.Report{Interface: link, Width: testWidth, Height: testHeight,
		Picture: &image.Gray{Pix: truth, Stride: testWidth, Rect: image.Rect(0, 0, testWidth, testHeight)}}
	for size, want := range map[image.Point]Verdict{{testWidth, testHeight}: Holds, {128, 120}: DoesNotHold, {testWidth, 48}: CannotTell} {
		v := &Video{Link: link, Settings: map[string]string{"width": fmt.Sprint(size.X), "height": fmt.Sprint(size.Y)},
			Frame: &Frame{size.X, size.Y, 1, truth[:size.X*size.Y]}}
		if got := judgeBareSize(Finding{}, v, found); got.Verdict != want {
			t.Errorf("%v: got %+v", size, got)
		}
	}
}

// measuring is a MicroIII whose centre, hottest and coldest points have these pixels, and which reads these temperatures.
func measuring(t testing.TB, video Video, pixels [3]uint16, before, after []float64) *Report {
	const side = 16
	video.Frames, video.Frame = 1, &Frame{Width: side, Height: side, PixelBytes: 2}
	for i := range side * side {
		video.Frame.Pixels = binary.LittleEndian.AppendUint16(video.Frame.Pixels, pixels[max(2-i, 0)])
	}
	report := scripted("micro3", replies{"fpa-temperature": irayReply(t, "C3 33 CB 11")})
	report.Video, report.Port.Exchanges = &video, report.Port.Exchanges[:2]
	for phase, readings := range [][]float64{before, after} {
		for i, celsius := range readings {
			request := temperatures[i].request.Bytes
			body := binary.LittleEndian.AppendUint32([]byte{7, request[3], 0x33}, uint32(int32(math.Round(10*celsius))))
			reply := irayReply(t, control.Hex(append(body, side/2, 0, side/2, 0)))
			report.Port.Exchanges = append(report.Port.Exchanges, Exchange{Sent: request, Received: reply, AfterVideo: phase == 1})
		}
	}
	return report
}

func TestTheScaleIsJudgedByTheCoresOwnReadings(t *testing.T) {
	room := []float64{22, 37, -5}
	tenths, dual, body := [3]uint16{2951, 3101, 2681}, [3]uint16{1855, 2305, 1045}, [3]uint16{4515, 6015, 1815}
	cmos, cds2, file := Video{Live: true}, Video{Live: true, CDS2: true, Scale: "iray"}, Video{CDS2: true, Scale: "iray"}
	for name, c := range map[string]struct {
		video         Video
		pixels        [3]uint16
		before, after []float64
		verdict       Verdict
		words         string
	}{
		"tenths":            {cds2, tenths, room, room, Holds, "fit iray too"},
		"fahrenheit":        {cds2, tenths, []float64{71.6, 98.6, 23}, []float64{71.6, 98.6, 23}, Holds, "22.0 °C at the centre, if it is set to °F"},
		"dual":              {cmos, dual, room, room, Holds, "Use --scale iray-dual"},
		"body, not tenths":  {cds2, body, room, room, DoesNotHold, "Use --scale iray-body"},
		"centre on CDS_2":   {cds2, tenths, room[:1], room[:1], Holds, ""},
		"centre elsewhere":  {cmos, tenths, room[:1], room[:1], CannotTell, ""},
		"fits by chance":    {cmos, [3]uint16{7727, 8400, 7400}, room, room, CannotTell, "single out"},
		"where scales meet": {cds2, [3]uint16{2778, 2778, 2778}, []float64{4.6}, []float64{4.6}, CannotTell, "single out"},
		"levels":            {cmos, [3]uint16{9000, 9500, 8000}, room, room, CannotTell, "video-source temp"},
		"another scale":     {cds2, [3]uint16{9000, 9500, 8000}, room, room, DoesNotHold, "do not trust"},
		"an old file":       {file, [3]uint16{3100, 3200, 3000}, room, room, CannotTell, "live"},
		"moving":            {cds2, body, room, []float64{30, 37, -5}, CannotTell, "changed"},
		"imaging core":      {cds2, tenths, nil, nil, CannotTell, "radiometric"},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, judge(t, measuring(t, c.video, c.pixels, c.before, c.after)), "temperature-scale", c.verdict, c.words)
		})
	}
}
