package recording

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"slices"
	"syscall"
	"time"
)

const (
	// syncInterval bounds what a power cut loses. A killed process loses only
	// the frames that it has not yet written, as nothing is buffered here.
	syncInterval = 500 * time.Millisecond
	// maxCues bounds the seek index of a recording that runs for weeks.
	maxCues = 1 << 16
	// noteID is the BlockAddID of a frameNote. 1 belongs to the codec.
	noteID = 2
	track  = 1
)

// matroskaEpoch is the zero of DateUTC.
var matroskaEpoch = time.Date(2001, 1, 1, 0, 0, 0, 0, time.UTC)

// storage is what a Writer needs of a file.
type storage interface {
	io.WriterAt
	io.Closer
	Truncate(size int64) error
	Sync() error
}

type cue struct {
	time     time.Duration
	position int64
}

// A Writer records frames. After each of them the file is a valid recording.
type Writer struct {
	path    string
	file    storage
	created bool
	header  *Header

	segment  int64 // where the segment's content starts
	size     int64
	frames   int
	duration time.Duration
	cluster  []byte

	cues        []cue
	cueInterval time.Duration

	synced  time.Time
	syncing chan error // holds the last sync's result, once it has one
}

// Create opens a file to record to. A file that exists is an error, wrapping
// fs.ErrExist, unless overwrite is set; even then it is kept until Begin.
func Create(path string, overwrite bool) (*Writer, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	created := err == nil
	if overwrite && errors.Is(err, fs.ErrExist) {
		// Without O_NONBLOCK, a FIFO given by mistake would hang here.
		file, err = os.OpenFile(path, os.O_WRONLY|syscall.O_NONBLOCK, 0)
	}
	if err != nil {
		return nil, err
	}
	return newWriter(path, file, created), nil
}

func newWriter(path string, file storage, created bool) *Writer {
	w := &Writer{path: path, file: file, created: created, cueInterval: time.Second, syncing: make(chan error, 1)}
	w.syncing <- nil
	return w
}

// Begin writes the header. It is called once, before the first frame.
func (w *Writer) Begin(header Header) error {
	w.header = &header
	// A device cannot be truncated, and need not be.
	if err := w.file.Truncate(0); err != nil && !errors.Is(err, syscall.EINVAL) {
		return w.explain(err)
	}
	return w.append(w.head(unknownSize, 0))
}

// Frames returns the number of frames in the file.
func (w *Writer) Frames() int { return w.frames }

// head returns all that comes before the first frame. Its length does not
// depend on the arguments, nor on the duration.
func (w *Writer) head(segmentSize, cuesAt int64) []byte {
	out := element(idEBML, text(idDocType, "matroska"), number(idDocTypeVersion, 4), number(idDocTypeReadVersion, 2))
	out = appendHead(out, idSegment, segmentSize)
	w.segment = int64(len(out))
	seekHead := element(idSeekHead, element(idSeek, element(idSeekID, idCues.bytes()), number(idSeekPosition, cuesAt)))
	if cuesAt == 0 {
		seekHead = element(idVoid, make([]byte, len(seekHead)-len(element(idVoid))))
	}
	info := element(idInfo,
		number(idTimestampScale, time.Nanosecond),
		float(idDuration, float64(max(1, w.duration))),
		number(idDateUTC, w.header.Started.Sub(matroskaEpoch)),
		text(idMuxingApp, "camtap"), text(idWritingApp, "camtap"))
	return slices.Concat(out, seekHead, info, w.header.tracks(), w.header.tags())
}

// Write adds a frame. If it fails, the frames before it are kept.
func (w *Writer) Write(frame Frame) error {
	if err := w.encodeCluster(frame); err != nil {
		return err
	}
	position := w.size - w.segment
	if err := w.append(w.cluster); err != nil {
		return err
	}
	w.frames++
	w.duration = max(w.duration, frame.Time+frame.Duration)
	w.index(cue{frame.Time, position})
	return w.syncInBackground()
}

