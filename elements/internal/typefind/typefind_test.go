package typefind_test

import (
	"bytes"
	"image"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/elements/internal/parsers"
	"github.com/camtap/camtap/elements/internal/typefind"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

const peeked = 2 << 20

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

// encode returns two frames of noise.
func encode(t testing.TB, encoder wire.Encoder, format wire.Format) (capture []byte) {
	frame := wire.NewFrame(format)
	for _, plane := range []wire.Plane{frame.Main, frame.Aux} {
		for i, b := range noise(len(plane.Pix)) {
			if plane.Pix[i] = b; format.Pixel == wire.Gray16 && i%2 == 1 {
				plane.Pix[i] = b >> (16 - format.Depth)
			}
		}
	}
	for range 2 {
		var err error
		if capture, err = encoder.Append(capture, frame); err != nil {
			t.Fatal(err)
		}
	}
	return capture
}

func TestEveryLinkWithCodesIsKnownFromAnyPlaceAndNoOther(t *testing.T) {
	styles := []links.Style{{}, {Interlaced: true}, {Native: true}, {Horizon: true}, {Overlay: true, Gap: 7}, {Raster: image.Pt(720, 576)}}
	random := rand.New(rand.NewPCG(1, 2))
	for _, link := range links.Links() {
		for i, bus := range link.Buses {
			want := ""
			if parsers.MediaType(link) != "" && i == 0 {
				want = link.Name
			}
			variant := link.VariantsOn(bus)[0]
			for _, style := range styles {
				capture := encode(t, link.NewEncoder(variant.Settings(), style), variant.Format)
				for _, start := range []int{0, random.IntN(len(capture) / 2)} {
					head := capture[start:min(len(capture), start+peeked)]
					if got := typefind.Link(head); got != want {
						t.Errorf("%v in the style %+v, from byte %d, is taken for %q", variant, style, start, got)
					}
				}
			}
		}
	}
}

func TestDecodebinPlaysCapturesThatHaveCodes(t *testing.T) {
	for _, link := range []string{"sd16b", "bt656", "bt1120", "cml", "lvdsf", "lvdsh"} {
		t.Run(link, func(t *testing.T) {
			camera := "lgc6122"
			if link == "sd16b" {
				camera = link
			}
			path := filepath.Join(t.TempDir(), "capture")
			if err := gsttest.Play(t, "camsimsrc camera=%s interface=%s is-live=false num-buffers=2 ! filesink location=%s buffer-mode=unbuffered", camera, link, path).Wait(); err != nil {
				t.Fatal(err)
			}
			frames := func(decoder string) (data []byte) {
				for _, sample := range gsttest.Play(t, "filesrc location=%s ! %s ! appsink name=out sync=false", path, decoder).Collect("out") {
					data = append(data, sample.Data...)
				}
				return data
			}
			if got, want := frames("decodebin"), frames(link+"parse"); len(want) == 0 || !bytes.Equal(got, want) {
				t.Errorf("decodebin gave %d bytes, the parser %d", len(got), len(want))
			}
		})
	}
}

func TestOrdinaryMediaIsNotClaimedAndLoadsNoGoRuntime(t *testing.T) {
	folder := t.TempDir()
	args := strings.Fields("-nostdin -v error -f lavfi -i testsrc2=duration=0.4 -f lavfi -i sine=duration=1")
	for name := range strings.FieldsSeq("a.ts a.mpg a.m2v a.h264 a.mjpeg a.avi a.mkv a.y4m a.yuv a.rgb a.mp2 a.ac3 a.wav a.sw") {
		args = append(args, filepath.Join(folder, name))
	}
	for format := range strings.FieldsSeq("rgb24 argb rgba uyvy422 gray gray16le") {
		args = append(args, "-f", "rawvideo", "-pix_fmt", format, filepath.Join(folder, format))
	}
	if result := testenv.Run(t, exec.Command(testenv.Need(t, "ffmpeg"), args...)); result.Status != 0 {
		t.Fatal(result.Stderr)
	}
	files, _ := filepath.Glob(filepath.Join(folder, "*"))
	// One capture shows that the typefinder is there to be fooled.
	sd16b := links.Named("sd16b").Variants()[0]
	capture := testenv.WriteFile(t, "capture", encode(t, sd16b.NewEncoder(), sd16b.Format))
	files = append(files, testenv.WriteFile(t, "noise", noise(1<<20)), capture)

	testenv.Run(t, testenv.PluginCommand(t, "gst-inspect-1.0", "camtap")) // so that the registry is up to date
	cmd := testenv.PluginCommand(t, "gst-typefind-1.0", files...)
	cmd.Env = append(cmd.Env, "GST_DEBUG=GST_PLUGIN_LOADING:4", "GST_REGISTRY_UPDATE=no")
	result := testenv.Run(t, cmd)
	if strings.Count(result.Stdout, "video/x-camtap") != 1 || !strings.Contains(result.Stdout, capture+" - video/x-camtap-sd16b") {
		t.Errorf("got\n%s%s", result.Stdout, result.Stderr)
	}
	if !strings.Contains(result.Stderr, "libgsttypefindcamtap.so") || strings.Contains(result.Stderr, "libgstcamtap.so") {
		t.Errorf("only the typefinder should have been loaded:\n%s", result.Stderr)
	}
}

func FuzzLink(f *testing.F) {
	for _, variant := range links.All() {
		if variant.Link != "sd16b" {
			variant.Format.Width, variant.Format.Height = 32, 10
		}
		capture := encode(f, variant.NewEncoder(), variant.Format)
		f.Add(capture[:min(len(capture), 16<<10)])
	}
	f.Fuzz(func(t *testing.T, head []byte) {
		if link := typefind.Link(head); link != "" && parsers.MediaType(links.Named(link)) == "" {
			t.Errorf("no parser takes %q", link)
		}
	})
}
