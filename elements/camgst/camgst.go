// Package camgst gives a go-gst program, as Go types, what camtap's elements
// add to a pipeline: a frame's facts, scale and capture time, commands, and messages.
//
// Call elements.Register first. Results are plain Go values, which outlive the
// buffer or message that they were read from. A reading that may be absent is
// a pointer, so that it is never taken for zero. Any pointer argument may be nil.
//
// go-gst does not keep a value alive during its own calls. Follow a pipeline's last
// SetState with [runtime.KeepAlive], and give frames up with [Release].
package camgst

import (
	"math"
	"runtime"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/go-gst/go-gst/gst"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/imaging"
)

// ScaleOf returns the scale that turns a frame's pixels into °C, if its caps give one.
// The scale can change between two frames, so read the caps of each sample.
//
// Stock elements copy the scale whatever they do to the pixels. Read it before any that changes their values.
func ScaleOf(caps *gst.Caps) (scale imaging.Scale, ok bool) {
	scale = meaningOf(caps).InEffect()
	return scale, scale.Radiometric()
}

// WithheldReason says why a stream of temperatures has no scale for now: "doubt",
// "levels" or "altered". It is empty if the caps have a scale, or give no reason.
func WithheldReason(caps *gst.Caps) string { return string(meaningOf(caps).Withheld) }

func meaningOf(caps *gst.Caps) framemeta.Meaning {
	defer runtime.KeepAlive(caps)
	if caps == nil || caps.Instance() == nil || !caps.IsFixed() {
		return framemeta.Meaning{}
	}
	format := gstkit.CopyStructure(unsafe.Pointer(caps.GetStructureAt(0).Instance()))
	meaning, err := framemeta.MeaningOf(format)
	// videoconvert leaves the scale in the caps of a colour picture.
	if err != nil || !strings.HasPrefix(format.Text("format"), "GRAY") {
		return framemeta.Meaning{}
	}
	return meaning
}

var unixTimeCaps = sync.OnceValue(func() *gst.Caps { return gst.NewEmptySimpleCaps("timestamp/x-unix") })

// CaptureTime returns when a frame was captured, if it has a GstReferenceTimestampMeta
// with the caps timestamp/x-unix, as live frames do.
func CaptureTime(buffer *gst.Buffer) (captured time.Time, ok bool) {
	defer runtime.KeepAlive(buffer)
	if buffer == nil || buffer.Instance() == nil {
		return time.Time{}, false
	}
	meta := buffer.GetReferenceTimestampMeta(unixTimeCaps())
	if meta == nil || meta.Timestamp > math.MaxInt64 {
		return time.Time{}, false
	}
	return time.Unix(0, int64(meta.Timestamp)), true
}

// NewCommand builds the event for a command line, such as "zoom 2.5". Send it to the pipeline, or to
// an element after the one that controls the camera; SendEvent is false if no element took it.
//
// Its [Reply] has the id returned here, which is unique in the process. It is at least 2³¹, so it
// is clear of the ids that an application chooses itself.
func NewCommand(line string) (event *gst.Event, id uint) {
	content, id := commands.NewCommand(line)
	return gst.FromGstEventUnsafeFull(gstkit.NewUpstreamEvent(content)), id
}

// Release gives up a reference now, which go-gst would leave to a finalizer. The collector cannot see
// C memory, so frames that wait for it pile up. Deferred, it also keeps the finalizer from running
// in the middle of one of go-gst's own calls.
//
// Call it once, on what the program owns: a pulled sample, what that sample's GetBuffer and GetCaps
// return, and a command. What a pad probe is handed is only borrowed, and must not be released.
func Release[T interface {
	*gst.Sample | *gst.Buffer | *gst.Caps | *gst.Event
	Unref()
}](owned T) {
	if owned != nil {
		runtime.SetFinalizer(owned, nil)
		owned.Unref()
	}
}
