package bt656

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

var (
	grey   = wire.Format{Width: 20, Height: 8, Pixel: wire.Gray8}
	colour = wire.Format{Width: 20, Height: 8, Pixel: wire.UYVY}
)

// line is the length of one of grey's lines from small: EAV, blanking, SAV and pixels.
const line = 4 + 6 + 4 + 40

func small(interlaced bool) *Encoder {
	return &Encoder{Native: true, Interlaced: interlaced, LineBlank: 3, BlankBefore: 2, BlankAfter: 2}
}

func decode(t *testing.T, cfg Config, data []byte) wiretest.Result {
	t.Helper()
	return wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, cfg) }, data)
}

func always() bool { return true }

func TestTheManualsTableOfLines(t *testing.T) {
	data := wiretest.Encode(t, &Encoder{Interlaced: true}, wire.NewFrame(grey))
	for line, want := range map[int][2]byte{
		0: {0xB6, 0xAB}, 21: {0xB6, 0xAB}, 22: {0x9D, 0x80}, 309: {0x9D, 0x80}, 310: {0xB6, 0xAB}, 311: {0xB6, 0xAB},
		312: {0xF1, 0xEC}, 334: {0xF1, 0xEC}, 335: {0xDA, 0xC7}, 622: {0xDA, 0xC7}, 623: {0xF1, 0xEC}, 624: {0xF1, 0xEC},
	} {
		if got := [2]byte{data[line*1728+3], data[line*1728+287]}; got != want || len(data) != 1728*625 {
			t.Errorf("line %d has % X, want % X", line, got, want)
		}
	}
}

func Test525LinesWithOneFieldLonger(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(1), wire.Format{Width: 720, Height: 487, Pixel: wire.Gray8}, 2)
	data := wiretest.Encode(t, &Encoder{Native: true, Interlaced: true, LineBlank: 134, BlankBefore: 16, BlankAfter: 2}, frames...)
	decode(t, Config{}, data).ExpectClean(t, frames...)

	for i, f := range frames {
		frames[i] = f.Clone()
		for y := range 486 {
			copy(frames[i].Main.Row(y^1, 720), f.Main.Row(y, 720))
		}
	}
	decode(t, Config{BottomFirst: true}, data).ExpectClean(t, frames...)
}

func TestColourThatImitatesCodes(t *testing.T) {
	for seed := range 40 {
		r := wiretest.Rand(seed)
		format := colour
		format.Width += seed % 2
		frames := wiretest.Frames(r, format, 3)
		for _, f := range frames {
			for y := range f.Height {
				copy(f.Main.Row(y, 40)[r.IntN(33):], []byte{0xFF, 0, 0, []byte{0x80, 0x9D, 0xAB, 0xB6, 0xC7, 0xF1}[r.IntN(6)]})
			}
			f.Pad()
		}
		decode(t, Config{Colour: always}, wiretest.Encode(t, small(seed%4 < 2), frames...)).ExpectClean(t, frames...)
	}
}

func TestOneFlippedBitIsCorrectedAndTwoAreDetected(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(2), grey, 3)
	for bit := range 8 {
		data := wiretest.Encode(t, small(true), frames...)
		for i := range len(data) - 3 {
			if bytes.HasPrefix(data[i:], []byte{0xFF, 0, 0}) {
				data[i+3] ^= 1 << bit
			}
		}
		decode(t, Config{}, data).ExpectClean(t, frames...)

		data = wiretest.Encode(t, small(false), frames...)
		data[(12+2+5)*line+13] ^= 1<<bit | 1<<((bit+1)%8)
		decode(t, Config{}, data).ExpectConcealed(t, 1, frames[1], 5)
	}
}

func TestACaptureMayStartAnywhereInAnInterlacedFrame(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(3), grey, 3)
	data := wiretest.Encode(t, small(true), frames...)
	for start := range len(data) / 3 {
		want := frames[1:]
		if start <= line+10 { // the last code of a blank line is still there
			want = frames
		}
		decode(t, Config{}, data[start:]).ExpectClean(t, want...)
	}
}

