package captures

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	"github.com/camtap/camtap/internal/recording"
)

var recordingSourceClass = gstkit.Class{
	Name:        "recordingsrc",
	Title:       "Recording player",
	Kind:        "Source/File/Video",
	Description: "Replays a recording with its times, temperature scale and damage",
	Pads:        []gstkit.PadTemplate{{Name: "src", Caps: greyCaps}},
	New:         gstkit.AsSource(newRecordingSource),
}

type recordingSourceSettings struct {
	location string
	loop     bool
}

type recordingSource struct {
	el               *gstkit.Element
	settings         recordingSourceSettings
	reader           atomic.Pointer[recording.Reader]
	damaged, dropped atomic.Uint64

	path    string
	decoder *codec
	caps    string // as last announced
	frames  uint64
	// lapStart is when this pass through the file began, and end when the last frame sent ends.
	lapStart, end time.Duration
	lapFrames     int
}

func newRecordingSource(el *gstkit.Element) *recordingSource {
	r := &recordingSource{el: el}
	el.SetTimed(true)
	gstkit.Var(el, &r.settings.location, "location", "The recording to replay")
	gstkit.Var(el, &r.settings.loop, "loop", "Start again at the end").Live()
	gstkit.ReadOnly(el, "progress", "How much of the file has been read, from 0 to 1", r.progress)
	gstkit.ReadOnly(el, "damaged", "Frames sent that were damaged when they were recorded", r.damaged.Load)
	gstkit.ReadOnly(el, "dropped", "Times that a checksum failed and frames were left out", r.dropped.Load)
	return r
}

func (r *recordingSource) Report(s *survey.Survey) { s.OfferOutput(r.el) }

func (r *recordingSource) progress() float64 {
	if reader := r.reader.Load(); reader != nil {
		return reader.Progress()
	}
	return 0
}

func (r *recordingSource) Start() error {
	if r.path = gstkit.Load(r.el, &r.settings).location; r.path == "" {
		return errors.New("location is not set")
	}
	if err := needCodec("avdec_ffv1"); err != nil {
		return err
	}
	r.caps, r.frames, r.end = "", 0, 0
	r.damaged.Store(0)
	r.dropped.Store(0)
	return r.beginLap()
}

func (r *recordingSource) Stop() {
	if reader := r.reader.Swap(nil); reader != nil {
		reader.Close()
	}
	r.decoder.close()
	r.decoder = nil
}

func (r *recordingSource) beginLap() error {
	r.Stop()
	reader, err := recording.Open(r.path)
	if err != nil {
		return err
	}
	caps := fmt.Sprintf("video/x-ffv, ffvversion=1, width=%d, height=%d, framerate=1/1", reader.Width, reader.Height)
	if len(reader.Codec) > 0 {
		caps += fmt.Sprintf(", codec_data=(buffer)%x", reader.Codec)
	}
	// Frame threads would hold frames back.
	if r.decoder, err = startCodec(caps, "avdec_ffv1 thread-type=slice max-errors=0"); err != nil {
		reader.Close()
		return err
	}
	r.reader.Store(reader)
	r.lapStart, r.lapFrames = r.end, 0
	return nil
}

func (r *recordingSource) Create(ctx context.Context) (gstkit.Buffer, error) {
	for ctx.Err() == nil {
		frame, err := r.reader.Load().Next()
		switch {
		case err == nil:
			return r.decode(ctx, frame)
		case errors.Is(err, recording.ErrChecksum):
			r.dropped.Add(1)
			r.warnOnFirstLap(fmt.Errorf("%w, and is left out", err))
			continue
		case errors.Is(err, recording.ErrCutShort):
			r.warnOnFirstLap(err)
		case !errors.Is(err, io.EOF):
			return gstkit.Buffer{}, err
		}
		if r.lapFrames == 0 {
			return gstkit.Buffer{}, fmt.Errorf("%s holds no whole frame", r.path)
		}
		if !gstkit.Load(r.el, &r.settings).loop {
			return gstkit.Buffer{}, io.EOF
		}
		if err := r.beginLap(); err != nil {
			return gstkit.Buffer{}, err
		}
	}
	return gstkit.Buffer{}, ctx.Err()
}

func (r *recordingSource) warnOnFirstLap(err error) {
	if r.lapStart == 0 {
		r.el.Warn(err)
	}
}

func (r *recordingSource) decode(ctx context.Context, frame recording.Frame) (out gstkit.Buffer, err error) {
	header := r.reader.Load().Header
	meaning := framemeta.Meaning{Scale: frame.Pixels.Scale, Withheld: framemeta.Reason(frame.Withheld)}
	err = r.decoder.convert(ctx, gstkit.NewBuffer(frame.Data), func(pixels gstkit.Buffer, decoded gstkit.Structure) error {
		out = pixels.Share()
		return r.announce(decoded.Text("format"), frame.Pixels.Depth, meaning)
	})
	if err != nil {
		return out, err
	}
	out.Unmark(gstkit.Discont | gstkit.DeltaUnit)
	out.SetTime(r.lapStart+frame.Time, frame.Duration)
	out.SetOffset(r.frames)
	meta := framemeta.OfSensor(image.Pt(header.Width, header.Height), meaning)
	meta.AttachTo(out)
	if frame.Damaged {
		out.Mark(gstkit.Corrupted)
		r.damaged.Add(1)
	}
	if frame.Facts != "" {
		if facts, ok := gstkit.ParseStructure(frame.Facts); ok {
			out.AddFacts(facts)
		}
	}
	r.end = r.lapStart + frame.Time + max(1, frame.Duration)
	r.frames++
	r.lapFrames++
	return out, nil
}

func (r *recordingSource) announce(format string, depth int, meaning framemeta.Meaning) error {
	header, src := r.reader.Load().Header, r.el.Pad("src")
	if format != "GRAY16_LE" && format != "GRAY8" {
		return fmt.Errorf("%s has been converted to %s: it no longer holds the camera's values", r.path, format)
	}
	caps := gstkit.NewStructure("video/x-raw", "format", format, "width", header.Width, "height", header.Height,
		"framerate", gstkit.Fraction{Num: header.RateNum, Den: header.RateDen})
	if depth != 0 {
		caps = caps.With("bpp", depth)
	}
	caps = meaning.AddTo(caps)
	text := caps.String()
	if text == r.caps {
		return nil
	}
	if err := src.SetCaps(caps); err != nil {
		return err
	}
	r.caps = text
	return nil
}
