package recording

import (
	"bytes"
	"errors"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

// watchedDisk keeps what a power cut would leave, and fails the calls that it is told to.
type watchedDisk struct {
	disk
	durable []byte
	syncs   int
	// stall, if set, holds each sync until it is closed.
	stall                          chan struct{}
	truncateErr, syncErr, closeErr error
}

func newWatchedDisk() *watchedDisk { return &watchedDisk{disk: disk{room: 1 << 20}} }

func (d *watchedDisk) Truncate(size int64) error {
	if d.truncateErr != nil {
		return d.truncateErr
	}
	return d.disk.Truncate(size)
}

func (d *watchedDisk) Sync() error {
	d.durable = slices.Clone(d.data)
	if d.syncs++; d.stall != nil {
		<-d.stall
	}
	return d.syncErr
}

func (d *watchedDisk) Close() error { return d.closeErr }

func begin(t *testing.T, file storage) *Writer {
	t.Helper()
	w := newWriter("x.mkv", file, false)
	if err := w.Begin(sampleHeader); err != nil {
		t.Fatal(err)
	}
	return w
}

const framePeriod = 100 * time.Millisecond

// writeFrames writes at a camera's pace, by the clock of a synctest bubble.
func writeFrames(w *Writer, n int) error {
	for range n {
		frame := Frame{Time: time.Duration(w.Frames()) * framePeriod, Duration: framePeriod, Pixels: sampleHeader.Pixels, Data: []byte("frame")}
		if err := w.Write(frame); err != nil {
			return err
		}
		synctest.Wait() // for a sync that this has started
		time.Sleep(framePeriod)
	}
	return nil
}

// segmentOf returns the content of a file's segment, and the size that the file states for it.
func segmentOf(t *testing.T, file body) (segment body, size int64) {
	t.Helper()
	file.cut()
	name, size, _, err := readHead(&file)
	if err != nil || name != idSegment {
		t.Fatalf("found element %X, %v, in place of the segment", name, err)
	}
	return file, size
}

func durationOf(segment body) time.Duration {
	return time.Duration(math.Float64frombits(uint64(segment.child(idInfo).child(idDuration).number())))
}

func TestAPowerCutLosesAtMostHalfASecond(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newWatchedDisk()
		w := begin(t, d)
		for i := range 12 {
			if err := writeFrames(w, 1); err != nil {
				t.Fatal(err)
			}
			frames, _, _ := replay(d.durable)
			if want := 1 + i/5*5; len(frames) != want || d.syncs != 1+i/5 {
				t.Fatalf("after frame %d, %d syncs have kept %d frames, want %d", i, d.syncs, len(frames), want)
			}
			segment, size := segmentOf(t, d.durable)
			if durationOf(segment) != time.Duration(len(frames))*framePeriod || size != unknownSize || segment.child(idSeekHead) != nil {
				t.Fatalf("%d frames have a duration of %v, a size of %d, and the index pointer % X",
					len(frames), durationOf(segment), size, segment.child(idSeekHead))
			}
		}
		if err := w.Close(); err != nil || !bytes.Equal(d.durable, d.data) {
			t.Errorf("closing gave %v, and synced %d of %d bytes", err, len(d.durable), len(d.data))
		}
	})
}

func TestASlowSyncHoldsUpNoFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newWatchedDisk()
		d.stall = make(chan struct{})
		w := begin(t, d)
		if err := writeFrames(w, 20); err != nil || d.syncs != 1 {
			t.Errorf("got %v, with %d syncs at once", err, d.syncs)
		}
		close(d.stall)
		if err := w.Close(); err != nil {
			t.Error(err)
		}
	})
}

func TestTheDisksErrorsAreReported(t *testing.T) {
	const kept = "recording to x.mkv: input/output error; "
	failed := &fs.PathError{Op: "sync", Path: "x.mkv", Err: syscall.EIO}
	for name, c := range map[string]struct {
		truncateErr, syncErr, closeErr error
		frames                         int
		want                           string
	}{
		"truncating":         {truncateErr: failed, frames: 1, want: kept + "0 frames"},
		"a periodic sync":    {syncErr: failed, frames: 20, want: kept + "6 frames"},
		"the last sync":      {syncErr: failed, frames: 1, want: kept + "1 frames"},
		"closing":            {closeErr: failed, frames: 2, want: kept + "2 frames"},
		"a quota":            {syncErr: syscall.EDQUOT, frames: 1, want: "the disk is full"},
		"none from a device": {truncateErr: syscall.EINVAL, syncErr: syscall.EINVAL, frames: 20},
	} {
		synctest.Test(t, func(t *testing.T) {
			d := newWatchedDisk()
			d.truncateErr, d.syncErr, d.closeErr = c.truncateErr, c.syncErr, c.closeErr
			w := newWriter("x.mkv", d, false)
			err := w.Begin(sampleHeader)
			if err == nil {
				err = writeFrames(w, c.frames)
			}
			if err = errors.Join(err, w.Close()); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s: got %v, want %q", name, err, c.want)
			}
		})
	}
}

