package links_test

import (
	"bytes"
	"errors"
	"flag"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
	"github.com/camtap/camtap/wire/links"
)

var effort = flag.Int("effort", 1, "multiplies the number of seeds in the property tests")

func TestEveryWholeFrameComesOutOfACutCapture(t *testing.T) {
	forEachRig(t, 60, func(g *rig) {
		frames := g.frames(5)
		first, last := g.encode(frames[0]), g.encode(frames[4])
		res := g.decode(slices.Concat(first[g.within(first):], g.encode(frames[1:4]...), last[:g.within(last)]))
		res.ExpectClean(g, frames[1:4]...)
		if res.Timing.Width != g.Format.Width || res.Timing.Height != g.Format.Height || res.Frames[0].Interlaced != g.interlaced ||
			res.Frames[0].Depth != g.Format.Depth {
			g.Errorf("measured %+v in frames of %v", res.Timing, g.Format)
		}
	})
}

func TestAFrameNeverWaitsForTheNext(t *testing.T) {
	forEachRig(t, 20, func(g *rig) {
		frames := g.frames(3)
		data := g.encode(frames...)
		if last := g.encode(frames[2]); g.Link == "lvdsf" || g.Link == "cml" {
			data = data[:len(data)-len(last)+g.rowEnds(last, g.Format.Height-1)]
		}
		res := g.decode(data)
		if res.ExpectClean(g, frames...); res.BeforeClose != 3 {
			g.Errorf("%d frames left before the end of the stream", res.BeforeClose)
		}
	})
}

func TestAFrameLeavesWithTheSameByteWhateverTheChunks(t *testing.T) {
	endCodeBytes := map[string]int{"bt656": 4, "bt1120": 8, "lvdsf": 0, "cml": 0, "sd16b": 0}
	forEachRig(t, 6, func(g *rig) {
		data := g.encode(g.frames(3)...)
		var written, leftAt, end int
		dec, err := g.newDecoder(wire.OnFrame(func(f *wire.Frame) error { leftAt, end = written, int(f.End); return nil }))
		for ; err == nil && written < len(data); _, err = dec.Write(data[written-1 : written]) {
			written++
		}
		if want, ok := endCodeBytes[g.Link]; err != nil || ok && leftAt-end != want {
			g.Errorf("it left %d bytes after its last row; error %v", leftAt-end, err)
		}
		if before, with := g.decode(data[:leftAt-1]).BeforeClose, g.decode(data[:leftAt]).BeforeClose; before != 2 || with != 3 {
			g.Errorf("%d frames left before byte %d, and %d with it", before, leftAt, with)
		}
	})
}

func TestALoneFrameOfStatedSize(t *testing.T) {
	forEachRig(t, 20, func(g *rig) {
		frame := g.frames(1)[0]
		data := g.encode(frame)
		g.options = wire.Options{Width: frame.Width, Height: frame.Height}
		g.decode(data).ExpectClean(g, frame)
		g.decode(data[:g.rowEnds(data, frame.Height-1)]).ExpectClean(g, frame)
	})
}

func TestEndIsWhereTheLastRowEnds(t *testing.T) {
	forEachRig(t, 10, func(g *rig) {
		var got []int64
		g.options = wire.Options{Width: g.Format.Width, Height: g.Format.Height}
		dec, err := g.newDecoder(wire.OnFrame(func(f *wire.Frame) error { got = append(got, f.End); return nil }))
		if err != nil {
			g.Fatal(err)
		}
		period := g.encode(g.frames(1)...)
		end := g.rowEnds(period, g.Format.Height-1)
		write := func(data []byte) error { _, err := dec.Write(data); return err }
		capture := slices.Concat(period, period[:end]) // its last frame has no end marker
		err = errors.Join(write(capture), dec.Break(), write(period))
		dec.Reset()
		err = errors.Join(err, write(capture), dec.Close())
		first, second := int64(end), int64(len(capture))
		if want := []int64{first, second, first, first, second}; err != nil || !slices.Equal(got, want) {
			g.Errorf("got %v, want %v; error %v", got, want, err)
		}
	})
}

func TestCropKeepsACentredWindow(t *testing.T) {
	forEachRig(t, 20, func(g *rig) {
		frames, window := g.frames(3), g.Format
		window.Width, window.Height = 1+g.r.IntN(window.Width), 1+g.r.IntN(window.Height)
		g.options = wire.Options{CropWidth: window.Width, CropHeight: window.Height}
		data := g.encode(frames...)
		for i, f := range frames {
			left, top := (f.Width-window.Width)/2, (f.Height-window.Height)/2
			view := wire.Frame{Format: window, Picture: f.Picture}
			view.Main.Pix = f.Main.Pix[top*f.Main.Stride+left*f.Pixel.Bytes():]
			view.Aux.Pix = f.Aux.Pix[top*f.Aux.Stride+left*f.AuxPixel.Bytes():]
			frames[i] = view.Clone()
		}
		g.decode(data).ExpectClean(g, frames...)
	})
}

func TestANewGeometryIsDamageUntilTheNextFrameAgrees(t *testing.T) {
	forEachRig(t, 60, func(g *rig) {
		other := g.anotherSize()
		if other == g.Format {
			g.Skip("the link has one size")
		}
		before, after := g.frames(2), wiretest.Frames(g.r, other, 4)
		res := g.decode(g.encode(slices.Concat(before, after)...))
		if g.Link == "lvdsf" && other.Width == g.Format.Width && other.Height > g.Format.Height {
			// With no end marker, the top of the first taller frame has left before the rest is seen.
			res.Frames = slices.Delete(res.Frames, 2, 3)
		}
		// The first of the new frames may pass for an old one with broken rows; it is then flagged.
		res.Frames = slices.DeleteFunc(res.Frames, func(f *wire.Frame) bool { return f.Damaged })
		if res.Expect(g, slices.Concat(before, after[1:])...); res.Stats.Damaged != 1 {
			g.Errorf("counted %+v", res.Stats)
		}
	})
}

