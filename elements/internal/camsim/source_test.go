package camsim_test

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim"
)

const (
	small      = "camsimsrc name=sim width=160 height=120 "
	frameBytes = 2 * 160 * 120
	out        = " ! appsink name=out sync=false"
)

// upright tells whether the cold sky is at the top of a small 16-bit frame.
func upright(frame []byte) bool {
	return binary.LittleEndian.Uint16(frame[200:]) < binary.LittleEndian.Uint16(frame[frameBytes-120:])
}

func ask(t *testing.T, p *gsttest.Pipeline, line string) gstkit.Structure {
	t.Helper()
	event, id := commands.NewCommand(line)
	if !p.El("out").SendUpstream(event) {
		t.Fatalf("nothing took %s", line)
	}
	reply := p.Await(commands.Reply)
	if commands.ID(reply) != id {
		t.Fatalf("%s was answered by %v", line, reply)
	}
	return reply
}

func TestEachLinkDecodesWithTheParserThatItNames(t *testing.T) {
	for _, model := range sim.Models() {
		for _, link := range model.Interfaces {
			source := small + "is-live=false num-buffers=3 camera=" + model.Name + " interface=" + link.Name
			bare := gsttest.New(t, "%s ! fakesink", source)
			bare.To(gstkit.Paused)
			frames := gsttest.Play(t, "%s ! %s"+out, source, bare.El("sim").Get("parser")).Collect("out")
			if len(frames) != 3 {
				t.Fatalf("%s: %d frames", source, len(frames))
			}
			for n, frame := range frames {
				if width, _ := frame.Caps.Int("width"); width != 160 || frame.Corrupted || frame.PTS != time.Duration(n)*frames[1].PTS {
					t.Errorf("%s: frame %d at %v is %v", source, n, frame.PTS, frame.Caps)
				}
			}
		}
	}
}

func TestAnEventFlipsTheRunningPicture(t *testing.T) {
	p := gsttest.Play(t, small+"! lvdsfparse"+out)
	if !upright(p.Next("out").Data) {
		t.Fatal("the picture starts upside down")
	}
	if reply := ask(t, p, "flip vertical"); !reply.Bool("ok") || !reply.Bool("confirmed") {
		t.Fatal(reply)
	}
	p.Until("the picture to flip", func() bool { return !upright(p.Next("out").Data) })
	if reply := ask(t, p, "flip sideways"); reply.Bool("ok") || !strings.Contains(reply.Text("error"), "vertical") {
		t.Error(reply)
	}
}

func TestALaunchLineFlipsThePicture(t *testing.T) {
	file := filepath.Join(t.TempDir(), "frames")
	line := strings.Fields("-m " + small + "num-buffers=5 ! lvdsfparse ! camctl")
	line = append(line, "commands=flip vertical", "!", "filesink", "location="+file)
	result := testenv.Run(t, testenv.PluginCommand(t, "gst-launch-1.0", line...))
	frames, err := os.ReadFile(file)
	if err != nil || result.Status != 0 || len(frames) != 5*frameBytes {
		t.Fatalf("%d bytes, %v: %s", len(frames), err, result.Stderr)
	}
	if upright(frames[4*frameBytes:]) || !strings.Contains(result.Stdout, `vertical", ok=(boolean)true`) {
		t.Errorf("no flip, or no reply:\n%s", result.Stdout)
	}
}

func TestSD16BGivesTemperaturesAndReadings(t *testing.T) {
	p := gsttest.Play(t, "camsimsrc camera=sd16b noise=0 ! sd16bparse"+out)
	frame := p.Next("out")
	scale, _ := frame.Caps.Float("temp-scale")
	offset, _ := frame.Caps.Float("temp-offset")
	if got := float64(binary.LittleEndian.Uint16(frame.Data[2*(97*160+20):]))*scale + offset; math.Abs(got-40) > 0.05 {
		t.Errorf("the plate reads %v °C", got)
	}
	if reply := ask(t, p, "fpa-temperature"); reply.Text("unit") != "°C" {
		t.Error(reply)
	}
}

