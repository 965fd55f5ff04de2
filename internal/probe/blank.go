package probe

import (
	"bytes"
	"slices"

	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

// blankLines reports on a BT.656 or BT.1120 capture that lies wholly between
// two pictures, as one triggered on a field does. It returns nil for any other.
func (s *search) blankLines(info capturefile.Info) *Report {
	if s.isNoise() {
		return nil
	}
	var views []*view
	for _, unit := range units {
		for _, phases := range clockedViews(s.head, unit) {
			views = append(views, phases[0])
		}
		views = append(views, s.plain[unit])
	}
	for _, v := range views {
		for _, l := range codedLinks {
			if l.sync != links.TimingCodes {
				continue
			}
			for _, w := range l.candidates(v) {
				r := reading{v, l, w}
				if timing := timeBlankLines(r, s.head); timing.SteadyRows > 0 && !s.isTwoWords(r) {
					report := newReport(info, decoding{trial: &trial{reading: r}, variant: l.variant}, &survey{rows: picture{width: timing.Width}})
					report.measureTiming(info.SampleRate, r, timing)
					report.Picture = nil
					report.Unknown = []string{"the picture: the capture holds only the blank lines between two"}
					return report
				}
			}
		}
	}
	return nil
}

// timeBlankLines has the decoder measure blank lines, by giving them the codes of picture lines.
func timeBlankLines(r reading, head []byte) wire.Timing {
	words, size := mustSampler(r.config()).Append(nil, head), r.link.wordSize()
	code := func(xy byte) []byte {
		return slices.Concat(bytes.Repeat([]byte{0xff}, size), make([]byte, 2*size), bytes.Repeat([]byte{xy}, size))
	}
	if bytes.Count(words, code(timingCodes[0])) > 2 {
		return wire.Timing{}
	}
	const blank = 2 // V, in a code's index
	for i, xy := range timingCodes {
		if i&blank != 0 {
			words = bytes.ReplaceAll(words, code(xy), code(timingCodes[i&^blank]))
		}
	}
	decoder := newDecoder(r.link.variant, nil, wire.Options{})
	_, _ = decoder.Write(words)
	return decoder.Timing()
}
