package lvdsh

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/coded"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

var format = wire.Format{Width: 48, Height: 6, Pixel: wire.Gray16, Depth: 14}

func small(l Layout) *Encoder { return &Encoder{Layout: l, LineGap: 2, BlankBefore: 1, BlankAfter: 1} }

func decode(t *testing.T, cfg Config, data []byte) wiretest.Result {
	t.Helper()
	return wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, cfg) }, data)
}

func TestACodeOnTheLanes(t *testing.T) {
	want := slices.Concat(bytes.Repeat([]byte{15}, 14), make([]byte, 28), []byte{15, 0, 15, 0, 15, 0, 15, 15, 0, 0, 0, 0, 0, 0})
	if got := wiretest.Encode(t, small(Bits), wire.NewFrame(format))[:56]; !bytes.Equal(got, want) {
		t.Errorf("3FFF 0000 0000 2AC0 is %v", got)
	}
}

func TestTheManualsCodes(t *testing.T) {
	data := wiretest.Encode(t, small(Words), wire.NewFrame(wire.Format{Width: 4, Height: 1, Pixel: wire.Gray16}))
	var got []string
	for _, rest := range bytes.Split(data, append(bytes.Repeat([]byte{0xFF, 0x3F}, 4), make([]byte, 16)...))[1:] {
		got = append(got, fmt.Sprintf("%02X%02X", rest[1], rest[0]))
	}
	if want := []string{"2AC0", "2D80", "2000", "2740", "2AC0", "2D80"}; !slices.Equal(got, want) {
		t.Errorf("a blank line, a picture line and a blank line have %v", got)
	}
}

func TestACodeWithAnyBitWrongIsNoCode(t *testing.T) {
	for layout, read := range map[Layout]func([]byte) (coded.Code, bool){Bits: readBits, Words: readWords} {
		code := small(layout).appendCode(nil, pictureStart)
		for bit := range 8 * len(code) {
			spare := layout == Bits && bit%8 >= lanes || layout == Words && bit%16 >= 14
			changed := slices.Clone(code)
			changed[bit/8] ^= 1 << (bit % 8)
			if _, ok := read(changed); ok != spare {
				t.Errorf("layout %d: with bit %d flipped it is a code: %v", layout, bit, ok)
			}
		}
	}
}

func TestPicturesThatImitateCodes(t *testing.T) {
	for seed := range 200 {
		r, layout := wiretest.Rand(seed), Layout(seed%2)
		frames := wiretest.Frames(r, format, 4)
		for _, f := range frames {
			for y := range f.Height {
				left, last := 4*r.IntN(9), []uint16{pictureStart, pictureEnd, blankStart, blankEnd}[r.IntN(4)]
				for x := range 16 {
					f.Main.SetGray16(left+x, y, []uint16{wordMask, 0, 0, last}[x/4])
				}
			}
		}
		data := wiretest.Encode(t, small(layout), frames...)
		for i := 0; layout == Bits && i < len(data); i++ {
			data[i] |= byte(r.Uint32()) << 4
		}
		decode(t, Config{Layout: layout}, data).ExpectClean(t, frames...)

		line := len(data) / 4 / (format.Height + 2)
		start := (line + r.IntN(line*format.Height)) &^ 1
		decode(t, Config{Layout: layout}, data[start:]).Expect(t, frames[1:]...)
	}
}

func TestAWidthThatDoesNotFillTheLanesIsStated(t *testing.T) {
	for _, layout := range []Layout{Bits, Words} {
		frames := wiretest.Frames(wiretest.Rand(1), wire.Format{Width: 45, Height: 3, Pixel: wire.Gray16, Depth: 14}, 2)
		decode(t, Config{Layout: layout, Options: wire.Options{Width: 45}}, wiretest.Encode(t, small(layout), frames...)).ExpectClean(t, frames...)
	}
}

func TestCodesAreImitatedInVainWhenBlankLinesHaveAnotherLength(t *testing.T) {
	e := small(Words)
	plain := e.appendCode(e.appendZeros(e.appendCode(nil, pictureStart), 4), pictureEnd)
	imitating := e.appendCode(e.appendCode(e.appendCode(nil, pictureStart), pictureEnd), pictureEnd)
	res := decode(t, Config{Layout: Words}, e.appendBlankLines(slices.Concat(e.appendBlankLines(nil, 1, 1), plain, plain, imitating), 1, 1))
	if len(res.Frames) != 1 || res.Frames[0].Width != 16 || res.Frames[0].Height != 3 || res.Stats.Resyncs != 0 {
		t.Errorf("%d frames, %+v", len(res.Frames), res.Stats)
	}
}

func TestLinesOverTheLimit(t *testing.T) {
	e := small(Words)
	line := e.appendCode(e.appendZeros(e.appendCode(nil, pictureStart), 2500), pictureEnd)
	res := decode(t, Config{Layout: Words}, e.appendBlankLines(slices.Concat(e.appendBlankLines(nil, 2500, 1), line, line), 2500, 1))
	if !errors.Is(res.Err, wire.ErrGeometry) || !strings.Contains(res.Err.Error(), "10000×2 is over the limit of 8192×8192") {
		t.Errorf("got %v", res.Err)
	}
}

func TestALineWithNoStartCodeIsConcealed(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(2), format, 3)
	for row := range format.Height {
		data := wiretest.Encode(t, small(Words), frames...)
		line := len(data) / 3 / (format.Height + 2)
		data[len(data)/3+(1+row)*line] = 0
		decode(t, Config{Layout: Words}, data).ExpectConcealed(t, 1, frames[1], row)
	}
}

func TestARowThatRunsIntoABlankLineIsConcealed(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(3), format, 3)
	data := wiretest.Encode(t, small(Words), frames...)
	line := len(data) / 3 / (format.Height + 2)
	at := len(data)/3 + format.Height*line + line/2
	// A whole line's worth is lost, so the blank line's end code is where the row's was due.
	decode(t, Config{Layout: Words}, slices.Delete(data, at, at+line)).ExpectConcealed(t, 1, frames[1], format.Height-1)
}

func TestOneLineOfAnotherLengthDoesNotMoveTheExpectedEnd(t *testing.T) {
	e := small(Words)
	plain := func(groups int) []byte {
		return e.appendCode(e.appendZeros(e.appendCode(nil, pictureStart), groups), pictureEnd)
	}
	imitating := e.appendCode(e.appendCode(e.appendCode(nil, pictureStart), pictureEnd), pictureEnd)
	res := decode(t, Config{Layout: Words}, slices.Concat(plain(4), plain(4), plain(5), imitating))
	if res.Timing.Rows != 4 || res.Stats.Resyncs != 0 {
		t.Errorf("measured %+v, counted %+v", res.Timing, res.Stats)
	}
}

func FuzzDecoder(f *testing.F) {
	frames := wiretest.Frames(wiretest.Rand(0), wire.Format{Width: 12, Height: 4, Pixel: wire.Gray16, Depth: 14}, 2)
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error) {
		return NewDecoder(out, Config{Options: opt, Layout: Layout(choice & 1), Depth: choice & 8})
	}, wiretest.Encode(f, small(Bits), frames...), wiretest.Encode(f, small(Words), frames...))
}
