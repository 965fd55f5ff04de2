package probe

import (
	"bytes"
	"context"

	"github.com/camtap/camtap/internal/capturefile"
)

// Bytes probes a raw capture that is in memory, as far as its first whole frame.
func Bytes(ctx context.Context, capture []byte) (*Report, error) {
	return probeStream(ctx, bytes.NewReader(capture), capturefile.Info{Form: capturefile.Raw}, true)
}

// Roughness measures how far rows of pixels are from smooth. A wrong order of
// bits makes any real scene rougher.
func Roughness(width int, pixels []uint16) float64 {
	return picture{width: width, pixels: pixels}.texture().roughness()
}

// IsScene tells a camera's picture from a flat one, a test pattern and noise.
func IsScene(width int, pixels []uint16) bool { return picture{width: width, pixels: pixels}.isScene() }
