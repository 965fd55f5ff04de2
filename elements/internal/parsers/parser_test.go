package parsers_test

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/lvdsf"
)

const period = 20 * time.Millisecond

func times(samples []gsttest.Sample) (pts []time.Duration) {
	for _, s := range samples {
		pts = append(pts, s.PTS)
	}
	return pts
}

// withShortRow is three frames, the second of which has lost a pixel of row 1.
func withShortRow(t *testing.T) ([]*wire.Frame, []byte) {
	frames := randomFrames(grey14, 3)
	data := encode(t, bus, frames...)
	at := len(data)/3 + 2*40
	return frames, slices.Delete(data, at, at+2)
}

func TestAFrameTakesTheTimeOfTheBufferInWhichItBegan(t *testing.T) {
	// On this link the first frame ends only when the second begins.
	one := encode(t, &lvdsf.Encoder{RowGap: 3, FrameGap: 5}, randomFrames(grey14, 1)...)
	p := gsttest.Play(t, "appsrc name=in format=time is-live=true ! lvdsfparse name=p ! %s", appsink)
	p.Feed("in", one, time.Second)
	p.Feed("in", one[:100], 2*time.Second)
	p.Feed("in", slices.Concat(one[100:], one, one), 3*time.Second)
	feed(p, one)
	want := []time.Duration{time.Second, 2 * time.Second, 3 * time.Second, 3*time.Second + period, 3*time.Second + 2*period}
	if got := times(p.Collect("out")); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if latency, live, _ := p.El("p").Latency(); !live || latency != period {
		t.Errorf("the latency is %v, live: %v", latency, live)
	}
}

func TestBytesAreTimedFromTheFrameRate(t *testing.T) {
	p := gsttest.Play(t, "appsrc name=in ! cmosparse framerate=30/1 ! %s", appsink)
	feed(p, encode(t, bus, randomFrames(grey14, 4)...))
	end := time.Duration(0)
	for i, s := range p.Collect("out") {
		if s.PTS != end || s.Discont != (i == 0) {
			t.Errorf("frame %d is at %v, not %v; discont: %v", i, s.PTS, end, s.Discont)
		}
		end += s.Duration
	}
	if end != 4*time.Second/30 {
		t.Errorf("four frames last %v", end)
	}
}

func TestAConcealedFrameIsFlaggedCountedAndAnnounced(t *testing.T) {
	frames, data := withShortRow(t)
	p := gsttest.Play(t, "appsrc name=in ! cmosparse name=p ! %s", appsink)
	feed(p, data)
	copy(frames[1].Main.Row(1, 42), frames[0].Main.Row(1, 42))
	samples := p.Collect("out")
	expectPixels(t, samples, frames, false)
	if samples[0].Corrupted || !samples[1].Corrupted || samples[2].Corrupted || samples[1].Facts.Value("concealed-rows") != 1 {
		t.Errorf("got %v", samples)
	}
	if m := p.Await("camtap-damage"); m.Value("damaged") != uint64(1) || stat(p, "frames") != uint64(3) {
		t.Errorf("got %v", m)
	}
}

func TestConcealmentIsNotFooledByAnElementThatDrawsInPlace(t *testing.T) {
	if !gstkit.HasElement("gamma") {
		t.Skip("the element gamma is not installed")
	}
	one := randomFrames(wire.Format{Width: 24, Height: 6, Pixel: wire.UYVY}, 1)
	data := bytes.Repeat(encode(t, smallBT656, one...), 3)
	p := gsttest.Play(t, "appsrc name=in ! bt656parse ! video/x-raw,format=UYVY ! gamma gamma=2 ! %s", appsink)
	feed(p, slices.Delete(data, len(data)/2+20, len(data)/2+22))
	if s := p.Collect("out"); len(s) != 3 || !s[1].Corrupted || !bytes.Equal(s[0].Data, s[1].Data) || bytes.Equal(s[0].Data, one[0].Main.Pix) {
		t.Errorf("got %v", s)
	}
}

func TestADroppedFrameLeavesAGapInTime(t *testing.T) {
	_, data := withShortRow(t)
	p := gsttest.Play(t, "appsrc name=in ! cmosparse on-damage=drop name=p ! %s", appsink)
	feed(p, data)
	if s := p.Collect("out"); !slices.Equal(times(s), []time.Duration{0, 2 * period}) || !s[1].Discont || stat(p, "dropped") != uint64(1) {
		t.Errorf("got frames at %v", times(s))
	}
}

