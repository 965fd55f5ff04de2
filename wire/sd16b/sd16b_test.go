package sd16b

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/internal/wiretest"
)

const packetSize = headerSize + rowSize + trailerSize

var (
	grey        = wire.Format{Width: Width, Height: Height, Pixel: wire.Gray16, Depth: 14}
	temperature = wire.Format{Width: Width, Height: Height, Pixel: wire.Gray16, Depth: 14, TempScale: TempScale, TempOffset: TempOffset}
)

func unhex(text string) []byte {
	data, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return data
}

func decode(t *testing.T, data []byte) wiretest.Result {
	t.Helper()
	return wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) { return NewDecoder(out, Config{}) }, data)
}

func TestRequestsOfTheManual(t *testing.T) {
	for _, text := range []string{
		"AA 55 00 00 00 01 4F 7E 00 00 00 0D 0A", "AA 55 00 09 00 01 D1 EF FF 1E F0 0D 0A",
		"AA 55 00 20 00 02 F9 DB 19 64 95 C9 0D 0A", "AA 55 00 6D 00 00 86 65 00 00 0D 0A",
	} {
		want := unhex(text)
		n, p := Next(want, false)
		if got := AppendRequest(nil, p.Command, p.Data); n != len(want) || !p.CRCValid() || !bytes.Equal(got, want) {
			t.Errorf("got % X, want %s", got, text)
		}
		if want[n-3]++; p.CRCValid() {
			t.Errorf("%s passes with a wrong second CRC", text)
		}
		want[7]++
		if binary.BigEndian.PutUint16(want[n-4:], crc(want[:n-4])); p.CRCValid() {
			t.Errorf("%s passes with a wrong first CRC", text)
		}
	}
	for n := range headerSize + trailerSize {
		if (Packet{Raw: AppendRequest(nil, 0, nil)[:n:n]}).CRCValid() {
			t.Errorf("%d bytes of a packet pass", n)
		}
	}
}

func TestRowPacketsOfTheManual(t *testing.T) {
	for format, text := range map[wire.Format]string{grey: "AA 55 00 24 01 41 00 00 00 03 FF", temperature: "AA 55 00 25 01 41 00 00 00 03 FF"} {
		f := wire.NewFrame(format)
		f.Main.SetGray16(0, 0, 0x03FF)
		if got := wiretest.Encode(t, Encoder{}, f)[:11]; !bytes.Equal(got, unhex(text)) {
			t.Errorf("got % X, want %s", got, text)
		}
	}
	if _, p := Next(unhex("AA 55 00 FE 00 00 00 00 00 00 0D 0A"), false); p.Command != CmdFiller {
		t.Errorf("packet %#x is not the filler", p.Command)
	}
}

func TestReadingsOfTheManual(t *testing.T) {
	_, p := Next(unhex("AA 55 00 0D 00 08 00 00 12 34 56 78 9A BC DE F0 00 00 0D 0A"), false)
	if got, ok := p.Detector(); !ok || math.Abs(got-89.7976) > 1e-9 {
		t.Errorf("the detector is at %v", got)
	}
	spots := unhex("AA 55 00 0E 00 10 00 00 0E 49 05 8A 3C 3C 05 46 03 38 05 18 03 38 05 18 00 00 0D 0A")
	_, p = Next(spots, false)
	want := Spots{Spot{14, 73, 41.8}, Spot{60, 60, 35}, Spot{3, 56, 30.4}, Spot{3, 56, 30.4}}
	if got, _ := p.Spots(); got != want || !bytes.Equal(AppendSpots(nil, want), spots) {
		t.Errorf("the spots are %v", got)
	}
	_, p = Next(unhex("AA55000000320000 444D4331323000000000 50313531302D30390000 56312E30000000000000"+
		"4D433132304100000000 413136313134303100 00000D0A"), false)
	if got, _ := p.Version(); got != (Version{"P1510-09", "A1611401"}) {
		t.Errorf("the version is %q", got)
	}
	_, p = Next(AppendDetector(nil, 31), false)
	if got, _ := p.Detector(); math.Abs(got-31) > detectorScale {
		t.Errorf("31 °C came back as %v", got)
	}
}

