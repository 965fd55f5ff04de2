package measure_test

import (
	"fmt"
	"log"

	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/measure"
)

// One hot pixel raises the alarm of the region that it lies in.
func ExampleMeter_Measure() {
	scale := imaging.Scale{Step: 0.1, Offset: -273}
	frame := imaging.NewPlane[uint16](160, 120)
	for i := range frame.Pix {
		frame.Pix[i] = 2930 // 20 °C
	}
	frame.Row(25)[14] = 3380 // 65 °C

	regions, err := measure.ParseRegions("motor box 10 20 10 10 high=60; wall spot 100 100")
	if err != nil {
		log.Fatal(err)
	}
	var meter measure.Meter // one for each stream, as it remembers the alarms
	for _, r := range meter.Measure(frame, scale, measure.Settings{Regions: regions}).Regions {
		fmt.Printf("%s: %.1f °C at %v, alarm %v\n", r.Region.Name, r.Max, r.MaxAt, r.Alarm)
	}
	// Output:
	// motor: 65.0 °C at (14,25), alarm high
	// wall: 20.0 °C at (100,100), alarm none
}
