package cml

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

var (
	wide   = wire.Format{Width: 24, Height: 6, Pixel: wire.Gray16, Depth: 14}
	narrow = wire.Format{Width: 24, Height: 6, Pixel: wire.Gray8, Depth: 8}
	mixed  = wire.Format{Width: 24, Height: 6, Pixel: wire.Gray16, AuxPixel: wire.Gray8, Depth: 14}
)

// The sizes of wide's packets, and of its frames.
const (
	infoBytes, rowBytes = 2 * infoWords, headerSize + 48
	frameBytes          = infoBytes + 6*rowBytes
)

// rowAt returns where a row packet of the second frame starts.
func rowAt(y int) int { return frameBytes + infoBytes + y*rowBytes }

func newDecoder(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, Config{}) }

func decode(t *testing.T, cfg Config, data []byte) wiretest.Result {
	t.Helper()
	return wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, cfg) }, data)
}

func TestTheManualsMixedFrame(t *testing.T) {
	data := wiretest.Encode(t, &Encoder{}, wire.NewFrame(wire.Format{Width: 384, Height: 288, Pixel: wire.Gray16, AuxPixel: wire.Gray8}))
	for i, want := range []int{0xC53A, 0xA35C, 0xC53A, 0x5001, 106, 0, 576, 288, 0x4100, 106: 0xC53A, 0xA35C, 0xC53A, 0x5002, 582, 0} {
		if got := word(data, i); got != want {
			t.Errorf("word %d is %#x, want %#x", i, got, want)
		}
	}
}

func TestTheManualsKindsAndDepthWords(t *testing.T) {
	for format, depth := range map[wire.Format]int{wide: 0x4000, narrow: 0x0100, mixed: 0x4100} {
		data := wiretest.Encode(t, &Encoder{}, wire.NewFrame(format))
		var kinds []int
		for _, packet := range bytes.Split(data, sync)[1:] {
			kinds = append(kinds, word(packet, 0))
		}
		if !slices.Equal(kinds, []int{0x5001, 0x5002, 0x5003, 0x5003, 0x5003, 0x5003, 0x5004}) || word(data, 8) != depth {
			t.Errorf("%v has the kinds %X and the depth word %X", format, kinds, word(data, 8))
		}
		if got := decode(t, Config{}, data).Frames[0].Format; got != format {
			t.Errorf("%+v came back as %+v", format, got)
		}
	}
}

func TestLengthInBytes(t *testing.T) {
	if got := word(wiretest.Encode(t, &Encoder{LengthInBytes: true}, wire.NewFrame(wide)), 4); got != 212 {
		t.Errorf("the information packet has a LENGTH of %d", got)
	}
}

func TestTheDepthMayChangeFromFrameToFrame(t *testing.T) {
	r := wiretest.Rand(1)
	frames := []*wire.Frame{wiretest.Frame(r, narrow), wiretest.Frame(r, mixed), wiretest.Frame(r, wide)}
	data := wiretest.Encode(t, &Encoder{}, frames...)
	data[17] = 0 // a depth word of zero also means 8 bits
	decode(t, Config{}, data).ExpectClean(t, frames...)
}

func TestAnythingMayLieBetweenPackets(t *testing.T) {
	r := wiretest.Rand(2)
	frames := wiretest.Frames(r, wide, 3)
	var data []byte
	for _, rest := range bytes.Split(wiretest.Encode(t, &Encoder{LengthInBytes: true}, frames...), sync)[1:] {
		data = slices.Concat(data, wiretest.Noise(r, 2*r.IntN(40)), sync[:2*r.IntN(3)], sync, rest)
	}
	decode(t, Config{}, data).Expect(t, frames...)
}

