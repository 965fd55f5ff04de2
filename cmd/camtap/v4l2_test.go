package main

import (
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	v4l2 "github.com/camtap/camtap/internal/testrig/v4l2test"
)

// A pixelRule gives a pixel's value from the bytes of its row.
type pixelRule func(row func(x int) int, x int) int

func wordLE(row func(int) int, x int) int   { return row(2*x) | row(2*x+1)<<8 }
func wordBE(row func(int) int, x int) int   { return row(2*x)<<8 | row(2*x+1) }
func eachByte(row func(int) int, x int) int { return row(x) }
func evenByte(row func(int) int, x int) int { return row(2 * x) }
func oddByte(row func(int) int, x int) int  { return row(2*x + 1) }

// v4l2Picture is what a fake device's frames should decode to.
type v4l2Picture struct {
	format v4l2.Format
	rule   pixelRule
	window image.Rectangle
}

func (want v4l2Picture) check(t *testing.T, folder string, frames ...int) {
	t.Helper()
	if saved := len(readIndex(t, folder)) - 1; saved != len(frames) {
		t.Fatalf("%d frames, want %d", saved, len(frames))
	}
	for i, frame := range frames {
		picture := readPicture(t, filepath.Join(folder, fmt.Sprintf("frame-%06d.png", i)))
		if picture.Bounds().Size() != want.window.Size() {
			t.Fatalf("the picture is %v, want %v", picture.Bounds().Size(), want.window.Size())
		}
		for y := range want.window.Dy() {
			row := func(x int) int { return want.format.Byte(frame, x, want.window.Min.Y+y) }
			for x := range want.window.Dx() {
				got, _, _, _ := picture.At(x, y).RGBA()
				if _, narrow := picture.(*image.Gray); narrow {
					got >>= 8
				}
				if value := want.rule(row, want.window.Min.X+x); int(got) != value {
					t.Fatalf("pixel %d,%d of picture %d is %d, want %d", x, y, i, got, value)
				}
			}
		}
	}
}

func modes(width, height uint32, formats ...v4l2.Format) (list []v4l2.Mode) {
	for _, format := range formats {
		list = append(list, v4l2.Mode{Format: format, Width: width, Height: height})
	}
	return list
}

func offering(formats ...v4l2.Format) v4l2.Camera {
	return v4l2.Camera{Modes: modes(64, 48, formats...)}
}

// startV4L2Decode decodes into a new folder. In flags, an underscore stands for a space.
func startV4L2Decode(t *testing.T, device *v4l2.Device, frames int, flags string) (job *testenv.Process, folder string) {
	t.Helper()
	folder = t.TempDir()
	args := []string{"decode", device.Path, folder, "--frames", fmt.Sprint(frames)}
	for flag := range strings.FieldsSeq(flags) {
		args = append(args, strings.ReplaceAll(flag, "_", " "))
	}
	return testenv.Start(t, device.Attach(testenv.CamtapCommand(t, args...))), folder
}

func expectSuccess(t *testing.T, job *testenv.Process, texts ...string) {
	t.Helper()
	if job.Wait().Status != 0 || slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(job.Output(), text) }) {
		t.Fatalf("want success and %q, got:\n%s", texts, job.Output())
	}
}

