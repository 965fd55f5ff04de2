package raw_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
	"github.com/camtap/camtap/wire/raw"
)

func marker(t testing.TB, text string) raw.Marker {
	t.Helper()
	m, err := raw.ParseMarker(text)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// rig is a random layout, with frames in it.
type rig struct {
	*testing.T
	raw.Config
	r      *rand.Rand
	frames []*wire.Frame
	data   []byte
	period int
}

func forEachRig(t *testing.T, markerText string, test func(*rig)) {
	for seed := range 150 {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			g := &rig{T: t, r: wiretest.Rand(seed)}
			sometimes := func(n int) int { return g.r.IntN(2) * g.r.IntN(n) }
			g.Width, g.Height, g.Pixels, g.Marker = 9+g.r.IntN(60), 6+g.r.IntN(20), raw.Pixels(seed%3), marker(t, markerText)
			g.Header, g.Trailer, g.Stride = g.Marker.Len()+sometimes(30), sometimes(30), g.Width*g.Pixels.Bytes()+sometimes(9)
			format := wire.Format{Width: g.Width, Height: g.Height, Pixel: wire.Gray16, Depth: 16}
			if g.Pixels == raw.Gray8 {
				format.Pixel, format.Depth = wire.Gray8, 8
			}
			g.frames = wiretest.Frames(g.r, format, 8)
			g.data, g.period = wiretest.Encode(t, raw.Encoder{Layout: g.Layout}, g.frames...), g.FrameBytes(g.Width, g.Height)
			test(g)
		})
	}
}

// Skip settles which of the two embedded names is meant.
func (g *rig) Skip(args ...any) { g.T.Skip(args...) }

func maker(cfg raw.Config) wiretest.Maker {
	return func(out wire.Output) (wire.Decoder, error) { return raw.NewDecoder(out, cfg) }
}

func (g *rig) decode(data []byte) wiretest.Result { return wiretest.Decode(g, maker(g.Config), data) }

const longMarker = "AA 55 ?? 0D 0A F0 0F"

func TestPixelsAreTheStreamsOwn(t *testing.T) {
	for pixels, want := range map[raw.Pixels]string{raw.Gray16LE: "\x01\x82\x03\x04", raw.Gray16BE: "\x82\x01\x04\x03", raw.Gray8: "\x01\x82\x00\x00"} {
		cfg := raw.Config{Options: wire.Options{Width: 2, Height: 1}, Layout: raw.Layout{Pixels: pixels}}
		if res := wiretest.Decode(t, maker(cfg), []byte("\x01\x82\x03\x04")); string(res.Frames[0].Main.Pix) != want {
			t.Errorf("%s: got % x", raw.PixelsNames[pixels], res.Frames[0].Main.Pix)
		}
	}
}

func TestWithoutAMarkerFramesLeaveAtOnce(t *testing.T) {
	forEachRig(t, "", func(g *rig) {
		g.Config.Skip = g.r.IntN(2) * g.r.IntN(3000)
		res := g.decode(slices.Concat(wiretest.Noise(g.r, g.Config.Skip), g.data, g.data[:g.r.IntN(g.period)]))
		if res.ExpectClean(g, g.frames...); res.BeforeClose != len(g.frames) {
			g.Errorf("%d frames waited for the end", len(g.frames)-res.BeforeClose)
		}
	})
}

func TestAMarkerFindsTheFirstWholeFrame(t *testing.T) {
	forEachRig(t, longMarker, func(g *rig) {
		g.decode(g.data).ExpectClean(g, g.frames...)
		g.decode(g.data[:g.period]).ExpectClean(g, g.frames[0])
		g.decode(g.data[1+g.r.IntN(g.period-1):len(g.data)-1-g.r.IntN(g.period-1)]).ExpectClean(g, g.frames[1:7]...)
	})
}

func TestAMarkerRegainsStepAtTheNextFrame(t *testing.T) {
	forEachRig(t, longMarker, func(g *rig) {
		n := 1 + g.r.IntN(g.period/3)
		at := 3*g.period + g.Marker.Len() + g.r.IntN(g.period/2)
		for _, damaged := range [][]byte{slices.Concat(g.data[:at], g.data[at+n:]), slices.Concat(g.data[:at], wiretest.Noise(g.r, n), g.data[at:])} {
			res := g.decode(damaged)
			if res.Expect(g, slices.Concat(g.frames[:3], g.frames[4:])...); res.Stats.Damaged != 1 || res.Stats.Dropped != 1 || res.Frames[3].Gap != 1 {
				g.Errorf("counted %+v and a gap of %d", res.Stats, res.Frames[3].Gap)
			}
		}
	})
}