func TestPixelsThatImitateHeaders(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(3), narrow, 3)
	genuine := wiretest.Encode(t, &Encoder{}, frames[0])
	for _, f := range frames {
		for y := range f.Height - 1 {
			copy(f.Main.Row(y, 24)[2*y:], genuine[infoBytes+(y+1)*(headerSize+24):][:headerSize])
		}
		copy(f.Main.Row(f.Height-1, 24), genuine[:infoSize])
	}
	for _, gap := range []int{0, 5} {
		data := wiretest.Encode(t, &Encoder{Gap: gap}, frames...)
		for _, res := range []wiretest.Result{decode(t, Config{}, data), wiretest.DecodeInChunks(t, newDecoder, data, 1)} {
			if res.ExpectClean(t, frames...); res.BeforeClose != 2 { // the last waits for a header after it
				t.Errorf("with a gap of %d, %d frames left before the end", gap, res.BeforeClose)
			}
		}
	}
}

func TestTheWaitForTheHeaderAfterASuspectRowIsBounded(t *testing.T) {
	f := wire.NewFrame(wide)
	copy(f.Main.Row(f.Height-1, 48), sync)
	res := decode(t, Config{}, append(wiretest.Encode(t, &Encoder{}, f), make([]byte, maxGap)...))
	if res.ExpectClean(t, f); res.BeforeClose != 1 {
		t.Error("the frame waited for the end")
	}
}

func TestARowThatRunsIntoTheNextFrameIsConcealed(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(12), wide, 3)
	data := wiretest.Encode(t, &Encoder{}, frames...)
	data[2*frameBytes+10] = 5 // LINE means nothing in an information packet, even if it is the one due
	// Row 4 is left with the head of row 5's packet, and ends where the next frame starts.
	data = slices.Concat(data[:rowAt(4)+30], data[rowAt(5):rowAt(5)+30], data[rowAt(6):])
	decode(t, Config{}, data).ExpectConcealed(t, 1, frames[1], 4, 5)
}

func TestInformationWithNoRows(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(13), wide)
	data := wiretest.Encode(t, &Encoder{}, f)
	res := decode(t, Config{}, slices.Concat(data, data[:infoBytes], data))
	if res.Expect(t, f, f); res.Stats.Dropped != 1 || res.Frames[1].Gap != 1 {
		t.Errorf("counted %+v and a gap of %d", res.Stats, res.Frames[1].Gap)
	}
	binary.LittleEndian.PutUint16(data[headerSize+2:], 9000)
	if err := decode(t, Config{}, data[:infoBytes]).Err; err == nil || !strings.Contains(err.Error(), "a size of 9000 is over the limit") {
		t.Errorf("got %v", err)
	}
}

func TestLostPacketsAndLostWords(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(4), wide, 3)
	for name, c := range map[string]struct {
		from, to int
		rows     []int
	}{
		"information":           {frameBytes, rowAt(0), nil},
		"first row":             {rowAt(0), rowAt(1), []int{0}},
		"two rows":              {rowAt(2), rowAt(4), []int{2, 3}},
		"last row":              {rowAt(5), rowAt(6), []int{5}},
		"a word":                {rowAt(2) + 20, rowAt(2) + 22, []int{2}},
		"words":                 {rowAt(2) + 20, rowAt(2) + 50, []int{2}},
		"words of the last row": {rowAt(5) + 20, rowAt(5) + 50, []int{5}},
	} {
		t.Run(name, func(t *testing.T) {
			res := decode(t, Config{}, slices.Delete(wiretest.Encode(t, &Encoder{}, frames...), c.from, c.to))
			res.ExpectConcealed(t, 1, frames[1], c.rows...)
			if cutRow := strings.Contains(name, "word"); (res.Stats.Resyncs > 0) != cutRow {
				t.Errorf("counted %+v", res.Stats)
			}
			res.Frames = slices.Delete(res.Frames, 1, 2)
			res.Expect(t, frames[0], frames[2])
		})
	}
}

