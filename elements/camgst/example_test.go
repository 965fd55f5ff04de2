package camgst_test

import (
	"fmt"
	"log"
	"runtime"

	"github.com/go-gst/go-gst/gst"
	"github.com/go-gst/go-gst/gst/app"

	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/elements/camgst"
)

// The simulated scene has a plate that is held at 40 °C.
func ExampleFactsOf() {
	if err := elements.Register(); err != nil {
		log.Fatal(err)
	}
	pipeline, err := gst.NewPipelineFromString(`camsimsrc camera=sd16b noise=0 ! sd16bparse
		! thermalmeasure regions="plate spot 20 97" ! appsink name=frames max-buffers=1`)
	if err != nil {
		log.Fatal(err)
	}
	sink, err := pipeline.GetElementByName("frames")
	if err != nil {
		log.Fatal(err)
	}
	if err := pipeline.SetState(gst.StatePlaying); err != nil {
		log.Fatal(err)
	}
	defer func() {
		_ = pipeline.SetState(gst.StateNull)
		runtime.KeepAlive(pipeline) // or its finalizer may free it while it stops
	}()

	sample := app.SinkFromElement(sink).PullSample()
	defer camgst.Release(sample)
	buffer, caps := sample.GetBuffer(), sample.GetCaps()
	defer camgst.Release(buffer)
	defer camgst.Release(caps)

	if scale, ok := camgst.ScaleOf(caps); ok {
		fmt.Printf("a pixel of 2931 is %.0f °C\n", scale.Value(2931))
	}
	facts := camgst.FactsOf(buffer)
	if found := facts.Measurement; found != nil {
		for _, region := range found.Regions {
			if region.Statistics != nil {
				fmt.Printf("%s: %.0f %s\n", region.Name, region.Statistics.Mean, found.Unit)
			}
		}
	}
	fmt.Println("has a centroid:", facts.Centroid != nil)
	// Output:
	// a pixel of 2931 is 20 °C
	// plate: 40 celsius
	// has a centroid: false
}

func ExampleParseMessage() {
	if err := elements.Register(); err != nil {
		log.Fatal(err)
	}
	pipeline, err := gst.NewPipelineFromString(`camsimsrc camera=micro3 width=64 height=48 settings="emissivity 0.95" ! cmosparse ! fakesink`)
	if err != nil {
		log.Fatal(err)
	}
	if err := pipeline.SetState(gst.StatePlaying); err != nil {
		log.Fatal(err)
	}
	defer func() {
		_ = pipeline.SetState(gst.StateNull)
		runtime.KeepAlive(pipeline) // or its finalizer may free it while it stops
	}()

	command, id := camgst.NewCommand("emissivity")
	defer camgst.Release(command)
	for bus := pipeline.GetPipelineBus(); ; {
		switch message := camgst.ParseMessage(bus.TimedPop(gst.ClockTimeNone)).(type) {
		case *camgst.Connection:
			fmt.Println("connected:", message.Connected)
			pipeline.SendEvent(command)
		case *camgst.Reply:
			if message.ID != id {
				continue
			}
			if message.Number != nil {
				fmt.Println(message.Command, "is", *message.Number)
			}
			return
		}
	}
	// Output:
	// connected: true
	// emissivity is 0.95
}
