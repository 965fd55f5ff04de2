package recording

import (
	"bytes"
	"errors"
	"testing"
	"time"
)

func FuzzMoveTo(f *testing.F) {
	f.Add(unfinished(f), int64(30*time.Millisecond))
	f.Fuzz(func(t *testing.T, content []byte, target int64) {
		r, err := newReader("fuzz", bytes.NewReader(content))
		if err != nil {
			return
		}
		r.at, r.size = bytes.NewReader(content), int64(len(content))
		if length := r.Length(); length < 0 {
			t.Errorf("it lasts %v", length)
		}
		for r.MoveTo(time.Duration(target)); err == nil || errors.Is(err, ErrChecksum); {
			var frame Frame
			if frame, err = r.Next(); !bytes.Contains(content, frame.Data) {
				t.Errorf("got %+v", frame)
			}
		}
	})
}
