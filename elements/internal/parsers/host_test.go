package parsers_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/cml"
	"github.com/camtap/camtap/wire/raw"
)

func TestTimeNeverRunsBackAfterABurst(t *testing.T) {
	const period = 20 * time.Millisecond
	frames := randomFrames(grey14, 16)
	p := gsttest.Play(t, "appsrc name=in format=time ! cmosparse ! "+appsink)
	p.Feed("in", encode(t, bus, frames[0]), 0)
	p.Feed("in", encode(t, bus, frames[1:7]...), 6*period)
	for i := 7; i < len(frames); i++ {
		p.Feed("in", encode(t, bus, frames[i]), time.Duration(i)*period)
	}
	p.End("in")
	samples := p.Collect("out")
	for i := 1; i < len(samples); i++ {
		if samples[i].PTS <= samples[i-1].PTS {
			t.Errorf("frame %d is at %v, after %v", i, samples[i].PTS, samples[i-1].PTS)
		}
	}
	if last := samples[len(samples)-1]; last.PTS != 15*period {
		t.Errorf("the last frame is at %v: time has not caught up", last.PTS)
	}
}

// liveFIFO returns a playing pipeline, and a function that writes to its FIFO and starts it again if it has stopped.
func liveFIFO(t *testing.T, chain string) (*gsttest.Pipeline, func([]byte)) {
	path := filepath.Join(t.TempDir(), "fifo")
	if err := unix.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	p := gsttest.Play(t, "capturesrc name=in is-live=true location=%s ! %s ! "+appsink+" async=false", path, chain)
	fifo, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { fifo.Close() })
	return p, func(data []byte) {
		if _, err := fifo.Write(data); err != nil {
			t.Fatal(err)
		}
		if p.El("in").Get("connected") == false {
			p.To(gstkit.Playing)
		}
		testenv.Eventually(t, "the bytes to be read", func() bool {
			waiting, _ := unix.IoctlGetInt(int(fifo.Fd()), unix.TIOCINQ)
			return waiting == 0
		})
	}
}

func TestNoLiveFrameOfABurstIsFromTheFuture(t *testing.T) {
	p, send := liveFIFO(t, "cmosparse framerate=1/60")
	send(encode(t, bus, randomFrames(grey14, 5)...))
	for range 5 {
		if sample := p.Next("out"); sample.PTS > p.RunningTime()+time.Millisecond {
			t.Fatalf("a frame is at %v when the clock shows %v", sample.PTS, p.RunningTime())
		}
	}
}

func TestAPauseDropsItsFramesAndLosesNoStep(t *testing.T) {
	frames := randomFrames(grey14, 6)
	for chain, encoder := range map[string]wire.Encoder{
		"cmosparse": bus, "logicsample unit=2 ! cmosparse": bus, "rawparse width=21 height=6": raw.Encoder{},
		"logicsample unit=2 ! rawparse width=21 height=6": raw.Encoder{},
	} {
		capture := encode(t, encoder, frames...)
		period := len(capture) / len(frames)
		p, send := liveFIFO(t, chain)
		send(capture[:2*period+51])
		expectPixels(t, []gsttest.Sample{p.Next("out"), p.Next("out")}, frames[:2], false)
		p.To(gstkit.Paused)
		// The second piece is read only once the first has been dealt with.
		send(capture[2*period+51 : 3*period+76])
		send(capture[3*period+76 : 3*period+77])
		p.To(gstkit.Playing)
		send(capture[3*period+77:])
		after := []gsttest.Sample{p.Next("out"), p.Next("out")}
		if expectPixels(t, after, frames[4:], false); !after[0].Discont || after[1].Discont || after[0].Corrupted {
			t.Errorf("%s: discont %v, then %v; corrupted %v", chain, after[0].Discont, after[1].Discont, after[0].Corrupted)
		}
	}
}

func TestLogicSampleTellsWhereItsWordsResume(t *testing.T) {
	const header = 5
	frames := randomFrames(grey14, 3)
	plain, clocked := make([]byte, header), make([]byte, header)
	for word := range slices.Chunk(encode(t, raw.Encoder{}, frames...), 2) {
		plain = append(plain, 0xFF, word[0], word[1], 0xFF)
		clocked = append(clocked, 0, 0, 0, 0, 1, word[0], word[1], 0)
	}
	period := (len(plain) - header) / len(frames)
	for _, c := range []struct {
		capture               []byte
		clock, dropped, first int
	}{
		{plain, -1, header - 2, 0}, {plain, -1, header + 2, 1}, {plain, -1, header + period, 1}, {plain, -1, header + period + 30, 2},
		{clocked, 0, header, 0},
	} {
		p, send := liveFIFO(t, fmt.Sprintf("logicsample unit=4 skip=%d channels=8-23 clock=%d ! rawparse width=21 height=6", header, c.clock))
		send(c.capture[:1])
		p.To(gstkit.Paused)
		send(c.capture[1 : c.dropped-1])
		send(c.capture[c.dropped-1 : c.dropped])
		p.To(gstkit.Playing)
		send(c.capture[c.dropped:])
		for i := c.first; i < len(frames); i++ {
			expectPixels(t, []gsttest.Sample{p.Next("out")}, frames[i:i+1], false)
		}
	}
}

