package elements_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/internal/testrig/v4l2test"
)

// conventions are what a host may expect of any element. Each does nothing for an element that it cannot concern.
var conventions = []struct {
	name  string
	check func(*testing.T, gstkit.Class, subject)
}{
	{"stops at any moment with no error and no leak", stopsCleanly},
	{"logs in its own category", logsInOwnCategory},
	{"sends a format that it has offered", keepsItsOffer},
	{"keeps live time across a pause", keepsLiveTime},
	{"passes other elements' metas", passesMetas},
	{"follows control bindings", followsBindings},
	{"has every reply before the end", repliesBeforeTheEnd},
	{"gives a duration and seeks to the frame", seeksToTheFrame},
	{"lets buffers back into their pools", reusesBuffers},
}

func TestEveryElementKeepsTheConventions(t *testing.T) {
	for _, class := range elements.Classes {
		t.Run(class.Name, func(t *testing.T) {
			s, ok := subjects[class.Name]
			if !ok {
				t.Fatal("add it to subjects")
			}
			if class.Name == "v4l2capture" && os.Getenv(v4l2Variable) == "" {
				runWithV4L2Driver(t)
				return
			}
			for _, convention := range conventions {
				t.Run(convention.name, func(t *testing.T) { convention.check(t, class, s) })
			}
		})
	}
}

// runWithV4L2Driver runs the test in another process, as the driver must be there from the start.
func runWithV4L2Driver(t *testing.T) {
	device := v4l2test.New(t, v4l2test.Camera{Modes: []v4l2test.Mode{{Format: v4l2test.Y16, Width: 64, Height: 48}}})
	process := testenv.Start(t, device.Attach(exec.Command(os.Args[0], "-test.run", t.Name())))
	device.SendUntil("the end of the test", process.Ended)
	if result := process.Wait(); result.Status != 0 {
		t.Errorf("%s%s", result.Stdout, result.Stderr)
	}
}

// either prefers a file, which plays at once.
func (s subject) either(t *testing.T, sink string) (*gsttest.Pipeline, string) {
	if p, name := s.build(t, false, sink); p != nil {
		return p, name
	}
	return s.build(t, true, sink)
}

func awaitBuffers(p *gsttest.Pipeline, watch *gsttest.Watch, count int) []gsttest.Arrival {
	p.Until("buffers", func() bool { return len(watch.Buffers()) >= count })
	return watch.Buffers()
}

func stopsCleanly(t *testing.T, _ gstkit.Class, s subject) {
	instances, attachments := gstkit.Instances(), gstkit.Attachments()
	p, sink := s.either(t, "fakesink")
	for source := range p.El(sink).Upstream() {
		_ = source.Set("loop", true) // where there is a file
	}
	watch, random := p.Watch(sink), rand.New(rand.NewPCG(1, 2))
	for round := range 12 {
		seen := len(watch.Buffers())
		if p.To(gstkit.Playing); round%4 == 0 {
			awaitBuffers(p, watch, seen+1)
		}
		time.Sleep(time.Duration(random.IntN(3000)) * time.Microsecond)
		if err := p.SetState(gstkit.Ready); err != nil {
			t.Fatal(err)
		}
		for m, ok := p.Pop(0); ok; m, ok = p.Pop(0) {
			if m.Kind == gstkit.MessageError {
				t.Fatalf("stop %d: %s: %v: %s", round, m.Source, m.Err, m.Detail)
			}
		}
	}
	p.Close()
	testenv.Eventually(t, "all to be freed", func() bool { return gstkit.Instances() <= instances && gstkit.Attachments() <= attachments })
}

func logsInOwnCategory(t *testing.T, class gstkit.Class, s subject) {
	p, sink := s.either(t, "fakesink")
	lines, watch := gsttest.FollowLog(t, class.Name), p.Watch(sink)
	p.To(gstkit.Playing)
	awaitBuffers(p, watch, 1)
	if !slices.Contains(lines(), "started") {
		t.Errorf("got %q", lines())
	}
}

// keepsItsOffer chooses as OpenCV does: 8 bits if they are offered, and else 16.
func keepsItsOffer(t *testing.T, class gstkit.Class, s subject) {
	if s.ends {
		return
	}
	p, _ := s.either(t, "appsink")
	chosen := "video/x-raw,format={GRAY16_LE,I420}"
	for last := range p.El("out").Upstream() {
		if slices.ContainsFunc(last.OfferedFormats(), func(f gstkit.Structure) bool { return f.Allows("format", "GRAY8") }) {
			chosen = "video/x-raw,format=GRAY8"
		}
		break
	}
	if class.Name == "v4l2capture" {
		chosen = "video/x-raw" // a device's formats are not known until it is open
	}
	p.Set("out", "caps", chosen)
	p.To(gstkit.Playing)
	if sample := p.Next("out"); len(sample.Data) == 0 {
		t.Errorf("an empty frame as %s", chosen)
	}
}

func keepsLiveTime(t *testing.T, _ gstkit.Class, s subject) {
	p, sink := s.build(t, true, "fakesink sync=true processing-deadline=20000000")
	if p == nil || s.ends {
		return
	}
	watch, began := p.Watch(sink), time.Now()
	p.To(gstkit.Playing)
	awaitBuffers(p, watch, 2)
	p.To(gstkit.Paused)
	// Whatever was captured by now may be on its way. Nothing from the rest of the pause may come.
	paused := time.Now().Add(20 * time.Millisecond)
	time.Sleep(200 * time.Millisecond)
	resumed := time.Now()
	p.To(gstkit.Playing)
	var buffers []gsttest.Arrival
	p.Until("a frame from after the pause", func() bool {
		buffers = watch.Buffers()
		return buffers[len(buffers)-1].Captured.After(resumed)
	})
	for i, b := range buffers {
		if b.Captured.Before(began) || b.Captured.After(time.Now()) || b.Captured.After(paused) && b.Captured.Before(resumed) {
			t.Errorf("frame %d was captured %v after the start; the pause was from %v to %v", i, b.Captured.Sub(began), paused.Sub(began), resumed.Sub(began))
		}
		if i == 0 {
			continue
		}
		if before := buffers[i-1]; b.PTS <= before.PTS || b.Number <= before.Number || before.Captured.Before(resumed) && b.Captured.After(resumed) && !b.Discont {
			t.Errorf("%+v follows %+v", b, before)
		}
	}
	if slices.ContainsFunc(p.Warnings, func(err error) bool { return strings.Contains(err.Error(), "construction is invalid") }) {
		t.Errorf("a sink with no queue warns: %v", p.Warnings)
	}
}

