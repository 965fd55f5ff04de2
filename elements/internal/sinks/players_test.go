package sinks_test

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"net"
	"os/exec"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gsttest"
	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

// The encoders make keyframes so seldom that a picture proves one was asked for.
const (
	bars     = "videotestsrc is-live=true ! video/x-raw,width=280,height=160,framerate=25/1 ! videoconvert ! "
	x264     = "x264enc tune=zerolatency speed-preset=veryfast key-int-max=100000 threads=2 ! video/x-h264,"
	baseline = x264 + "profile=constrained-baseline"
)

var encoders = map[string]string{
	"baseline byte-stream": baseline + ",stream-format=byte-stream",
	"main avc":             x264 + "profile=main,stream-format=avc",
	"high avc3":            x264 + "profile=high ! h264parse ! video/x-h264,stream-format=avc3",
	"high 4:4:4":           "video/x-raw,format=Y444 ! " + x264 + "profile=high-4:4:4",
	"openh264":             "openh264enc gop-size=100000 bitrate=1000000",
}

// showsBars reports whether a picture has videotestsrc's seven colours in order.
func showsBars(picture image.Image) bool {
	size := picture.Bounds().Size()
	for i, want := range [][3]bool{
		{true, true, true}, {true, true, false}, {false, true, true}, {false, true, false},
		{true, false, true}, {true, false, false}, {false, false, true},
	} {
		c := color.RGBAModel.Convert(picture.At((2*i+1)*size.X/14, size.Y/3)).(color.RGBA)
		if [3]bool{c.R > 128, c.G > 128, c.B > 128} != want {
			return false
		}
	}
	return size == image.Pt(280, 160)
}

// start plays bars into a sink, and returns its address once the first keyframe has gone by.
func start(t *testing.T, chain string) (*gsttest.Pipeline, string) {
	p := gsttest.Play(t, "%s name=sink port=0", bars+chain)
	p.Until("frames", func() bool { return stat(p, "sink", "frames") > 2 })
	return p, p.El("sink").Get("url").(string)
}

func expectBarsInFFmpeg(t *testing.T, options, url string) {
	args := "-v error -xerror -analyzeduration 1 -fpsprobesize 0 -rtsp_transport " + options + " -i " + url +
		" -frames:v 1 -pix_fmt rgb24 -c:v png -f image2pipe -"
	result := testenv.Run(t, exec.Command(testenv.Need(t, "ffmpeg"), strings.Fields(args)...))
	if result.Status != 0 || result.Stderr != "" {
		t.Fatalf("ffmpeg: status %d\n%s", result.Status, result.Stderr)
	}
	if !showsBars(st.Must(png.Decode(strings.NewReader(result.Stdout)))(t)) {
		t.Error("ffmpeg decoded another picture")
	}
}

func expectBarsInRTSPSrc(t *testing.T, options string) {
	player := gsttest.Play(t, "rtspsrc latency=0 %s ! rtph264depay ! avdec_h264 max-threads=1 ! videoconvert ! pngenc ! appsink name=out sync=false", options)
	if !showsBars(st.Must(png.Decode(bytes.NewReader(player.Next("out").Data)))(t)) {
		t.Error("rtspsrc decoded another picture")
	}
}

func TestFFmpegPlaysEveryEncoder(t *testing.T) {
	for name, encoder := range encoders {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, url := start(t, encoder+" ! camrtspsink")
			expectBarsInFFmpeg(t, "tcp", url)
			expectBarsInFFmpeg(t, "udp", url)
		})
	}
}

func TestPlayersShowTheToken(t *testing.T) {
	_, url := start(t, baseline+" ! camrtspsink token=s3cret view-token=look")
	for _, url := range []string{strings.Replace(url, "://", "://me:look@", 1), url + "?token=s3cret"} {
		expectBarsInFFmpeg(t, "tcp", url)
		expectBarsInRTSPSrc(t, "protocols=tcp location="+url)
		expectBarsInRTSPSrc(t, "protocols=udp location="+url)
	}
}

func TestPlayersOverTLS(t *testing.T) {
	cert, key, _ := st.Certificate(t)
	_, url := start(t, baseline+" ! camrtspsink tls-cert="+cert+" tls-key="+key)
	expectBarsInFFmpeg(t, "tcp", url)
	expectBarsInRTSPSrc(t, "tls-validation-flags=0 location="+url)
}

func TestPublishingToAServerThatStartsLater(t *testing.T) {
	free := st.Must(net.Listen("tcp", "127.0.0.5:0"))(t)
	free.Close()
	target := "rtsp://" + free.Addr().String() + "/thermal"
	p, _ := start(t, baseline+" ! camrtspsink publish="+target)
	p.Until("a warning", func() bool { return len(p.Warnings) > 0 })
	expectBarsInFFmpeg(t, "tcp -rtsp_flags listen", target)
}
