// Package capturefile reads a capture as a stream of bytes, whichever way it
// was saved: raw, compressed, as a sigrok session, as a value change dump or
// as hex text. The content decides the form, not the file's name, and memory
// use does not grow with the file.
package capturefile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"sync/atomic"

	"github.com/camtap/camtap/internal/textfile"
)

// Form is the way in which a capture's samples are written down.
type Form string

// The forms. Any but Sigrok may also be compressed.
const (
	Raw    Form = "raw"
	Sigrok Form = "sigrok"
	VCD    Form = "vcd"
	Hex    Form = "hex"
)

// headSize is how much of a file decides its form.
const headSize = 64 << 10

// Info is what a file says about its samples.
type Info struct {
	Form Form
	// Compression is "gzip", "bzip2" or empty.
	Compression string
	// Unit is the size of a sample in bytes, or 0 if the file does not say.
	Unit int
	// SampleRate is in hertz, or 0 if the file does not say.
	SampleRate float64
	// Channels names the bits of a sample from bit 0 up, if the file does.
	Channels []string
	// Notes tell of parts of the file that are not in the stream.
	Notes []string
}

// A File is an open capture. Samples of several bytes are read little-endian.
type File struct {
	Info
	name    string
	samples io.Reader
	stored  *countingReader
	closer  io.Closer
	start   int64 // where the samples of a raw, uncompressed file begin
	given   atomic.Int64
}

// Open opens the capture at path, or standard input for "-". A path that ends
// in "#a,b,c", and is not itself a file, picks those signals of a VCD.
//
// Open reads the start of the file, so it waits on a silent pipe.
func Open(path string) (*File, error) {
	if path == "-" {
		return newFile("standard input", &countingReader{reader: os.Stdin}, nil)
	}
	path, signals := SplitSignals(path)
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	stored := &countingReader{reader: file}
	if stat, err := file.Stat(); err == nil && stat.Mode().IsRegular() {
		stored.at, stored.size = file, stat.Size()
	}
	f, err := newFile(path, stored, signals)
	if err != nil {
		file.Close()
		return nil, err
	}
	f.closer = file
	return f, nil
}

// Head returns the first samples of a regular file, or nil. It opens nothing else.
func Head(path string, size int) []byte {
	if kind, err := KindOf(path); err != nil || kind != Regular {
		return nil
	}
	f, err := Open(path)
	if err != nil {
		return nil
	}
	defer f.Close()
	head := make([]byte, size)
	n, _ := io.ReadFull(f, head)
	return head[:n]
}

// SplitSignals splits a path, as Open takes it, into the file's own path and
// the signals picked after a #.
func SplitSignals(path string) (file string, signals []string) {
	mark := strings.LastIndexByte(path, '#')
	if _, err := os.Lstat(path); err == nil || mark < 0 {
		return path, nil
	}
	if _, err := os.Stat(path[:mark]); err != nil {
		return path, nil
	}
	return path[:mark], strings.Split(path[mark+1:], ",")
}

func newFile(name string, stored *countingReader, signals []string) (*File, error) {
	f := &File{name: name, stored: stored}
	if err := f.detect(signals); err != nil {
		return nil, f.named(err)
	}
	if signals != nil && f.Form != VCD {
		return nil, f.named(errors.New("signals can be picked with # only from a VCD"))
	}
	return f, nil
}

func (f *File) detect(signals []string) error {
	in, err := f.decompress(bufio.NewReaderSize(f.stored, headSize))
	if err != nil {
		return err
	}
	skipSigrokMeta(in, &f.Info)
	head, err := peekHead(in)
	if err != nil {
		return err
	}
	if bytes.HasPrefix(head, []byte("PK\x03\x04")) {
		if f.stored.at == nil || f.Compression != "" {
			return errors.New("a zip archive, such as a sigrok session, cannot be read from a pipe or from inside another archive: save it as a file")
		}
		f.Form = Sigrok
		f.samples, err = openSigrok(f.stored, f.stored.size, &f.Info)
		return err
	}
	text, isText := decodeHead(head)
	switch {
	case isText && isSigrokText(text):
		return errors.New("this is one of sigrok's text exports: save the session as .sr, VCD or raw binary instead")
	case isText && isVCD(text):
		f.Form = VCD
		f.samples, err = openVCD(textfile.NewReader(in), signals, &f.Info)
	case isText && isHex(text, len(head) < headSize):
		f.Form = Hex
		f.samples, err = openHex(textfile.NewReader(in), &f.Info)
	default:
		f.Form, f.samples = Raw, in
		f.start = f.stored.read.Load() - int64(in.Buffered())
	}
	return err
}