func TestV4L2PicturesAreExact(t *testing.T) {
	whole, lgc := image.Rect(0, 0, 64, 48), image.Rect(0, 0, 640, 512)
	sizes := v4l2.Camera{Modes: slices.Concat(modes(32, 24, v4l2.Y16), modes(64, 48, v4l2.Y16), modes(48, 40, v4l2.Y16), modes(96, 80, v4l2.Grey))}
	for name, c := range map[string]struct {
		camera      v4l2.Camera
		flags, says string
		want        v4l2Picture
		indexEnd    string
	}{
		"deepest":    {camera: offering(v4l2.UYVY, v4l2.Grey, v4l2.Y16), flags: "--interface v4l2", want: v4l2Picture{v4l2.Y16, wordLE, whole}},
		"big-endian": {camera: offering(v4l2.Grey, v4l2.Y16BE), want: v4l2Picture{v4l2.Y16BE, wordBE, whole}},
		"YUYV luma":  {camera: offering(v4l2.Bayer, v4l2.YUYV), want: v4l2Picture{v4l2.YUYV, evenByte, whole}},
		"NV12 luma":  {camera: v4l2.Camera{Modes: modes(64, 48, v4l2.NV12), Padding: 16}, want: v4l2Picture{v4l2.NV12, eachByte, whole}},
		"padded and multi-planar": {
			camera: v4l2.Camera{Modes: modes(61, 47, v4l2.Y16), Padding: 70, Multiplanar: true},
			want:   v4l2Picture{v4l2.Y16, wordLE, image.Rect(0, 0, 61, 47)},
		},
		"largest size": {camera: sizes, want: v4l2Picture{v4l2.Y16, wordLE, whole}},
		"chosen size":  {camera: sizes, flags: "--size 48x40", want: v4l2Picture{v4l2.Y16, wordLE, image.Rect(0, 0, 48, 40)}},
		"size with fewer bits": {
			camera: sizes, flags: "--size 96x80", says: "also offers GRAY16_LE at ",
			want: v4l2Picture{v4l2.Grey, eachByte, image.Rect(0, 0, 96, 80)},
		},
		"Y14 left aside": {camera: offering(v4l2.Y14, v4l2.Grey), says: "Y14 cannot be read", want: v4l2Picture{v4l2.Grey, eachByte, whole}},
		"words as YUYV, below a preview": {
			camera: offering(v4l2.Grey, v4l2.YUYV), flags: "--pixels gray16le --window 3_24_60_23 --scale iray",
			want: v4l2Picture{v4l2.YUYV, wordLE, image.Rect(3, 24, 63, 47)}, indexEnd: ",0.1,-273.15,1",
		},
		"words as GREY": {camera: offering(v4l2.Grey), flags: "--pixels gray16be", want: v4l2Picture{v4l2.Grey, wordBE, image.Rect(0, 0, 32, 48)}},
		"words as Bayer": {
			camera: v4l2.Camera{Modes: modes(128, 48, v4l2.Bayer), Padding: 32}, flags: "--pixels gray16le",
			want: v4l2Picture{v4l2.Bayer, wordLE, whole},
		},
		"bytes as YUYV": {camera: offering(v4l2.YUYV), flags: "--pixels gray8", want: v4l2Picture{v4l2.YUYV, eachByte, image.Rect(0, 0, 128, 48)}},
		"CDS_2": {
			camera: offering(v4l2.UYVY), flags: "--camera micro3 --interface cds2",
			want: v4l2Picture{v4l2.UYVY, wordLE, image.Rect(32, 0, 64, 48)}, indexEnd: ",14,0.1,-273.15,1",
		},
		"CDS_2 picture from RAW8": {
			camera: offering(v4l2.Grey), flags: "--camera micro3 --interface cds2 --aux",
			want: v4l2Picture{v4l2.Grey, oddByte, image.Rect(0, 0, 16, 48)},
		},
		"interlaced raster": {
			camera: v4l2.Camera{Modes: modes(720, 576, v4l2.UYVY), Field: v4l2.Interlaced}, flags: "--camera lgc6122 --interface bt656",
			says: "already decoded bt656", want: v4l2Picture{v4l2.UYVY, oddByte, lgc.Add(image.Pt(40, 32))},
		},
		"no raster": {camera: offering(v4l2.Y16), flags: "--camera lgc6122", want: v4l2Picture{v4l2.Y16, wordLE, whole}},
		"a property of v4l2src": {
			camera: offering(v4l2.Grey), flags: "--set source.brightness=77", says: "control 0x980900 = 77",
			want: v4l2Picture{v4l2.Grey, eachByte, whole},
		},
	} {
		t.Run(name, func(t *testing.T) {
			device := v4l2.New(t, c.camera)
			job, folder := startV4L2Decode(t, device, 2, c.flags)
			device.SendUntil("the end", job.Ended)
			expectSuccess(t, job, c.says, "decoded 2 frames to "+folder+"\n")
			c.want.check(t, folder, 0, 1)
			if entry := readIndex(t, folder)[1]; !strings.HasSuffix(entry, c.indexEnd) || c.indexEnd == "" && !strings.HasSuffix(entry, ",,,1") {
				t.Errorf("the index says %q", entry)
			}
		})
	}
}

