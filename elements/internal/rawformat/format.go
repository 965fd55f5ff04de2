// Package rawformat reads a grey picture out of raw video frames, whatever their format is called.
package rawformat

import (
	"slices"

	"github.com/camtap/camtap/wire/raw"
)

// AsLabelled stands in place of a [raw.Pixels], and leaves it to the format's name to say what the bytes are.
const AsLabelled raw.Pixels = -1

// format is one of GStreamer's raw video formats, as far as its first plane goes.
type format struct {
	name   string
	size   int        // bytes for each pixel
	pixels raw.Pixels // for a grey format
	planar bool
	// luma turns a row into 8-bit grey. A grey format has none.
	luma func(dst, src []byte)
}

func (f format) stores(pixels raw.Pixels) bool { return f.luma == nil && f.pixels == pixels }

// formats has the deepest first, then those with an exact luma, then RGB.
var formats = slices.Concat([]format{
	{name: "GRAY16_LE", size: 2, pixels: raw.Gray16LE},
	{name: "GRAY16_BE", size: 2, pixels: raw.Gray16BE},
	{name: "GRAY8", size: 1, pixels: raw.Gray8},
	{name: "YUY2", size: 2, luma: everySecondByte(0)},
	{name: "UYVY", size: 2, luma: everySecondByte(1)},
	{name: "YVYU", size: 2, luma: everySecondByte(0)},
	{name: "VYUY", size: 2, luma: everySecondByte(1)},
}, planar("NV12", "NV21", "NV16", "NV61", "NV24", "I420", "YV12", "Y42B", "Y444", "Y41B", "YUV9", "YVU9"),
	byteRGB("RGB", "BGR", "RGBx", "BGRx", "xRGB", "xBGR", "RGBA", "BGRA", "ARGB", "ABGR"),
	[]format{{name: "RGB16", size: 2, luma: wordRGB(6)}, {name: "RGB15", size: 2, luma: wordRGB(5)}})

func planar(names ...string) (list []format) {
	for _, name := range names {
		list = append(list, format{name: name, size: 1, pixels: raw.Gray8, planar: true})
	}
	return list
}

// Names lists the formats that can be read, the one most likely to hold such pixels first.
func Names(pixels raw.Pixels) []string {
	distance := func(f format) int {
		switch {
		case pixels == AsLabelled:
			return 0
		case f.planar:
			return 3
		case f.stores(pixels):
			return 0
		case f.size == pixels.Bytes():
			return 1
		}
		return 2
	}
	var names []string
	for _, f := range slices.SortedStableFunc(slices.Values(formats), func(a, b format) int { return distance(a) - distance(b) }) {
		names = append(names, f.name)
	}
	return names
}

func lookup(name string) (format, bool) {
	i := slices.IndexFunc(formats, func(f format) bool { return f.name == name })
	if i < 0 {
		return format{}, false
	}
	return formats[i], true
}

// Output is the grey format that comes out of a format read as these pixels.
func Output(name string, pixels raw.Pixels) string {
	if f, known := lookup(name); pixels == AsLabelled && known && f.luma == nil {
		pixels = f.pixels
	}
	if pixels == raw.Gray16LE || pixels == raw.Gray16BE {
		return "GRAY16_LE"
	}
	return "GRAY8"
}
