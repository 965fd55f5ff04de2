package probe

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt656"
	"github.com/camtap/camtap/wire/links"
)

func TestReferenceCaptures(t *testing.T) {
	index := strings.TrimSpace(string(testenv.ReadShared(t, "captures/index.tsv")))
	for _, line := range strings.Split(index, "\n")[1:] {
		fields := strings.Split(line, "\t")
		t.Run(fields[0], func(t *testing.T) {
			r, err := File(t.Context(), testenv.Shared(t, "captures/"+fields[0]), Options{})
			if err != nil {
				t.Fatal(err)
			}
			if r.Decoder != fields[1] || fmt.Sprint(r.Frames) != fields[2] || !strings.Contains(fields[3], fmt.Sprintf("-%dx%d.", r.Width, r.Height)) ||
				r.Aux != (fields[4] != "-") || r.CDS2 != strings.Contains(line, "cds2") || (r.Damaged > 0) != strings.Contains(line, "lost") {
				t.Errorf("want %s, got\n%v", line, r)
			}
		})
	}
}

func TestEveryVariantIsNamed(t *testing.T) {
	for _, v := range links.All() {
		t.Run(v.String(), func(t *testing.T) {
			r, err := examine(t, encode(t, v, street(v.Format)))
			if err != nil {
				t.Fatal(err)
			}
			if r.Decoder != v.String() || r.Width != testWidth || r.Height != testHeight || r.Depth != v.Format.Depth ||
				r.WholeFrames < 2 || r.Damaged != 0 || r.CDS2 || r.Fixes != nil {
				t.Errorf("got\n%v", r)
			}
		})
	}
}

func TestCaptureShorterThanAFrame(t *testing.T) {
	for _, name := range []string{"sd16b", "bt656", "bt1120", "lvdsf", "lvdsh", "cmos", "cameralink", "cml"} {
		t.Run(name, func(t *testing.T) {
			v := variant(name, "")
			frame := street(v.Format)
			capture := encode(t, v, frame)
			var rowEnds []int64
			d := newDecoder(v, nil, wire.Options{OnRow: func(row wire.Row) {
				if row.First || rowEnds != nil {
					rowEnds = append(rowEnds, row.Offset)
				}
			}})
			_, _ = d.Write(capture)
			// From within row 40 to within row 48 or the blanking before it.
			r, err := examine(t, capture[(rowEnds[40]-40)&^3:(rowEnds[47]+60)&^3])
			if err != nil {
				t.Fatal(err)
			}
			if want := int(rowEnds[41]-rowEnds[40]) / v.ClockBytes; r.Decoder != v.String() || r.Frames != 0 || r.Width != testWidth || r.Height != 0 ||
				r.LineClocks != want || !strings.Contains(r.String(), "the height: no frame") {
				t.Errorf("want %d clocks a line, got\n%v", want, r)
			}
			whole := pictureOf(frame.Main, frame.Pixel, testWidth, testHeight)
			want := picture{testWidth, whole.pixels[41*testWidth : 48*testWidth]}.image(frame.Pixel)
			if !bytes.Equal(pixelsOf(r.Picture), pixelsOf(want)) {
				t.Errorf("the picture of %v is not rows 41 to 47", r.Picture.Bounds())
			}
		})
	}
}

func TestCaptureWithinTheBlanking(t *testing.T) {
	v := variant("bt656", "")
	period, _ := v.NewEncoder().Append(nil, wire.NewFrame(v.Format))
	lines := period[100 : 9*1728]
	for _, capture := range [][]byte{lines, analyser{unit: 2, clock: 9, ratio: 4}.sample(lines, 1)} {
		r, err := examine(t, capture)
		if err != nil || r.Interface != "bt656" || r.Width != 720 || r.LineClocks != 1728 || r.Picture != nil || !strings.Contains(r.String(), "only the blank lines") {
			t.Errorf("got %v\n%v", err, r)
		}
	}
	// LVAL alone, between frames, is no CMOS bus.
	blanking := bytes.Repeat(slices.Concat(bytes.Repeat([]byte{0, 0, 0, 3}, 1000), bytes.Repeat([]byte{0, 0, 0, 2}, 400)), 20)
	if r, err := examine(t, blanking); err == nil {
		t.Errorf("got\n%v", r)
	}
}

