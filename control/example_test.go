package control_test

import (
	"context"
	"fmt"
	"io"
	"log"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/sim"
)

// A session writes a setting and reads it back. For a real camera, give Options a Port
// such as "/dev/ttyUSB0" in place of Open.
func ExampleOpen() {
	camera, err := sim.New(sim.Config{Camera: "micro3"})
	if err != nil {
		log.Fatal(err)
	}
	session, err := control.Open(iray.MicroIII(), control.Options{
		Open: func(int) (io.ReadWriteCloser, error) { return camera.Connect() },
	})
	if err != nil {
		log.Fatal(err)
	}
	defer session.Close()

	for _, line := range []string{"emissivity 0.95", "emissivity", "emissivity 2"} {
		if result, err := session.Do(context.Background(), line); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(result)
		}
	}
	// Output:
	// ok
	// 0.95
	// emissivity: emissivity 2 is out of range; it takes 0.01 to 1 in steps of 0.0001
}
