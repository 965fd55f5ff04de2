package recording

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"time"
)

// scanSize is how much is read at a time while looking for a cluster.
const scanSize = 64 << 10

// Seekable is false for a recording that comes through a pipe.
func (r *Reader) Seekable() bool { return r.at != nil }

// MoveTo makes Next go on from the last cluster that begins at or before a time. It looks for
// clusters and does not read the index, which a recording that was cut short does not have.
func (r *Reader) MoveTo(target time.Duration) {
	best := r.firstCluster
	for end := r.size; target > 0 && end-best > 1; {
		middle := best + (end-best)/2
		if start, at, found := r.clusterBetween(middle, end); found && at <= target {
			best = start
		} else {
			end = middle
		}
	}
	r.readFrom(best)
}

// Length returns the time at which the last whole frame ends, and goes back to the first.
func (r *Reader) Length() (length time.Duration) {
	defer r.readFrom(r.firstCluster)
	start := r.firstCluster
	for tail := int64(scanSize); r.size-tail > r.firstCluster; tail *= 2 {
		if late, _, found := r.clusterBetween(r.size-tail, r.size); found {
			start = late
			break
		}
	}
	for r.readFrom(start); ; {
		frame, err := r.Next()
		if err != nil && !errors.Is(err, ErrChecksum) {
			return length
		}
		length = max(length, frame.Time+frame.Duration)
	}
}

func (r *Reader) readFrom(position int64) {
	r.in.Reset(io.NewSectionReader(r.at, position, math.MaxInt64-position))
	r.position.Store(position)
	r.cluster = nil
}

// clusterBetween finds the first sound cluster that begins in a stretch of the file.
func (r *Reader) clusterBetween(from, to int64) (start int64, at time.Duration, found bool) {
	mark := idCluster.bytes()
	piece := make([]byte, scanSize+len(mark)-1)
	for ; from < to; from += scanSize {
		n, _ := r.at.ReadAt(piece, from) // Next reports a place that cannot be read
		for searched := 0; ; searched++ {
			i := bytes.Index(piece[searched:n], mark)
			if searched += i; i < 0 || from+int64(searched) >= to {
				break
			}
			if at, sound := r.clusterAt(from + int64(searched)); sound {
				return from + int64(searched), at, true
			}
		}
	}
	return 0, 0, false
}

// clusterAt tells a cluster from bytes in a frame that only look like its start.
func (r *Reader) clusterAt(start int64) (at time.Duration, sound bool) {
	var headBytes [16]byte
	n, _ := r.at.ReadAt(headBytes[:], start)
	head := body(headBytes[:n])
	_, size, length, err := readHead(&head)
	first, _ := head.ReadByte()
	if start += int64(length); err != nil || size > min(maxCluster, r.size-start) || id(first) != idCRC32 && id(first) != idTimestamp {
		return 0, false
	}
	content := make(body, size)
	if _, err := r.at.ReadAt(content, start); err != nil {
		return 0, false
	}
	for len(content) > 0 {
		name, child, ok := content.cut()
		switch {
		case !ok, name == idCRC32 && !checksumHolds(child, content):
			return 0, false
		case name == idTimestamp:
			at, sound = time.Duration(child.number())*r.tick, true
		}
	}
	return at, sound
}

func checksumHolds(checksum, rest body) bool {
	return len(checksum) == 4 && binary.LittleEndian.Uint32(checksum) == crc32.ChecksumIEEE(rest)
}