func TestEveryPrintedLengthAndAnyPadding(t *testing.T) {
	r := wiretest.Rand(1)
	frames := wiretest.Frames(r, grey, 2)
	data := wiretest.Encode(t, Encoder{}, frames[0])
	var want []int
	for _, c := range [][3]int{{0x0D, 8, 8}, {0x0D, 64, 64}, {0x0D, 12, 68}, {0x0E, 16, 16}, {0x0E, 12, 16}, {0, 50, 49}, {0, 50, 50}, {0xFE, 2, 2}, {0x77, 9, 9}} {
		packet := AppendPacket(nil, Command(c[0]), wiretest.Noise(r, c[2]))
		packet[5] = byte(c[1])
		data, want = slices.Concat(data, packet, []byte{0xAA, 0xAA, 0x55, 0x0D, 0x0A, 0xAA, 0x55, 0}, wiretest.Noise(r, 20)), append(want, c[2])
	}
	var got []int
	wiretest.Decode(t, func(out wire.Output) (wire.Decoder, error) {
		got = nil
		return NewDecoder(out, Config{OnPacket: func(p Packet) { got = append(got, len(p.Data)) }})
	}, append(data, wiretest.Encode(t, Encoder{}, frames[1])...)).ExpectClean(t, frames...)
	if !slices.Equal(got, want) {
		t.Errorf("packets of %v bytes, want %v", got, want)
	}
}

func TestPixelsThatImitatePackets(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(2), grey, 3)
	for _, f := range frames {
		for y := range Height {
			for x, v := range []uint16{0x0D0A, 0xAA55, 0x0024, 0x0141, 0, 0x0500, 0xAA55, 0x00FE, 0, 0, 0, 0x0D0A} {
				f.Main.SetGray16(y+x, y, v)
			}
		}
	}
	data := wiretest.Encode(t, Encoder{}, frames...)
	decode(t, data).ExpectClean(t, frames...)
	decode(t, data[10*packetSize+9:]).Expect(t, frames[1:]...)
}

func TestLostRowsComeOnlyFromAFrameOfTheSameKind(t *testing.T) {
	r := wiretest.Rand(3)
	frames := slices.Concat(wiretest.Frames(r, grey, 2), wiretest.Frames(r, temperature, 2))
	lossy := func(f *wire.Frame) []byte {
		return wiretest.Encode(t, Encoder{}, f)[packetSize : 119*packetSize]
	}
	res := decode(t, slices.Concat(wiretest.Encode(t, Encoder{}, frames[0]), lossy(frames[1]), lossy(frames[2]), wiretest.Encode(t, Encoder{}, frames[3])))
	res.ExpectConcealed(t, 1, frames[1], 0, 119)
	if len(res.Frames) != 3 || res.Frames[2].Format != temperature || !wiretest.Same(res.Frames[2], frames[3]) || res.Stats.Dropped != 1 {
		t.Errorf("%d frames, %+v", len(res.Frames), res.Stats)
	}
}

func TestWhatIsTakenForAPacket(t *testing.T) {
	packet := func(cmd Command, size int) []byte { return AppendPacket(nil, cmd, make([]byte, size)) }
	for name, c := range map[string]struct {
		data []byte
		want bool
	}{
		"a whole one":     {unhex("AA 55 00 FE 00 01 00 00 07 00 00 0D 0A"), true},
		"a wrong 0D":      {unhex("AA 55 00 FE 00 01 00 00 07 00 00 0C 0A"), false},
		"a wrong 0A":      {unhex("AA 55 00 FE 00 01 00 00 07 00 00 0D 0B"), false},
		"a cut preamble":  {unhex("00 AA 55"), false},
		"the longest":     {packet(CmdFiller, 1024), true},
		"too long":        {packet(CmdFiller, 1025), false},
		"a short row":     {packet(CmdGreyRow, 320), false},
		"a long row":      {packet(CmdTemperatureRow, 322), false},
		"spots cut short": {slices.Delete(packet(CmdSpots, 20), headerSize, headerSize+4), false},
		"a byte too few":  {slices.Delete(packet(CmdFiller, 50), headerSize, headerSize+1), false},
		"four too many":   {slices.Insert(packet(CmdFiller, 12), headerSize, 0, 0, 0, 0), false},
	} {
		if n, p := Next(c.data, true); n != len(c.data) || (p.Raw != nil) != c.want {
			t.Errorf("%s: took %d of %d bytes, and found a packet of %d", name, n, len(c.data), len(p.Raw))
		}
	}
}

func TestAReadingNeedsItsOwnPacketWithEnoughData(t *testing.T) {
	for cmd, least := range map[Command]int{CmdDetector: 2, CmdSpots: 16, CmdVersion: 49, CmdFiller: 0} {
		for size := range 65 {
			p := Packet{Command: cmd, Data: make([]byte, size)}
			_, detector := p.Detector()
			_, spots := p.Spots()
			_, version := p.Version()
			for kind, got := range map[Command]bool{CmdDetector: detector, CmdSpots: spots, CmdVersion: version} {
				if got != (kind == cmd && size >= least) {
					t.Errorf("packet %#x of %d bytes reads as %#x: %v", cmd, size, kind, got)
				}
			}
		}
	}
}