func TestAStillPictureThatImitatesTheMarkerIsNeverShownOutOfStep(t *testing.T) {
	frame := wiretest.Frame(wiretest.Rand(1), wire.Format{Width: 16, Height: 8, Pixel: wire.Gray8, Depth: 8})
	copy(frame.Main.Pix[70:], "\xaa\x55")
	cfg := raw.Config{Options: wire.Options{Width: 16, Height: 8}, Layout: raw.Layout{Pixels: raw.Gray8, Marker: marker(t, "aa55")}}
	frames := slices.Repeat([]*wire.Frame{frame}, 6)
	data := wiretest.Encode(t, raw.Encoder{Layout: cfg.Layout}, frames...)
	wiretest.Decode(t, maker(cfg), data).ExpectClean(t, frames...)
	for cut := 1; cut < 130; cut += 7 {
		if res := wiretest.Decode(t, maker(cfg), data[cut:len(data)-cut]); len(res.Frames) > 0 || !strings.Contains(res.Err.Error(), "give a longer one") {
			t.Errorf("from byte %d: %d frames, %v", cut, len(res.Frames), res.Err)
		}
	}
}

func TestAReportedLossOfKnownSizeCostsOnlyItsRows(t *testing.T) {
	for _, text := range []string{"", longMarker} {
		forEachRig(t, text, func(g *rig) {
			at, n := 2*g.period+g.r.IntN(g.period), 1+g.r.IntN(g.period*(1+g.r.IntN(4)))
			res := wiretest.DecodeWithLoss(g, maker(g.Config), g.data[:at], int64(n), g.data[at+n:])
			if res.Stats.Frames+res.Stats.Dropped != 8 || res.Stats.Bytes != uint64(len(g.data)-n) {
				g.Fatalf("%d bytes at %d: %+v", n, at, res.Stats)
			}
			number := -1
			for i, got := range res.Frames {
				number += 1 + got.Gap
				var rows []int
				for y := range g.Height {
					if start := number*g.period + g.Header + y*g.Stride; start < at+n && start+g.Width*g.Pixels.Bytes() > at {
						rows = append(rows, y)
					}
				}
				switch {
				case rows != nil && at/g.period+2 > (at+n)/g.period:
					res.ExpectConcealed(g, i, g.frames[number], rows...)
				case !got.Damaged && !slices.ContainsFunc(g.frames, func(f *wire.Frame) bool { return wiretest.Same(f, got) }):
					g.Fatalf("%d bytes at %d: frame %d is wrong and not flagged", n, at, i)
				}
			}
			if number != 7 {
				g.Errorf("the gaps make the last frame number %d", number)
			}
		})
	}
}