func TestOverlay(t *testing.T) {
	for _, format := range []wire.Format{wide, narrow, mixed} {
		frames := wiretest.Frames(wiretest.Rand(5), format, 4)
		for i, f := range frames {
			f.Counter = []uint16{65534, 65535, 2, 0}[i]
			plane, size := f.Main, f.Pixel.Bytes()
			if format == mixed {
				plane, size = f.Aux, 1
			}
			for y := range f.Height {
				row, covered := plane.Row(y, 24), []int{2, 4, 2}[min(y, 2)]
				copy(row, bytes.Repeat(row[covered:covered+size], covered/size))
			}
		}
		data := wiretest.Encode(t, &Encoder{Overlay: true}, frames...)
		res := decode(t, Config{}, data)
		res.Expect(t, frames...)
		if third := res.Frames[2]; !third.HasCounter || third.Counter != 2 || third.Lost != 2 || res.Stats.Lost != 2 || res.Stats.Dropped != 2 {
			t.Errorf("%v: counter %d, %+v", format, third.Counter, res.Stats)
		}
		kept := decode(t, Config{KeepOverlay: true}, data).Frames
		if !bytes.Equal(wiretest.Encode(t, &Encoder{}, kept...), data) || !kept[0].HasCounter {
			t.Errorf("%v: the overlay was not kept", format)
		}
	}
}

func TestOneRowWithoutItsNumberMeansNoOverlay(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(6), wide)
	for y := range f.Height - 1 {
		f.Main.SetGray16(0, y, uint16(y))
	}
	res := decode(t, Config{}, wiretest.Encode(t, &Encoder{}, f))
	if res.ExpectClean(t, f); res.Frames[0].HasCounter {
		t.Error("the frame has a counter")
	}
}

// numbered returns flat frames of wide, with the overlay and these counters.
func numbered(t *testing.T, counters ...uint16) (data []byte) {
	f := wire.NewFrame(wide)
	for _, f.Counter = range counters {
		data = append(data, wiretest.Encode(t, &Encoder{Overlay: true}, f)...)
	}
	return data
}

func TestLostFramesAreThoseOfWhichNothingCame(t *testing.T) {
	without := slices.Delete[[]byte]
	for name, c := range map[string]struct {
		data []byte
		want []int // for each frame sent
	}{
		"none before the first":     {numbered(t, 500, 501), []int{0, 0}},
		"two gaps":                  {numbered(t, 1, 3, 4, 8), []int{0, 1, 0, 3}},
		"a counter that stands":     {numbered(t, 7, 7, 8), []int{0, 0, 0}},
		"a restart":                 {numbered(t, 900, 0, 2), []int{0, 0, 1}},
		"a frame with no counter":   {without(numbered(t, 1, 2, 3), rowAt(1), rowAt(2)), []int{0, 0, 0}},
		"that frame and a gap":      {without(numbered(t, 1, 2, 5), rowAt(1), rowAt(2)), []int{0, 0, 2}},
		"a frame with no last row":  {without(numbered(t, 1, 4, 5), rowAt(5), rowAt(6)), []int{0, 2, 0}},
		"nor the next information":  {without(numbered(t, 1, 4, 5), rowAt(5), rowAt(6)+infoBytes), []int{0, 2, 0}},
		"two rows show the overlay": {without(numbered(t, 1, 4, 5), rowAt(2), rowAt(6)), []int{0, 2, 0}},
		"one row does not":          {without(without(numbered(t, 1, 4, 5), rowAt(2), rowAt(6)), rowAt(0), rowAt(1)), []int{0, 0, 2}},
		"the overlay comes and goes": {
			slices.Concat(numbered(t, 1), wiretest.Encode(t, &Encoder{}, wire.NewFrame(wide)), numbered(t, 4)), []int{0, 0, 1},
		},
	} {
		res := decode(t, Config{}, c.data)
		var got []int
		var total uint64
		for _, f := range res.Frames {
			got, total = append(got, f.Lost), total+uint64(f.Lost)
		}
		if !slices.Equal(got, c.want) || res.Stats.Lost != total || res.Stats.Dropped != total {
			t.Errorf("%s: lost %v, want %v; %+v", name, got, c.want, res.Stats)
		}
	}
}

