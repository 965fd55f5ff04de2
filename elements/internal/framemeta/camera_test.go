package framemeta_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
)

const measuring = `PORT commands="video-source temp" ! thermalscale ! thermalmeasure `

func ignore(gsttest.Sample) {}

func TestTheCapsFollowTheCameraAndALimitWaitsForItsUnit(t *testing.T) {
	c := playCore(t, measuring+"alarms=high=80"+out)
	if s := c.settled(ignore); s.Caps.Value("temp-scale") != 0.1 || s.Facts.Bool("suspended") {
		t.Errorf("temperatures come as %v", s.Caps)
	}
	s := c.command("video-source nuc", ignore)
	if s.Caps.Value("temp-scale") != nil || s.Caps.Text("temp-withheld") != "levels" || s.Facts.Value("max") != 9000.0 || !s.Facts.Bool("suspended") {
		t.Errorf("levels come as %v with %v", s.Caps, s.Facts)
	}
	c.awaitWarning("video source is nuc")
	c.awaitWarning("not °C: the alarms of the frame")
	if s := c.command("video-source temp", ignore); s.Facts.Value("max") != blockCelsius || s.Facts.Bool("suspended") {
		t.Errorf("temperatures come back as %v", s.Facts)
	}
	c.Await(gstkit.NoticeOver)
}

func TestARestartThatOnlyTheVideoShowsGivesNoFalseTemperature(t *testing.T) {
	c := playCore(t, measuring+out)
	c.settled(ignore)
	start := time.Now()
	c.next()
	c.next()
	c.restart()
	time.Sleep(300*time.Millisecond + 3*time.Since(start))
	s := c.settled(func(s gsttest.Sample) {
		if s.Facts.Text("unit") == "celsius" && s.Facts.Value("max") != blockCelsius {
			t.Errorf("the block reads %v °C", s.Facts.Value("max"))
		}
	})
	if s.Facts.Text("unit") != "celsius" {
		t.Error("the source was not chosen again")
	}
}

func TestTheUsersOwnScaleHoldsForTheSourceThatItBeganWith(t *testing.T) {
	c := playCore(t, `PORT commands="video-source nuc" ! thermalscale scale=linear temp-scale=0.01 ! thermalmeasure`+out)
	c.settled(ignore)
	for _, step := range [][2]string{{"zoom 2", "celsius"}, {"video-source org", "counts"}, {"video-source temp", "counts"}, {"video-source nuc", "celsius"}} {
		if unit := c.command(step[0], ignore).Facts.Text("unit"); unit != step[1] {
			t.Errorf("after %s the unit is %s", step[0], unit)
		}
	}
}

func TestAScaleThatDisagreesWithTheCoreIsWarnedOf(t *testing.T) {
	c := playCore(t, `PORT commands="video-source temp" ! thermalscale scale=iray-body ! thermalmeasure`+out)
	c.awaitWarning("the scale iray-body disagrees with the core: it gives 6.2 °C at the centre, where the core reads 20.0 °C; use the scale iray")
}

const simulated = "camsimsrc name=sim camera=micro3 width=320 height=256 is-live=false "

// plate is the simulator's blackbody.
const plate = `thermalmeasure regions="plate spot 40 208"`

func plateOf(s gsttest.Sample) float64 {
	mean, _ := s.Facts.Value("regions").(gstkit.Array)[0].(gstkit.Structure).Float("mean")
	return mean
}

func TestAutoPicksTheScaleOfTheCoreInAnyUnit(t *testing.T) {
	for scale, unit := range map[string]string{"iray": "celsius", "iray-dual": "fahrenheit", "iray-body": "kelvin"} {
		for _, link := range []string{`settings="video-source temp; %s" ! cmosparse`, `interface=cds2 settings="%s" ! cmosparse word-bits=32 depth=16 ! cds2split`} {
			p := gsttest.Play(t, simulated+"scale=%s "+link+" ! thermalscale scale=auto ! "+plate+out+" max-buffers=1", scale, "temperature-unit "+unit)
			var s gsttest.Sample
			p.Until("temperatures", func() bool {
				s = p.Next("out")
				return s.Facts.Text("unit") == "celsius"
			})
			if chosen := p.Await("camtap-scale").Text("scale"); chosen != scale || math.Abs(plateOf(s)-40) > 0.5 {
				t.Errorf("a core on %s is taken for %s, and its plate reads %v", scale, chosen, plateOf(s))
			}
			p.Close()
		}
	}
}

func TestAutoWithNoCoreSaysSo(t *testing.T) {
	playCore(t, "thermalscale scale=auto ! thermalmeasure"+out).awaitWarning("needs the port of a core")
}

func TestTheSimulatorsUnitChangesInOrderBehindAQueue(t *testing.T) {
	p := gsttest.Play(t, simulated+`! cmosparse ! queue max-size-buffers=8 ! camctl name=ctl commands="video-source temp" ! thermalscale ! `+
		plate+out+" max-buffers=1")
	for i, source := range slices.Repeat([]string{"temp", "nuc", "temp", "org"}, 3) {
		if i > 0 {
			p.Set("ctl", "command", "video-source "+source)
		}
		p.Until(source, func() bool {
			s := p.Next("out")
			celsius := s.Facts.Text("unit") == "celsius"
			if celsius && math.Abs(plateOf(s)-40) > 0.5 {
				t.Fatalf("the plate reads %v °C", plateOf(s))
			}
			return celsius == (source == "temp") && !s.Facts.Bool("doubt")
		})
	}
}

func TestARecordingKeepsWhichFramesWereTemperatures(t *testing.T) {
	path := t.TempDir() + "/r.mkv"
	c := playCore(t, fmt.Sprintf("%s ! tee name=t ! recordingsink location=%s async=false t. %s", measuring, path, out))
	var units []string
	note := func(s gsttest.Sample) { units = append(units, s.Facts.Text("unit")) }
	c.settled(note)
	c.command("video-source nuc", note)
	c.End("in")
	c.Collect("out")
	if err := c.Wait(); err != nil {
		t.Fatal(err)
	}

	replay := gsttest.Play(t, "recordingsrc location=%s ! videoflip video-direction=180 ! thermalmeasure alarms=high=80"+out, path)
	var replayed []string
	for _, s := range replay.Collect("out") {
		replayed = append(replayed, s.Facts.Text("unit"))
	}
	if !slices.Equal(replayed, units) || strings.Contains(fmt.Sprint(replay.Messages), "camtap-alarm") {
		t.Errorf("recorded %v, replayed %v, with %v", units, replayed, replay.Warnings)
	}
}
