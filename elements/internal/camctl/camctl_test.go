package camctl_test

import (
	"bytes"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/camtap/camtap/control/horizon"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const (
	video = "videotestsrc is-live=true ! video/x-raw,format=GRAY8,width=16,height=16,framerate=100/1"
	owner = "camctl camera=micro3 timeout=60000 port=%s"
	sink  = "appsink name=out max-buffers=1 drop=true sync=false"
)

// routes are the two places for a camctl's properties: on the port, and behind it.
var routes = map[string]string{"own port": owner + " name=ctl ", "upstream": owner + " ! queue ! camctl name=ctl "}

func send(t *testing.T, p *gsttest.Pipeline, id uint, line string) {
	t.Helper()
	if !p.El("out").SendUpstream(gstkit.NewStructure(commands.Command, "command", line, "id", id)) {
		t.Errorf("nothing took %q", line)
	}
}

func wantFields(t *testing.T, s gstkit.Structure, namesAndValues ...any) {
	t.Helper()
	for _, field := range gstkit.NewStructure("want", namesAndValues...).Fields {
		if got := s.Value(field.Name); got != field.Value {
			t.Errorf("%s is %#v, want %#v, in %s", field.Name, got, field.Value, s)
		}
	}
}

func TestEventsAreAnswered(t *testing.T) {
	line, memory := ptytest.Camera(t, iray.MicroIII())
	memory.Set("fpa-temperature", 45.55)
	memory.Set("max-temperature", 80.5, 10, 20)
	p := gsttest.Play(t, video+" ! "+owner+" ! "+sink, line.Path)
	p.Next("out")

	send(t, p, 7, "fpa-temperature")
	wantFields(t, p.Await(commands.Reply), "id", uint(7), "command", "fpa-temperature", "ok", true, "value", 45.55, "unit", "°C", "text", "45.55 °C")
	send(t, p, 8, "max-temperature")
	reply := p.Await(commands.Reply)
	wantFields(t, reply, "value", 80.5, "unit", "°C")
	wantFields(t, reply.Value("values").(gstkit.Structure), "x", 10.0, "y", 20.0)
	send(t, p, 9, "zoom 2")
	wantFields(t, p.Await(commands.Reply), "id", uint(9), "ok", true, "confirmed", true, "value", nil, "error", nil)

	for line, want := range map[string]string{"zoom 9": "1 to 8", "factory-reset": "confirm", "": "empty"} {
		send(t, p, 10, line)
		if reply := p.Await(commands.Reply); reply.Bool("ok") || !strings.Contains(reply.Text("error"), want) {
			t.Errorf("%q gave %s", line, reply)
		}
	}
	if got := memory.Calls(); got != "fpa-temperature; temperature-unit; max-temperature; zoom 2" {
		t.Errorf("the camera got %q", got)
	}
}

func TestVideoPassesUntouched(t *testing.T) {
	line, _ := ptytest.Camera(t, iray.MicroIII())
	p := gsttest.Play(t, "videotestsrc num-buffers=3 pattern=snow ! tee name=t ! queue ! appsink name=before sync=false t. ! queue ! "+
		owner+" ! appsink name=after sync=false", line.Path)
	before, after := p.Collect("before"), p.Collect("after")
	for i := range 3 {
		if !bytes.Equal(before[i].Data, after[i].Data) || before[i].PTS != after[i].PTS || before[i].Caps.String() != after[i].Caps.String() {
			t.Errorf("frame %d differs", i)
		}
	}
}

func TestAShortStreamRunsItsCommandsBeforeItEnds(t *testing.T) {
	for name, route := range routes {
		t.Run(name, func(t *testing.T) {
			line, memory := ptytest.Camera(t, iray.MicroIII())
			p := gsttest.New(t, "videotestsrc num-buffers=1 ! "+route+`commands="flip both; dde on" command=save ! fakesink`, line.Path)
			for _, want := range []string{"flip both; dde on; save", "flip both; dde on; save; flip both; dde on"} {
				p.To(gstkit.Playing)
				if err := p.Wait(); err != nil || memory.Writes() != want {
					t.Errorf("the camera got %q (%v), want %q", memory.Calls(), err, want)
				}
				p.To(gstkit.Null)
			}
		})
	}
}

