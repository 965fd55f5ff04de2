package filters_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/elements/internal/rawformat"
)

func TestAWindowKeepsWhatIsKnownOfTheFrame(t *testing.T) {
	ramp := func(x, y int) int { return 100*y + x }
	p := play(t, "GRAY16_BE", tenths+",interlace-mode=interleaved", `grayextract window="5 7 2 1"`)
	buffer := gstkit.NewBuffer(encode("GRAY16_BE", ramp))
	buffer.SetTime(3*period, period)
	buffer.Mark(gstkit.Corrupted | gstkit.Discont)
	buffer.AddFacts(gstkit.NewStructure("", "concealed-rows", 7))
	p.Feed("in", encode("GRAY16_BE", ramp), 0)
	if err := p.El("in").Feed(buffer); err != nil {
		t.Fatal(err)
	}
	first, s := p.Next("out"), p.Next("out")
	if first.Corrupted || !s.Corrupted || !s.Discont || s.PTS != 3*period || s.Duration != period || s.Facts.Value("concealed-rows") != 7 {
		t.Errorf("got %+v", s)
	}
	if len(s.Data) != 4 || pixel(s, 0, 0) != 705 || pixel(s, 1, 0) != 706 || s.Caps.Text("format") != "GRAY16_LE" ||
		s.Caps.Value("bpp") != 14 || s.Caps.Value("temp-scale") != 0.1 || s.Caps.Text("interlace-mode") != "progressive" {
		t.Errorf("got %v in %v", s.Data, s.Caps)
	}
}

func TestOnlyOtherPixelsLoseTheirScale(t *testing.T) {
	for pixels, keeps := range map[string]bool{"gray16le": true, "gray16be": false, "gray8": false} {
		s := through(play(t, "GRAY16_LE", tenths, "grayextract pixels="+pixels), encode("GRAY16_LE", flat(3000)))
		if (s.Caps.Value("temp-scale") != nil) != keeps || (s.Caps.Value("bpp") != nil) != keeps {
			t.Errorf("%s: got %v", pixels, s.Caps)
		}
	}
}

// GStreamer's own drawing of each format checks the table of where its luma lies.
func TestEveryFormatGivesTheLumaOfAColour(t *testing.T) {
	for _, format := range rawformat.Names(rawformat.AsLabelled) {
		want := []byte{81} // BT.601's red, in its limited range
		switch {
		case strings.HasPrefix(format, "GRAY16"):
			want = []byte{81, 81}
		case strings.Contains(format, "B") && strings.Contains(format, "G"):
			want = []byte{77}
		}
		p := gsttest.Play(t, "videotestsrc num-buffers=1 pattern=red ! video/x-raw,format=%s,width=16,height=8 ! grayextract"+output, format)
		if s := p.Next("out"); !bytes.Equal(s.Data, bytes.Repeat(want, 16*8)) {
			t.Errorf("%s: got %v, want %v", format, s.Data[:4], want)
		}
	}
}

func TestASourceWithBothDepthsGivesAScaleSixteenBits(t *testing.T) {
	for _, chain := range []string{"thermalscale", "grayextract ! thermalscale ! thermalagc", "videoconvert ! thermalscale ! thermalmeasure ! thermalagc ! thermalpalette"} {
		if err := gsttest.Play(t, "videotestsrc num-buffers=1 ! video/x-raw,format={GRAY8,GRAY16_BE} ! %s ! fakesink", chain).Wait(); err != nil {
			t.Errorf("%s: %v", chain, err)
		}
	}
}

func TestAScaleIsRefusedOnEightBitAndConvertedPixels(t *testing.T) {
	for chain, want := range map[string]string{
		"GRAY8":              "these pixels have 8 bits",
		"YUY2 ! grayextract": "these pixels have 8 bits",
		"YUY2 ! videoconvert ! video/x-raw,format=GRAY16_LE ! queue":        "videoconvert made these from YUY2",
		"GRAY8 ! videoconvert ! video/x-raw,format=GRAY16_BE ! grayextract": "videoconvert made these from GRAY8",
	} {
		err := gsttest.Failure(t, "videotestsrc num-buffers=1 ! video/x-raw,format=%s ! thermalscale ! fakesink", chain)
		if !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "grayextract pixels=gray16le") {
			t.Errorf("%s: got %q", chain, err)
		}
	}
	for _, chain := range []string{
		"GRAY16_BE ! videoconvert ! video/x-raw,format=GRAY16_LE",
		"YUY2 ! videoconvert ! video/x-raw,format=UYVY ! grayextract pixels=gray16le",
	} {
		if err := gsttest.Play(t, "videotestsrc num-buffers=1 ! video/x-raw,format=%s ! thermalscale ! fakesink", chain).Wait(); err != nil {
			t.Errorf("%s: %v", chain, err)
		}
	}
}