func TestV4L2RefusalsNameTheRemedy(t *testing.T) {
	for want, c := range map[string]struct {
		camera v4l2.Camera
		flags  string
		status int
	}{
		"have 8 bits. If the driver":      {offering(v4l2.YUYV), "--scale iray", 1},
		"give --pixels gray16le":          {offering(v4l2.Y16), "--scale iray --pixels gray8", 2},
		"offers Y14, which cannot":        {offering(v4l2.Y14), "", 1},
		"GRAY16_LE, YUY2 at 64x48":        {offering(v4l2.YUYV, v4l2.Y16), "--size 640x512", 1},
		"frame, which has 32x48 pixels":   {offering(v4l2.Grey), "--pixels gray16le --window 0_0_64_48", 1},
		"is X Y WIDTH HEIGHT":             {offering(v4l2.Grey), "--window 0_0_64", 2},
		"gray16le, gray16be, gray8":       {offering(v4l2.Grey), "--pixels rgb", 2},
		"NV12 frames have several planes": {offering(v4l2.NV12), "--pixels gray16le", 1},
		`v4l2src does not take "PALE"`:    {offering(v4l2.Grey), "--set source.norm=PALE", 2},
		"busy":                            {v4l2.Camera{Modes: modes(64, 48, v4l2.Y16), Busy: true}, "", 1},
	} {
		t.Run(want, func(t *testing.T) {
			device := v4l2.New(t, c.camera)
			device.SendFrames(0, 3)
			job, folder := startV4L2Decode(t, device, 2, c.flags)
			result := job.Wait()
			if saved, _ := os.ReadDir(folder); result.Status != c.status || !strings.Contains(result.Stderr, want) || len(saved) > 0 {
				t.Errorf("status %d, %d files: %s", result.Status, len(saved), result.Stderr)
			}
		})
	}
}

func TestV4L2CountsAndLeavesOutBadFrames(t *testing.T) {
	for _, format := range []v4l2.Format{v4l2.Grey, v4l2.Bayer} {
		device := v4l2.New(t, v4l2.Camera{Modes: modes(64, 48, format), Padding: 64})
		device.SendFrames(0, 2)
		device.Send(v4l2.Buffer{Sequence: 2, Flags: v4l2.FlagError}, v4l2.Buffer{Sequence: 3}, v4l2.Buffer{Sequence: 4, MissingBytes: 200})
		device.SendFrames(7, 2)
		job, folder := startV4L2Decode(t, device, 4, "")
		expectSuccess(t, job, "1 arrived damaged", "(4 more dropped or lost)")
		v4l2Picture{format, eachByte, image.Rect(0, 0, 64, 48)}.check(t, folder, 0, 1, 3, 7)
	}
}

func TestV4L2WeavesOnlyTheFieldsOfOneFrame(t *testing.T) {
	device := v4l2.New(t, v4l2.Camera{Modes: modes(64, 48, v4l2.YUYV), Field: v4l2.Alternate})
	for n := range uint32(9) {
		if n != 3 {
			device.Send(v4l2.Buffer{Sequence: n, Field: v4l2.Top, Flags: map[uint32]uint32{5: v4l2.FlagError}[n]})
		}
		if n != 2 {
			device.Send(v4l2.Buffer{Sequence: n, Field: v4l2.Bottom})
		}
	}
	job, folder := startV4L2Decode(t, device, 5, "")
	expectSuccess(t, job, "(3 more dropped or lost)")
	v4l2Picture{v4l2.YUYV, evenByte, image.Rect(0, 0, 64, 48)}.check(t, folder, 0, 1, 4, 6, 7)
}