func TestNothingIsLeftOfALongerFileThatIsOverwritten(t *testing.T) {
	fresh, used := newWatchedDisk(), newWatchedDisk()
	used.data = bytes.Repeat([]byte("old"), 5000)
	begin(t, fresh)
	begin(t, used)
	if segment, _ := segmentOf(t, used.data); !bytes.Equal(used.data, fresh.data) || segment.child(idSeekHead) != nil {
		t.Errorf("the file has %d bytes, want the %d of a header with no index", len(used.data), len(fresh.data))
	}
}

// The reader shares these values with the writer, so a round trip cannot tell that one has changed.
func TestTheValuesThatPlayersAndReleasedReadersExpect(t *testing.T) {
	file := body(unfinished(t))
	segment, _ := segmentOf(t, file)
	const started = 725857445000000006 // sampleHeader's, in nanoseconds from 2001
	for name, c := range map[string][2]int64{
		"DocTypeVersion":     {file.child(idEBML).child(idDocTypeVersion).number(), 4},
		"DocTypeReadVersion": {file.child(idEBML).child(idDocTypeReadVersion).number(), 2},
		"DateUTC":            {segment.child(idInfo).child(idDateUTC).number(), started},
		"MaxBlockAdditionID": {segment.child(idTracks).child(idTrackEntry).child(idMaxBlockAdditionID).number(), 2},
	} {
		if c[0] != c[1] {
			t.Errorf("%s is %d, want %d", name, c[0], c[1])
		}
	}
}

func TestAFrameWhoseScaleCannotBeStoredIsRefused(t *testing.T) {
	w := begin(t, newWatchedDisk())
	var frame Frame
	frame.Pixels.Scale.Step = math.NaN()
	if err := w.Write(frame); err == nil || w.Frames() != 0 {
		t.Errorf("got %v and %d frames", err, w.Frames())
	}
}

func TestAClosedFileHasItsSizeAndAnIndexIfThatFits(t *testing.T) {
	for _, c := range []struct {
		frames int
		full   bool
		want   []time.Duration
	}{
		{1, false, []time.Duration{0}},
		{25, false, []time.Duration{0, time.Second, 2 * time.Second}},
		{25, true, nil},
	} {
		synctest.Test(t, func(t *testing.T) {
			d := newWatchedDisk()
			w := begin(t, d)
			err := writeFrames(w, c.frames)
			if c.full {
				d.room = len(d.data) + 10
			}
			if err := errors.Join(err, w.Close()); err != nil {
				t.Fatal(err)
			}
			segment, size := segmentOf(t, d.data)
			seek := segment.child(idSeekHead).child(idSeek)
			if size != int64(len(segment)) || durationOf(segment) != time.Duration(c.frames)*framePeriod || (seek == nil) != c.full {
				t.Errorf("%+v: %d bytes state a size of %d, a duration of %v and the index pointer % X", c, len(segment), size, durationOf(segment), seek)
			}
			// at follows a pointer, as a player that seeks does.
			at := func(position body) body {
				rest := segment[position.number():]
				_, content, _ := rest.cut()
				return content
			}
			var got []time.Duration
			for point := range at(seek.child(idSeekPosition)).all(idCuePoint) {
				cluster := at(point.child(idCueTrackPositions).child(idCueClusterPosition))
				got = append(got, time.Duration(point.child(idCueTime).number()))
				if !bytes.Equal(cluster.child(idTimestamp), point.child(idCueTime)) ||
					string(cluster.child(idBlockGroup).child(idBlock)) != "\x81\x00\x00\x00frame" {
					t.Errorf("%+v: the cue at %v leads to % X", c, got[len(got)-1], cluster)
				}
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("%+v: the cues are at %v", c, got)
			}
		})
	}
}

func TestAFullIndexIsThinnedEvenly(t *testing.T) {
	w := newWriter("x.mkv", &disk{}, false)
	for second := range maxCues + 5 {
		w.index(cue{time: time.Duration(second) * time.Second})
	}
	for i := range maxCues/2 + 3 {
		if want := time.Duration(2*i) * time.Second; w.cues[i].time != want {
			t.Fatalf("cue %d is at %v, want %v", i, w.cues[i].time, want)
		}
	}
}

func TestOverwritingKeepsTheReasonThatAFileCannotBeMade(t *testing.T) {
	if _, err := Create(t.TempDir()+"/new/", true); !errors.Is(err, syscall.EISDIR) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyTheUmaskLimitsWhoMayReadAndWriteANewFile(t *testing.T) {
	path := t.TempDir() + "/x.mkv"
	defer syscall.Umask(syscall.Umask(0))
	w, err := Create(path, false)
	if err != nil {
		t.Fatal(err)
	}
	info, err := os.Stat(path)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	if info.Mode() != 0o666 {
		t.Errorf("its mode is %v", info.Mode())
	}
}

func TestAFileWithNoFrameYetHasTheLeastDurationThatMatroskaAllows(t *testing.T) {
	d := newWatchedDisk()
	begin(t, d)
	if segment, _ := segmentOf(t, d.data); durationOf(segment) != time.Nanosecond {
		t.Errorf("got %v", durationOf(segment))
	}
}
