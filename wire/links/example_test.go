package links_test

import (
	"fmt"
	"log"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

// A program that is told the link by its user finds the decoder by name.
func ExampleFind() {
	link, err := links.Find("cmos", "depth=8")
	if err != nil {
		log.Fatal(err)
	}
	frame := wire.NewFrame(link.Format)
	capture, err := link.NewEncoder().Append(nil, frame)
	if err != nil {
		log.Fatal(err)
	}

	dec, err := link.NewDecoder(wire.OnFrame(func(f *wire.Frame) error {
		fmt.Println(link, "gives", f.Format)
		return nil
	}), wire.Options{CropWidth: 320, CropHeight: 256})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := dec.Write(capture); err != nil {
		log.Fatal(err)
	}
	if err := dec.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: cmosparse depth=8 gives 320×256 GRAY8
}