func TestV4L2WaitsForTheSameDeviceAfterAnUnplug(t *testing.T) {
	camera, webcam := offering(v4l2.Y16), offering(v4l2.Y16)
	camera.Name, webcam.Name = "Thermal", "Webcam"
	device := v4l2.New(t, camera)
	device.SendFrames(0, 1)
	job, folder := startV4L2Decode(t, device, 3, "")
	testenv.Eventually(t, "the first frame", func() bool {
		_, err := os.Stat(filepath.Join(folder, indexName))
		return err == nil
	})
	device.Unplug()
	job.Await("went away")
	device.Plug(webcam)
	device.SendFrames(10, 3)
	job.Await(`is now "Webcam", not "Thermal"`)
	device.Unplug()
	device.Plug(camera)
	device.SendFrames(20, 3)
	expectSuccess(t, job, "is back")
	v4l2Picture{v4l2.Y16, wordLE, image.Rect(0, 0, 64, 48)}.check(t, folder, 0, 20, 21)
}

func TestAViewerOfAnInterlacedCardStaysThroughAnUnplug(t *testing.T) {
	card := v4l2.Camera{Modes: modes(64, 48, v4l2.YUYV), Field: v4l2.Interlaced}
	device := v4l2.New(t, card)
	server := testenv.Start(t, device.Attach(serveCommand(t, "--input", device.Path)))
	url := server.Await(`RTSP +(\S+)\n`)

	var seen atomic.Int64
	var viewer atomic.Pointer[streamtest.Client]
	go func() {
		for t.Context().Err() == nil && viewer.Load() == nil {
			client, _ := streamtest.Play(url, streamtest.Options{TCP: true, OnFrame: func(streamtest.Frame) { seen.Add(1) }})
			viewer.Store(client)
		}
	}()
	device.SendUntil("video", func() bool { return viewer.Load() != nil && seen.Load() > 0 })
	defer viewer.Load().Close()

	device.Unplug()
	server.Await("went away")
	before := int64(device.Sent)
	device.Plug(card)
	device.SendUntil("more frames than were sent before the unplug", func() bool { return seen.Load() > before })
	if result := server.Interrupt(); result.Status != 0 || !strings.Contains(result.Stderr, "is back") {
		t.Errorf("status %d: %s", result.Status, result.Stderr)
	}
}

func TestRecordKeepsAV4L2DevicesDeepestFrames(t *testing.T) {
	device, path, folder := v4l2.New(t, offering(v4l2.Grey, v4l2.Y16BE)), filepath.Join(t.TempDir(), "a.mkv"), t.TempDir()
	job := testenv.Start(t, device.Attach(testenv.CamtapCommand(t, "record", "--input", device.Path, "--window", "8 4 32 40", "--frames", "3", path)))
	device.SendUntil("the end", job.Ended)
	expectSuccess(t, job, "recorded 3 frames")
	succeed(t, "decode", path, folder)
	v4l2Picture{v4l2.Y16BE, wordBE, image.Rect(8, 4, 40, 44)}.check(t, folder, 0, 1, 2)
}

func TestEveryV4L2SampleRuns(t *testing.T) {
	samples, _ := filepath.Glob("../../pipelines/v4l2-*.sh")
	if len(samples) == 0 {
		t.Fatal("no samples")
	}
	brief := strings.NewReplacer("v4l2capture", "v4l2capture num-buffers=2", "autovideosink", "fakesink")
	for _, sample := range samples {
		script, err := os.ReadFile(sample)
		if err != nil {
			t.Fatal(err)
		}
		device := v4l2.New(t, v4l2.Camera{Modes: slices.Concat(modes(256, 384, v4l2.YUYV), modes(720, 576, v4l2.YUYV))})
		device.SendFrames(0, 2)
		cmd := testenv.PluginCommand(t, "sh", "-ec", brief.Replace(string(script)), sample, device.Path)
		expectSuccess(t, testenv.Start(t, device.Attach(cmd)), "Got EOS")
	}
}
