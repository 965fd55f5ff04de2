package parsers_test

import (
	"bytes"
	"compress/gzip"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/fault"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/raw"
	"github.com/camtap/camtap/wire/sd16b"
)

var seekSeeds = flag.Int("seek-seeds", 2, "captures of each variant to seek in")

// inOrder returns the frames of a capture that is fed through once, from a source that cannot seek.
func inOrder(t *testing.T, parser string, capture []byte) []gsttest.Sample {
	p := gsttest.Play(t, "appsrc name=in ! %s ! "+appsink, parser)
	defer p.Close()
	feed(p, capture)
	return p.Collect("out")
}

func end(s gsttest.Sample) time.Duration { return s.PTS + s.Duration }

// expectSeeks seeks at random, and compares what comes with that part of all the frames.
func expectSeeks(t *testing.T, p *gsttest.Pipeline, all []gsttest.Sample, random *rand.Rand) {
	t.Helper()
	length := end(all[len(all)-1])
	for range 5 {
		start, stop := time.Duration(random.Int64N(int64(length*11/10))), gstkit.NoTime
		if random.IntN(2) == 0 {
			stop = start + 1 + time.Duration(random.Int64N(int64(length/4)))
		}
		want := slices.DeleteFunc(slices.Clone(all), func(s gsttest.Sample) bool { return end(s) <= start || stop != gstkit.NoTime && s.PTS >= stop })
		if p.Preroll(); !p.Seek(start, stop, 1) {
			t.Fatalf("cannot seek to %v", start)
		}
		p.To(gstkit.Playing)
		got := p.Collect("out")
		if len(got) != len(want) {
			t.Fatalf("from %v to %v came %d frames, not %d", start, stop, len(got), len(want))
		}
		for i := range got {
			if want[i].Discont = want[i].Discont || i == 0; !reflect.DeepEqual(got[i], want[i]) {
				got[i].Data, want[i].Data = nil, nil
				t.Fatalf("from %v, frame %d differs:\n%+v\n%+v", start, i, got[i], want[i])
			}
		}
	}
}

func gzipped(data []byte) []byte {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = w.Write(data)
	_ = w.Close()
	return packed.Bytes()
}

// roughCapture has faults, a change of size and a cut at each end.
func roughCapture(t *testing.T, v links.Variant, random *rand.Rand) (capture []byte) {
	encoder := links.Named(v.Link).NewEncoder(v.Settings(), links.Style{Native: true, Overlay: true})
	injector, format := fault.NewInjector(random.Uint64()), v.Format
	for part := range 2 {
		if v.Link != "sd16b" {
			format.Width, format.Height = 32+8*part, 16+4*random.IntN(2)
		}
		for i, frame := range randomFrames(format, 20) {
			frame.Counter = uint16(23*part + i)
			period, _ := injector.Maybe(encode(t, encoder, frame), fault.Drop|fault.Insert|fault.Flip, 0.15)
			capture = append(capture, period...)
		}
	}
	cut := func() int { return random.IntN(len(capture)/40/v.ClockBytes) * v.ClockBytes }
	return capture[cut() : len(capture)-cut()]
}

func TestASeekGivesTheFramesThatPlayingWould(t *testing.T) {
	for i, v := range links.All() {
		for seed := range uint64(*seekSeeds) {
			t.Run(fmt.Sprintf("%v/seed=%d", v, seed), func(t *testing.T) {
				random := rand.New(rand.NewPCG(seed, uint64(i)))
				capture := roughCapture(t, v, random)
				all := inOrder(t, v.String(), capture)
				source := [...]string{
					"filesrc location=%s", "capturesrc blocksize=3001 location=%s", "capturesrc location=%s ! queue", "filesrc location=%s ! logicsample",
				}[random.IntN(4)]
				if strings.HasPrefix(source, "capturesrc") && random.IntN(2) == 0 {
					capture = gzipped(capture)
				}
				p := gsttest.New(t, source+" ! %s ! "+appsink, testenv.WriteFile(t, "capture", capture), v)
				expectSeeks(t, p, all, random)
			})
		}
	}
}

func TestBareFramesSeekWhateverTheirLayout(t *testing.T) {
	marker, _ := raw.ParseMarker("A55AC33C")
	for properties, layout := range map[string]raw.Layout{
		"skip=1000":                      {},
		"skip=1000 header=5 trailer=3":   {Header: 5, Trailer: 3},
		"skip=1000 marker=A55AC33C":      {Marker: marker},
		"skip=1000 stride=50 crop=10x10": {Stride: 50},
	} {
		parser := "rawparse width=21 height=16 " + properties
		frames := randomFrames(wire.Format{Width: 21, Height: 16, Pixel: wire.Gray16, Depth: 16}, 30)
		capture := append(make([]byte, 1000), encode(t, raw.Encoder{Layout: layout}, frames...)...)
		p := gsttest.New(t, "filesrc location=%s ! %s ! "+appsink, testenv.WriteFile(t, "capture", capture), parser)
		expectSeeks(t, p, inOrder(t, parser, capture), rand.New(rand.NewPCG(1, 2)))
	}
}

