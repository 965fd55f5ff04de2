package avc

import (
	"bytes"
	"reflect"
	"slices"
	"testing"
)

var (
	sps       = []byte{0x67, 0x42, 0xC0, 0x1F, 0xDA, 0x02, 0x80, 0x41, 0x90}
	pps       = []byte{0x68, 0xCE, 0x3C, 0x80}
	secondPPS = []byte{0x68, 0x53, 0x8F, 0x20}
	idr       = []byte{0x65, 0x88, 0x84}
	delta     = []byte{0x41, 0x9A, 0x21}
	delimiter = []byte{0x09, 0xF0}
	recovery  = []byte{0x06, 0x06, 0x01, 0xC4, 0x80}
)

func units(u ...[]byte) [][]byte { return u }

func byteStream(u ...[]byte) []byte {
	return append([]byte{0, 0, 0, 1}, bytes.Join(u, []byte{0, 0, 1})...)
}

func record(lengthSize byte) []byte {
	return slices.Concat([]byte{1, 0x42, 0xC0, 0x1F, 0xFC | (lengthSize - 1), 0xE1, 0, byte(len(sps))}, sps, []byte{1, 0, byte(len(pps))}, pps)
}

func TestByteStream(t *testing.T) {
	var parser Parser
	for _, step := range []struct {
		name string
		data []byte
		want Picture
	}{
		{"keyframe before its parameter sets", byteStream(idr), Picture{Units: units(idr)}},
		{"parameter sets alone", byteStream(sps, pps), Picture{}},
		{"keyframe", byteStream(delimiter, idr, idr), Picture{units(sps, pps, idr, idr), true}},
		{"padded delta", append(byteStream(delta), 0, 0), Picture{Units: units(delta)}},
		{"new set on a delta", byteStream(secondPPS, delta), Picture{Units: units(sps, pps, secondPPS, delta)}},
		{"sets are not doubled", byteStream(sps, pps, idr), Picture{units(sps, pps, secondPPS, idr), true}},
		{"recovery point", byteStream(recovery, delta), Picture{units(sps, pps, secondPPS, recovery, delta), true}},
	} {
		if got, err := parser.Parse(step.data); err != nil || !reflect.DeepEqual(got, step.want) {
			t.Errorf("%s: got %x, %v, %v", step.name, got.Units, got.Key, err)
		}
	}
}

func TestLengthPrefixed(t *testing.T) {
	for _, size := range []byte{1, 2, 4} {
		var parser Parser
		if err := parser.Configure(record(size)); err != nil {
			t.Fatal(err)
		}
		data := slices.Concat(make([]byte, size-1), []byte{byte(len(idr))}, idr)
		if got, err := parser.Parse(data); err != nil || !reflect.DeepEqual(got, Picture{units(sps, pps, idr), true}) {
			t.Errorf("%d-byte lengths: got %x, %v", size, got.Units, err)
		}
		if _, err := parser.Parse(data[:len(data)-1]); err == nil {
			t.Errorf("%d-byte lengths: a cut unit was taken", size)
		}
	}
	for length := 1; length < len(record(4)); length++ {
		if new(Parser).Configure(record(4)[:length]) == nil {
			t.Errorf("a record cut to %d bytes was taken", length)
		}
	}
}

func TestAPictureMayHaveManySlices(t *testing.T) {
	want := slices.Repeat(units(delta), 8192/16) // one for each row of macroblocks in the largest frame
	prefixed := bytes.Repeat(append([]byte{0, 0, 0, byte(len(delta))}, delta...), len(want))
	for lengthSize, data := range map[int][]byte{0: byteStream(want...), 4: prefixed} {
		parser := Parser{lengthSize: lengthSize}
		if got, err := parser.Parse(data); err != nil || !reflect.DeepEqual(got.Units, want) {
			t.Errorf("%d-byte lengths: got %d units, %v", lengthSize, len(got.Units), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte{}, byteStream(sps, pps, recovery, idr))
	f.Add(record(1), append([]byte{3}, idr...))
	f.Fuzz(func(t *testing.T, record, data []byte) {
		var parser Parser
		_ = parser.Configure(record)
		picture, _ := parser.Parse(data)
		if slices.ContainsFunc(picture.Units, func(unit []byte) bool { return len(unit) == 0 }) {
			t.Fatal("an empty unit")
		}
		if picture.Key && picture.Units[0][0]&0x1F != 7 {
			t.Fatal("a keyframe that does not begin with an SPS")
		}
	})
}
