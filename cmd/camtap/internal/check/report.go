package check

import (
	"archive/zip"
	"cmp"
	"compress/flate"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/wire"
)

// Version is that of the report format.
const Version = 1

// The limits of a report.
const (
	// MaxVideoBytes bounds the input's bytes, and also the one frame.
	MaxVideoBytes  = 32 << 20
	maxSerialBytes = 4 << 20
	maxExchanges   = 1024
	maxIndexBytes  = 4 * maxSerialBytes
)

// The members of a report's ZIP archive.
const (
	indexName = "report.json"
	videoName = "video.bin"
	frameName = "frame.bin"
)

// Report is all that a check saw. It holds no finding: [Judge] makes those.
type Report struct {
	Version int    `json:"version"`
	Camtap  string `json:"camtap"`
	// Camera is the model that the owner named, if any.
	Camera string `json:"camera"`
	Port   *Port  `json:"port,omitempty"`
	Video  *Video `json:"video,omitempty"`
}

// Port is what passed over the serial line.
type Port struct {
	Baud int `json:"baud"`
	// Error says why the port did not open, or was lost.
	Error     string     `json:"error,omitempty"`
	Warnings  []string   `json:"warnings,omitempty"`
	Exchanges []Exchange `json:"exchanges"`
}

// Exchange is a request, and all that arrived before the next. The first has no request.
type Exchange struct {
	Sent     Hex `json:"sent"`
	Received Hex `json:"received"`
	// PauseMS is the longest pause between two of the received bytes.
	PauseMS    int64 `json:"pause_ms,omitempty"`
	AfterVideo bool  `json:"after_video,omitempty"`
}

// Video is what came from the input.
type Video struct {
	// Link is the parser's name without "parse", and Settings are its properties.
	Link     string            `json:"link,omitempty"`
	Settings map[string]string `json:"settings,omitempty"`
	// Live is false for a file. CDS2 is set if the frames are the temperatures of CDS_2.
	Live bool `json:"live"`
	CDS2 bool `json:"cds2,omitempty"`
	// Scale is the temperature scale that serve would use.
	Scale string `json:"scale,omitempty"`

	// Frames counts the whole ones, and Damaged those that were damaged or lost.
	Frames   int      `json:"frames"`
	Damaged  int      `json:"damaged"`
	Error    string   `json:"error,omitempty"`
	Warnings []string `json:"warnings,omitempty"`

	// Bytes are the first that reached the parser.
	Bytes []byte `json:"-"`
	// Frame is the last whole one.
	Frame *Frame `json:"frame,omitempty"`
}

// Frame is a grey picture with no padding. Pixels of two bytes have the low one first.
type Frame struct {
	Width      int    `json:"width"`
	Height     int    `json:"height"`
	PixelBytes int    `json:"pixel_bytes"`
	Pixels     []byte `json:"-"`
}

// Hex is bytes that are stored as the manuals print them.
type Hex []byte

// MarshalText implements [encoding.TextMarshaler].
func (h Hex) MarshalText() ([]byte, error) { return []byte(control.Hex(h)), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (h *Hex) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(strings.ReplaceAll(string(text), " ", ""))
	return err
}

// Write saves the report as a ZIP archive.
func (r *Report) Write(w io.Writer) error {
	index, err := json.MarshalIndent(r, "", "  ")
	archive := zip.NewWriter(w)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	add := func(name string, data []byte) {
		var member io.Writer
		if err == nil {
			member, err = archive.Create(name)
		}
		if err == nil {
			_, err = member.Write(data)
		}
	}
	add(indexName, index)
	if r.Video != nil {
		add(videoName, r.Video.Bytes)
		if r.Video.Frame != nil {
			add(frameName, r.Video.Frame.Pixels)
		}
	}
	return cmp.Or(err, archive.Close())
}

// ReadFile reads a saved report of this version or an older one.
func ReadFile(path string) (*Report, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a regular file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	report, err := read(file, info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s is not a usable report of camtap check: %s", path, plain(err.Error()))
	}
	return report, nil
}

func read(file io.ReaderAt, size int64) (*Report, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	index, err := readMember(archive, indexName, maxIndexBytes)
	if err != nil {
		return nil, err
	}
	// A newer version may give a field another type, so its number counts before any such error.
	r := new(Report)
	if err = json.Unmarshal(index, r); r.Version > Version {
		return nil, fmt.Errorf("it has version %d, and this camtap reads up to version %d", r.Version, Version)
	}
	if err == nil && r.Video != nil {
		if r.Video.Bytes, err = readMember(archive, videoName, MaxVideoBytes); err == nil && r.Video.Frame != nil {
			r.Video.Frame.Pixels, err = readMember(archive, frameName, MaxVideoBytes)
		}
	}
	if err != nil {
		return nil, err
	}
	return r, r.validate()
}

func readMember(archive *zip.Reader, name string, limit int) ([]byte, error) {
	member, err := archive.Open(name)
	if err != nil {
		return nil, err
	}
	defer member.Close()
	data, err := io.ReadAll(io.LimitReader(member, int64(limit)+1))
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", name, err)
	case len(data) > limit:
		return nil, fmt.Errorf("%s is over the limit of %d bytes", name, limit)
	}
	return data, nil
}

func (r *Report) validate() error {
	switch {
	case r.Version < 1:
		return errors.New("it has no version")
	case r.Port == nil && r.Video == nil:
		return errors.New("it has neither a port nor video")
	case (r.Camera != "" || r.Port != nil) && !slices.Contains(catalogue.Names(), r.Camera):
		return fmt.Errorf("there is no camera %.40q", r.Camera)
	case r.Port != nil && len(r.Port.Exchanges) > maxExchanges:
		return fmt.Errorf("it has more than %d exchanges", maxExchanges)
	case r.Video == nil || r.Video.Frame == nil:
		return nil
	}
	f := r.Video.Frame
	if min(f.Width, f.Height, f.PixelBytes) < 1 || max(f.Width, f.Height) > wire.MaxSize || f.PixelBytes > 2 ||
		len(f.Pixels) != f.Width*f.Height*f.PixelBytes {
		return fmt.Errorf("%s has %d bytes, which is not a frame of %d × %d × %d", frameName, len(f.Pixels), f.Width, f.Height, f.PixelBytes)
	}
	return nil
}
