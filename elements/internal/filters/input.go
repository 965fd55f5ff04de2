package filters

import (
	"sync"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	"github.com/camtap/camtap/imaging"
)

// input reads a filter's frames with their meta, and remembers what the latest was like.
type input struct {
	reader *framemeta.Reader
	pixels counts
	depth  int

	mu     sync.Mutex
	latest survey.Frames
}

func newInput(el *gstkit.Element) *input { return &input{reader: framemeta.NewReader(el)} }

func (in *input) configure(info *gstkit.VideoInfo) error {
	in.depth, _ = framemeta.Depth(info)
	return in.reader.Configure(info)
}

func (in *input) meta(frame *gstkit.Frame) framemeta.Meta {
	meta := in.reader.Read(frame.Buffer)
	in.mu.Lock()
	defer in.mu.Unlock()
	in.latest = survey.Frames{Meaning: meta.Meaning, View: meta.View, Depth: in.depth}
	return meta
}

// read returns a frame's meta too. The pixels are valid until the next call.
func (in *input) read(frame *gstkit.Frame) (imaging.Plane[uint16], framemeta.Meta, error) {
	plane, err := in.pixels.read(frame)
	return plane, in.meta(frame), err
}

func (in *input) frames() survey.Frames {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.latest
}

func (in *input) stop() { in.pixels = counts{} }
