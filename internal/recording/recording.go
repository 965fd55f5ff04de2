// Package recording writes and reads camtap's recordings: FFV1 frames in
// Matroska, with the temperature scale and each frame's time and condition.
// It deals in encoded frames; docs/recording.md describes the format.
package recording

import (
	"errors"
	"os"
	"time"

	"github.com/camtap/camtap/imaging"
)

// Version is the format version that is written, and the newest that is read.
const Version = 1

// maxSide is the parsers' limit on width and height.
const maxSide = 8192

// The names of the Matroska tags.
const (
	tagVersion    = "CAMTAP_RECORDING"
	tagFramerate  = "CAMTAP_FRAMERATE"
	tagDepth      = "CAMTAP_BPP"
	tagTempScale  = "CAMTAP_TEMP_SCALE"
	tagTempOffset = "CAMTAP_TEMP_OFFSET"
)

var (
	// ErrNotRecording is returned for a file that camtap did not record.
	ErrNotRecording = errors.New("not a camtap recording")
	// ErrCutShort is returned after the last whole frame of a file that ends
	// in mid-frame, as it may after a power cut.
	ErrCutShort = errors.New("the recording is cut short")
	// ErrChecksum is returned for frames that changed on the disk. Reading may go on.
	ErrChecksum = errors.New("a frame fails its checksum")
)

// Pixels says what the values in a frame mean.
type Pixels struct {
	// Depth is the number of bits in use, or 0 if it was not stated.
	Depth int
	Scale imaging.Scale
}

// stored lends the fields under the names that a frame's note has for them.
func (p *Pixels) stored() any {
	return &struct {
		Depth  *int     `json:"bpp"`
		Step   *float64 `json:"temp_scale"`
		Offset *float64 `json:"temp_offset"`
	}{&p.Depth, &p.Scale.Step, &p.Scale.Offset}
}

// Header describes a recording.
type Header struct {
	Width, Height int
	// RateNum / RateDen is the nominal frame rate; 0/1 if there is none.
	RateNum, RateDen int
	// Pixels holds for each frame that has no note of its own.
	Pixels Pixels
	// Started is the time of day at the first frame.
	Started time.Time
	// Codec is FFV1's configuration record.
	Codec []byte
}

// Frame is one encoded frame.
type Frame struct {
	// Time counts from the first frame.
	Time, Duration time.Duration
	Pixels         Pixels
	// Withheld, if set, is why this frame of a stream of temperatures has no scale.
	Withheld string
	// Damaged is set if the link damaged the frame and rows were concealed.
	Damaged bool
	// Facts is the frame's meta as a serialised GstStructure, if it had any.
	Facts string
	Data  []byte
}

// frameNote is stored beside a frame of which the header does not say all.
type frameNote struct {
	Damaged  bool   `json:"damaged,omitempty"`
	Pixels   any    `json:"scale,omitempty"`
	Withheld string `json:"withheld,omitempty"`
	Facts    string `json:"facts,omitempty"`
}

// Is reports whether path is a recording, even one that is too new or too
// damaged to open. It never reads from a pipe or a device.
func Is(path string) bool {
	if stat, err := os.Stat(path); err != nil || !stat.Mode().IsRegular() {
		return false
	}
	r, err := Open(path)
	if err == nil {
		r.Close()
		return true
	}
	_, unreadable := errors.AsType[*os.PathError](err)
	return !unreadable && !errors.Is(err, ErrNotRecording)
}
