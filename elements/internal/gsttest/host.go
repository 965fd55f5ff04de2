package gsttest

// #cgo pkg-config: gstreamer-video-1.0 gstreamer-controller-1.0
// #include "host.h"
import "C"

import (
	"runtime/cgo"
	"slices"
	"sync"
	"testing"
	"time"
	"unsafe"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func element(o gstkit.Object) *C.GstElement { return (*C.GstElement)(o.Pointer()) }

func cstring(s string) *C.char { return (*C.char)(unsafe.Pointer(unsafe.StringData(s + "\x00"))) }

// Arrival is a buffer, or a custom event, that has reached a watched element.
type Arrival struct {
	Event             gstkit.Structure
	PTS, RunningTime  time.Duration
	Number            uint64
	Captured          time.Time
	Discont           bool
	HasPTP, HasRegion bool
}

// Watch holds what has reached an element.
type Watch struct {
	mu              sync.Mutex
	buffers, events []Arrival
	segment         gstkit.Segment
	ended           bool
}

// Watch starts to note all that reaches an element's sink pads.
func (p *Pipeline) Watch(name string) *Watch {
	w := &Watch{}
	C.host_watch(element(p.El(name)), C.guintptr(cgo.NewHandle(w)))
	return w
}

//export hostSees
func hostSees(handle C.guintptr, buffer *C.GstBuffer, event *C.GstEvent) {
	w := cgo.Handle(handle).Value().(*Watch)
	w.mu.Lock()
	defer w.mu.Unlock()
	if buffer != nil {
		b := gstkit.BorrowBuffer(unsafe.Pointer(buffer))
		w.buffers = append(w.buffers, Arrival{
			PTS: b.PTS(), RunningTime: w.segment.RunningTime(b.PTS()), Number: b.Offset(), Captured: b.CaptureTime(), Discont: b.Has(gstkit.Discont),
			HasPTP: C.host_has_ptp(buffer) != 0, HasRegion: C.host_has_region(buffer) != 0,
		})
		return
	}
	e := gstkit.BorrowEvent(unsafe.Pointer(event))
	if e.Type() == gstkit.EventSegment {
		w.segment = e.Segment()
	}
	if w.ended = w.ended || e.Type() == gstkit.EventEOS; e.Type() == gstkit.EventCustomDownstream && !w.ended {
		w.events = append(w.events, Arrival{Event: e.Structure()})
	}
}

// Buffers returns those so far.
func (w *Watch) Buffers() []Arrival {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.buffers)
}

// Events returns the custom events of this name that came before the end of the stream.
func (w *Watch) Events(name string) (events []gstkit.Structure) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, a := range w.events {
		if a.Event.Name == name {
			events = append(events, a.Event)
		}
	}
	return events
}

// AddMetas gives each buffer that enters an element a PTP timestamp and a region of interest.
func (p *Pipeline) AddMetas(name string) { C.host_add_metas(element(p.El(name))) }

// BindToGreatest gives a property a control binding that holds it at its greatest value, if it takes one.
func (p *Pipeline) BindToGreatest(name, property string) bool {
	return C.host_bind(element(p.El(name)), cstring(property)) != 0
}

// SendCommand sends one event several times, to an element or to a whole pipeline.
func SendCommand(to gstkit.Object, line string, id uint, times int) bool {
	return C.host_send_command(element(to), cstring(line), C.guint(id), C.guint(times)) != 0
}

// Preroll pauses the pipeline, and waits until its sinks have a buffer or have ended.
func (p *Pipeline) Preroll() {
	p.t.Helper()
	p.To(gstkit.Paused)
	// One wait is not enough: GStreamer reports a wait that is woken early as a failure.
	p.Until("the pipeline to preroll", func() bool {
		var state C.GstState
		result := C.gst_element_get_state(element(p.Object), &state, nil, C.GstClockTime(pollInterval))
		return result == C.GST_STATE_CHANGE_SUCCESS && state == C.GST_STATE_PAUSED
	})
}

