package sim_test

import (
	"fmt"
	"log"

	"github.com/camtap/camtap/sim"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/lvdsf"
)

// A simulated camera gives the bytes that a capture of its link would hold, so a receiver can be tested with no hardware.
func ExampleCamera_Next() {
	camera, err := sim.New(sim.Config{Camera: "lgc6122", Interface: "lvdsf"})
	if err != nil {
		log.Fatal(err)
	}
	dec, err := lvdsf.NewDecoder(wire.OnFrame(func(f *wire.Frame) error {
		fmt.Println(f.Format)
		return nil
	}), lvdsf.Config{})
	if err != nil {
		log.Fatal(err)
	}

	var frame sim.Frame
	for range 2 {
		if frame, err = camera.Next(frame.Bytes); err != nil {
			log.Fatal(err)
		}
		if _, err := dec.Write(frame.Bytes); err != nil {
			log.Fatal(err)
		}
	}
	if err := dec.Close(); err != nil {
		log.Fatal(err)
	}
	fmt.Println("one every", frame.Period)
	// Output:
	// 640×512 GRAY16_LE
	// 640×512 GRAY16_LE
	// one every 20ms
}