func TestFramesInAReportedLossAreNotCountedAgainByTheirNumbers(t *testing.T) {
	data := numbered(t, 1, 2, 3, 4, 5, 8, 9, 12) // the sensor skips four more
	for _, at := range []int{2 * frameBytes, 2*frameBytes + infoBytes + 3*rowBytes} {
		for _, reported := range []int64{0, 2 * frameBytes} {
			res := wiretest.DecodeWithLoss(t, newDecoder, data[:at], reported, data[at+2*frameBytes:])
			if res.Stats.Lost != 6 || res.Stats.Frames+res.Stats.Dropped != 12 {
				t.Errorf("%d bytes reported at %d: %+v", reported, at, res.Stats)
			}
		}
	}
}

func TestTheOverlayInACropOrANarrowFrame(t *testing.T) {
	for _, c := range []struct {
		width, crop int
		want        string // rows 0 and 1
	}{
		{8, 8, "cccdefgh" + "eeeeefgh"},
		{8, 6, "ccdefg" + "eeeefg"},
		{8, 4, "cdef" + "eeef"},
		{4, 4, "cccd" + "\x01\x00\x09\x00"}, // no true pixel is left in row 1
		{2, 2, "\x00\x00" + "\x01\x00"},
	} {
		f := wire.NewFrame(wire.Format{Width: c.width, Height: 2, Pixel: wire.Gray8})
		copy(f.Main.Row(0, c.width), "abcdefgh")
		copy(f.Main.Row(1, c.width), "abcdefgh")
		f.Counter = 9
		got := decode(t, Config{Options: wire.Options{CropWidth: c.crop}}, wiretest.Encode(t, &Encoder{Overlay: true}, f, f)).Frames[1]
		if rows := string(got.Main.Row(0, c.crop)) + string(got.Main.Row(1, c.crop)); rows != c.want || got.HasCounter != (c.width > 2) {
			t.Errorf("%+v: got %q, with a counter: %v", c, rows, got.HasCounter)
		}
	}
}

func TestAPacketWithAWrongHeaderIsPassedOver(t *testing.T) {
	const kind, length, line, width, height, depth = 3, 4, 5, 6, 7, 8
	frames := wiretest.Frames(wiretest.Rand(7), wide, 3)
	for _, c := range []struct {
		at, word, value int
		rows            []int
	}{
		{rowAt(2), kind, 0x5005, []int{2}},
		{rowAt(2), kind, kindFirst, []int{2}},
		{rowAt(2), kind, kindLast, []int{2}},
		{rowAt(0), kind, kindRow, []int{0}},
		{rowAt(2), length, 31, []int{2}},
		{rowAt(2), line, 6, []int{2}},
		{frameBytes, width, 0, nil},
		{frameBytes, height, 0, nil},
		{frameBytes, depth, 0x0200, nil},
	} {
		data, size := wiretest.Encode(t, &Encoder{}, frames...), rowBytes
		if c.rows == nil {
			size = infoBytes
		}
		binary.LittleEndian.PutUint16(data[c.at+2*c.word:], uint16(c.value))
		res := decode(t, Config{}, data)
		if res.ExpectConcealed(t, 1, frames[1], c.rows...); res.Stats.Resyncs != 1 || res.Stats.SkippedBytes != uint64(size) {
			t.Errorf("%+v: counted %+v", c, res.Stats)
		}
	}
}

func TestARowNumberThatDoesNotRiseBeginsAFrame(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(8), wide, 3)
	res := decode(t, Config{}, slices.Delete(wiretest.Encode(t, &Encoder{}, frames...), rowAt(3), rowAt(2)+frameBytes))
	res.ExpectConcealed(t, 1, frames[1], 3, 4, 5)
	res.ExpectConcealed(t, 2, frames[2], 0, 1)
}

