package captures_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestARecordingSeeksEvenIfItWasCutShortOrChanged(t *testing.T) {
	const period = 20 * time.Millisecond
	var shots []shot
	for i := range 40 {
		// Nothing was recorded for a second after the twentieth frame.
		shots = append(shots, shot{caps: greyCaps("GRAY16_LE", 96, 64), pixels: noise(byte(i), 96*64*2), time: time.Duration(i+i/20*50) * period})
	}
	path := filepath.Join(t.TempDir(), "whole.mkv")
	if err := record(t, path, shots...); err != nil {
		t.Fatal(err)
	}
	whole, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rough := bytes.Clone(whole[:len(whole)*61/80])
	rough[len(whole)*21/80] ^= 1
	for path, frames := range map[string]int{path: 40, testenv.WriteFile(t, "rough.mkv", rough): 30} {
		p := gsttest.New(t, "recordingsrc location=%s ! appsink name=out sync=false", path)
		if p.Preroll(); p.Duration() != shots[frames-1].time+period {
			t.Errorf("%d frames last %v", frames, p.Duration())
		}
		for target, want := range map[time.Duration]int{0: 0, 5 * period: 5, 12*period - 1: 11, time.Second: 20, 79 * period: 29} {
			p.Seek(target, gstkit.NoTime, 1)
			p.To(gstkit.Playing)
			if got := p.Next("out"); got.PTS != shots[want].time || !bytes.Equal(got.Data, shots[want].pixels) {
				t.Errorf("a seek to %v gave the frame at %v", target, got.PTS)
			}
			p.Preroll()
		}
		p.Seek(time.Hour, gstkit.NoTime, 1)
		if p.To(gstkit.Playing); len(p.Collect("out")) > 0 {
			t.Error("frames come from past the end")
		}
	}
}