func TestTheCapsFollowTheGeometry(t *testing.T) {
	wider := grey14
	wider.Width = 40
	frames := slices.Concat(randomFrames(grey14, 2), randomFrames(wider, 3))
	p := gsttest.Play(t, "appsrc name=in ! cmosparse ! %s", appsink)
	feed(p, encode(t, bus, frames...))
	expectPixels(t, p.Collect("out"), slices.Delete(frames, 2, 3), false)
}

func TestFlushAndRestart(t *testing.T) {
	frames := randomFrames(grey14, 4)
	data := encode(t, bus, frames...)
	p := gsttest.New(t, "filesrc blocksize=100 location=%s ! cmosparse name=p ! %s", testenv.WriteFile(t, "capture", data), appsink)
	for range 2 {
		p.To(gstkit.Playing)
		expectPixels(t, p.Collect("out"), frames, false)
		if !p.SeekBytes(int64(len(data)/4 + 100)) {
			t.Fatal("the seek was refused")
		}
		samples := p.Collect("out")
		expectPixels(t, samples, frames[2:], false)
		if samples[0].PTS != 0 || stat(p, "frames") != uint64(6) || stat(p, "damaged") != uint64(0) {
			t.Errorf("after a seek: time %v, %v", samples[0].PTS, p.El("p").Get("stats"))
		}
		p.To(gstkit.Null)
	}
}

func TestEachFileOfSeveralIsACaptureOfItsOwn(t *testing.T) {
	frames := randomFrames(grey14, 3)
	data := encode(t, bus, frames...)
	path := testenv.WriteFile(t, "capture", data[100:len(data)-100])
	p := gsttest.Play(t, "concat name=c ! cmosparse name=p ! %s filesrc location=%s ! c. filesrc location=%[2]s ! c.", appsink, path)
	samples := p.Collect("out")
	expectPixels(t, samples, []*wire.Frame{frames[1], frames[1]}, false)
	if samples[1].PTS != period || stat(p, "damaged") != uint64(0) {
		t.Errorf("time %v, %v", samples[1].PTS, p.El("p").Get("stats"))
	}
}

func TestTheSinkPadTakesAnyCaps(t *testing.T) {
	frames := randomFrames(grey14, 2)
	p := gsttest.Play(t, "appsrc name=in caps=application/octet-stream ! application/octet-stream ! lvdsfparse ! %s", appsink)
	feed(p, encode(t, &lvdsf.Encoder{}, frames...))
	expectPixels(t, p.Collect("out"), frames, false)
}

func TestALiveStreamWithNoSyncWarnsAndKeepsLooking(t *testing.T) {
	p := gsttest.Play(t, "appsrc name=in is-live=true ! cmosparse ! %s", appsink)
	p.Until("a warning", func() bool {
		p.Feed("in", make([]byte, 100), gstkit.NoTime)
		return len(p.Warnings) > 0
	})
	frames := randomFrames(grey14, 2)
	feed(p, encode(t, bus, frames...))
	expectPixels(t, p.Collect("out"), frames, false)
	if text := fmt.Sprint(p.Warnings); len(p.Warnings) != 1 || !strings.Contains(text, "HS (bit 14)") {
		t.Errorf("got %s", text)
	}
}

func TestErrorsNameTheirCause(t *testing.T) {
	_, data := withShortRow(t)
	path := testenv.WriteFile(t, "capture", data)
	for elements, want := range map[string]string{
		"bt656parse":                         "looked for BT.656 codes",
		"cmosparse on-damage=error":          "its rows differ in length",
		"cmosparse crop=wide":                `"wide" is not a size such as 640x512`,
		"cmosparse crop=64x4":                "smaller than the crop of 64×4",
		"cmosparse depth=16":                 "it needs 32 word bits",
		"cmosparse width=20":                 "the stated width is 20",
		"lvdsfparse depth=12":                "a depth of 14 or 8, not 12",
		"sd16bparse width=640":               "always 160×120",
		"cmosparse ! cds2split":              "use cmosparse word-bits=32 depth=16",
		"cmosparse ! video/x-raw,width=1234": "does not take",
	} {
		if err := gsttest.Failure(t, "filesrc location=%s ! %s ! fakesink", path, elements); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q, want %q", elements, err, want)
		}
	}
}