// encodeCluster gives the frame a cluster of its own, so that it is complete
// after one write and has its own checksum.
func (w *Writer) encodeCluster(frame Frame) error {
	note := frameNote{Damaged: frame.Damaged, Withheld: frame.Withheld, Facts: frame.Facts}
	if frame.Pixels != w.header.Pixels {
		note.Pixels = frame.Pixels.stored()
	}
	after := number(idBlockDuration, frame.Duration)
	if note != (frameNote{}) {
		encoded, err := json.Marshal(note)
		if err != nil {
			return fmt.Errorf("recording to %s: %w", w.path, err)
		}
		after = append(after, element(idBlockAdditions, element(idBlockMore, number(idBlockAddID, noteID), element(idBlockAdditional, encoded)))...)
	}
	block := append(appendHead(nil, idBlock, int64(4+len(frame.Data))), 0x80|track, 0, 0, 0)
	before := append(appendHead(number(idTimestamp, frame.Time), idBlockGroup, int64(len(block)+len(frame.Data)+len(after))), block...)

	var sum uint32
	var size int
	parts := [][]byte{before, frame.Data, after}
	for _, part := range parts {
		sum, size = crc32.Update(sum, crc32.IEEETable, part), size+len(part)
	}
	// Readers expect the checksum's size in its shortest form.
	check := binary.LittleEndian.AppendUint32([]byte{byte(idCRC32), 0x84}, sum)
	w.cluster = append(appendHead(w.cluster[:0], idCluster, int64(len(check)+size)), check...)
	for _, part := range parts {
		w.cluster = append(w.cluster, part...)
	}
	return nil
}

// append writes all of data or, as far as it can, none.
func (w *Writer) append(data []byte) error {
	if _, err := w.file.WriteAt(data, w.size); err != nil {
		_ = w.file.Truncate(w.size) // a reader copes with a torn frame too
		return w.explain(err)
	}
	w.size += int64(len(data))
	return nil
}

func (w *Writer) index(next cue) {
	if n := len(w.cues); n > 0 && next.time-w.cues[n-1].time < w.cueInterval {
		return
	}
	if len(w.cues) == maxCues {
		for i := range maxCues / 2 {
			w.cues[i] = w.cues[2*i]
		}
		w.cues, w.cueInterval = w.cues[:maxCues/2], 2*w.cueInterval
	}
	w.cues = append(w.cues, next)
}

// syncInBackground updates the duration and starts a sync, if one is due. A
// memory card may take many frames' time over it.
func (w *Writer) syncInBackground() error {
	if time.Since(w.synced) < syncInterval || len(w.syncing) == 0 {
		return nil
	}
	_, err := w.file.WriteAt(w.head(unknownSize, 0), 0)
	if last := <-w.syncing; err == nil {
		err = last
	}
	w.synced = time.Now()
	go func() { w.syncing <- w.sync() }()
	return w.explain(err)
}

func (w *Writer) sync() error {
	if err := w.file.Sync(); !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil
}

// Close adds the seek index and closes the file. A new file with no frame is removed.
func (w *Writer) Close() error {
	err := <-w.syncing
	if w.frames > 0 {
		err = cmp.Or(err, w.finish(), w.sync())
	}
	err = cmp.Or(err, w.file.Close())
	if w.frames == 0 && w.created {
		err = cmp.Or(err, os.Remove(w.path))
	}
	return w.explain(err)
}

func (w *Writer) finish() error {
	var points []byte
	for _, c := range w.cues {
		points = append(points, element(idCuePoint, number(idCueTime, c.time),
			element(idCueTrackPositions, number(idCueTrack, track), number(idCueClusterPosition, c.position)))...)
	}
	cuesAt := w.size - w.segment
	if w.append(element(idCues, points)) != nil {
		cuesAt = 0 // players can do without an index that does not fit
	}
	_, err := w.file.WriteAt(w.head(w.size-w.segment, cuesAt), 0)
	return err
}

func (w *Writer) explain(err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		err = fmt.Errorf("the disk is full (%w)", err)
	}
	return fmt.Errorf("recording to %s: %w; %d frames were kept", w.path, err, w.frames)
}
