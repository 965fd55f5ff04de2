package raw

import (
	"cmp"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/emit"
)

// Encoder writes bare frames. Bytes that the layout leaves open are zero.
type Encoder struct{ Layout }

// Append implements wire.Encoder.
func (e Encoder) Append(dst []byte, f *wire.Frame) ([]byte, error) {
	if err := cmp.Or(emit.Check("this layout of bare frames", f, e.Pixels.kind().Pixel), e.Validate(f.Width, f.Height)); err != nil {
		return dst, err
	}
	l := e.withDefaults(f.Width)
	dst, out := emit.Grow(dst, l.FrameBytes(f.Width, f.Height))
	clear(out)
	copy(out, l.Marker.value)
	for y := range f.Height {
		row := f.Main.Row(y, f.Width*l.Pixels.Bytes())
		l.Pixels.convert(out[l.Header+y*l.Stride:][:len(row)], row)
	}
	return dst, nil
}