func pixelsOf(picture image.Image) []byte {
	if narrow, ok := picture.(*image.Gray); ok {
		return narrow.Pix
	}
	return picture.(*image.Gray16).Pix
}

func TestRatesFollowFromTheSampleRate(t *testing.T) {
	v := variant("bt656", "")
	var capture []byte
	encoder, frame := &bt656.Encoder{Interlaced: true}, paint(v.Format, func(x, y, _ int) uint16 { return uint16(20 + (x+y)/6) })
	for range 3 {
		capture, _ = encoder.Append(capture, frame)
	}
	capture = analyser{unit: 2, clock: 8, ratio: 100.0 / 27}.sample(capture, 1)
	info := capturefile.Info{Form: capturefile.Sigrok, Unit: 2, SampleRate: 100e6, Channels: strings.Fields("a b c d e f g h PCLK")}
	r, err := probeStream(t.Context(), bytes.NewReader(capture), info, false)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"640 × 512, 8 bits, centred in 720 × 576, interlaced", "1728 clocks a line, 1080000 a frame, 27 MHz, 64 µs a line, 25 frames", `8 ("PCLK")`} {
		if !strings.Contains(r.String(), want) {
			t.Errorf("%q is not in\n%v", want, r)
		}
	}
}

func TestDamageIsCountedAfterALongIdleStart(t *testing.T) {
	v := variant("lvdsh", "layout=words")
	capture := encode(t, v, street(v.Format))
	capture = slices.Delete(capture, len(capture)*5/6&^1, len(capture)*5/6&^1+40)
	r, err := examine(t, append(make([]byte, 2*searchedBytes), capture...))
	if err != nil || r.Decoder != v.String() || r.WholeFrames != 1 || r.Damaged != 1 {
		t.Errorf("got %v\n%v", err, r)
	}
}

func TestRefusals(t *testing.T) {
	var tone, bars, table []byte
	for i := range 200000 {
		sample := int16(30000 * math.Sin(2*math.Pi*float64(i)/100))
		tone = append(tone, byte(sample), byte(sample>>8))
		bars = append(bars, []byte{0x80, 0xeb, 0x10, 0xd2, 0xa6, 0xaa, 0x36, 0x10}[i%640/160*2:][:2]...)
		table = fmt.Appendf(table, "row %d;\n", i)
	}
	v := variant("bt656", "")
	for name, tc := range map[string]struct {
		content []byte
		want    string
	}{
		"empty":      {nil, "empty"},
		"a byte":     {[]byte{1}, "three whole lines"},
		"noise":      {random(1 << 20), "every bit is random"},
		"idle":       {bytes.Repeat([]byte{0xff}, 1<<20), "every sample is the same (ff ff ff ff)"},
		"PNG":        {append([]byte("\x89PNG\r\n"), random(100)...), "a PNG picture"},
		"text":       {table, "this is text"},
		"bare sound": {tone, "looked for"},
		"bare bars":  {bars, "looked for"},
		"no clock":   {analyser{unit: 1, clock: 8, ratio: 3}.sample(encode(t, v, street(v.Format)), 1), "capture the clock too"},
	} {
		if r, err := examine(t, tc.content); !errors.Is(err, ErrNoLink) || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s: got %v\n%v", name, err, r)
		}
	}
}

func FuzzProbe(f *testing.F) {
	for _, l := range slices.Concat(codedLinks, timedLinks) {
		format := l.variant.Format
		if l.name() != "sd16b" {
			format.Width, format.Height = 32, 8
		}
		capture := encode(f, l.variant, paint(format, func(x, y, _ int) uint16 { return uint16(20 + x*y%200) }))
		f.Add(capture[:min(len(capture), 16<<10)])
	}
	f.Fuzz(func(t *testing.T, capture []byte) {
		r, err := examine(t, capture)
		if err != nil && !errors.Is(err, ErrNoLink) || err == nil && (r.Decoder == "" || r.String() == "") {
			t.Errorf("got %v\n%v", err, r)
		}
	})
}