func TestHorizonPostsCentroids(t *testing.T) {
	p := gsttest.Play(t, small+`camera=horizon settings="centroid-reports on" ! fakesink`)
	if x, _ := p.Await(commands.Centroid).Float("x"); x < 55 || x > 105 {
		t.Errorf("the centroid is at x = %v", x)
	}
}

func TestALiveSourceKeepsItsOwnClock(t *testing.T) {
	p := gsttest.New(t, small+"num-buffers=6 clock-error=-20"+out)
	began := time.Now()
	p.To(gstkit.Playing)
	buffers := p.Collect("out")
	if _, live, _ := p.El("sim").Latency(); !live || len(buffers) != 6 || time.Since(began) < 125*time.Millisecond {
		t.Fatalf("live %v, %d buffers in %v", live, len(buffers), time.Since(began))
	}
	for n, buffer := range buffers {
		if buffer.Duration != 25*time.Millisecond || (buffer.PTS-buffers[0].PTS)%buffer.Duration != 0 || n > 0 && buffer.PTS <= buffers[n-1].PTS {
			t.Errorf("buffer %d is at %v and lasts %v", n, buffer.PTS, buffer.Duration)
		}
	}
}

func TestVideoDoesNotWaitForASlowCamera(t *testing.T) {
	p := gsttest.Play(t, small+"reply-delay=60000 ! lvdsfparse"+out)
	p.Next("out")
	event, _ := commands.NewCommand("self-test")
	p.El("out").SendUpstream(event)
	for range 10 {
		p.Next("out")
	}
	for _, message := range p.Messages {
		if message.Name == commands.Reply {
			t.Errorf("the frames came after %v", message)
		}
	}
}

func TestFramesAndStartupCommandsResumeAfterAnUnplug(t *testing.T) {
	p := gsttest.Play(t, small+`! lvdsfparse on-damage=drop ! camctl commands="flip vertical"`+out)
	p.Await(commands.Reply)
	p.Set("sim", "unplugged", true)
	p.Until("the port to close", func() bool { return p.El("sim").Get("connected") == false })
	p.Set("sim", "unplugged", false)
	if reply := p.Await(commands.Reply); !reply.Bool("ok") {
		t.Fatal(reply)
	}
	// The frames that wait in the sink are from before the unplug.
	for p.El("out").Pull(0, func(gstkit.Buffer, gstkit.Structure) error { return nil }) == nil {
		continue
	}
	p.Until("a flipped frame", func() bool { return !upright(p.Next("out").Data) })
}

func TestInjectedFaultsReachTheParser(t *testing.T) {
	p := gsttest.Play(t, small+"is-live=false num-buffers=60 faults=drop+insert fault-rate=0.3 ! lvdsfparse name=parser"+out)
	frames := len(p.Collect("out"))
	stats := p.El("parser").Get("stats").(gstkit.Structure)
	if damaged, _ := stats.Int("damaged"); damaged < 3 || damaged > 30 || frames < 30 {
		t.Errorf("%d frames, %v", frames, stats)
	}
}

func TestARestartBeginsAgain(t *testing.T) {
	p := gsttest.Play(t, small+"is-live=false num-buffers=2"+out)
	first := p.Collect("out")
	p.To(gstkit.Null)
	p.To(gstkit.Playing)
	if again := p.Collect("out"); len(again) != 2 || again[1].PTS != first[1].PTS || string(again[1].Data) != string(first[1].Data) {
		t.Error("the second run differs from the first")
	}
}

func TestMistakesFailTheStart(t *testing.T) {
	for properties, want := range map[string]string{
		"camera=sd16b interface=lvdsf": "choose from sd16b",
		"faults=melt":                  "melt",
		"frames=missing.png":           "no such file",
		`settings="zom 2"`:             "zoom",
	} {
		if err := gsttest.Failure(t, "camsimsrc %s ! fakesink", properties); !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", properties, err)
		}
	}
}
