package capturesrc

import (
	"context"
	"io"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/capturefile"
)

type fileInput struct{ *capturefile.File }

func openFile(location string) (input, error) {
	file, err := capturefile.Open(location)
	return &fileInput{file}, err
}

func (f *fileInput) read(_ context.Context, dst []byte) (block, error) {
	n, err := io.ReadAtLeast(f.File, dst, 1)
	return block{size: n}, err
}

// Extent is that of a file that is played once, and as fast as it is taken.
func (s *source) Extent() (gstkit.Extent, bool) {
	file := s.seekable.Load()
	if file == nil {
		return gstkit.Extent{}, false
	}
	return gstkit.Extent{Bytes: true, Length: file.Length(), Seekable: true}, true
}

// MoveTo goes back to the start of a file that has to be unpacked or converted.
func (s *source) MoveTo(position int64) (reached int64, err error) {
	if file, ok := s.state.input.(*fileInput); ok && file.MoveTo(position) {
		return position, nil
	}
	s.closeInput()
	return 0, s.open(context.Background())
}