func peekHead(in *bufio.Reader) ([]byte, error) {
	head, err := in.Peek(headSize)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// Read reads samples. Its errors name the file and, in text, the line.
func (f *File) Read(p []byte) (int, error) {
	n, err := f.samples.Read(p)
	f.given.Add(int64(n))
	if err != nil && !errors.Is(err, io.EOF) {
		err = f.named(err)
	}
	return n, err
}

// MoveTo goes to a byte of the samples without allocating, if they are
// stored as they are. Any other file must be opened again.
func (f *File) MoveTo(offset int64) (ok bool) {
	file, seeks := f.stored.at.(io.Seeker)
	if !seeks || !f.isPlain() {
		return false
	}
	if _, err := file.Seek(f.start+offset, io.SeekStart); err != nil {
		return false
	}
	f.stored.read.Store(f.start + offset)
	f.samples = f.stored
	return true
}

func (f *File) isPlain() bool { return f.Form == Raw && f.Compression == "" }

// Length returns the bytes of samples in the file, or -1. Unless they are stored as they are, it
// is an estimate from the part that has been read. It may be called during a Read.
func (f *File) Length() int64 {
	given, progress := f.given.Load(), f.Progress()
	switch {
	case f.stored.at != nil && f.isPlain():
		return f.stored.size - f.start
	case given == 0 || progress == 0:
		return -1
	}
	return int64(float64(given) / progress)
}

// Close closes the file.
func (f *File) Close() error {
	if f.closer == nil {
		return nil
	}
	return f.closer.Close()
}

// Progress returns how much of the stored file has been read, from 0 to 1, or
// 0 if its size is unknown. It may be called during a Read.
func (f *File) Progress() float64 {
	if f.stored.size == 0 {
		return 0
	}
	return min(1, float64(f.stored.read.Load())/float64(f.stored.size))
}

func (f *File) named(err error) error {
	if _, hasPath := errors.AsType[*fs.PathError](err); hasPath {
		return err
	}
	return fmt.Errorf("%s: %w", f.name, err)
}

// A countingReader counts the bytes read from a stored file.
type countingReader struct {
	reader io.Reader
	at     io.ReaderAt // nil for a pipe
	size   int64
	read   atomic.Int64
}

func (m *countingReader) Read(p []byte) (int, error) {
	n, err := m.reader.Read(p)
	m.read.Add(int64(n))
	return n, err
}

func (m *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	n, err := m.at.ReadAt(p, offset)
	m.read.Add(int64(n))
	return n, err
}

// A pieceReader makes a Reader of a function that appends the next few samples.
type pieceReader struct {
	next   func(dst []byte) ([]byte, error)
	buffer []byte
	unread []byte
	err    error
}

func (r *pieceReader) Read(p []byte) (n int, err error) {
	for n < len(p) && (len(r.unread) > 0 || r.err == nil) {
		if len(r.unread) == 0 {
			r.buffer, r.err = r.next(r.buffer[:0])
			r.unread = r.buffer
		}
		copied := copy(p[n:], r.unread)
		n, r.unread = n+copied, r.unread[copied:]
	}
	if n == 0 && len(p) > 0 {
		return 0, r.err
	}
	return n, nil
}

// unitFor returns the least sample size that holds so many bits, up to 32.
func unitFor(bits int) int {
	switch {
	case bits <= 8:
		return 1
	case bits <= 16:
		return 2
	default:
		return 4
	}
}

func appendSample(dst []byte, sample uint32, unit int) []byte {
	return append(dst, byte(sample), byte(sample>>8), byte(sample>>16), byte(sample>>24))[:len(dst)+unit]
}
