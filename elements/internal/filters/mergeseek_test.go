package filters_test

import (
	"bytes"
	"path/filepath"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
)

func TestAMergeSeeksToTheSameFramesFromOneLinkOrTwo(t *testing.T) {
	save := func(camera string) string {
		path := filepath.Join(t.TempDir(), "capture")
		p := gsttest.Play(t, "camsimsrc camera=ad081cl is-live=false num-buffers=5 %s ! filesink location=%s", camera, path)
		defer p.Close()
		if err := p.Wait(); err != nil {
			t.Fatal(err)
		}
		return "capturesrc location=" + path
	}
	for _, inputs := range []string{
		save("mode=dual10") + " ! cameralinkparse mode=dual10 name=p ! m.bw1 p.aux ! m.bw2",
		save("connector=1") + " ! cameralinkparse ! queue ! m.bw1 " + save("connector=2") + " ! cameralinkparse ! m.bw2",
	} {
		for _, mode := range []string{"hdr", "interleave"} {
			p := gsttest.Play(t, "%s dualccdmerge name=m ratio=4 mode=%s ! appsink name=out sync=false", inputs, mode)
			all := p.Collect("out")
			for _, rate := range []float64{1, 0.25, 3} {
				// The second seek comes while the first one's frames wait in the merge.
				p.Preroll()
				p.Seek(0, gstkit.NoTime, 1)
				p.Preroll()
				want := all[len(all)*3/5:]
				if !p.Seek(want[0].PTS, gstkit.NoTime, rate) {
					t.Fatal("the seek was refused")
				}
				p.To(gstkit.Playing)
				got := p.Collect("out")
				if len(got) != len(want) {
					t.Fatalf("%s at the rate %v: %d frames, not %d", mode, rate, len(got), len(want))
				}
				for i := range got {
					if got[i].PTS != want[i].PTS || got[i].Number != want[i].Number || !bytes.Equal(got[i].Data, want[i].Data) {
						t.Errorf("%s: frame %d at %v, in place of %d at %v", mode, got[i].Number, got[i].PTS, want[i].Number, want[i].PTS)
					}
				}
			}
			if unpaired := p.El("m").Get("stats").(gstkit.Structure).Value("unpaired"); unpaired != uint64(0) {
				t.Errorf("%s: %v frames had no partner", mode, unpaired)
			}
			p.Close()
		}
	}
}

func TestAMergePlaysOnIfItsSecondInputRefusesASeek(t *testing.T) {
	p := gsttest.Play(t, "videotestsrc ! video/x-raw,format=GRAY16_LE,width=%d,height=%d,framerate=50/1 ! m.bw1 %s ! m.bw2 "+
		"dualccdmerge name=m ratio=2 ! appsink name=out sync=false async=false", width, height, source("b", "GRAY16_LE", ""))
	p.Feed("b", encode("GRAY16_LE", flat(50)), 0)
	p.Next("out")
	if p.Seek(0, gstkit.NoTime, 1) {
		t.Error("the seek is said to have been carried out")
	}
	p.Feed("b", encode("GRAY16_LE", flat(50)), 40*time.Millisecond)
	if sample := p.Next("out"); sample.PTS != 40*time.Millisecond {
		t.Errorf("got a frame at %v", sample.PTS)
	}
}
