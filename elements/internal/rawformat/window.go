package rawformat

import (
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/camtap/camtap/internal/dimensions"
)

// ParseWindow reads "X Y W H". No text gives the empty window, which stands for the whole frame.
func ParseWindow(text string) (image.Rectangle, error) {
	if strings.TrimSpace(text) == "" {
		return image.Rectangle{}, nil
	}
	words := strings.Fields(strings.ReplaceAll(text, ",", " "))
	var n []int
	for _, word := range words {
		if value, err := strconv.ParseUint(word, 10, 16); err == nil {
			n = append(n, int(value))
		}
	}
	if len(words) != 4 || len(n) != 4 || min(n[2], n[3]) < 1 {
		return image.Rectangle{}, fmt.Errorf("%q is not a window: write X Y WIDTH HEIGHT, such as '0 192 256 192'", text)
	}
	return image.Rect(n[0], n[1], n[0]+n[2], n[1]+n[3]), nil
}

// ParseSize reads "WxH". No text gives the zero size.
func ParseSize(text string) (size image.Point, err error) {
	if strings.TrimSpace(text) != "" {
		size.X, size.Y, err = dimensions.Parse(text)
	}
	return size, err
}
