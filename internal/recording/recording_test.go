package recording

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/camtap/camtap/imaging"
)

// disk is a file on a disk with little room.
type disk struct {
	data []byte
	room int
}

func (d *disk) WriteAt(p []byte, at int64) (int, error) {
	n := min(len(p), d.room-int(at))
	d.data = append(d.data, make([]byte, max(0, int(at)+n-len(d.data)))...)
	copy(d.data[at:], p[:n])
	if n < len(p) {
		return n, &fs.PathError{Op: "write", Path: "x.mkv", Err: syscall.ENOSPC}
	}
	return n, nil
}

func (d *disk) Truncate(size int64) error { d.data = d.data[:size]; return nil }
func (*disk) Sync() error                 { return nil }
func (*disk) Close() error                { return nil }

var (
	sampleHeader = Header{
		Width: 160, Height: 120, RateNum: 30000, RateDen: 1001, Pixels: Pixels{14, imaging.IRayDual()},
		Started: time.Date(2024, 1, 2, 3, 4, 5, 6, time.UTC), Codec: []byte("configuration"),
	}
	sampleFrames = []Frame{
		{Time: 0, Duration: 33366667, Pixels: sampleHeader.Pixels, Data: []byte("first")},
		{Time: 33366667, Duration: 5, Pixels: sampleHeader.Pixels, Damaged: true, Facts: `f, note="a\"b";`, Data: bytes.Repeat([]byte("second"), 50)},
		{Time: 1000 * time.Hour, Duration: 7, Pixels: Pixels{Depth: 14}, Data: []byte("third")},
	}
)

func record(w *Writer) error {
	err := w.Begin(sampleHeader)
	for _, frame := range sampleFrames {
		if err == nil {
			err = w.Write(frame)
		}
	}
	return err
}

// unfinished returns the file that a killed recorder leaves.
func unfinished(t testing.TB) []byte {
	d := &disk{room: 1 << 20}
	if err := record(newWriter("x.mkv", d, false)); err != nil {
		t.Fatal(err)
	}
	return d.data
}

func replay(content []byte) (frames []Frame, skipped int, err error) {
	r, err := newReader("x.mkv", bytes.NewReader(content))
	for err == nil {
		var frame Frame
		switch frame, err = r.Next(); {
		case err == nil:
			frame.Data = slices.Clone(frame.Data)
			frames = append(frames, frame)
		case errors.Is(err, ErrChecksum):
			skipped, err = skipped+1, nil
		}
	}
	return frames, skipped, err
}

func TestRoundTrip(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.mkv")
	w, err := Create(path, false)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(record(w), w.Close()); err != nil {
		t.Fatal(err)
	}
	r, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if !reflect.DeepEqual(r.Header, sampleHeader) || !Is(path) {
		t.Errorf("the header is %+v", r.Header)
	}
	content, _ := os.ReadFile(path)
	if frames, _, err := replay(content); !errors.Is(err, io.EOF) || !reflect.DeepEqual(frames, sampleFrames) {
		t.Errorf("got %+v, %v", frames, err)
	}
}

func TestAFileCutAnywhereKeepsItsWholeFrames(t *testing.T) {
	content := unfinished(t)
	var ends []int
	for at := 1; at <= len(content); at++ {
		if at == len(content) || bytes.HasPrefix(content[at:], idCluster.bytes()) {
			ends = append(ends, at)
		}
	}
	for size := ends[0]; size <= len(content); size++ {
		next, clean := slices.BinarySearch(ends, size)
		whole, want := next-1, ErrCutShort
		if clean {
			whole, want = next, io.EOF
		}
		if frames, _, err := replay(content[:size]); len(frames) != whole || !errors.Is(err, want) {
			t.Fatalf("%d bytes: got %d frames and %v, want %d and %v", size, len(frames), err, whole, want)
		}
	}
	if frames, _, err := replay(append(content, make([]byte, 5000)...)); len(frames) != 3 || !errors.Is(err, ErrCutShort) {
		t.Errorf("with a tail of zeros: got %d frames and %v", len(frames), err)
	}
}

