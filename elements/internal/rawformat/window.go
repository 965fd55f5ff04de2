package rawformat

import (
	"fmt"
	"image"
	"strconv"
	"strings"
)

// ParseWindow reads "X Y W H". No text gives the empty window, which stands for the whole frame.
func ParseWindow(text string) (image.Rectangle, error) {
	n, ok := numbers(text, " ,", 4)
	if !ok || n != nil && min(n[2], n[3]) < 1 {
		return image.Rectangle{}, fmt.Errorf("%q is not a window: write X Y WIDTH HEIGHT, such as '0 192 256 192'", text)
	}
	if n == nil {
		return image.Rectangle{}, nil
	}
	return image.Rect(n[0], n[1], n[0]+n[2], n[1]+n[3]), nil
}

// ParseSize reads "WxH". No text gives the zero size.
func ParseSize(text string) (image.Point, error) {
	n, ok := numbers(text, " xX×", 2)
	if !ok || n != nil && min(n[0], n[1]) < 1 {
		return image.Point{}, fmt.Errorf("%q is not a size: write WIDTHxHEIGHT, such as 640x512", text)
	}
	if n == nil {
		return image.Point{}, nil
	}
	return image.Pt(n[0], n[1]), nil
}

// numbers reads count 16-bit numbers, or none from blank text.
func numbers(text, separators string, count int) (values []int, ok bool) {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		value, err := strconv.ParseUint(word, 10, 16)
		if err != nil {
			return nil, false
		}
		values = append(values, int(value))
	}
	return values, len(values) == count || strings.TrimSpace(text) == ""
}
