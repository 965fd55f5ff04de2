package palette_test

import (
	"fmt"
	"image"
	"log"

	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/imaging/palette"
)

// The palette colours the greys of an AGC. Isotherms go by the temperatures behind those greys.
func Example() {
	counts := imaging.Plane[uint16]{Pix: []uint16{2931, 3031, 3231}, Width: 3, Height: 1, Stride: 3} // 20, 30 and 50 °C
	greys := imaging.Plane[uint8]{Pix: []uint8{0, 85, 255}, Width: 3, Height: 1, Stride: 3}
	bands, err := palette.ParseIsotherms("above 40 red")
	if err != nil {
		log.Fatal(err)
	}

	img := image.NewRGBA(greys.Bounds())
	picture := palette.FromRGBA(img)
	var painter palette.Painter
	painter.Paint(picture, greys, palette.BlackHot)
	palette.PaintIsotherms(picture, counts, imaging.IRay(), bands)
	fmt.Println(img.At(0, 0), img.At(1, 0), img.At(2, 0))
	// Output: {255 255 255 255} {170 170 170 255} {255 0 0 255}
}
