package rawformat

import (
	"encoding/binary"
	"strings"

	"github.com/camtap/camtap/imaging"
)

func copyRow(dst, src []byte) { copy(dst, src) }

func swapBytes(dst, src []byte) {
	// Neither fails, as Read has checked the lengths.
	to, _ := imaging.View[uint16](dst, len(dst)/2, 1, len(dst))
	from, _ := imaging.View[uint16](src, len(dst)/2, 1, len(dst))
	imaging.SwapBytes(to, from)
}

func everySecondByte(first int) func(dst, src []byte) {
	return func(dst, src []byte) {
		for x := range dst {
			dst[x] = src[2*x+first]
		}
	}
}

// weigh has BT.601's weights. They add up to 256, so a grey keeps its value.
func weigh(red, green, blue byte) byte {
	return byte((77*uint(red) + 150*uint(green) + 29*uint(blue) + 128) >> 8)
}

// byteRGB describes formats whose names spell out their bytes.
func byteRGB(names ...string) (list []format) {
	for _, name := range names {
		red, green, blue := strings.Index(name, "R"), strings.Index(name, "G"), strings.Index(name, "B")
		list = append(list, format{name: name, size: len(name), luma: func(dst, src []byte) {
			for x := range dst {
				pixel := src[x*len(name):]
				dst[x] = weigh(pixel[red], pixel[green], pixel[blue])
			}
		}})
	}
	return list
}

// wordRGB reads 16-bit words with five bits each of red and blue.
func wordRGB(greenBits int) func(dst, src []byte) {
	widen := func(value uint16, bits int) byte {
		top := byte(value << (8 - bits))
		return top | top>>bits
	}
	return func(dst, src []byte) {
		for x := range dst {
			word := binary.LittleEndian.Uint16(src[2*x:])
			dst[x] = weigh(widen(word>>(5+greenBits), 5), widen(word>>5, greenBits), widen(word, 5))
		}
	}
}