func TestAVersionKeepsTenPrintableCharacters(t *testing.T) {
	_, p := Next(AppendVersion(nil, Version{"0123456789X", "a ~\x7F\x1B5678b"}), false)
	if got, _ := p.Version(); got != (Version{"0123456789", "a ~5678b"}) || p.Data[20] != 0 {
		t.Errorf("got %q from % X", got, p.Data)
	}
}

func TestFaultsAmongTheRows(t *testing.T) {
	frames := wiretest.Frames(wiretest.Rand(4), grey, 3)
	data := wiretest.Encode(t, Encoder{}, frames...)
	const at = (Height + 50) * packetSize
	row, padding := data[at:at+packetSize], make([]byte, 7)
	misnumbered := slices.Clone(row)
	misnumbered[headerSize] = Height
	for name, c := range map[string]struct {
		inPlaceOfRow     []byte
		concealed        []int
		resyncs, skipped uint64
	}{
		"a missing row":    {nil, []int{50}, 0, 0},
		"noise for a row":  {padding, []int{50}, 1, 7},
		"a number too big": {misnumbered, []int{50}, 1, packetSize},
		"a row twice":      {slices.Concat(row, row), nil, 0, 0},
	} {
		res := decode(t, slices.Concat(data[:at], c.inPlaceOfRow, data[at+packetSize:]))
		if res.ExpectConcealed(t, 1, frames[1], c.concealed...); len(res.Frames) != 3 || res.Stats.Resyncs != c.resyncs || res.Stats.SkippedBytes != c.skipped {
			t.Errorf("%s: counted %+v", name, res.Stats)
		}
	}
}

func TestGreyAndTemperatureRowsNeverMakeOneFrame(t *testing.T) {
	r := wiretest.Rand(5)
	first, last := wiretest.Frame(r, grey), wiretest.Frame(r, temperature)
	greys, temperatures := wiretest.Encode(t, Encoder{}, first), wiretest.Encode(t, Encoder{}, last)
	res := decode(t, slices.Concat(greys[:60*packetSize], temperatures[60*packetSize:], temperatures))
	if res.Expect(t, last); res.Stats.Dropped != 2 {
		t.Errorf("counted %+v", res.Stats)
	}
}

func TestThePictureHasOneSize(t *testing.T) {
	for _, size := range [][2]int{{161, Height}, {Width, 119}} {
		_, decoding := NewDecoder(nil, Config{Options: wire.Options{Width: size[0], Height: size[1]}})
		_, encoding := Encoder{}.Append(nil, wire.NewFrame(wire.Format{Width: size[0], Height: size[1], Pixel: wire.Gray16}))
		if !errors.Is(decoding, wire.ErrConfig) || !errors.Is(encoding, wire.ErrGeometry) {
			t.Errorf("%v: got %v and %v", size, decoding, encoding)
		}
	}
}

func TestAFrameOfWhichOnlyTheLastRowCameIsCounted(t *testing.T) {
	f := wiretest.Frame(wiretest.Rand(9), grey)
	data := wiretest.Encode(t, &Encoder{}, f)
	res := decode(t, slices.Concat(data, data[(Height-1)*packetSize:]))
	if len(res.Frames) != 2 || res.Frames[1].Concealed != Height-1 || res.Stats.Damaged != 1 {
		t.Errorf("counted %+v", res.Stats)
	}
}

func TestACropLargerThanThePictureIsRefusedAtOnce(t *testing.T) {
	if _, err := NewDecoder(nil, Config{Options: wire.Options{CropWidth: Width + 1}}); !errors.Is(err, wire.ErrConfig) {
		t.Errorf("got %v", err)
	}
}

func TestAShortPacketLeavesWithItsLastByte(t *testing.T) {
	var got int
	dec, err := NewDecoder(nil, Config{OnPacket: func(Packet) { got++ }})
	for _, b := range AppendPacket(nil, 0x6D, []byte{1, 2}) {
		if err == nil {
			_, err = dec.Write([]byte{b})
		}
	}
	if err != nil || got != 1 {
		t.Errorf("got %d packets, %v", got, err)
	}
}

func FuzzDecoder(f *testing.F) {
	rows := wiretest.Encode(f, Encoder{}, wire.NewFrame(grey))
	wiretest.Fuzz(f, func(out wire.Output, opt wire.Options, _ int) (wire.Decoder, error) {
		opt.Width, opt.Height = 0, 0
		return NewDecoder(out, Config{Options: opt, OnPacket: func(p Packet) {
			p.Detector()
			p.Spots()
			p.Version()
		}})
	}, slices.Concat(rows, rows[118*packetSize:]), AppendVersion(AppendSpots(AppendDetector(rows[119*packetSize:], 20), Spots{}), Version{}))
}
