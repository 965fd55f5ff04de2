package links_test

import (
	"bytes"
	"errors"
	"runtime"
	"slices"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/fault"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

// expectRecovery checks that the frames round a damaged one are exact, and returns what came between them.
func (g *rig) expectRecovery(res wiretest.Result, before, after []*wire.Frame) []*wire.Frame {
	g.Helper()
	if len(res.Frames) < len(before)+len(after) {
		g.Fatalf("got %d frames; error %v; %+v", len(res.Frames), res.Err, res.Stats)
	}
	between := res.Frames[len(before) : len(res.Frames)-len(after)]
	res.Frames = slices.Concat(res.Frames[:len(before)], res.Frames[len(before)+len(between):])
	res.Expect(g, slices.Concat(before, after)...)
	return between
}

// shortenRow takes a few pixels out of the nth row on the wire.
func (g *rig) shortenRow(period []byte, n int) []byte {
	end, lost := g.rowEnds(period, n), 8
	switch {
	case g.Link == "cml":
		lost = 7 // whole words would go unseen
	case g.Link == "cameralink":
		for period[end-1]&4 == 0 { // back over the optical black
			end -= 4
		}
	case g.ClockBytes == 1:
		lost = 14
	}
	return slices.Delete(period, end-lost, end)
}

func TestTheNextWholeFrameIsExactAfterAnyFault(t *testing.T) {
	forEachRig(t, 150, func(g *rig) {
		frames := g.frames(5)
		in := fault.NewInjector(g.r.Uint64())
		in.ClockBytes, in.MaxBurst = g.ClockBytes, 1<<g.r.IntN(10)
		damaged, event := in.Inject(g.encode(frames[2]), fault.All)
		g.Logf("%+v in %v, %+v", event, g.Format, g.enc)
		g.expectRecovery(g.decode(slices.Concat(g.encode(frames[:2]...), damaged, g.encode(frames[3:]...))), frames[:2], frames[3:])
	})
}

func TestLostOrAddedBytesInAPictureNeverPassAsGood(t *testing.T) {
	forEachRig(t, 100, func(g *rig) {
		frames := g.frames(5)
		period := g.encode(frames[2])
		at, n := g.within(period), 1+g.r.IntN(40)
		if g.Link == "cml" {
			n |= 1 // whole words can come and go unseen, as a packet has no end marker
		}
		if g.r.IntN(2) == 0 {
			period = slices.Delete(period, at, at+n)
		} else {
			period = slices.Insert(period, at, wiretest.Noise(g.r, n)...)
		}
		res := g.decode(slices.Concat(g.encode(frames[:2]...), period, g.encode(frames[3:]...)))
		between := g.expectRecovery(res, frames[:2], frames[3:])
		// Whole words may go from the blanking, and with them the last clocks of one pixel.
		harmless := len(between) == 1 && !between[0].Damaged && differingBytes(between[0], frames[2]) <= 2
		if !harmless && (res.Stats.Damaged == 0 || slices.ContainsFunc(between, func(f *wire.Frame) bool { return !f.Damaged })) {
			g.Errorf("%d bytes at %d gave %d frames; %+v", n, at, len(between), res.Stats)
		}
	})
}

func TestAReportedLossNeverPassesAsGood(t *testing.T) {
	forEachRig(t, 300, func(g *rig) {
		frames := g.frames(8)
		data := g.encode(frames...)
		period := len(data) / len(frames)
		first := 2 * g.r.IntN(2) // the first frame has no other to be compared with
		at := first*period + g.r.IntN(period)
		// A whole period joins two frames into one that looks sound.
		n := []int{1 + g.r.IntN(1400), g.ClockBytes * (1 + g.r.IntN(period/g.ClockBytes)), period, 2 * period}[g.r.IntN(4)]
		n = min(n, 2*period)
		res := wiretest.DecodeWithLoss(g, g.newDecoder, data[:at], int64(n), data[at+n:])
		for _, got := range g.expectRecovery(res, frames[:max(0, first-1)], frames[7:]) {
			if !got.Damaged && !slices.ContainsFunc(frames, func(f *wire.Frame) bool { return wiretest.Same(f, got) }) {
				g.Errorf("%d bytes at %d of %d: a wrong %v passed as good; %+v", n, at, period, got.Format, res.Stats)
			}
		}
		if first > 0 && (res.Stats.Damaged == 0 || res.Stats.Lost != uint64(n/period)) {
			g.Errorf("%d bytes at %d of %d: counted %+v", n, at, period, res.Stats)
		}
	})
}

func TestAReportedLossCostsTheRowThatEndsNext(t *testing.T) {
	forEachRig(t, 6, func(g *rig) {
		frames := g.frames(3)
		data := g.encode(frames...)
		end := 2*len(data)/3 + g.rowEnds(data[:len(data)/3], 1)
		for _, c := range []struct{ losses, rows []int }{
			{[]int{end - 1}, []int{1}},
			{[]int{end}, []int{2}},
			{[]int{end - 1, end}, []int{1, 2}},
		} {
			var res wiretest.Result
			dec, err := g.newDecoder(wire.OnFrame(func(f *wire.Frame) error { res.Frames = append(res.Frames, f.Clone()); return nil }))
			if err != nil {
				g.Fatal(err)
			}
			from := 0
			for _, at := range c.losses {
				_, err = dec.Write(data[from:at])
				res.Err, from = errors.Join(res.Err, err, dec.(wire.LossHandler).Lose(0)), at
			}
			_, err = dec.Write(data[from:])
			res.Err = errors.Join(res.Err, err, dec.Close())
			for i := 0; g.interlaced && i < len(c.rows); i++ {
				c.rows[i] *= 2
			}
			res.ExpectConcealed(g, 2, frames[2], c.rows...)
		}
	})
}

func differingBytes(a, b *wire.Frame) (n int) {
	other := slices.Concat(b.Main.Pix, b.Aux.Pix)
	for i, v := range slices.Concat(a.Main.Pix, a.Aux.Pix) {
		if i >= len(other) || v != other[i] {
			n++
		}
	}
	return n
}

func TestDamagePolicies(t *testing.T) {
	forEachRig(t, 20, func(g *rig) {
		frames := g.frames(5)
		data := g.encode(frames[:2]...)
		for _, f := range frames[2:4] { // the second is concealed from a concealed frame
			data = append(data, g.shortenRow(g.encode(f), 2)...)
		}
		data = append(data, g.encode(frames[4])...)
		row := 2
		if g.interlaced {
			row = 4
		}

		res := g.decode(data)
		res.ExpectConcealed(g, 2, frames[2], row)
		res.ExpectConcealed(g, 3, frames[3], row)
		if g.expectRecovery(res, frames[:2], frames[4:]); res.Stats.Damaged != 2 || res.Stats.Dropped != 0 {
			g.Errorf("concealing counted %+v", res.Stats)
		}

		g.options.OnDamage = wire.Drop
		res = g.decode(data)
		if res.Expect(g, frames[0], frames[1], frames[4]); res.Stats.Damaged != 2 || res.Stats.Dropped != 2 || res.Frames[2].Gap != 2 {
			g.Errorf("dropping counted %+v and a gap of %d", res.Stats, res.Frames[2].Gap)
		}

		g.options.OnDamage = wire.Fail
		if res = g.decode(data); !errors.Is(res.Err, wire.ErrDamaged) || len(res.Frames) != 2 {
			g.Errorf("failing gave %d frames and %v", len(res.Frames), res.Err)
		}
	})
}

func TestADamagedFirstFrameIsDropped(t *testing.T) {
	forEachRig(t, 10, func(g *rig) {
		frames := g.frames(3)
		res := g.decode(append(g.shortenRow(g.encode(frames[0]), 2), g.encode(frames[1:]...)...))
		if res.Expect(g, frames[1:]...); res.Stats.Dropped != 1 {
			g.Errorf("counted %+v", res.Stats)
		}
	})
}

func TestMemoryIsBoundedOnAStreamThatNeverEndsAFrame(t *testing.T) {
	forEachRig(t, 1, func(g *rig) {
		if g.Properties != "" {
			g.Skip("one variant a link is enough")
		}
		period := g.encode(g.frames(1)...)
		inRow := period[:g.rowEnds(period, 2)-8]
		rows := period[g.rowEnds(period, 1):g.rowEnds(period, 2)]
		for name, filling := range map[string][]byte{"noise": wiretest.Noise(g.r, 4096), "zeros": {0}, "ones": {0xFF}, "rows": rows} {
			dec, err := g.newDecoder(wire.OnFrame(func(*wire.Frame) error { return nil }))
			if err != nil {
				g.Fatal(err)
			}
			chunk := bytes.Repeat(filling, 1<<16/len(filling))
			allocatedBy := func(writes int) uint64 {
				var before, after runtime.MemStats
				runtime.ReadMemStats(&before)
				for range writes {
					_, _ = dec.Write(chunk)
				}
				runtime.ReadMemStats(&after)
				return after.TotalAlloc - before.TotalAlloc
			}
			_, _ = dec.Write(inRow)
			allocatedBy(20 + wire.MaxSize*len(rows)/len(chunk)) // by now a frame is as large as one can be
			if grown := allocatedBy(40); grown > 1<<16 {
				g.Errorf("%s: it went on to allocate %d bytes", name, grown)
			}
		}
	})
}