func TestAMixedWidthThatFitsNoRowIsRefused(t *testing.T) {
	info := wiretest.Encode(t, &Encoder{}, wire.NewFrame(mixed))
	info[headerSize]++ // 36 words hold 24 pixels, and 38 hold 25
	if format, ok := new(parser).readInfo(info); ok {
		t.Errorf("37 words were read as %v", format)
	}
}

func TestTheOnlyRowMayBeMarkedFirstOrLast(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(9), wire.Format{Width: 1, Height: 1, Pixel: wire.Gray16, Depth: 14})
	data := wiretest.Encode(t, &Encoder{}, f, f)
	binary.LittleEndian.PutUint16(data[infoBytes+6:], kindFirst)
	decode(t, Config{}, data).ExpectClean(t, f, f)
}

func TestAnOddWidthOf8BitPixelsIsStated(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(10), wire.Format{Width: 23, Height: 6, Pixel: wire.Gray8, Depth: 8})
	decode(t, Config{Options: wire.Options{Width: 23}}, wiretest.Encode(t, &Encoder{}, f)).ExpectClean(t, f)
}

func TestRowsWithNoInformationAreShownButMakeNoFrame(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(11), wide)
	rows := wiretest.Encode(t, &Encoder{}, f)[infoBytes:]
	for _, header := range [][2]int{{kindInfo - 1, 8}, {kindLast + 1, 8}, {kindRow, headerWords}} {
		rows, _ = new(Encoder).appendPacket(rows, header[0], 0, header[1]-headerWords)
	}
	var shown []byte
	res := wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) {
		shown = nil
		return NewDecoder(out, Config{Options: wire.Options{OnRow: func(row wire.Row) { shown = append(shown, row.Main...) }}})
	}, rows)
	if !errors.Is(res.Err, wire.ErrNoFrame) || !bytes.Equal(shown, f.Main.Pix) || res.Timing.LineBytes != rowBytes || res.Stats.Resyncs != 1 {
		t.Errorf("%d bytes shown; %+v; %+v; %v", len(shown), res.Timing, res.Stats, res.Err)
	}
}

func TestWhichLengthsMakeARowBeforeAnyInformation(t *testing.T) {
	for width, want := range map[int]uint64{-1: 0, 0: 0, 1: 1, 2 * wire.MaxSize: 1, 2*wire.MaxSize + 1: 0} {
		row, _ := new(Encoder).appendPacket(nil, kindRow, 1, max(width, 0))
		binary.LittleEndian.PutUint16(row[8:], uint16(headerWords+width))
		if got := decode(t, Config{}, row).Timing.Rows; got != want {
			t.Errorf("%d words gave %d rows", width, got)
		}
	}
}

func TestARowWithNoInformationIsNoFrameEvenOfTheStatedSize(t *testing.T) {
	rows := wiretest.Encode(t, &Encoder{}, wire.NewFrame(wide))[infoBytes:]
	if res := decode(t, Config{Options: wire.Options{Width: wide.Width, Height: 1}}, rows); len(res.Frames) > 0 {
		t.Errorf("got %d frames", len(res.Frames))
	}
}

func TestADeclaredSizeNeedsNoAgreementAfterALoss(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(14), wide, 2)
	data := wiretest.Encode(t, &Encoder{}, frames...)
	wiretest.DecodeWithLoss(t, newDecoder, data[:infoBytes+rowBytes], rowBytes, data[infoBytes+2*rowBytes:]).Expect(t, frames[1])
}

func FuzzDecoder(f *testing.F) {
	var seeds [][]byte
	for i, format := range []wire.Format{wide, narrow, mixed} {
		format.Width, format.Height = 12, 4
		seeds = append(seeds, wiretest.Encode(f, &Encoder{Overlay: i > 0, Gap: i}, wiretest.Frames(wiretest.Rand(0), format, 3)...))
	}
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error) {
		return NewDecoder(out, Config{Options: opt, KeepOverlay: choice&4 != 0})
	}, seeds...)
}
