package recording

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"
)

const (
	// maxCluster holds the largest frame, even if it is pure noise.
	maxCluster = 4 * maxSide * maxSide
	// maxHeader is how far into a file its header may reach.
	maxHeader = 1 << 20
)

// A Reader reads a recording's frames in order.
type Reader struct {
	Header
	name     string
	in       *bufio.Reader
	at       io.ReaderAt // nil for a pipe
	closer   io.Closer
	size     int64
	position atomic.Int64
	start    int64 // of the element last read
	failure  error // that ended the header

	track        int64
	tick         time.Duration
	firstCluster int64

	buffer      bytes.Buffer
	cluster     body // the part of it that is still to be read
	clusterTime int64
}

// Open opens a recording.
func Open(path string) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r, err := newReader(path, file)
	if err != nil {
		file.Close()
		return nil, err
	}
	if stat, err := file.Stat(); err == nil && stat.Mode().IsRegular() {
		r.at, r.size = file, stat.Size()
	}
	r.closer = file
	return r, nil
}

func newReader(name string, in io.Reader) (*Reader, error) {
	r := &Reader{name: name, in: bufio.NewReader(in), tick: time.Millisecond}
	parts, err := r.readHeader()
	if err == nil {
		err = r.readTags(parts[idTags])
	}
	if err == nil {
		r.track, err = r.readTrack(parts[idTracks])
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	r.firstCluster = r.position.Load()
	if tick := parts[idInfo].child(idTimestampScale).number(); tick > 0 {
		r.tick = time.Duration(tick)
	}
	if date := parts[idInfo].child(idDateUTC); date != nil {
		r.Started = matroskaEpoch.Add(time.Duration(date.number()))
	}
	return r, nil
}

// readHeader returns the elements that come before the first cluster.
func (r *Reader) readHeader() (map[id]body, error) {
	if magic, _ := r.in.Peek(4); !bytes.Equal(magic, idEBML.bytes()) {
		return nil, ErrNotRecording
	}
	parts := map[id]body{}
	for r.position.Load() < maxHeader {
		if next, _ := r.in.Peek(4); bytes.Equal(next, idCluster.bytes()) {
			break
		}
		name, content, err := r.readElement(maxHeader)
		if _, unreadable := errors.AsType[*os.PathError](err); unreadable {
			return nil, err
		} else if err != nil {
			// The tags decide whether this is a recording; Next tells of the rest.
			r.failure = err
			break
		}
		parts[name] = bytes.Clone(content)
	}
	return parts, nil
}

// readElement reads a child of the segment. Its content is valid until the next call.
func (r *Reader) readElement(limit int64) (id, body, error) {
	r.start = r.position.Load()
	name, size, length, err := readHead(r.in)
	r.position.Add(int64(length))
	switch {
	case err != nil || name == idSegment:
		return name, nil, err
	case size > limit:
		return name, nil, errMalformed
	}
	// The buffer grows with what is there, not with what the size claims.
	r.buffer.Reset()
	n, err := io.CopyN(&r.buffer, r.in, size)
	r.position.Add(n)
	return name, r.buffer.Bytes(), unexpected(err)
}

// Next returns the next frame, whose Data is valid until the following call,
// or io.EOF. See also ErrCutShort and ErrChecksum.
func (r *Reader) Next() (Frame, error) {
	frame, err := r.next()
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return frame, err
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, errMalformed) && r.onlyZerosFollow():
		err = ErrCutShort
	case errors.Is(err, errMalformed):
		err = errors.New("the recording is damaged")
	}
	return Frame{}, fmt.Errorf("%s: %w at byte %d", r.name, err, r.start)
}

// onlyZerosFollow recognises the end of a file that grew just before a power cut.
func (r *Reader) onlyZerosFollow() bool {
	for {
		if b, err := r.in.ReadByte(); err != nil || b != 0 {
			return errors.Is(err, io.EOF)
		}
	}
}

func (r *Reader) next() (Frame, error) {
	for r.failure == nil {
		if len(r.cluster) == 0 {
			name, content, err := r.readElement(maxCluster)
			if err != nil {
				return Frame{}, err
			}
			if name == idCluster {
				r.cluster = content
			}
			continue
		}
		name, content, ok := r.cluster.cut()
		switch {
		case !ok:
			return Frame{}, errMalformed
		case name == idCRC32 && !checksumHolds(content, r.cluster):
			r.cluster = nil
			return Frame{}, ErrChecksum
		case name == idTimestamp:
			r.clusterTime = content.number()
		case name == idSimpleBlock || name == idBlockGroup:
			block, group := content, body(nil)
			if name == idBlockGroup {
				block, group = content.child(idBlock), content
			}
			if frame, err := r.decodeBlock(block, group); err != nil || frame.Data != nil {
				return frame, err
			}
		}
	}
	return Frame{}, r.failure
}

// decodeBlock returns a frame without Data for a block of another track.
func (r *Reader) decodeBlock(block, group body) (Frame, error) {
	marked, length, err := readVarint(&block)
	if err != nil || len(block) <= 3 {
		return Frame{}, errMalformed
	}
	if int64(marked&^(1<<(7*length))) != r.track {
		return Frame{}, nil
	}
	frame := Frame{
		Time:     max(0, time.Duration(r.clusterTime+int64(int16(binary.BigEndian.Uint16(block))))*r.tick),
		Duration: max(0, time.Duration(group.child(idBlockDuration).number())*r.tick),
		Pixels:   r.Pixels,
		Data:     block[3:],
	}
	if frame.Duration == 0 && r.RateNum > 0 {
		frame.Duration = time.Second * time.Duration(r.RateDen) / time.Duration(r.RateNum)
	}
	for more := range group.child(idBlockAdditions).all(idBlockMore) {
		if more.child(idBlockAddID).number() != noteID {
			continue
		}
		note := frameNote{Pixels: frame.Pixels.stored()}
		if json.Unmarshal(more.child(idBlockAdditional), &note) != nil || !frame.Pixels.valid() {
			return Frame{}, errMalformed
		}
		frame.Damaged, frame.Withheld, frame.Facts = note.Damaged, note.Withheld, note.Facts
	}
	return frame, nil
}

// Progress returns how much of the file has been read, from 0 to 1. It may be
// called during Next.
func (r *Reader) Progress() float64 {
	return min(1, float64(r.position.Load())/float64(max(1, r.size)))
}

// Close closes the file.
func (r *Reader) Close() error { return r.closer.Close() }
