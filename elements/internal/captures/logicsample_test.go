package captures_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func joined(samples []gsttest.Sample) (data []byte) {
	for _, sample := range samples {
		data = append(data, sample.Data...)
	}
	return data
}

func TestLogicSampleUndoesAnAnalysersWiring(t *testing.T) {
	// Big-endian samples, three a clock, after a 3-byte header. The clock is
	// channel 0; the data is reversed on 15 to 8, with 8 inverted, and is only
	// valid one sample after the falling edge.
	capture, want := []byte("hdr"), []byte(nil)
	for i := range 5000 {
		var reversed byte
		for bit := range 8 {
			reversed |= byte(i) >> bit & 1 << (7 - bit)
		}
		capture, want = append(capture, 0xff, 1, 0xff, 0, reversed^1, 0), append(want, byte(i))
	}
	path := testenv.WriteFile(t, "capture", capture)
	p := gsttest.New(t, "filesrc location=%s blocksize=997 ! logicsample unit=2 swap-bytes=true skip=3 clock=0 edge=falling offset=1 channels=15-8 invert=8 ! appsink name=out sync=false", path)
	for range 2 {
		p.To(gstkit.Playing)
		if got := joined(p.Collect("out")); !bytes.Equal(got, want) {
			t.Fatalf("got %d bytes % .8x, want %d", len(got), got, len(want))
		}
		p.To(gstkit.Null)
	}
}

func TestLogicSampleKeepsTimes(t *testing.T) {
	p := gsttest.Play(t, "appsrc name=in format=time ! logicsample channels=1,0 ! appsink name=out sync=false")
	p.Feed("in", []byte{1, 2}, time.Second)
	if got := p.Next("out"); got.PTS != time.Second || !bytes.Equal(got.Data, []byte{2, 1}) {
		t.Errorf("got % x at %v", got.Data, got.PTS)
	}
}

func TestLogicSampleNamesFaultySettings(t *testing.T) {
	for settings, want := range map[string]string{
		"unit=3":        "1, 2 or 4 bytes",
		"clock=8":       "no channel 8",
		"channels=0,q":  `channels: "q" is not a channel`,
		"offset=1":      "no clock",
		"invert=0-7,16": "no channel 16",
	} {
		if err := gsttest.Failure(t, "fakesrc num-buffers=1 ! logicsample %s ! fakesink", settings); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", settings, err)
		}
	}
}
