package catalogue_test

import (
	"fmt"
	"log"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
)

// The same command is different bytes on each camera. A dry run shows them with no port.
func ExampleLookup() {
	for _, name := range []string{"lgc6122", "micro3", "horizon"} {
		camera, err := catalogue.Lookup(name)
		if err != nil {
			log.Fatal(err)
		}
		call, err := camera.Parse("shutter")
		if err != nil {
			log.Fatal(err)
		}
		requests, err := call.DryRun()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(name, control.Hex(requests[0]))
	}
	// Output:
	// lgc6122 AA 05 01 02 02 01 B5 EB AA
	// micro3 AA 05 01 11 02 81 44 EB AA
	// horizon C0 C0 03 01 01 01 03 CF
}