func TestARestartDropsWhatHasWaitedInAFIFO(t *testing.T) {
	frames := randomFrames(grey14, 5)
	for chain, encoder := range map[string]wire.Encoder{
		"cmosparse on-damage=error": bus, "rawparse width=21 height=6": raw.Encoder{}, "logicsample ! rawparse width=21 height=6": raw.Encoder{},
	} {
		capture := encode(t, encoder, frames...)
		period := len(capture) / len(frames)
		p, send := liveFIFO(t, chain)
		send(capture[:period])
		p.Next("out")
		p.To(gstkit.Ready)
		send(capture[period : 2*period+101])
		send(capture[2*period+101:])
		expectPixels(t, []gsttest.Sample{p.Next("out"), p.Next("out")}, frames[3:], false)
	}
}

func numbers(samples []gsttest.Sample) (all []uint64) {
	for _, s := range samples {
		all = append(all, s.Number)
	}
	return all
}

func TestOffsetsSkipWhereFramesWereLost(t *testing.T) {
	frames := randomFrames(grey14, 6)
	for i, f := range frames {
		f.Counter = uint16(65534 + i)
	}
	counted := encode(t, &cml.Encoder{Overlay: true}, frames[0], frames[1], frames[4], frames[5])
	if got := numbers(inOrder(t, "cmlparse", counted)); !slices.Equal(got, []uint64{0, 1, 4, 5}) {
		t.Errorf("by the sensor's counter: %v", got)
	}
	damaged := encode(t, bus, frames...)
	damaged = slices.Delete(damaged, len(damaged)/3+100, len(damaged)/3+110)
	if got := numbers(inOrder(t, "cmosparse on-damage=drop", damaged)); !slices.Equal(got, []uint64{0, 1, 3, 4, 5}) {
		t.Errorf("with a frame dropped: %v", got)
	}
}

func TestAParserOffersOnlyWhatItCanGive(t *testing.T) {
	cmlFile := func(pixel wire.PixelFormat, depth int) string {
		capture := encode(t, &cml.Encoder{}, randomFrames(wire.Format{Width: 32, Height: 8, Pixel: pixel, Depth: depth}, 2)...)
		return testenv.WriteFile(t, "capture", capture)
	}
	for description, want := range map[string]string{
		"lvdsfparse name=p":                    "format=(string)GRAY16_LE, width=(int)[",
		"lvdshparse name=p depth=8 crop=64x48": "format=(string)GRAY8, width=(int)64, height=(int)48",
		"cameralinkparse name=p mode=dual8":    "format=(string)GRAY8,",
		"rawparse name=p pixels=gray8 width=5": "format=(string)GRAY8, width=(int)5,",
		"bt656parse name=p":                    "{ GRAY8, UYVY }",

		"appsrc ! cmlparse name=p ! appsink":                                             "{ GRAY16_LE, GRAY8 }",
		"filesrc location=" + cmlFile(wire.Gray16, 14) + " ! cmlparse name=p ! appsink":  "format=(string)GRAY16_LE,",
		"capturesrc location=" + cmlFile(wire.Gray8, 8) + " ! cmlparse name=p ! appsink": "format=(string)GRAY8,",
		"camsimsrc interface=cml depth=8 ! queue ! cmlparse name=p ! identity ! appsink": "format=(string)GRAY8,",
	} {
		if got := gsttest.New(t, "%s", description).El("p").OfferedFormats(); len(got) != 1 || !strings.Contains(got[0].String(), want) {
			t.Errorf("%s offers %v", description, got)
		}
	}
}

func TestAFrameHasTheMetasOfTheBufferItBeganIn(t *testing.T) {
	capture := encode(t, bus, randomFrames(grey14, 4)...)
	p := gsttest.Play(t, "appsrc name=in ! cmosparse ! "+appsink)
	piece := 0
	for data := range slices.Chunk(capture, len(capture)/8) {
		buffer := gstkit.NewBuffer(data)
		buffer.AddFacts(gstkit.NewStructure("", "piece", piece))
		if piece++; p.El("in").Feed(buffer) != nil {
			t.Fatal("the bytes were refused")
		}
	}
	p.End("in")
	for i, sample := range p.Collect("out") {
		if sample.Facts.Value("piece") != 2*i || sample.Facts.Value("damaged") != false {
			t.Errorf("frame %d has %v", i, sample.Facts)
		}
	}
}

func TestFramesThatWereHeldForTheDurationKeepTheirOwnMetas(t *testing.T) {
	capture := encode(t, bus, randomFrames(grey14, 4)...)
	registerTestElements(t)
	p := gsttest.Play(t, "filesrc location=%s blocksize=%d ! numberbuffers ! cmosparse ! "+appsink, testenv.WriteFile(t, "capture", capture), len(capture)/8)
	var pieces []any
	for _, sample := range p.Collect("out") {
		pieces = append(pieces, sample.Facts.Value("piece"))
	}
	if !slices.Equal(pieces, []any{0, 2, 4, 6}) {
		t.Errorf("the frames have the metas of the buffers %v", pieces)
	}
}

func TestASinkThatWantsOneFrameEndsAStreamFromDecodebin(t *testing.T) {
	capture, _ := longCapture(t)
	path := testenv.WriteFile(t, "capture", capture)
	for _, description := range []string{
		"filesrc location=%s ! decodebin ! queue ! fakesink num-buffers=1", `playbin uri=file://%s video-sink="fakesink num-buffers=1"`,
	} {
		if err := gsttest.Play(t, description, path).Wait(); err != nil {
			t.Errorf("%s: %v", description, err)
		}
	}
}