func TestBreakDropsTheCutFramesAndCountsNothing(t *testing.T) {
	forEachRig(t, 10, func(g *rig) {
		var got wiretest.Result
		dec, err := g.newDecoder(wire.OnFrame(func(f *wire.Frame) error { got.Frames = append(got.Frames, f.Clone()); return nil }))
		if err != nil {
			g.Fatal(err)
		}
		frames := g.frames(3)
		cut := g.encode(frames[0])
		capture := slices.Concat(cut[g.within(cut):], g.encode(frames[1:]...), cut[:g.within(cut)])
		for range 2 {
			_, err = dec.Write(capture)
			got.Err = errors.Join(got.Err, err, dec.Break())
		}
		got.Stats = dec.Stats()
		got.ExpectClean(g, frames[1], frames[2], frames[1], frames[2])
	})
}

func TestCamerasOwnTiming(t *testing.T) {
	clocksPerFrame := map[string]int{
		"bt656parse": 54e6 / 50, "bt1120parse": 148.5e6 / 50, "lvdsfparse": 140e6 / 50, "lvdshparse": 188 * 532 * 14,
		"cameralinkparse": 1420 * 792, "cmosparse": 400000, "sd16bparse": 39960, "cmlparse": 106 + 512*646,
	}
	for _, v := range links.All() {
		if v.Properties != "" {
			continue
		}
		t.Run(v.String(), func(t *testing.T) {
			g := &rig{T: t, Variant: v, r: wiretest.Rand(1), enc: v.NewEncoder()}
			g.options = wire.Options{CropWidth: v.Format.Width, CropHeight: v.Format.Height}
			frames := g.frames(2)
			res := g.decode(g.encode(frames...))
			if res.ExpectClean(t, frames...); res.Timing.FrameBytes != clocksPerFrame[v.String()]*v.ClockBytes {
				t.Errorf("measured %+v", res.Timing)
			}
		})
	}
}

func TestASizeThatCannotBeUsedIsAClearError(t *testing.T) {
	forEachRig(t, 1, func(g *rig) {
		if g.Link == "sd16b" {
			g.Skip("the link has one size")
		}
		data := g.encode(g.frames(4)...)
		for want, options := range map[string]wire.Options{
			"but the stated width is 200":    {Width: 200},
			"but the stated height is 200":   {Height: 200},
			"smaller than the crop of 200×4": {CropWidth: 200, CropHeight: 4},
		} {
			g.options = options
			if res := g.decode(data); !errors.Is(res.Err, wire.ErrGeometry) || !strings.Contains(res.Err.Error(), want) || len(res.Frames) > 0 {
				g.Errorf("%d frames and %q, want %q", len(res.Frames), res.Err, want)
			}
		}
	})
}

func TestAStreamWithNoFrameSaysWhatWasSoughtAndSeen(t *testing.T) {
	forEachRig(t, 1, func(g *rig) {
		period := g.encode(g.frames(1)...)
		for _, c := range []struct {
			data []byte
			want string
		}{
			{nil, "the stream is empty"},
			{make([]byte, 100000), "in 100000 bytes: looked for "},
			{bytes.Repeat([]byte{0xFF}, 100000), "looked for "},
			{wiretest.Noise(g.r, 100000), "looked for "},
			// Before any field ends: a first field with its blanking is, byte for byte, a progressive frame.
			{period[:g.rowEnds(period, 2)+60], " pixels, "},
		} {
			if res := g.decode(c.data); !errors.Is(res.Err, wire.ErrNoFrame) || !strings.Contains(res.Err.Error(), c.want) {
				g.Errorf("%d frames and %q, want %q", len(res.Frames), res.Err, c.want)
			}
		}
	})
}

func TestNothingIsAllocatedForAFrame(t *testing.T) {
	forEachRig(t, 1, func(g *rig) {
		frame := g.frames(1)[0]
		dec, err := g.newDecoder(wire.OnFrame(func(*wire.Frame) error { return nil }))
		if err != nil {
			g.Fatal(err)
		}
		var period []byte
		var failed bool
		roundTrip := func() {
			period, err = g.enc.Append(period[:0], frame)
			for rest := period; len(rest) > 0 && err == nil; rest = rest[min(1000, len(rest)):] {
				_, err = dec.Write(rest[:min(1000, len(rest))])
			}
			failed = failed || err != nil
		}
		for range 4 {
			roundTrip()
		}
		if allocations := testing.AllocsPerRun(10, roundTrip); allocations > 0 || failed || dec.Stats().Frames != 15 {
			g.Errorf("%v allocations a frame, %+v", allocations, dec.Stats())
		}
	})
}

func TestFind(t *testing.T) {
	if v, err := links.Find("cameralink", " layout=ports  mode=dual8"); err != nil || v.String() != "cameralinkparse mode=dual8 layout=ports" {
		t.Errorf("got %v, %v", v, err)
	}
	for want, query := range map[string][2]string{"choose from bt1120, bt656": {"hdmi", ""}, `"layout=words"`: {"lvdsf", "depth=9"}} {
		if _, err := links.Find(query[0], query[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