func TestCommandsRunAgainAfterAnUnplug(t *testing.T) {
	for name, route := range routes {
		t.Run(name, func(t *testing.T) {
			line, memory := ptytest.Camera(t, iray.MicroIII())
			p := gsttest.Play(t, video+" ! "+route+`commands="flip both" ! `+sink, line.Path)
			wantFields(t, p.Await(commands.Connection), "connected", true, "again", false)
			wantFields(t, p.Await(commands.Reply), "command", "flip both", "ok", true)
			line.Unplug()
			wantFields(t, p.Await(commands.Connection), "connected", false)
			p.Next("out")
			if len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0].Error(), "unplugged") {
				t.Errorf("the warnings are %v", p.Warnings)
			}
			line.Plug()
			wantFields(t, p.Await(commands.Reply), "command", "flip both", "ok", true)
			p.Set("ctl", "command", "save")
			wantFields(t, p.Await(commands.Reply), "command", "save", "ok", true)
			p.Set("ctl", "command", "dde on")
			wantFields(t, p.Await(commands.Reply), "command", "dde on", "ok", true)
			if got := memory.Writes(); got != "flip both; flip both; save; dde on" {
				t.Errorf("the camera got %q", got)
			}
		})
	}
}

func TestARebootBehindAnOpenPortIsRestoredAndTold(t *testing.T) {
	for name, route := range routes {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			power := ptytest.NewPowered(t, iray.MicroIII())
			first := power.On()
			route = strings.Replace(route, "timeout=60000", "timeout=200", 1)
			p := gsttest.Play(t, video+" ! "+route+`commands="video-source nuc; save" ! `+sink, power.Path)
			p.Until("the start-up commands", func() bool { return strings.Contains(first.Writes(), "video-source nuc") })
			for done := false; !done; { // On a busy machine it may time out.
				send(t, p, 7, "video-source temp")
				reply := p.Await(commands.Reply)
				for commands.ID(reply) != 7 {
					reply = p.Await(commands.Reply)
				}
				done = reply.Bool("ok")
			}
			power.Off()
			p.Until("missed requests", func() bool { return power.Missed() >= 3 })
			second := power.On()
			if text := p.Await(commands.Restart).Text("text"); !strings.Contains(text, "video-source nuc") || !strings.Contains(text, "video-source temp") {
				t.Errorf("the message says %q", text)
			}
			p.Until("the later setting, last", func() bool { return strings.HasSuffix(second.Writes(), "video-source temp") })
			if got := second.Writes(); !strings.HasPrefix(got, "video-source nuc") || strings.Contains(got, "save") {
				t.Errorf("the camera got %q", got)
			}
			if !strings.Contains(fmt.Sprint(p.Warnings), "may have restarted") {
				t.Errorf("the warnings are %v", p.Warnings)
			}
		})
	}
}

func TestPolling(t *testing.T) {
	for name, route := range routes {
		t.Run(name, func(t *testing.T) {
			line, memory := ptytest.Camera(t, iray.MicroIII())
			memory.Set("spot-temperature 2", 36.6)
			memory.Set("fpa-temperature") // With no value to give, it refuses.
			p := gsttest.Play(t, video+" ! "+route+`poll="fpa-temperature; spot-temperature 2" poll-interval=10 ! `+sink, line.Path)
			for range 3 {
				wantFields(t, p.Await(commands.Reading), "name", "spot-temperature 2", "value", 36.6, "unit", "°C")
			}
			if len(p.Warnings) != 1 {
				t.Errorf("the warnings are %v", p.Warnings)
			}
		})
	}
}

func TestCentroidReportsBecomeMessages(t *testing.T) {
	sensor := horizon.Sensor()
	line := ptytest.New(t, sensor.Device.Split, func(line *ptytest.Line, request []byte) {
		line.Send(horizon.CentroidReport(request[3], 321, 250))
	})
	p := gsttest.Play(t, video+` ! camctl camera=horizon device-id=5 port=%s commands="centroid-reports on" ! `+sink, line.Path)
	wantFields(t, p.Await(commands.Centroid), "x", 321.0, "y", 250.0)
	wantFields(t, p.Await(commands.Reply), "ok", true, "confirmed", false, "text", "sent")
}

