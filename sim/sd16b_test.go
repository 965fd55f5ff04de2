package sim_test

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"image"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/sd16b"
	"github.com/camtap/camtap/sim"
	packets "github.com/camtap/camtap/wire/sd16b"
)

// kinds lists the packets in data, with a run of one kind given once.
func kinds(data []byte) string {
	var found []byte
	for advance, p := packets.Next(data, true); p.Raw != nil; advance, p = packets.Next(data, true) {
		found, data = append(found, byte(p.Command)), data[advance:]
	}
	return control.Hex(slices.Compact(found))
}

func TestSD16BFollowsTheManualsSequence(t *testing.T) {
	const (
		start, stop = "AA 55 00 00 00 01 4F 7E 00 00 00 0D 0A", "AA 55 00 00 00 01 4F 7E FF 1E F0 0D 0A"
		temperature = "AA 55 00 09 00 01 D1 EF 00 00 00 0D 0A"
		reset       = "AA 55 00 F1 00 01 9B 1C 00 00 00 0D 0A"
		badCRC      = "AA 55 00 00 00 01 4F 7F 00 00 00 0D 0A"
	)
	camera := must(sim.New(sim.Config{Camera: "sd16b"}))(t)
	line := must(camera.Connect())(t)
	for i, c := range [][2]string{
		{"", ""}, {badCRC, ""}, {start, "24 00"}, {"", "24 0D 0E"}, {temperature, "25 0D 0E"},
		{stop, ""}, {start, "25 00"}, {reset, ""}, {start, "24 00"},
	} {
		must(line.Write(unhex(t, c[0])))(t)
		video := must(camera.Next(nil))(t).Bytes
		if got := kinds(video); got != c[1] {
			t.Fatalf("step %d gave the packets %q, not %q", i, got, c[1])
		}
		if heard := read(t, line, len(video)); !bytes.Equal(heard, video) {
			t.Fatalf("step %d: the serial line does not carry the video", i)
		}
	}
}

func TestSD16BBesideSPI(t *testing.T) {
	r := newRig(t, sim.Config{Camera: "sd16b", Mode: "spi"})
	r.running(func() { r.do("start") })
	if video := r.next().Bytes; kinds(video) != "25 0D 0E" || len(video) != 333*121 || r.Baud() != 115200 {
		t.Errorf("%d bytes of %s, beside %d baud", len(video), kinds(video), r.Baud())
	}
}

func TestSD16BMeasuresAndCorrects(t *testing.T) {
	r := newRig(t, sim.Config{Camera: "sd16b", Settings: "start; video-source temperature; spot-position 20 97"})
	r.running(func() {
		if got := r.do("spot-temperature").Values.Words(); got != "40 20 97" {
			t.Errorf("the spot reads %s", got)
		}
	})
	edge := image.Pt(26, 97) // just off the plate
	if f := r.picture(); at(f, plate) != 3130 || at(f, edge) == at(f, edge.Sub(image.Pt(1, 0))) {
		t.Errorf("the plate reads %d, and its frame %d", at(f, plate), at(f, edge))
	}
	r.do("bad-pixel-add 26 97; shutter")
	stalled := 0
	for len(r.next().Bytes) == 0 && stalled < 100 {
		stalled++
	}
	if stalled <= 14 || stalled > 28 {
		t.Errorf("the shutter held back %d frames", stalled)
	}
	if f := r.picture(); at(f, edge) != at(f, edge.Sub(image.Pt(1, 0))) {
		t.Error("the bad pixel was not replaced")
	}
}

func TestSD16BTakesFirmware(t *testing.T) {
	t.Parallel()
	r, firmware := newRig(t, sim.Config{Camera: "sd16b"}), bytes.Repeat([]byte("\xAA\x55\x0D\x0A image"), 70)
	r.running(func() {
		if err := r.session.Run(t.Context(), func(link control.Link) error { return sd16b.Upgrade(link, firmware, nil) }); err != nil {
			t.Fatal(err)
		}
		if got, want := r.do("start").Values[1].Text, fmt.Sprintf("%08X", crc32.ChecksumIEEE(firmware)); got != want {
			t.Errorf("the version is %s, not %s", got, want)
		}
	})
}

func TestSD16BCalibratesOnlyWithEveryPoint(t *testing.T) {
	r := newRig(t, sim.Config{Camera: "sd16b"})
	last := func(list string) string {
		r.running(func() { r.do(list) })
		return strings.Join(r.log[len(r.log)-2:], "\n")
	}
	if got := last("calibration-points 35 70 confirm; calibrate-point 0 confirm; calibration-finish confirm"); !strings.Contains(got, "not every point") {
		t.Error(got)
	}
	if got := last("calibrate-point 2 confirm"); !strings.Contains(got, "no such point") {
		t.Error(got)
	}
	if got := last("calibrate-point 1 confirm; calibration-finish confirm"); !strings.Contains(got, "stored a calibration at 35 70 °C") {
		t.Error(got)
	}
}