// Seek flushes the pipeline and plays it from start, until stop if that is not gstkit.NoTime.
func (p *Pipeline) Seek(start, stop time.Duration, rate float64) bool {
	return p.seek(C.GST_FORMAT_TIME, int64(start), int64(stop), rate)
}

// SeekFrame flushes the pipeline and plays it from a frame.
func (p *Pipeline) SeekFrame(frame int64) bool { return p.seek(C.GST_FORMAT_DEFAULT, frame, -1, 1) }

func (p *Pipeline) seek(format C.GstFormat, start, stop int64, rate float64) bool {
	p.drain(0)
	p.Ended = false
	return C.gst_element_seek(element(p.Object), C.gdouble(rate), format, C.GST_SEEK_FLAG_FLUSH|C.GST_SEEK_FLAG_ACCURATE,
		C.GST_SEEK_TYPE_SET, C.gint64(start), C.GST_SEEK_TYPE_SET, C.gint64(stop)) != 0
}

// Loop plays a stretch several times with no flush between them, and returns when the last has been sent.
func (p *Pipeline) Loop(start, stop time.Duration, times int) {
	p.t.Helper()
	bus := C.gst_element_get_bus(element(p.Object))
	defer C.gst_object_unref(C.gpointer(bus))
	for flags := C.GstSeekFlags(C.GST_SEEK_FLAG_FLUSH); times > 0; flags, times = 0, times-1 {
		C.gst_element_seek(element(p.Object), 1, C.GST_FORMAT_TIME, flags|C.GST_SEEK_FLAG_SEGMENT,
			C.GST_SEEK_TYPE_SET, C.gint64(start), C.GST_SEEK_TYPE_SET, C.gint64(stop))
		done := C.gst_bus_timed_pop_filtered(bus, C.GstClockTime(testenv.Patience), C.GST_MESSAGE_SEGMENT_DONE)
		if done == nil {
			p.t.Fatal("the segment does not end")
		}
		C.gst_message_unref(done)
	}
}

// Duration is the length of the stream, or gstkit.NoTime.
func (p *Pipeline) Duration() time.Duration { return time.Duration(p.length(C.GST_FORMAT_TIME)) }

// FrameCount is the length of the stream in frames, or -1.
func (p *Pipeline) FrameCount() int64 { return p.length(C.GST_FORMAT_DEFAULT) }

func (p *Pipeline) length(format C.GstFormat) int64 {
	length := C.gint64(-1)
	C.gst_element_query_duration(element(p.Object), format, &length)
	return int64(length)
}

// Position is where in the stream the sinks are, or gstkit.NoTime.
func (p *Pipeline) Position() time.Duration {
	position := C.gint64(-1)
	C.gst_element_query_position(element(p.Object), C.GST_FORMAT_TIME, &position)
	return time.Duration(position)
}

// UpdateRegistry has GStreamer look for plugins again.
func UpdateRegistry() bool { return C.gst_update_registry() != 0 }

// logs holds the lines of each category that a test follows.
var logs struct {
	sync.Mutex
	lines map[string][]string
}

// FollowLog turns a debug category on until the test ends, and returns a function that gives its lines.
func FollowLog(t testing.TB, category string) func() []string {
	logs.Lock()
	if logs.lines == nil {
		logs.lines = map[string][]string{}
	}
	delete(logs.lines, category)
	logs.Unlock()
	C.host_count_logs(cstring(category), C.TRUE)
	t.Cleanup(func() { C.host_count_logs(cstring(category), C.FALSE) })
	return func() []string {
		logs.Lock()
		defer logs.Unlock()
		return slices.Clone(logs.lines[category])
	}
}

//export hostLogs
func hostLogs(category, line *C.char) {
	logs.Lock()
	defer logs.Unlock()
	logs.lines[C.GoString(category)] = append(logs.lines[C.GoString(category)], C.GoString(line))
}
