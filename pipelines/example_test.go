package pipelines_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/pipelines"
)

// With no Input or Port, the camera is simulated.
func ExampleSource_Plan() {
	ctx := context.Background()
	plan, err := pipelines.Source{Camera: "sd16b", Offline: true}.Plan(ctx)
	if err != nil {
		log.Fatal(err)
	}
	plan.Picture()
	plan.Set("palette", "palette", "iron")
	plan.Then("video/x-raw,format=I420 ! appsink name=pictures max-buffers=1")
	fmt.Println(plan.Notes[0])

	pipeline, err := plan.Launch()
	if err != nil {
		log.Fatal(err)
	}
	if err := pipeline.Play(); err != nil {
		log.Fatal(err)
	}
	defer pipeline.Close()

	err = pipeline.NextFrame(ctx, "pictures", func(frame elements.Frame) error {
		fmt.Printf("%d×%d %s, measured in %s\n", frame.Width, frame.Height, frame.Format, frame.Facts["unit"])
		return nil
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output:
	// no input given: simulating the sd16b on sd16b
	// 160×120 I420, measured in celsius
}

// A wrong choice is told apart from a fault of the machine or the input.
func ExampleSource_Plan_wrongChoice() {
	_, err := pipelines.Source{Camera: "sd16b", Loop: true}.Plan(context.Background())
	fmt.Println(errors.Is(err, control.ErrInvalid), err)
	// Output: true there is nothing to loop: give an input
}
