package probe

import (
	"cmp"
	"context"
	"fmt"

	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/raw"
)

// bareFrames is the layout of pixels that have no sync bits.
type bareFrames struct {
	raw.Config
	// repeats is set if the height was measured between two frames.
	repeats bool
}

// BareFrames looks only for bare frames in the start of a file. It returns nil if it is not sure of any.
func BareFrames(ctx context.Context, path string) *Report {
	file, err := capturefile.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	capture := &source{ctx: ctx, in: file}
	bare := findBareFrames(capture.head(), capture.err != nil)
	if bare == nil || bare.Height == 0 {
		return nil
	}
	report, _ := bare.report(capture, file.Info, true)
	return report
}

// properties returns the settings of rawparse, and the flags that make them.
func (b *bareFrames) properties() (properties, flags string) {
	pixels := raw.PixelsNames[b.Pixels]
	properties = fmt.Sprintf("width=%d height=%d pixels=%s", b.Width, b.Height, pixels)
	flags = fmt.Sprintf("--interface raw --size %dx%d --pixels %s", b.Width, b.Height, pixels)
	add := func(wanted bool, property, flag string, value any) {
		if wanted {
			properties += fmt.Sprintf(" %s=%v", property, value)
			flags += fmt.Sprintf(" %s%v", cmp.Or(flag, "--set parser."+property+"="), value)
		}
	}
	add(b.Marker.Len() > 0, "marker", "--marker ", b.Marker)
	add(b.Header > b.Marker.Len(), "header", "--frame-header ", b.Header)
	add(b.Trailer > 0, "trailer", "", b.Trailer)
	add(b.Skip > 0, "skip", "", b.Skip)
	return properties, flags
}

func (b *bareFrames) report(capture *source, info capturefile.Info, quick bool) (*Report, error) {
	if b.Height == 0 {
		return nil, refuse("these look like bare frames, %d pixels wide, but their height cannot be told: give --interface raw --size %[1]dxHEIGHT --pixels %s",
			b.Width, raw.PixelsNames[b.Pixels])
	}
	properties, flags := b.properties()
	v := links.Variant{Link: "raw", Properties: properties, NewDecoder: func(out wire.Output, _ wire.Options) (wire.Decoder, error) {
		return raw.NewDecoder(out, b.Config)
	}}
	var first *wire.Frame
	decoder := newDecoder(v, func(frame *wire.Frame) {
		if first == nil {
			first = frame.Clone()
		}
	}, wire.Options{})
	for block := range capture.all {
		if _, _ = decoder.Write(block); quick && decoder.Stats().Frames > 1 {
			break
		}
	}
	leftover := decoder.(*raw.Decoder).Leftover()
	_ = decoder.Close()
	if err := capture.failure(); err != nil {
		return nil, err
	}
	if first == nil {
		return nil, refuse("these look like bare rows of %d pixels, but no frame can be made of them", b.Width)
	}
	stats := decoder.Stats()
	r := &Report{
		Form: formOf(info), Interface: v.Link, Link: "bare frames", Pixels: raw.PixelsNames[b.Pixels], Flags: flags, Decoder: v.String(),
		Width: b.Width, Height: b.Height, Depth: first.Depth, Rows: decoder.Timing().Rows,
		Frames: stats.Frames, WholeFrames: stats.Frames, Damaged: stats.Damaged, Dropped: stats.Dropped, Resyncs: stats.Resyncs,
		Notes: info.Notes, Picture: pictureOf(first.Main, first.Pixel, b.Width, b.Height).image(first.Pixel),
		Unknown: []string{"the layout, for certain: bare frames have no codes, so it is told by the picture", "the frame rate: the parser's default applies"},
	}
	if !b.repeats {
		r.Unknown = append(r.Unknown, "the height: no picture comes twice, so all the rows are taken for one frame")
	}
	if b.Skip > 0 {
		r.Unknown = append(r.Unknown, "where a frame starts, for certain: it is taken to be at the sharpest seam, so look at one with --save")
	}
	r.NeedsFlags = !b.repeats || b.Skip > 0
	if leftover > 0 && !quick {
		r.Notes = append(r.Notes, fmt.Sprintf("the file ends %d bytes into a frame", leftover))
	}
	return r, nil
}
