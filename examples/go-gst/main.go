// Command go-gst uses camtap's elements from go-gst, on a go-glib main loop: it reads frames
// with their facts, and answers an alarm with a command.
//
//	go run ./examples/go-gst
package main

import (
	"errors"
	"fmt"
	"log"
	"runtime"

	"github.com/go-gst/go-glib/glib"
	"github.com/go-gst/go-gst/gst"
	"github.com/go-gst/go-gst/gst/app"

	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/elements/camgst"
	"github.com/camtap/camtap/imaging"
)

// With a real camera: sd16bsrc port=/dev/ttyUSB0 ! thermalmeasure …
const description = "camsimsrc camera=sd16b ! sd16bparse ! thermalmeasure alarms=high=30 post-messages=false ! appsink name=frames"

const framesToPrint = 5

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	// This takes the place of gst.Init. A Go program never loads libgstcamtap.so.
	if err := elements.Register(); err != nil {
		return err
	}
	pipeline, err := gst.NewPipelineFromString(description)
	if err != nil {
		return err
	}
	defer runtime.KeepAlive(pipeline) // or its finalizer may free it while it stops
	sink, err := pipeline.GetElementByName("frames")
	if err != nil {
		return err
	}
	m := &monitor{pipeline: pipeline, loop: glib.NewMainLoop(glib.MainContextDefault(), false)}
	app.SinkFromElement(sink).SetCallbacks(&app.SinkCallbacks{NewSampleFunc: m.onSample})
	bus := pipeline.GetPipelineBus()
	bus.AddWatch(m.onMessage)
	defer bus.RemoveWatch()

	if err := pipeline.SetState(gst.StatePlaying); err != nil {
		onMainLoop(func() { m.quit(err) }) // unless the bus gives the cause first
	}
	m.loop.Run()
	return errors.Join(m.err, pipeline.SetState(gst.StateNull))
}

func onMainLoop(do func()) {
	_, _ = glib.IdleAdd(do) // it fails only for what is not a function
}

type monitor struct {
	pipeline *gst.Pipeline
	loop     *glib.MainLoop

	frames int // belongs to the streaming thread

	// These belong to the main loop.
	commandID        uint
	printed, replied bool
	err              error
}

// onSample runs on the streaming thread.
func (m *monitor) onSample(sink *app.Sink) gst.FlowReturn {
	sample := sink.PullSample()
	if sample == nil {
		return gst.FlowEOS
	}
	// The sample and the buffer each hold the frame, which would otherwise wait for the collector.
	defer camgst.Release(sample)
	buffer := sample.GetBuffer()
	defer camgst.Release(buffer)

	found := camgst.FactsOf(buffer).Measurement
	if found == nil || found.Unit != imaging.Celsius || m.frames == framesToPrint {
		return gst.FlowOK
	}
	fmt.Printf("%d×%d, at %v the hottest %.1f °C\n", found.Size.X, found.Size.Y, found.MaxAt, found.Max)
	if m.frames++; m.frames == framesToPrint {
		onMainLoop(func() { m.printed = true; m.quitIfDone() })
	}
	return gst.FlowOK
}

// onMessage runs on the main loop, and only borrows its message.
func (m *monitor) onMessage(message *gst.Message) (keepWatching bool) {
	switch message.Type() {
	case gst.MessageError:
		m.quit(message.ParseError())
	case gst.MessageEOS:
		m.quit(errors.New("the stream has ended"))
	}
	switch message := camgst.ParseMessage(message).(type) {
	case *camgst.Alarm:
		if message.Active {
			fmt.Printf("%s alarm in %s: %.1f is past %g\n", message.Kind, message.Region, message.Value, message.Limit)
			m.send("fpa-temperature")
		}
	case *camgst.Reply:
		switch {
		case message.ID != m.commandID: // another sender's
		case message.Err != nil:
			m.quit(fmt.Errorf("%s: %w", message.Command, message.Err))
		default:
			fmt.Printf("%s: %s\n", message.Command, message.Text)
			m.replied = true
			m.quitIfDone()
		}
	}
	return true
}

func (m *monitor) send(line string) {
	command, id := camgst.NewCommand(line)
	defer camgst.Release(command)
	m.commandID = id
	if !m.pipeline.SendEvent(command) {
		m.quit(errors.New("no element controls a camera"))
	}
}

func (m *monitor) quitIfDone() {
	if m.printed && m.replied {
		m.quit(nil)
	}
}

func (m *monitor) quit(err error) {
	m.err = errors.Join(m.err, err)
	m.loop.Quit()
}
