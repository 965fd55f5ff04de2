package sd16b_test

import (
	"fmt"
	"log"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/sd16b"
)

// The camera's frames and its readings arrive on one line, and one decoder gives both.
func ExampleNewDecoder() {
	sent := wire.NewFrame(wire.Format{
		Width: sd16b.Width, Height: sd16b.Height, Pixel: wire.Gray16, TempScale: sd16b.TempScale, TempOffset: sd16b.TempOffset,
	})
	sent.Main.SetGray16(80, 60, 3096)
	received, err := sd16b.Encoder{}.Append(nil, sent)
	if err != nil {
		log.Fatal(err)
	}
	received = sd16b.AppendDetector(received, 31)

	dec, err := sd16b.NewDecoder(wire.OnFrame(func(f *wire.Frame) error {
		fmt.Printf("centre: %.1f °C\n", f.Scale().Value(float64(f.Main.Gray16(80, 60))))
		return nil
	}), sd16b.Config{OnPacket: func(p sd16b.Packet) {
		if celsius, ok := p.Detector(); ok {
			fmt.Printf("detector: %.1f °C\n", celsius)
		}
	}})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := dec.Write(received); err != nil {
		log.Fatal(err)
	}
	if err := dec.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// centre: 36.6 °C
	// detector: 31.0 °C
}