func TestSwitchingBetweenProgressiveAndInterlaced(t *testing.T) {
	f := wiretest.Frames(wiretest.Rand(4), grey, 9)
	data := slices.Concat(wiretest.Encode(t, small(false), f[:3]...), wiretest.Encode(t, small(true), f[3:6]...), wiretest.Encode(t, small(false), f[6:]...))
	decode(t, Config{}, data).Expect(t, f[0], f[1], f[2], f[4], f[5], f[7], f[8])
}

// raster returns a line for each letter: a and b are picture lines of fields 0 and 1, and - and = their blank lines.
func raster(lines string) (data []byte) {
	for _, kind := range lines {
		xy := map[rune][2]byte{'a': {0x9D, 0x80}, '-': {0xB6, 0xAB}, 'b': {0xDA, 0xC7}, '=': {0xF1, 0xEC}}[kind]
		data = slices.Concat(data, []byte{0xFF, 0, 0, xy[0], 0x80, 0x10, 0xFF, 0, 0, xy[1]}, bytes.Repeat([]byte{0x80, byte(kind)}, 4))
	}
	return data
}

func TestHowFieldsMakeFrames(t *testing.T) {
	const whole = "-aa-=bb="
	for _, c := range []struct {
		lines, frames string // of each frame, the field that each row came from
		fault         string
	}{
		{"-aaa-=bbb=", "ababab", ""},
		{"-aaa-=bb=", "ababa", ""},
		{"-aa-=bbb=", "ababb", ""},
		{"-aaaa-=bb=", "", "fields differ in height"},
		{"-aa-=bbbb=", "", "fields differ in height"},
		{whole + "-aa-" + whole, "abab abab", "size differs"},
		{whole + "=bb=" + whole, "abab abab", "first field is missing"},
		{whole + "-aa--aa--aa-", "abab aa aa", "size differs"}, // a new mode, as tall as a field
		{whole + "-aa-==" + whole, "abab abab", "second field is missing"},
		{whole + "-=bb=" + whole, "abab abab", "first field is missing"},
		{"-aabb=-aabb=", "abab abab", ""},
		{"-aa=bb-aa=bb-", "abab abab", ""},
		{"-aa-bb-aa-bb-", "abab abab", ""},
		{"b=" + whole, "abab", ""},
		{"=bb=" + whole, "abab", ""},
		{"-=bb=" + whole, "abab", ""},
		{whole + "-aa-", "abab", ""},
		{"=-aa-", "", ""},
		{"aa-=bb=" + whole, "abab", ""},
		{"-aa--aa--aa-", "aa aa aa", ""},
		{"-aa--aa=bb=" + whole, "aa abab", "size differs"},
		{"-aa-=", "", ""},
		{"-aa-", "aa", ""},
		{"=bb==bb=", "bb bb", ""}, // a field bit that never changes means progressive
	} {
		res := decode(t, Config{Colour: func() bool { return false }}, raster(c.lines))
		var frames []string
		for _, f := range res.Frames {
			var rows []byte
			for y := range f.Height {
				rows = append(rows, f.Main.Row(y, 1)[0])
			}
			frames = append(frames, string(rows))
		}
		err := decode(t, Config{Options: wire.Options{OnDamage: wire.Fail}}, raster(c.lines)).Err
		if got := strings.Join(frames, " "); got != c.frames || errors.Is(err, wire.ErrDamaged) != (c.fault != "") || err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%s gave %q and %v, want %q and %q", c.lines, got, err, c.frames, c.fault)
		}
	}
}

func TestAFrameDoesNotWaitOnceTwoRunsHaveOneFieldBit(t *testing.T) {
	if res := decode(t, Config{}, append(make([]byte, 9), raster("a--aa-")...)); res.BeforeClose != 1 || res.Stats.SkippedBytes != 9 {
		t.Errorf("%d frames left before the end; %+v", res.BeforeClose, res.Stats)
	}
}

