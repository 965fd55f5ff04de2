package elements_test

import (
	"context"
	"fmt"
	"log"

	"github.com/camtap/camtap/elements"
)

// The simulated scene has a plate that is held at 40 °C.
func ExampleLaunch() {
	pipeline, err := elements.Launch(`camsimsrc camera=sd16b noise=0 ! sd16bparse
		! thermalmeasure regions="plate spot 20 97" ! appsink name=frames max-buffers=1`)
	if err != nil {
		log.Fatal(err)
	}
	if err := pipeline.Play(); err != nil {
		log.Fatal(err)
	}
	defer pipeline.Close()

	err = pipeline.NextFrame(context.Background(), "frames", func(frame elements.Frame) error {
		plate := frame.Facts["regions"].([]any)[0].(map[string]any)
		fmt.Printf("%d×%d %s\n", frame.Width, frame.Height, frame.Format)
		fmt.Printf("%s: %.0f %s\n", plate["name"], plate["mean"], frame.Facts["unit"])
		return nil
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// 160×120 GRAY16_LE
	// plate: 40 celsius
}

func ExamplePipeline_Command() {
	pipeline, err := elements.Launch(`camsimsrc camera=micro3 width=64 height=48 settings="emissivity 0.95" ! cmosparse ! fakesink name=sink`)
	if err != nil {
		log.Fatal(err)
	}
	if err := pipeline.Play(); err != nil {
		log.Fatal(err)
	}
	defer pipeline.Close()

	id, err := pipeline.Command("sink", "emissivity")
	if err != nil {
		fmt.Println(err)
		return
	}
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	err = pipeline.Wait(ctx, func(message elements.Message) {
		if message.Name == "camtap-reply" && message.Fields["id"] == id {
			fmt.Println(message.Fields["command"], "is", message.Fields["value"])
			stop()
		}
	})
	if ctx.Err() == nil {
		fmt.Println("the stream ended with no reply:", err)
	}
	// Output: emissivity is 0.95
}