// longCapture is more than is looked ahead in.
func longCapture(t *testing.T) (capture []byte, frames int) {
	const count = 252
	return encode(t, sd16b.Encoder{}, randomFrames(links.Named("sd16b").Format(nil), count)...), count
}

func TestALongCaptureHasItsDurationAtOnceAndSeeksUnderPlaybin(t *testing.T) {
	capture, frames := longCapture(t)
	path, all := testenv.WriteFile(t, "capture", capture), inOrder(t, "sd16bparse", capture)
	for _, description := range []string{
		"capturesrc location=%s ! sd16bparse ! " + appsink, "capturesrc location=%s ! decodebin ! " + appsink,
		`playbin uri=file://%s flags=video+native-video video-sink="` + appsink + `"`,
	} {
		p := gsttest.New(t, description, path)
		if p.Preroll(); p.Duration() != 18*time.Second || p.FrameCount() != int64(frames) {
			t.Errorf("%s: %v, %d frames", description, p.Duration(), p.FrameCount())
		}
		expectSeeks(t, p, all, rand.New(rand.NewPCG(3, 4)))
	}
}

func TestFramesThatASeekPassesOverCountNowhere(t *testing.T) {
	capture, frames := longCapture(t)
	capture = slices.Delete(capture, len(capture)/2+500, len(capture)/2+600)
	p := gsttest.New(t, "capturesrc location=%s ! sd16bparse name=p ! "+appsink, testenv.WriteFile(t, "capture", capture))
	p.Preroll()
	p.SeekFrame(int64(frames - 2))
	p.To(gstkit.Playing)
	if got := p.Collect("out"); len(got) != 2 || stat(p, "frames") != uint64(3) || stat(p, "damaged") != uint64(0) || len(p.Messages) > 0 {
		t.Errorf("%d frames, %v, %v", len(got), p.El("p").Get("stats"), p.Messages)
	}
}

func TestSeeksThatCannotBeDoneAreRefusedAndChangeNothing(t *testing.T) {
	frames := randomFrames(grey14, 9)
	path := testenv.WriteFile(t, "capture", encode(t, bus, frames...))
	p := gsttest.New(t, "capturesrc location=%s ! cmosparse ! "+appsink, path)
	if p.Preroll(); p.Seek(0, time.Second, -1) {
		t.Error("it plays backwards")
	}
	p.To(gstkit.Playing)
	expectPixels(t, p.Collect("out"), frames, false)

	p = gsttest.New(t, "capturesrc loop=true location=%s ! cmosparse ! "+appsink, path)
	if p.Preroll(); p.Seek(time.Second, gstkit.NoTime, 1) || p.Duration() != gstkit.NoTime {
		t.Errorf("a loop seeks, or lasts %v", p.Duration())
	}
}

func TestACaptureThatHasChangedIsNotSoughtInBlindly(t *testing.T) {
	capture := encode(t, bus, randomFrames(grey14, 30)...)
	path := testenv.WriteFile(t, "capture", capture)
	p := gsttest.New(t, "capturesrc location=%s ! cmosparse ! fakesink", path)
	p.Preroll()
	if err := os.WriteFile(path, capture[100:], 0o600); err != nil {
		t.Fatal(err)
	}
	p.SeekFrame(20)
	if err := p.Wait(); err == nil || !strings.Contains(err.Error(), "has changed") {
		t.Errorf("got %v", err)
	}
}

func TestASegmentLoopsWithNoGapInRunningTime(t *testing.T) {
	const period = 20 * time.Millisecond
	path := testenv.WriteFile(t, "capture", encode(t, bus, randomFrames(grey14, 30)...))
	p := gsttest.New(t, "capturesrc location=%s ! cmosparse ! fakesink name=out", path)
	p.Preroll()
	watch := p.Watch("out")
	p.To(gstkit.Playing)
	p.Loop(10*period, 13*period, 3)
	buffers := watch.Buffers()
	for i, b := range buffers[len(buffers)-9:] {
		if b.Number != uint64(10+i%3) || b.RunningTime != time.Duration(i)*period {
			t.Errorf("frame %d is number %d, at %v", i, b.Number, b.RunningTime)
		}
	}
}