func passesMetas(t *testing.T, _ gstkit.Class, s subject) {
	if s.isSource() || s.ends {
		return
	}
	p, sink := s.build(t, true, "fakesink")
	p.AddMetas("it")
	watch := p.Watch(sink)
	p.To(gstkit.Playing)
	for _, b := range awaitBuffers(p, watch, 2) {
		if !b.HasPTP || b.HasRegion == s.remakesPicture {
			t.Errorf("got %+v", b)
		}
	}
}

func followsBindings(t *testing.T, class gstkit.Class, s subject) {
	if !strings.HasPrefix(class.Kind, "Filter/") {
		return
	}
	for _, property := range gsttest.New(t, "%s name=it", class.Name).El("it").Properties() {
		if _, isText := property.Default.(string); !property.Live || isText && property.Choices == nil {
			continue
		}
		greatest := any(true)
		if property.Choices != nil {
			greatest = property.Choices[len(property.Choices)-1]
		} else if property.Max > property.Min {
			greatest = property.Max
		}
		p, _ := s.either(t, "fakesink")
		if !p.BindToGreatest("it", property.Name) {
			t.Errorf("%s takes no binding", property.Name)
			continue
		}
		p.To(gstkit.Playing)
		_ = p.Wait() // the greatest value may be one that it cannot work with
		got := gstkit.NewStructure("holder", "value", p.El("it").Get(property.Name))
		if number, _ := got.Float("value"); got.Value("value") != greatest && number != greatest {
			t.Errorf("%s is %v, not %v", property.Name, got.Value("value"), greatest)
		}
		p.Close()
	}
}

func repliesBeforeTheEnd(t *testing.T, _ gstkit.Class, s subject) {
	p, sink := s.build(t, true, "fakesink")
	if p == nil || s.deaf {
		return
	}
	watch := p.Watch(sink)
	p.To(gstkit.Playing)
	awaitBuffers(p, watch, 1)
	for source := range p.El(sink).Upstream() {
		_ = source.Set("reply-delay", 100) // where it is simulated
	}
	if !gsttest.SendCommand(p.El(sink), "fpa-temperature", 7, 2) {
		t.Fatal("nothing took the command")
	}
	p.SendEOS()
	if err := p.Wait(); err != nil {
		t.Fatal(err)
	}
	replies := slices.DeleteFunc(watch.Events(commands.Reply), func(reply gstkit.Structure) bool { return commands.ID(reply) != 7 })
	if len(replies) < 2 || !replies[0].Bool("ok") {
		t.Errorf("got %v", replies)
	}
}

func seeksToTheFrame(t *testing.T, _ gstkit.Class, s subject) {
	p, _ := s.build(t, false, "appsink sync=false")
	if p == nil || s.ends {
		return
	}
	p.Preroll()
	duration, frames := p.Duration(), p.FrameCount()
	p.To(gstkit.Playing)
	all := p.Collect("out")
	if last := all[len(all)-1]; len(all) != fileFrames || frames != fileFrames || (duration-last.PTS-last.Duration).Abs() > time.Microsecond {
		t.Fatalf("%d frames end at %v, but the duration was %v, or %d frames", len(all), last.PTS+last.Duration, duration, frames)
	}
	for _, n := range []int{7, 0, fileFrames - 1, 3} {
		p.Preroll()
		if sought := n%2 == 0 && p.SeekFrame(int64(n)) || n%2 == 1 && p.Seek(all[n].PTS, gstkit.NoTime, 1); !sought {
			t.Fatalf("cannot seek to frame %d", n)
		}
		// The pipeline's state may still be that of before the seek. A position is there once the sink has the frame.
		if p.Until("a position", func() bool { return p.Position() != gstkit.NoTime }); p.Position() != all[n].PTS {
			t.Errorf("frame %d is at %v, but the position is %v", n, all[n].PTS, p.Position())
		}
		p.To(gstkit.Playing)
		rest := p.Collect("out")
		if len(rest) != fileFrames-n || rest[0].PTS != all[n].PTS || !rest[0].Discont {
			t.Fatalf("from frame %d came %d frames", n, len(rest))
		}
		// The AGC's mapping depends on the frames before.
		if !strings.Contains(s.chain, "thermalagc") && !bytes.Equal(rest[0].Data, all[n].Data) {
			t.Errorf("frame %d has other pixels", n)
		}
	}
}

func reusesBuffers(t *testing.T, _ gstkit.Class, s subject) {
	p, sink := s.either(t, "identity ! queue ! identity sleep-time=2000 ! fakesink")
	lines, watch := gsttest.FollowLog(t, "GST_PERFORMANCE"), p.Watch(sink)
	p.To(gstkit.Playing)
	awaitBuffers(p, watch, 5)
	if discards := slices.DeleteFunc(lines(), func(line string) bool { return !strings.Contains(line, "discarding buffer") }); len(discards) > 0 {
		t.Errorf("got %q", discards)
	}
}
