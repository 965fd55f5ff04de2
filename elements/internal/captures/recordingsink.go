package captures

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/recording"
)

var recordingSinkClass = gstkit.Class{
	Name:        "recordingsink",
	Title:       "Lossless recorder",
	Kind:        "Sink/File/Video",
	Description: "Records grey frames as FFV1 in Matroska, with their times, temperature scale and damage",
	Pads:        []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: greyCaps}},
	New:         gstkit.AsSink(newRecordingSink),
}

// encoderFor makes every frame a keyframe, so that none depends on another.
// Slices let four cores share a frame.
func encoderFor(info *gstkit.VideoInfo) string {
	const encoder, leastSlicedSide = "avenc_ffv1 gop-size=1 coder=range_tab", 64
	if min(info.Width, info.Height) < leastSlicedSide {
		return encoder
	}
	return encoder + " slices=4 threads=auto"
}

type recordingSinkSettings struct {
	location               string
	overwrite              bool
	maxFrames, maxDuration uint64
}

type recordingSink struct {
	el                        *gstkit.Element
	settings                  recordingSinkSettings
	frames, damaged, withheld atomic.Uint64

	writer  *recording.Writer // nil once the file is finished
	encoder *codec
	info    *gstkit.VideoInfo
	meta    *framemeta.Reader
	origin  time.Duration // the running time that is zero in the file
	last    recording.Frame
}

func newRecordingSink(el *gstkit.Element) *recordingSink {
	r := &recordingSink{el: el, meta: framemeta.NewReader(el)}
	el.SetSinkDefaults(false, true)
	gstkit.Var(el, &r.settings.location, "location", "The file to write")
	gstkit.Var(el, &r.settings.overwrite, "overwrite", "Replace the file if it exists")
	gstkit.Number(el, &r.settings.maxFrames, "max-frames", "End the stream after this many frames; 0 for no limit", 0, math.MaxInt64).Live()
	gstkit.Number(el, &r.settings.maxDuration, "max-duration", "End the stream after this many nanoseconds; 0 for no limit", 0, math.MaxInt64).Live()
	gstkit.ReadOnly(el, "frames", "Frames recorded", r.frames.Load)
	gstkit.ReadOnly(el, "damaged", "Frames recorded that are marked as damaged", r.damaged.Load)
	gstkit.ReadOnly(el, "withheld", "Frames recorded as counts, in a stream of temperatures", r.withheld.Load)
	return r
}

func (r *recordingSink) Start() (err error) {
	s := gstkit.Load(r.el, &r.settings)
	if s.location == "" {
		return errors.New("location is not set")
	}
	if err := needCodec("avenc_ffv1"); err != nil {
		return err
	}
	r.frames.Store(0)
	r.damaged.Store(0)
	r.withheld.Store(0)
	if r.writer, err = recording.Create(s.location, s.overwrite); errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists: set overwrite=true to replace it", s.location)
	}
	return err
}

func (r *recordingSink) Stop() {
	if err := r.finish(); err != nil {
		r.el.Fail(err)
	}
	r.encoder.close()
	r.encoder, r.info, r.last = nil, nil, recording.Frame{}
}

// DownstreamEvent finishes the file before the end is announced, while a
// failure can still be heard.
func (r *recordingSink) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	if event.Type() == gstkit.EventEOS {
		err = r.finish()
	}
	return false, err
}

func (r *recordingSink) finish() error {
	writer := r.writer
	if r.writer = nil; writer == nil {
		return nil
	}
	return writer.Close()
}

func (r *recordingSink) Configure(format gstkit.Structure) error {
	info, err := gstkit.NewVideoInfo(format)
	if err != nil {
		return err
	}
	if old := r.info; r.encoder != nil && (info.Width != old.Width || info.Height != old.Height || info.Format != old.Format) {
		return fmt.Errorf("the frames changed from %d×%d %s to %d×%d %s, and a recording holds one kind; %d frames were kept",
			old.Width, old.Height, old.Format, info.Width, info.Height, info.Format, r.frames.Load())
	}
	r.info = info
	return r.meta.Configure(info)
}

func (r *recordingSink) Render(buffer gstkit.Buffer, runningTime time.Duration) (err error) {
	if r.writer == nil {
		return errors.New("the recording is finished: restart the element to make another")
	}
	first := r.encoder == nil
	if !first && r.isFull() {
		return io.EOF
	}
	if first {
		caps := fmt.Sprintf("video/x-raw, format=%s, width=%d, height=%d, framerate=1/1", r.info.Format, r.info.Width, r.info.Height)
		if r.encoder, err = startCodec(caps, encoderFor(r.info)); err != nil {
			return err
		}
	}
	meaning := r.meta.Read(buffer).Meaning
	frame := r.describe(buffer, runningTime, first)
	frame.Pixels.Scale, frame.Withheld = meaning.InEffect(), string(meaning.Withheld)
	err = r.encoder.convert(context.Background(), buffer.Share(), func(packet gstkit.Buffer, caps gstkit.Structure) error {
		if first {
			configuration, _ := caps.Value("codec_data").([]byte)
			usual := frame.Pixels
			if meaning.Withheld != framemeta.Altered {
				usual.Scale = meaning.Scale // A camera's first frames are often in doubt.
			}
			err := r.writer.Begin(recording.Header{
				Width: r.info.Width, Height: r.info.Height, RateNum: r.info.Framerate.Num, RateDen: r.info.Framerate.Den,
				Pixels: usual, Started: time.Now(), Codec: configuration,
			})
			if err != nil {
				return err
			}
		}
		return packet.Read(func(data []byte) error { return r.write(frame, data) })
	})
	if err == nil && r.isFull() {
		return io.EOF
	}
	return err
}

// isFull allows for jitter: the next frame would lie mostly past the limit.
func (r *recordingSink) isFull() bool {
	s := gstkit.Load(r.el, &r.settings)
	return s.maxFrames > 0 && r.frames.Load() >= s.maxFrames ||
		s.maxDuration > 0 && r.last.Time+r.last.Duration*3/2 >= time.Duration(s.maxDuration)
}

func (r *recordingSink) write(frame recording.Frame, data []byte) error {
	frame.Data = data
	if err := r.writer.Write(frame); err != nil {
		return err
	}
	r.frames.Add(1)
	if frame.Damaged {
		r.damaged.Add(1)
	}
	if frame.Withheld != "" {
		r.withheld.Add(1)
	}
	return nil
}

// describe returns all that is stored of a frame but its pixels and their scale. Times start
// at zero and always rise, as Matroska requires.
func (r *recordingSink) describe(buffer gstkit.Buffer, runningTime time.Duration, first bool) recording.Frame {
	depth, _ := r.info.Caps.Int("bpp")
	frame := recording.Frame{Duration: buffer.Duration(), Pixels: recording.Pixels{Depth: int(depth)}, Damaged: buffer.Has(gstkit.Corrupted)}
	if frame.Duration == gstkit.NoTime {
		frame.Duration = max(0, r.info.Framerate.Time(1))
	}
	if facts := buffer.Facts(); len(facts.Fields) > 0 {
		frame.Facts = facts.String()
	}
	switch {
	case first:
		r.origin = max(0, runningTime)
	case runningTime == gstkit.NoTime:
		frame.Time = r.last.Time + max(1, r.last.Duration)
	case runningTime-r.origin < r.last.Time:
		frame.Time = r.last.Time + max(1, r.last.Duration)
		r.origin = runningTime - frame.Time
	default:
		frame.Time = max(runningTime-r.origin, r.last.Time+1)
	}
	r.last = frame
	return frame
}