func TestConcurrentSendersThroughATeeAreEachAnsweredOnce(t *testing.T) {
	line, memory := ptytest.Camera(t, iray.MicroIII())
	p := gsttest.Play(t, video+" ! "+owner+" ! tee name=t ! queue ! "+sink+" t. ! queue ! fakesink", line.Path)
	p.Next("out")
	var senders sync.WaitGroup
	for spot := uint(1); spot <= 10; spot++ {
		memory.Set(fmt.Sprint("spot-temperature ", spot), spot*10)
		// Sent to the pipeline, an event leaves by every sink.
		senders.Go(func() {
			p.SendUpstream(gstkit.NewStructure(commands.Command, "command", fmt.Sprint("spot-temperature ", spot), "id", spot))
		})
	}
	senders.Wait()
	send(t, p, 0, "save")
	for range 10 {
		reply := p.Await(commands.Reply)
		wantFields(t, reply, "value", float64(commands.ID(reply)*10))
	}
	wantFields(t, p.Await(commands.Reply), "command", "save")
}

func TestBlockedPortStallsNeitherVideoNorShutdown(t *testing.T) {
	line := ptytest.New(t, nil, nil)
	p := gsttest.Play(t, video+" ! "+owner+" name=owner ! "+sink, line.Path)
	p.Next("out")
	line.Block()
	const sent = 100
	for id := range uint(sent) {
		send(t, p, id, "save")
	}
	if reply := p.Await(commands.Reply); !strings.Contains(reply.Text("error"), "too many commands") {
		t.Errorf("got %s", reply)
	}
	for range 10 {
		p.Next("out")
	}
	if p.El("owner").Get("connected") != true {
		t.Error("the port is not open")
	}
	p.To(gstkit.Ready)
	for range sent - 1 {
		wantFields(t, p.Await(commands.Reply), "ok", false)
	}
}

func TestCommandWithNoOwnerIsNotLostInSilence(t *testing.T) {
	p := gsttest.Play(t, "videotestsrc num-buffers=1 ! camctl commands=shutter ! fakesink")
	if err := p.Wait(); err != nil || len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0].Error(), "nothing upstream owns") {
		t.Errorf("got %v, with the warnings %v", err, p.Warnings)
	}
	wantFields(t, p.Await(commands.Reply), "command", "shutter", "ok", false)
}

func TestMistakesStopThePipelineAtItsStart(t *testing.T) {
	line, memory := ptytest.Camera(t, iray.MicroIII())
	port := "camera=micro3 port=" + line.Path
	for properties, want := range map[string]string{
		"port=" + line.Path:                   "lgc6122, micro3",
		"camera=micro3 port=/nonexistent/tty": "no such file",
		port + ` commands="save; zom 2"`:      "did you mean zoom",
		port + " commands=factory-reset":      "confirm",
		port + " poll=shutter":                "reads nothing",
		port + " device-id=2":                 "no address",
		port + " ! camctl camera=lgc6122":     "belongs to a micro3",
		port + ` ! camctl commands="zoom 9"`:  "1 to 8",
	} {
		if err := gsttest.Failure(t, "videotestsrc ! camctl %s ! fakesink", properties); !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", properties, err, want)
		}
	}
	if memory.Calls() != "" {
		t.Errorf("the camera got %q", memory.Calls())
	}
}

func TestReplyTravelsDownstreamAmongTheFrames(t *testing.T) {
	line, _ := ptytest.Camera(t, iray.MicroIII())
	launch := testenv.Start(t, testenv.PluginCommand(t, "gst-launch-1.0", "-v", "videotestsrc", "is-live=true", "!",
		"camctl", "camera=micro3", "port="+line.Path, "timeout=60000", "commands=emissivity", "!", "fakesink", "silent=false"))
	launch.Await(`(?s)custom-downstream[^\n]*camtap-reply[^\n]*value=\(double\)0.01.*chain`)
	if result := launch.Interrupt(); result.Status != 0 {
		t.Errorf("it ended with %+v", result)
	}
}
