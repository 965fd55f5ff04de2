package rawformat

import (
	"image"
	"strings"

	"github.com/camtap/camtap/internal/dimensions"
)

// ParseSize reads "WxH". No text gives the zero size.
func ParseSize(text string) (size image.Point, err error) {
	if strings.TrimSpace(text) != "" {
		size.X, size.Y, err = dimensions.Parse(text)
	}
	return size, err
}
