// Package assembly builds frames from the rows that a link's parser finds. It measures
// geometry, crops, detects and conceals damage, and keeps the counters.
//
// Once the geometry is known, rows go straight into the Output's memory. The first frame,
// and one that may confirm a new geometry, is staged in memory of the assembler's own.
package assembly

import (
	"fmt"

	"github.com/camtap/camtap/wire"
)

// Link is what the assembler must know about a link.
type Link struct {
	// Sought says what the parser looks for, in the error about a stream with no frame.
	Sought string
	// NoEndMarker makes a frame leave with its last row.
	NoEndMarker bool
	// MinPixels, if set, is the least that is taken for a frame, which must then have two rows as well.
	// It is for links on which noise can make a tiny one. A stated size overrides it.
	MinPixels int
}

// geometry is the size of a frame on the wire.
type geometry struct {
	width, height int
	firstField    int // rows in the first field; zero if progressive
}

type phase uint8

const (
	between phase = iota
	open
	finished // judged at its last row; what follows is only measured
)

// frame is the state of the frame in progress.
type frame struct {
	phase    phase
	kind     wire.Format // its size is not used
	declared geometry    // by the link, if it does so
	cut      bool        // its start was not seen
	staged   bool
	fault    string // the first damage found
	time     int64

	// Rows as they arrive, whatever their length.
	rows, pixels int
	firstLength  int
	firstRows    int   // in the first field
	lead         int64 // bytes from the row before this frame to its first
	uneven       bool
	judgedPixels int // pixels when it finished

	// Rows as they are placed. A slot is a row's place in wire order.
	width, slot, placed int
	firstField          int
	brokenSlot          int // where the present run of broken rows began
	brokenPixels        int

	// The row in progress.
	x         int
	rowBroken bool
	inPlace   bool
	main, aux []byte

	hasCounter bool
	counter    uint16
	lost       int
}

// Assembler builds frames. A parser calls Begin, then Extend and EndRow for each row, then End.
type Assembler struct {
	// BottomFirst puts the first field on the odd rows.
	BottomFirst bool

	out  wire.Output
	opt  wire.Options
	link Link

	frame
	have  [wire.MaxSize]bool // by slot
	stage [2][]byte
	line  [2][2 * wire.MaxSize]byte

	known, candidate geometry
	candidateLead    int64
	refusal          error // why the last whole frame could not be used

	picture  wire.Picture
	held     wire.Format // of picture; zero if none is held
	lastSent wire.Format
	sending  wire.Frame
	gap      int

	offset int64 // of the parser's buffer in the stream
	loss   loss
	now    int64
	stats  wire.Stats
	meter  meter
	err    error
}

// New returns an assembler that sends its frames to out.
func New(out wire.Output, opt wire.Options, link Link) (*Assembler, error) {
	if err := opt.Validate(); err != nil {
		return nil, err
	}
	return &Assembler{out: out, opt: opt, link: link}, nil
}

// Grey returns the kind of frame that holds one grey picture of the given depth.
func Grey(depth int) wire.Format {
	if depth == 8 {
		return wire.Format{Pixel: wire.Gray8, Depth: 8}
	}
	return wire.Format{Pixel: wire.Gray16, Depth: depth}
}

// Begin ends the frame in progress and starts one of the given kind.
// If the kind has a size, the link has declared it, and rows are placed with Seek.
func (a *Assembler) Begin(kind wire.Format) {
	a.begin(kind, false)
	a.meter.Starts++
}

// BeginCut is Begin for a frame whose start is not in the stream.
// It comes out only if it proves to have all the rows of the known or stated geometry.
func (a *Assembler) BeginCut(kind wire.Format) { a.begin(kind, true) }

func (a *Assembler) begin(kind wire.Format, cut bool) {
	a.End()
	declared := geometry{width: kind.Width, height: kind.Height}
	a.frame = frame{phase: open, kind: kind, declared: declared, cut: cut, time: a.now}
	clear(a.have[:])
	if a.isDeclared() {
		a.width, a.staged = declared.width, cut || declared != a.known
		a.meter.largest = max(declared.width, declared.height)
	} else {
		a.staged = cut || a.known == geometry{} || a.candidate != geometry{}
		if a.width = a.opt.Width; !a.staged {
			a.width = a.known.width
		}
	}
}

func (a *Assembler) isDeclared() bool { return a.declared != geometry{} }

// Open reports whether a frame has begun and not ended.
func (a *Assembler) Open() bool { return a.phase != between }

// Known reports whether a frame has settled the geometry.
func (a *Assembler) Known() bool { return a.known != geometry{} }

// Offset returns the position in the stream of the buffer being parsed.
func (a *Assembler) Offset() int64 { return a.offset }

// Width returns the width that rows are expected to have, or zero.
func (a *Assembler) Width() int { return a.expected().width }

// NextField starts the second field of an interlaced frame.
func (a *Assembler) NextField() {
	a.firstField, a.firstRows, a.brokenPixels = a.slot, a.rows, 0
}

// MarkDamaged marks the frame in progress as damaged, and the row in progress with it.
func (a *Assembler) MarkDamaged(why string) {
	if a.phase == open && a.fault == "" {
		a.fault = why
	}
	a.rowBroken = a.x > 0
}

// Resync counts a loss of the link's structure, and marks the frame in progress as damaged.
func (a *Assembler) Resync(why string) {
	a.CountResync()
	a.MarkDamaged(why)
}

// CountResync counts a loss of structure whose harm, if any, shows in other ways.
func (a *Assembler) CountResync() { a.stats.Resyncs++ }

// Skip counts bytes that were passed over.
func (a *Assembler) Skip(n int) { a.stats.SkippedBytes += uint64(n) }

// Number gives the frame in progress the sensor's number, and counts the frames lost before it.
func (a *Assembler) Number(counter uint16, lost int) {
	a.hasCounter, a.counter, a.lost = true, counter, lost
	counted := min(lost, a.loss.frames) // when their loss was reported
	a.loss.frames -= counted
	a.stats.Lost += uint64(lost - counted)
	a.stats.Dropped += uint64(lost - counted)
}

// Fail makes the present call to the decoder return err.
func (a *Assembler) Fail(err error) {
	if a.err == nil {
		a.err = err
	}
}

func (a *Assembler) takeError() error {
	err := a.err
	a.err = nil
	return err
}

func (a *Assembler) countDamage(why string) {
	a.stats.Damaged++
	a.loss.uncounted = false
	if a.opt.OnDamage == wire.Fail {
		a.Fail(fmt.Errorf("%w after %d good ones: %s", wire.ErrDamaged, a.stats.Frames, why))
	}
}