func TestAChangedFrameIsReportedAndTheRestKept(t *testing.T) {
	frames, skipped, err := replay(bytes.Replace(unfinished(t), []byte("second"), []byte("sekond"), 1))
	if want := []Frame{sampleFrames[0], sampleFrames[2]}; skipped != 1 || !errors.Is(err, io.EOF) || !reflect.DeepEqual(frames, want) {
		t.Errorf("got %+v, %d skipped, %v", frames, skipped, err)
	}
}

func TestAFramesOwnScaleIsStoredUnderItsReleasedNames(t *testing.T) {
	const stored = `{"scale":{"bpp":14,"temp_scale":0.1,"temp_offset":-273}}`
	var read Pixels
	err := json.Unmarshal([]byte(stored), &frameNote{Pixels: read.stored()})
	written, _ := json.Marshal(frameNote{Pixels: read.stored()})
	if err != nil || read != (Pixels{14, imaging.Scale{Step: 0.1, Offset: -273}}) || string(written) != stored {
		t.Errorf("read %v, %v; wrote %s", read, err, written)
	}
}

func TestFullDisk(t *testing.T) {
	d := &disk{room: len(unfinished(t)) - 3}
	w := newWriter("x.mkv", d, false)
	err := record(w)
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), "x.mkv: the disk is full") || !strings.Contains(err.Error(), "2 frames were kept") {
		t.Errorf("got %v", err)
	}
	if err := w.Close(); err != nil {
		t.Error(err)
	}
	if frames, _, err := replay(d.data); !errors.Is(err, io.EOF) || !reflect.DeepEqual(frames, sampleFrames[:2]) {
		t.Errorf("got %d frames, %v", len(frames), err)
	}
}

func TestNothingIsLostToARecordingThatNeverBegan(t *testing.T) {
	old, fresh := filepath.Join(t.TempDir(), "old"), filepath.Join(t.TempDir(), "fresh")
	if err := os.WriteFile(old, []byte("precious"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Create(old, false); !errors.Is(err, fs.ErrExist) {
		t.Errorf("got %v", err)
	}
	for _, path := range []string{old, fresh} {
		w, err := Create(path, true)
		if err != nil {
			t.Fatal(err)
		}
		if err := w.Close(); err != nil {
			t.Error(err)
		}
	}
	if content, _ := os.ReadFile(old); string(content) != "precious" || Is(old) {
		t.Errorf("the old file holds %q", content)
	}
	if _, err := os.Stat(fresh); err == nil {
		t.Error("an empty recording was left behind")
	}
}

func TestForeignFilesAreNamed(t *testing.T) {
	content := unfinished(t)
	for want, change := range map[string][2][]byte{
		`format version "2"`:     {text(idTagString, "1"), text(idTagString, "2")},
		"not a camtap recording": {[]byte(tagVersion), []byte("SOMEONE_ELSES_TG")},
		"no longer holds FFV1":   {[]byte("V_FFV1"), []byte("V_VP80")},
		"tags are damaged":       {[]byte("/1001"), []byte("/0000")},
		"the limit is 8192":      {number(idPixelWidth, 160), number(idPixelWidth, 8193)},
	} {
		if _, _, err := replay(bytes.Replace(content, change[0], change[1], 1)); !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheIndexOfALongRecordingIsBounded(t *testing.T) {
	w := newWriter("x.mkv", &disk{}, false)
	const seconds = 5 * maxCues
	for second := range seconds {
		w.index(cue{time: time.Duration(second) * time.Second})
	}
	if n := len(w.cues); n > maxCues || n < maxCues/2 || w.cues[0].time != 0 || w.cues[n-1].time < (seconds-8)*time.Second {
		t.Errorf("%d cues, the last at %v", n, w.cues[n-1].time)
	}
}

func FuzzReader(f *testing.F) {
	f.Add(unfinished(f))
	f.Fuzz(func(t *testing.T, content []byte) {
		frames, _, _ := replay(content)
		for _, frame := range frames {
			if frame.Time < 0 || !frame.Pixels.valid() || !bytes.Contains(content, frame.Data) {
				t.Errorf("got %+v", frame)
			}
		}
	})
}