func TestTwoLossesInOneFrameCostOnlyTheirRows(t *testing.T) {
	var got string
	cfg := raw.Config{Options: wire.Options{Width: 4, Height: 3}, Layout: raw.Layout{Pixels: raw.Gray8, Marker: marker(t, "23")}}
	dec, err := raw.NewDecoder(wire.OnFrame(func(f *wire.Frame) error { got = string(f.Main.Pix); return nil }), cfg)
	if err != nil {
		t.Fatal(err)
	}
	write := func(text string) error { _, err := dec.Write([]byte(text)); return err }
	err = errors.Join(write("#abcdefghijkl#A"), dec.Lose(2), write("DEFGHI"), dec.Lose(1), write("KL"), dec.Close())
	if err != nil || got != "abcdEFGHijkl" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestErrorsNameALossAndTheUsualSpacing(t *testing.T) {
	cfg := raw.Config{Options: wire.Options{Width: 1, Height: 3, OnDamage: wire.Fail}, Layout: raw.Layout{Pixels: raw.Gray8, Marker: marker(t, "23")}}
	for want, res := range map[string]wiretest.Result{
		"bytes were lost":   wiretest.DecodeWithLoss(t, maker(cfg), []byte("#abc#d"), 1, []byte("f#")),
		"are 6 bytes apart": wiretest.Decode(t, maker(cfg), []byte("#......#.....#.....#........#.....")),
		"are 7 bytes apart": wiretest.Decode(t, maker(cfg), []byte("#......#.....")),
	} {
		if !strings.Contains(fmt.Sprint(res.Err), want) {
			t.Errorf("got %v, want %q", res.Err, want)
		}
	}
}

func TestALossOfUnknownSize(t *testing.T) {
	// Exactly one period, so that the markers stay where they are due.
	lose := func(g *rig) wiretest.Result {
		at := 2*g.period + g.period/2
		return wiretest.DecodeWithLoss(g, maker(g.Config), g.data[:at], 0, g.data[at+g.period:])
	}
	forEachRig(t, longMarker, func(g *rig) { lose(g).Expect(g, slices.Concat(g.frames[:2], g.frames[4:])...) })
	forEachRig(t, "", func(g *rig) {
		res := lose(g)
		if len(res.Frames) != 3 || !res.Frames[2].Damaged || res.Stats.Lost != 4 {
			g.Errorf("with no marker, %d frames came; %+v", len(res.Frames), res.Stats)
		}
	})
}

func TestABreakStartsAFrame(t *testing.T) {
	forEachRig(t, "", func(g *rig) {
		var last *wire.Frame
		dec, _ := raw.NewDecoder(wire.OnFrame(func(f *wire.Frame) error { last = f.Clone(); return nil }), g.Config)
		_, _ = dec.Write(g.data[:g.period+5])
		if dec.Leftover() != 5 {
			g.Errorf("%d bytes are left over", dec.Leftover())
		}
		_ = errors.Join(dec.Lose(0), dec.Break())
		if _, _ = dec.Write(g.data[7*g.period:]); !wiretest.Same(last, g.frames[7]) || last.Damaged || dec.Leftover() != 0 {
			g.Error("the frame after the break is wrong")
		}
	})
}

func TestErrorsNameTheCause(t *testing.T) {
	size := wire.Options{Width: 4, Height: 4}
	marked := bytes.Repeat(append([]byte{0xAA, 0x55}, make([]byte, 40)...), 4)
	for want, cfg := range map[string]raw.Config{
		"state their width and height":     {},
		"cannot hold its marker of 2":      {Options: size, Layout: raw.Layout{Marker: marker(t, "aa55"), Header: 1}},
		"cannot skip -1":                   {Options: size, Skip: -1},
		"pixel format -1":                  {Options: size, Layout: raw.Layout{Pixels: -1}},
		"do not show their size":           {Options: wire.Options{Height: 4}},
		"the marker 07??08 does not":       {Options: size, Layout: raw.Layout{Marker: marker(t, "07??08")}},
		"need a stride from 8":             {Options: size, Layout: raw.Layout{Stride: 7}},
		"the markers are 42 bytes apart":   {Options: size, Layout: raw.Layout{Marker: marker(t, "0xAA, 0x55")}},
		"the marker 55AA does not repeat":  {Options: size, Layout: raw.Layout{Marker: marker(t, "55-aa")}},
		"which have 200 bytes each":        {Options: wire.Options{Width: 10, Height: 10}},
		"the limit is 8192×8192":           {Options: wire.Options{Width: 9000, Height: 10}},
		"header and its trailer have from": {Options: size, Layout: raw.Layout{Trailer: -1}},
	} {
		dec, err := raw.NewDecoder(wire.OnFrame(func(*wire.Frame) error { return nil }), cfg)
		if err == nil {
			_, _ = dec.Write(marked)
			err = dec.Close()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, text := range []string{"A", "AAG5", "??", "????", "A?", strings.Repeat("00", 65)} {
		if _, err := raw.ParseMarker(text); !errors.Is(err, wire.ErrConfig) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestWhatAOneByteMarkerFindsAndCounts(t *testing.T) {
	cfg := raw.Config{Options: wire.Options{Width: 1, Height: 3}, Layout: raw.Layout{Pixels: raw.Gray8, Marker: marker(t, "23")}}
	for _, c := range []struct {
		stream, want           string
		damaged, lost, skipped uint64
	}{
		{"..#abc#def", "abc def", 0, 0, 2},
		{"........", "", 0, 0, 8},
		{".##bc##bc##bc#", "", 0, 0, 13},
		{".#a#c#a#c#def#ghi#jkl#mno", "a#c def ghi jkl mno", 0, 0, 5}, // once the picture stops imitating the marker
		{"##abc#def", "abc def", 0, 0, 1},
		{"#ab#cde#fgh", "cde fgh", 0, 0, 3},
		{"#abc#de#ghi#jkl", "abc ghi jkl", 1, 0, 3},
		{"#abc#def.ghi#jkl#mno", "abc jkl mno", 1, 1, 8},
		{"#xyz#abc.def.gh#jkl#mno", "xyz jkl mno", 1, 2, 11},
		{"#xyz#abc.def..#jkl#mno", "xyz jkl mno", 1, 2, 10},
		{"#xyz#abc.def.#jkl#mno", "xyz jkl mno", 1, 1, 9},
	} {
		for size := 1; size <= len(c.stream); size++ {
			res := wiretest.DecodeInChunks(t, maker(cfg), []byte(c.stream), size)
			var got []string
			for _, f := range res.Frames {
				got = append(got, strings.ReplaceAll(string(f.Main.Pix), "\x00", ""))
			}
			if strings.Join(got, " ") != c.want || res.Stats.Lost != c.lost || res.Stats.SkippedBytes != c.skipped || res.Stats.Damaged != c.damaged {
				t.Errorf("%s in chunks of %d gave %q; %+v", c.stream, size, got, res.Stats)
			}
		}
	}
}

func TestALongLossAndADroppedFrameKeepTheFramesInStep(t *testing.T) {
	format := wire.Format{Width: 200, Height: 200, Pixel: wire.Gray8, Depth: 8}
	frames := wiretest.Frames(wiretest.Rand(2), format, 3)
	cfg := raw.Config{Options: wire.Options{Width: 200, Height: 200, OnDamage: wire.Drop}, Layout: raw.Layout{Pixels: raw.Gray8}}
	data := wiretest.Encode(t, raw.Encoder{Layout: cfg.Layout}, frames...)
	res := wiretest.DecodeWithLoss(t, func(out wire.Output) (wire.Decoder, error) {
		dec, err := raw.NewDecoder(out, cfg)
		return dec, errors.Join(err, dec.Drop("it came short"))
	}, data[:41000], 38000, data[79000:])
	if res.Expect(t, frames[0], frames[2]); res.Stats.Damaged != 2 {
		t.Errorf("counted %+v", res.Stats)
	}
}

func TestJoiningACaptureFindsTheNextFrame(t *testing.T) {
	const capture = "...#abc#def#ghi"
	for _, c := range []struct {
		marker     string
		from, told int
		want       string
	}{
		{"", 0, 0, "abcdefghi"}, {"", 2, 2, "abcdefghi"}, {"", 3, 3, "abcdefghi"}, {"", 4, 4, "defghi"}, {"", 7, 7, "defghi"},
		{"", 7, -1, ""}, {"23", 7, -1, "defghi"}, {"23", 6, 6, "defghi"},
	} {
		var got string
		dec, err := raw.NewDecoder(wire.OnFrame(func(f *wire.Frame) error { got += string(f.Main.Row(0, 3)); return nil }),
			raw.Config{Options: wire.Options{Width: 3, Height: 1}, Layout: raw.Layout{Pixels: raw.Gray8, Marker: marker(t, c.marker), Header: 1}, Skip: 3})
		if err != nil {
			t.Fatal(err)
		}
		dec.JoinAt(int64(c.told))
		_, err = dec.Write([]byte(capture[c.from:]))
		if err = errors.Join(err, dec.Break()); err != nil || got != c.want {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

func TestJoiningAnywhereGivesEveryLaterFrame(t *testing.T) {
	for _, text := range []string{"", longMarker} {
		forEachRig(t, text, func(g *rig) {
			g.Config.Skip = g.r.IntN(3) * g.r.IntN(g.period)
			capture := slices.Concat(wiretest.Noise(g.r, g.Config.Skip), g.data)
			at := []int{0, g.Config.Skip + g.r.IntN(4)*g.period, g.r.IntN(g.Config.Skip + 4*g.period)}[g.r.IntN(3)]
			res := wiretest.Decode(g, func(out wire.Output) (wire.Decoder, error) {
				dec, err := raw.NewDecoder(out, g.Config)
				if err == nil {
					_, err = dec.Write(capture[:g.Config.Skip+g.period/2]) // to be forgotten
					dec.Reset()
					dec.JoinAt(int64(at))
				}
				return dec, err
			}, capture[at:])
			first := (max(0, at-g.Config.Skip) + g.period - 1) / g.period
			res.ExpectClean(g, g.frames[first:]...)
			lastRowEnd := g.Header + (g.Height-1)*g.Stride + g.Width*g.Pixels.Bytes()
			if want := g.Config.Skip + first*g.period + lastRowEnd - at; res.Frames[0].End != int64(want) {
				g.Errorf("joined at %d, the first frame ends at %d, want %d", at, res.Frames[0].End, want)
			}
		})
	}
}

func TestJoiningAtAnUnknownPlaceStopsFramesWithNoMarkerUntilABreak(t *testing.T) {
	var got string
	dec, err := raw.NewDecoder(wire.OnFrame(func(f *wire.Frame) error { got += string(f.Main.Row(0, 3)); return nil }),
		raw.Config{Options: wire.Options{Width: 3, Height: 1}, Layout: raw.Layout{Pixels: raw.Gray8}})
	if err != nil {
		t.Fatal(err)
	}
	dec.JoinAt(-1)
	_, err = dec.Write([]byte("abcd"))
	if err = errors.Join(err, dec.Lose(0)); err != nil || !dec.OutOfStep() || dec.Leftover() != 0 || dec.Stats().Resyncs != 1 {
		t.Errorf("out of step: %v, with %d bytes left over; %+v; error %v", dec.OutOfStep(), dec.Leftover(), dec.Stats(), err)
	}
	err = dec.Break()
	if _, writeErr := dec.Write([]byte("efg")); errors.Join(err, writeErr) != nil || got != "efg" {
		t.Errorf("got %q, %v, %v", got, err, writeErr)
	}
}

func TestWhatALossCostsFramesWithAMarker(t *testing.T) {
	cfg := raw.Config{Options: wire.Options{Width: 3, Height: 1}, Layout: raw.Layout{Pixels: raw.Gray8, Marker: marker(t, "23")}}
	for _, c := range []struct {
		before      string
		size        int64
		after, want string
		lost        uint64
	}{
		{"#abc#def", 1, "ghi#jkl", "abc def ghi jkl", 0},
		{"#abc", 0, "#def#ghi", "abc def ghi", 0},
		{"#abc#d", 0, "ef#ghi#jkl", "abc ghi jkl", 0},
		{"#a", 0, "bc#de..xyz#ghi#jkl", "ghi jkl", 2},
	} {
		res := wiretest.DecodeWithLoss(t, maker(cfg), []byte(c.before), c.size, []byte(c.after))
		var got []string
		for _, f := range res.Frames {
			got = append(got, string(f.Main.Row(0, 3)))
		}
		if strings.Join(got, " ") != c.want || res.Stats.Lost != c.lost {
			t.Errorf("%+v: got %q; %+v", c, got, res.Stats)
		}
	}
}

func TestTheEncoderRefusesOtherPixels(t *testing.T) {
	if _, err := (raw.Encoder{}).Append(nil, wire.NewFrame(wire.Format{Width: 4, Height: 4, Pixel: wire.Gray8})); !errors.Is(err, wire.ErrConfig) {
		t.Errorf("got %v", err)
	}
}

func FuzzDecoder(f *testing.F) {
	markers := []raw.Marker{{}, marker(f, "AA55"), marker(f, "??00??0D"), marker(f, "00")}
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error) {
		opt.Width, opt.Height = 6, 3
		layout := raw.Layout{Marker: markers[choice&3], Pixels: raw.Pixels(choice >> 2 & 3 % 3), Trailer: choice >> 4 & 1}
		return raw.NewDecoder(out, raw.Config{Options: opt, Layout: layout, Skip: choice >> 5})
	}, make([]byte, 100), bytes.Repeat(append([]byte{0xAA, 0x55}, make([]byte, 36)...), 4))
}
