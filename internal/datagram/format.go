// Package datagram turns the datagrams of a video sender back into one stream of bytes.
// It strips their headers, restores their order, and says where bytes are missing.
package datagram

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// MaxSize is the largest datagram, in bytes.
const MaxSize = 1<<16 - 1

// maxRange is the most packets that a frame may have if each frame numbers its own.
const maxRange = 1 << 20

// Format describes a sender's datagrams. In the zero value they hold only video.
type Format struct {
	// Header is the number of bytes before the video; if zero, the header ends with the counter.
	Header  int
	Counter Counter
	// Range, if set, is the numbers that the counter runs through in each frame.
	Range Range
	// Payload, if set, is the number of bytes after the header. Other datagrams are not video.
	Payload int
}

// Counter is the place of a datagram's number in its header. The zero value is no counter.
type Counter struct {
	Offset, Bytes int
	BigEndian     bool
}

// Range is a run of numbers. The zero value is none.
type Range struct{ First, Count uint64 }

// ParseCounter reads OFFSET:BYTES:be or OFFSET:BYTES:le. Empty text is no counter.
func ParseCounter(text string) (c Counter, err error) {
	fields := strings.Split(strings.ToLower(strings.ReplaceAll(text, " ", "")), ":")
	switch {
	case len(fields) == 1 && fields[0] == "":
		return Counter{}, nil
	case len(fields) == 2 && fields[1] == "1":
		fields = append(fields, "be") // one byte has no order
	}
	if len(fields) == 3 && (fields[2] == "be" || fields[2] == "le") {
		offset, offsetErr := strconv.ParseUint(fields[0], 10, 16)
		size, sizeErr := strconv.ParseUint(fields[1], 10, 8)
		if offsetErr == nil && sizeErr == nil && size >= 1 && size <= 8 {
			return Counter{int(offset), int(size), fields[2] == "be"}, nil
		}
	}
	return Counter{}, fmt.Errorf("%q is not OFFSET:BYTES:be or OFFSET:BYTES:le, with 1 to 8 bytes, such as 2:2:be", text)
}

// ParseRange reads FIRST-LAST. Empty text is no range.
func ParseRange(text string) (Range, error) {
	if strings.TrimSpace(text) == "" {
		return Range{}, nil
	}
	left, right, _ := strings.Cut(text, "-")
	first, firstErr := strconv.ParseUint(strings.TrimSpace(left), 10, 32)
	last, lastErr := strconv.ParseUint(strings.TrimSpace(right), 10, 32)
	if firstErr != nil || lastErr != nil || last < first || last-first >= maxRange {
		return Range{}, fmt.Errorf("%q is not FIRST-LAST, of up to %d numbers, such as 0-511", text, maxRange)
	}
	return Range{first, last - first + 1}, nil
}

func (r Range) String() string { return fmt.Sprintf("%d-%d", r.First, r.First+r.Count-1) }

// Validate reports settings that contradict each other.
func (f Format) Validate() error {
	switch end := f.Counter.Offset + f.Counter.Bytes; {
	case min(f.Header, f.Payload) < 0 || max(f.Header, end)+f.Payload > MaxSize:
		return fmt.Errorf("a datagram's header and video have from 0 to %d bytes together", MaxSize)
	case f.Header > 0 && end > f.Header:
		return fmt.Errorf("the packet counter ends at byte %d, outside the header of %d", end, f.Header)
	case f.Range.Count > 0 && f.Counter.Bytes == 0:
		return errors.New("a packet range needs a packet counter")
	case f.Range.First+f.Range.Count > f.Counter.modulus():
		return fmt.Errorf("a counter of %d bytes cannot reach %d", f.Counter.Bytes, f.Range.First+f.Range.Count-1)
	}
	return nil
}

// modulus is where the counter wraps. Of a long one only the low 48 bits are read, which last for years.
func (c Counter) modulus() uint64 { return 1 << (8 * min(c.Bytes, 6)) }

func (c Counter) read(header []byte) (number uint64) {
	field := header[c.Offset:][:c.Bytes]
	for i := range field {
		if !c.BigEndian {
			i = len(field) - 1 - i
		}
		number = number<<8 | uint64(field[i])
	}
	return number % c.modulus()
}
