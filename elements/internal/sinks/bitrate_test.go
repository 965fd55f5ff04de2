package sinks_test

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	st "github.com/camtap/camtap/internal/testrig/streamtest"
)

const (
	snow      = "videotestsrc is-live=true pattern=snow ! video/x-raw,format=I420,width=320,height=240,framerate=25/1 ! "
	fastX264  = "x264enc name=encoder tune=zerolatency speed-preset=ultrafast"
	teeToBoth = " ! tee name=t t. ! camrtspsink name=rtsp port=0 %[1]s t. ! camwebrtcsink name=web port=0 ice-port=0 %[1]s"
)

func encoderRate(p *gsttest.Pipeline) uint { return p.El("encoder").Get("bitrate").(uint) }

func awaitFrames(p *gsttest.Pipeline, count int64) {
	want := stat(p, "web", "frames") + count
	p.Until("frames", func() bool { return stat(p, "web", "frames") >= want })
}

// readSlowly plays over TCP at about 1 Mbit/s.
func readSlowly(t *testing.T, url string) {
	var ending atomic.Bool
	client := st.Must(st.Play(url, st.Options{TCP: true, OnFrame: func(frame st.Frame) {
		for _, unit := range frame.Units {
			if !ending.Load() {
				time.Sleep(time.Duration(8*len(unit)) * time.Microsecond)
			}
		}
	}}))(t)
	t.Cleanup(func() {
		ending.Store(true)
		client.Close()
	})
}

func TestASlowPlayerLowersTheRateOfTheEncoderThatBothSinksShare(t *testing.T) {
	for encoder, perKbit := range map[string]uint{fastX264: 1, "openh264enc name=encoder rate-control=bitrate": 1000} {
		t.Run(strings.Fields(encoder)[0], func(t *testing.T) {
			t.Parallel()
			p := gsttest.Play(t, "%s", snow+encoder+fmt.Sprint(" bitrate=", 8000*perKbit)+fmt.Sprintf(teeToBoth, "adaptive-bitrate=true min-bitrate=3000"))
			awaitFrames(p, 3)
			readSlowly(t, p.El("rtsp").Get("url").(string))
			p.Until("the lowest rate", func() bool {
				return encoderRate(p) == 3000*perKbit && stat(p, "web", "target-bitrate") == 3_000_000
			})
			if p.To(gstkit.Ready); encoderRate(p) != 8000*perKbit || len(p.Warnings) > 0 {
				t.Errorf("after a stop the encoder has %d; warnings: %v", encoderRate(p), p.Warnings)
			}
		})
	}
}

func TestTheRateIsTheEncodersUnlessASinkIsToldOtherwise(t *testing.T) {
	p := gsttest.Play(t, "%s", snow+fastX264+" bitrate=8000"+fmt.Sprintf(teeToBoth, ""))
	awaitFrames(p, 3)
	readSlowly(t, p.El("rtsp").Get("url").(string))
	p.Until("skipped frames", func() bool { return stat(p, "rtsp", "skipped-frames") > 0 })
	if encoderRate(p) != 8000 {
		t.Errorf("with no adapting, the rate became %d", encoderRate(p))
	}
	for _, step := range []struct {
		element, property string
		value             int
		want              uint
	}{
		{"encoder", "bitrate", 5000, 5000},
		{"web", "bitrate-ceiling", 9000, 9000},
		{"rtsp", "bitrate-ceiling", 700, 700},
		{"rtsp", "bitrate-ceiling", 1, 10},
		{"rtsp", "bitrate-ceiling", 0, 9000},
		{"web", "bitrate-ceiling", 0, 5000},
	} {
		if err := p.El(step.element).Set(step.property, step.value); err != nil {
			t.Fatal(err)
		}
		p.Until(fmt.Sprint(step), func() bool {
			return encoderRate(p) == step.want && stat(p, "rtsp", "target-bitrate") == 1000*int64(step.want)
		})
	}
}

func TestAdaptingWithNoEncoderIsWarnedOfOnce(t *testing.T) {
	for adaptive, want := range map[bool]int{true: 1, false: 0} {
		p := gsttest.Play(t, "appsrc name=in format=time caps=video/x-h264,stream-format=byte-stream,alignment=au"+
			" ! camrtspsink port=0 adaptive-bitrate=%v", adaptive)
		for i := range 3 {
			p.Feed("in", st.ByteStream(st.SPS, st.PPS, st.Slice(i, 10, true)), time.Duration(i)*100*time.Millisecond)
		}
		p.End("in")
		if err := p.Wait(); err != nil || len(p.Warnings) != want || want > 0 && !strings.Contains(p.Warnings[0].Error(), "no encoder") {
			t.Errorf("adaptive-bitrate=%v: %v, %v", adaptive, err, p.Warnings)
		}
	}
}
