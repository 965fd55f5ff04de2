package horizon

import (
	"slices"
	"testing"

	"github.com/camtap/camtap/control"
)

func TestARequestCarriesTheSensorsID(t *testing.T) {
	call, err := Sensor().WithID(7).Parse("save")
	if err != nil {
		t.Fatal(err)
	}
	if requests, err := call.DryRun(); err != nil || control.Hex(requests[0]) != "C0 C0 03 07 2F 01 37 CF" {
		t.Errorf("it sends % X, %v", requests, err)
	}
}

func TestReportIsHighByteFirst(t *testing.T) {
	reading, ok := Sensor().Report([]byte{0xC0, 0xC0, 0x06, 0x01, 0xB9, 0x01, 0x40, 0x00, 0xCF, 0xCA, 0xCF})
	if !ok || reading.Values.String() != "x 320, y 207" {
		t.Errorf("got %v, %v", reading, ok)
	}
}

// A report is found behind any noise, unless the noise itself ends in a frame.
func FuzzReportBehindNoise(f *testing.F) {
	f.Add([]byte{0xC0}, uint16(0xC0C0), uint16(0xCFCF))
	f.Add([]byte{0xC0, 0xC0, 0xFF, 0xCF}, uint16(320), uint16(256))
	f.Fuzz(func(t *testing.T, noise []byte, x, y uint16) {
		report := CentroidReport(DefaultID, x, y)
		data := slices.Concat(noise, report)
		advance, frame := split(data)
		if frame == nil {
			t.Fatal("no frame is found")
		}
		reading, ok := Sensor().Report(frame)
		if advance-len(frame) == len(noise) && (!ok || reading.Values[0].Int() != int(x) || reading.Values[1].Int() != int(y)) {
			t.Errorf("got %v", reading)
		}
	})
}
