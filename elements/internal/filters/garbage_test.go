// The race detector makes sync.Pool forget what it is given.

//go:build !race

package filters_test

import (
	"runtime"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
)

func TestMeasuringAndPaintingAllocateNothingForAFrame(t *testing.T) {
	allocations := func(frames int) uint64 {
		p := gsttest.New(t, "videotestsrc num-buffers=%d ! video/x-raw,format=GRAY16_LE,width=64,height=48,temp-scale=0.1,temp-offset=-273.0 ! "+
			`thermaldenoise temporal=0.5 ! thermalmeasure post-messages=false regions="a box 1 1 9 9 high=9000; b spot 3 3" ! `+
			"thermalcentroid post-messages=false ! thermalagc ! thermalpalette ! fakesink", frames)
		defer p.Close()
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		p.To(gstkit.Playing)
		if err := p.Wait(); err != nil {
			t.Fatal(err)
		}
		runtime.ReadMemStats(&after)
		return after.Mallocs - before.Mallocs
	}
	const more = 4000
	if few, many := allocations(10), allocations(10+more); many > few+more/2 {
		t.Errorf("%.1f allocations for each frame", float64(many-few)/more)
	}
}
