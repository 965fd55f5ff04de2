package main

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"io"
	"os/exec"
	"slices"
	"sync"
	"time"

	"github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/sim/scene"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/lvdsf"
)

const (
	width, height = 640, 512
	framePeriod   = 20 * time.Millisecond

	// Each frame shows its number in hot and cold squares, which survive every step to the viewer.
	codeBits, codeSide = 7, 32
	clipLength         = 1 << codeBits

	frameGap  = 16110 // idle words after a frame, as on the LGC6122
	wordBytes = 4
)

// clip is a loop of frames as LVDS_F words.
type clip [clipLength][]byte

func encodeClip() (*clip, error) {
	street, err := scene.Street(image.Pt(width, height), 1)
	if err != nil {
		return nil, err
	}
	noise, pixels := scene.NewNoise(4, 1), make([]uint16, width*height)
	frame := wire.NewFrame(wire.Format{Width: width, Height: height, Pixel: wire.Gray16, Depth: 14})
	encoder := lvdsf.Encoder{Layout: lvdsf.Words, FrameGap: frameGap}
	f := new(clip)
	for n := range f {
		street.Draw(pixels, n, time.Duration(n)*framePeriod)
		noise.Add(pixels, width, n)
		for i, value := range pixels {
			x, y := i%width, i/width
			if bit := x / codeSide; y < codeSide && bit < codeBits {
				value = scene.FromCelsius(float64(n>>bit&1)*120 - 40)
			}
			frame.Main.SetGray16(x, y, value/4) // 14 bits
		}
		if f[n], err = encoder.Append(nil, frame); err != nil {
			return nil, err
		}
	}
	return f, nil
}

// camera plays a clip on its own clock, and remembers when each frame ended.
type camera struct {
	mu    sync.Mutex
	ended []time.Time
}

// play spreads each frame's bytes over its period, as a wire does. It ends when the link does.
func (c *camera) play(f *clip, link io.Writer, period time.Duration) {
	const pieces = 8
	began := time.Now()
	for n := 0; ; n++ {
		frame := f[n%clipLength]
		lastPixel := len(frame) - (frameGap+1)*wordBytes
		for i := range pieces {
			time.Sleep(time.Until(began.Add(period * time.Duration(i+1) / pieces)))
			if _, err := link.Write(frame[lastPixel*i/pieces : lastPixel*(i+1)/pieces]); err != nil {
				return
			}
		}
		// The time is taken just before the last pixel goes out, so that a blocked write counts as delay.
		c.mu.Lock()
		c.ended = append(c.ended, time.Now())
		c.mu.Unlock()
		if _, err := link.Write(frame[lastPixel:]); err != nil {
			return
		}
		// A camera does not make up for a long stall with a burst.
		if began = began.Add(period); time.Since(began) > period {
			began = time.Now()
		}
	}
}

// lastEnd returns when the frame with a code last ended before a moment.
func (c *camera) lastEnd(code int, before time.Time) (time.Time, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for n := len(c.ended) - 1; n >= 0; n-- {
		if n%clipLength == code && c.ended[n].Before(before) {
			return c.ended[n], true
		}
	}
	return time.Time{}, false
}

// origins decodes received frames, which must begin with a keyframe, and
// returns when each left the camera, by RTP timestamp.
func (c *camera) origins(frames []streamtest.Frame) (map[uint32]time.Time, error) {
	if len(frames) == 0 {
		return nil, errors.New("no frames arrived")
	}
	var coded, stderr bytes.Buffer
	for _, frame := range frames {
		for i, unit := range frame.Units {
			// rtph264pay repeats the parameter sets between slices, where ffmpeg would start a new frame.
			if !slices.ContainsFunc(frame.Units[:i], func(earlier []byte) bool { return bytes.Equal(earlier, unit) }) {
				coded.Write(streamtest.ByteStream(unit))
			}
		}
	}
	decoder := exec.Command("ffmpeg", "-v", "error", "-f", "h264", "-i", "-", "-fps_mode", "passthrough",
		"-vf", fmt.Sprintf("crop=%d:2:0:%d", codeBits*codeSide, codeSide/2), "-pix_fmt", "gray", "-f", "rawvideo", "-")
	decoder.Stdin, decoder.Stderr = &coded, &stderr
	strips, err := decoder.Output()
	const stripSize = 2 * codeBits * codeSide
	if err != nil || len(strips) != len(frames)*stripSize {
		return nil, errors.Join(fmt.Errorf("ffmpeg decoded %d of %d frames: %s", len(strips)/stripSize, len(frames), &stderr), err)
	}
	origins := map[uint32]time.Time{}
	for i, frame := range frames {
		code := 0
		for bit := range codeBits {
			code |= int(strips[i*stripSize+bit*codeSide+codeSide/2]>>7) << bit
		}
		ended, ok := c.lastEnd(code, frame.At)
		if !ok {
			return nil, fmt.Errorf("frame %d was seen before it was sent", code)
		}
		origins[frame.Timestamp] = ended
	}
	return origins, nil
}