func TestALostCodeCostsOnlyItsOwnLine(t *testing.T) {
	const eav, sav = 0, 10
	frames := wiretest.Frames(wiretest.Rand(5), grey, 3)
	for name, c := range map[string]struct {
		line, code int
		rows       []int
		skipped    uint64
	}{
		"the first row's start": {2, sav, []int{0}, line - 4},
		"a row's start":         {5, sav, []int{3}, line - 4},
		"a row's end":           {6, eav, []int{3}, line - 4},
		"a blank line's start":  {1, sav, nil, line - 4},
		"a blank line's end":    {1, eav, nil, 0},
	} {
		t.Run(name, func(t *testing.T) {
			data := wiretest.Encode(t, small(false), frames...)
			data[(12+c.line)*line+c.code] = 0
			res := decode(t, Config{}, data)
			if c.rows == nil {
				res.Expect(t, frames...)
			} else {
				res.ExpectConcealed(t, 1, frames[1], c.rows...)
			}
			if res.Stats.Resyncs != 1 || res.Stats.SkippedBytes != c.skipped {
				t.Errorf("counted %+v", res.Stats)
			}
		})
	}
}

func TestOnlyAStatedHeightTellsALoneFirstFieldFromAProgressiveFrame(t *testing.T) {
	frame, half := wiretest.Frame(wiretest.Rand(6), grey), grey
	half.Height /= 2
	field := wire.NewFrame(half)
	for y := range half.Height {
		copy(field.Main.Row(y, half.Width), frame.Main.Row(2*y, half.Width))
	}
	data := wiretest.Encode(t, small(false), field)
	if !bytes.HasPrefix(wiretest.Encode(t, small(true), frame), data) {
		t.Fatal("the two differ on the wire")
	}
	decode(t, Config{}, data).ExpectClean(t, field)
	if res := decode(t, Config{Options: wire.Options{Height: grey.Height}}, data); !errors.Is(res.Err, wire.ErrNoFrame) {
		t.Errorf("with the height stated: %d frames, %v", len(res.Frames), res.Err)
	}
}

func TestAProgressiveFrameOfAnExpectedHeightDoesNotWait(t *testing.T) {
	for lines, want := range map[string]int{"-aa-": 0, "-aa--aa-": 2, "-aa--aa--aaa--aaa-": 3} {
		if got := decode(t, Config{}, raster(lines)).BeforeClose; got != want {
			t.Errorf("%s: %d frames left before the end, want %d", lines, got, want)
		}
	}
}

func TestACaptureThatStartsWithRow0NeedsItsHeightStated(t *testing.T) {
	for _, c := range []struct {
		lines          string
		height, frames int
	}{
		{"aa-", 0, 0}, {"aa-", 2, 1}, {"aa-", 3, 0}, {"bb=", 2, 1}, {"aabb-", 4, 1}, {"bbaa=", 0, 0},
	} {
		res := decode(t, Config{Options: wire.Options{Height: c.height}}, raster(c.lines))
		if len(res.Frames) != c.frames || res.BeforeClose != c.frames || res.Stats.Damaged != 0 {
			t.Errorf("%+v: %d frames left before the end; %+v", c, res.BeforeClose, res.Stats)
		}
	}
}

func TestALineWithNoPixelsOrHalfOfOneMoreIsConcealed(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(7), grey, 3)
	const end = (12 + 2 + 4) * line // of the second frame's row 3
	data := wiretest.Encode(t, small(false), frames...)
	for _, length := range []int{0, 41} {
		decode(t, Config{}, slices.Concat(data[:end-40], bytes.Repeat([]byte{0x80}, length), data[end:])).ExpectConcealed(t, 1, frames[1], 3)
	}
}

func TestTheWidestPictureMayImitateACode(t *testing.T) {
	f := wire.NewFrame(wire.Format{Width: wire.MaxSize, Height: 2, Pixel: wire.UYVY})
	copy(f.Main.Pix[100:], []byte{0xFF, 0, 0, 0x9D})
	decode(t, Config{Colour: always}, wiretest.Encode(t, small(false), f)).ExpectClean(t, f)
}

func FuzzDecoder(f *testing.F) {
	frames := wiretest.Frames(wiretest.Rand(0), wire.Format{Width: 12, Height: 4, Pixel: wire.Gray8}, 3)
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error) {
		return NewDecoder(out, Config{Options: opt, BottomFirst: choice&1 != 0, Colour: func() bool { return choice&2 != 0 }})
	}, wiretest.Encode(f, small(false), frames...), wiretest.Encode(f, small(true), frames...))
}
