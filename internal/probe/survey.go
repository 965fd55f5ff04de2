package probe

import (
	"iter"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/logic"
)

// A survey is what a decoder makes of a capture.
type survey struct {
	stats  wire.Stats
	timing wire.Timing
	// first is the first undamaged frame, or nil.
	first     *wire.Frame
	concealed uint64
	// changes counts the times that the frames' format changed.
	changes int
	// rows are those of the usual width, in order of arrival, if there is no frame.
	rows picture
	// rowFormat is the pixel format of the rows.
	rowFormat wire.PixelFormat
}

// takeSurvey decodes blocks to their end or, if quick, to the first whole frame.
func takeSurvey(blocks iter.Seq[[]byte], found *trial, variant links.Variant, options wire.Options, quick bool) *survey {
	s := &survey{rows: picture{width: found.main.width}}
	var last wire.Format
	options.OnRow = func(row wire.Row) {
		if s.first == nil && row.Width == s.rows.width && s.rows.height() < wire.MaxSize {
			s.rows.pixels, s.rowFormat = AppendPixels(s.rows.pixels, row.Main, row.Pixel), row.Pixel
		}
	}
	decoder := newDecoder(variant, func(frame *wire.Frame) {
		if frame.Damaged {
			s.concealed++
		} else if s.first == nil {
			s.first = frame.Clone()
		}
		if last != (wire.Format{}) && frame.Format != last {
			s.changes++
		}
		last = frame.Format
	}, options)

	var sampler *logic.Sampler
	if config := found.config(); samplerText(config) != "" {
		sampler = mustSampler(config)
	}
	var words []byte
	for block := range blocks {
		if sampler != nil {
			words = sampler.Append(words[:0], block)
			block = words
		}
		// An error here is a frame that cannot be used, which the counters show.
		_, _ = decoder.Write(block)
		if quick && s.first != nil {
			break
		}
	}
	_ = decoder.Close()
	s.stats, s.timing = decoder.Stats(), decoder.Timing()
	return s
}

// picture returns the first frame or, with none, the rows.
func (s *survey) picture() picture {
	if s.first == nil {
		return s.rows
	}
	return pictureOf(s.first.Main, s.first.Pixel, s.first.Width, s.first.Height)
}
