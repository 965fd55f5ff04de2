// Package dimensions reads the size of a picture as users type it.
package dimensions

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/camtap/camtap/wire"
)

// Parse reads WIDTHxHEIGHT.
func Parse(text string) (width, height int, err error) {
	left, right, _ := strings.Cut(strings.NewReplacer("X", "x", "×", "x", "*", "x").Replace(text), "x")
	width, widthErr := strconv.Atoi(strings.TrimSpace(left))
	height, heightErr := strconv.Atoi(strings.TrimSpace(right))
	if widthErr != nil || heightErr != nil || min(width, height) < 1 || max(width, height) > wire.MaxSize {
		return 0, 0, fmt.Errorf("%q is not a size such as 640x512, from 1x1 to %dx%d", text, wire.MaxSize, wire.MaxSize)
	}
	return width, height, nil
}
