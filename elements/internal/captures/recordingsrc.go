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
	length           atomic.Int64 // negative if the recording cannot be moved in
	offered          atomic.Pointer[offeredFormat]

	path    string
	decoder *codec
	caps    string        // as last announced
	number  uint64        // of the next frame; not known after a seek
	gap     bool          // one before it was left out
	from    time.Duration // frames that end by this time are left out
	// lapStart is when this pass through the file began, and end when the last frame sent ends.
	lapStart, end time.Duration
	lapFrames     int
}

type offeredFormat struct {
	path   string
	format gstkit.Caps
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
	r.caps, r.number, r.end = "", 0, 0
	r.damaged.Store(0)
	r.dropped.Store(0)
	if err := r.beginLap(); err != nil {
		return err
	}
	r.length.Store(-1)
	if reader := r.reader.Load(); reader.Seekable() {
		r.length.Store(int64(reader.Length()))
	}
	return nil
}

// Extent has no length for a recording that loops.
func (r *recordingSource) Extent() (gstkit.Extent, bool) {
	extent := gstkit.Extent{Length: r.length.Load()}
	if extent.Seekable = extent.Length >= 0; gstkit.Load(r.el, &r.settings).loop {
		extent.Length = -1
	}
	return extent, r.reader.Load() != nil
}

func (r *recordingSource) MoveTo(position int64) (int64, error) {
	// The decoder may still hold a frame that the seek has interrupted.
	r.end = 0
	if err := r.beginLap(); err != nil {
		return 0, err
	}
	if r.from, r.number = time.Duration(position), 0; position == 0 {
		return 0, nil
	}
	if length := time.Duration(r.length.Load()); length > 0 && gstkit.Load(r.el, &r.settings).loop {
		r.lapStart, r.from = r.from-r.from%length, r.from%length
	}
	r.reader.Load().MoveTo(r.from)
	r.number, r.end = gstkit.NoOffset, r.lapStart+r.from
	return position, nil
}

// Offer decodes the first frame, as nothing else in the file says how wide its pixels are.
func (r *recordingSource) Offer(*gstkit.Pad) gstkit.Caps {
	path := gstkit.Load(r.el, &r.settings).location
	if known := r.offered.Load(); known != nil && known.path == path {
		return known.format
	}
	if !recording.Is(path) {
		return nil
	}
	reader, decoder, err := openRecording(path)
	if err != nil {
		return nil // Start will tell
	}
	defer reader.Close()
	defer decoder.close()
	offered := &offeredFormat{path: path}
	if frame, err := reader.Next(); err == nil {
		_ = decoder.convert(context.Background(), gstkit.NewBuffer(frame.Data), func(_ gstkit.Buffer, decoded gstkit.Structure) error {
			if format := decoded.Text("format"); isGrey(format) {
				offered.format = gstkit.Caps{gstkit.NewStructure("video/x-raw", "format", format)}
			}
			return nil
		})
	}
	r.offered.Store(offered)
	return offered.format
}

func isGrey(format string) bool { return format == "GRAY16_LE" || format == "GRAY8" }

func (r *recordingSource) Stop() {
	if reader := r.reader.Swap(nil); reader != nil {
		reader.Close()
	}
	r.decoder.close()
	r.decoder = nil
	r.offered.Store(nil)
}

func (r *recordingSource) beginLap() error {
	reader, decoder, err := openRecording(r.path)
	if err != nil {
		return err
	}
	if last := r.reader.Swap(reader); last != nil {
		last.Close()
	}
	r.decoder.close()
	r.decoder, r.lapStart, r.lapFrames, r.from = decoder, r.end, 0, 0
	return nil
}

func openRecording(path string) (*recording.Reader, *codec, error) {
	reader, err := recording.Open(path)
	if err != nil {
		return nil, nil, err
	}
	caps := fmt.Sprintf("video/x-ffv, ffvversion=1, width=%d, height=%d, framerate=1/1", reader.Width, reader.Height)
	if len(reader.Codec) > 0 {
		caps += fmt.Sprintf(", codec_data=(buffer)%x", reader.Codec)
	}
	// Frame threads would hold frames back.
	decoder, err := startCodec(caps, "avdec_ffv1 thread-type=slice max-errors=0")
	if err != nil {
		reader.Close()
		return nil, nil, err
	}
	return reader, decoder, nil
}

func (r *recordingSource) Create(ctx context.Context) (gstkit.Buffer, error) {
	for ctx.Err() == nil {
		frame, err := r.reader.Load().Next()
		switch {
		case err == nil && frame.Time+max(1, frame.Duration) <= r.from:
			r.lapFrames++
			continue
		case err == nil:
			return r.decode(ctx, frame)
		case errors.Is(err, recording.ErrChecksum):
			r.dropped.Add(1)
			r.count()
			r.gap = true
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

// count returns the next frame's number.
func (r *recordingSource) count() (number uint64) {
	if number = r.number; number != gstkit.NoOffset {
		r.number++
	}
	return number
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
	out.SetOffset(r.count())
	if r.gap {
		out.Mark(gstkit.Discont)
		r.gap = false
	}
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
	r.lapFrames++
	return out, nil
}

func (r *recordingSource) announce(format string, depth int, meaning framemeta.Meaning) error {
	header, src := r.reader.Load().Header, r.el.Pad("src")
	if !isGrey(format) {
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
