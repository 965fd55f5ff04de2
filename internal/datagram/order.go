package datagram

import (
	"fmt"
	"hash/crc32"
	"time"
)

// A datagram is awaited until maxWindow later ones have come, or for maxWait.
const (
	maxWindow = 256
	maxWait   = 100 * time.Millisecond
)

// maxRepeats is the longest run of copies that is put down to the network, and not to the sender.
const maxRepeats = 16

var checksumTable = crc32.MakeTable(crc32.Castagnoli)

// order puts numbered datagrams in order.
type order struct {
	stream          *Stream
	modulus, window uint64

	started bool
	// opening is set until a datagram is sent. The window then starts before the first that came, which may have overtaken others.
	opening bool
	next    uint64 // the number that is due
	head    uint64 // its index in waiting and in past
	waiting []early
	held    int
	highest uint64 // of the numbers that wait
	past    []passed
	repeats int

	// stray is far from its place. It is believed if the next one is near it.
	stray       early
	strayNumber uint64
}

// early is a datagram that waits for those before it.
type early struct {
	video   []byte
	arrived time.Time
	present bool
}

func (e *early) keep(video []byte, now time.Time) {
	*e = early{append(e.video[:0], video...), now, true}
}

// passed is what became of a recent number.
type passed struct {
	sent     bool
	checksum uint32
}

func newOrder(stream *Stream, modulus uint64) order {
	window := max(1, min(maxWindow, modulus/4))
	return order{stream: stream, modulus: modulus, window: window, waiting: make([]early, window), past: make([]passed, window)}
}

// distance counts forward from one number to another.
func (o *order) distance(from, to uint64) uint64 { return (to + o.modulus - from) % o.modulus }

func (o *order) add(number uint64, video []byte, now time.Time) {
	if !o.started {
		o.started, o.opening, o.next = true, true, o.distance(o.window/2, number)
		clear(o.past)
	}
	ahead, behind := o.distance(o.next, number), o.distance(number, o.next)
	switch {
	case ahead < 2*o.window:
		o.dropStray()
		o.place(number, video, now)
	case behind <= o.window && o.isLate(behind, video):
		o.stream.stats.Late++
	case behind <= o.window:
		o.dropStray()
		o.jump(number)
		o.add(number, video, now)
	case o.stray.present && o.distance(o.strayNumber, number)-1 < o.window:
		o.followStray(o.strayNumber, number, video, now)
	case o.stray.present && o.distance(number, o.strayNumber)-1 < o.window:
		o.followStray(number, number, video, now)
	default:
		o.dropStray()
		o.stray.keep(video, now)
		o.strayNumber = number
	}
}

// followStray jumps to the lower of two numbers that are near each other: the stray's and a new one.
func (o *order) followStray(lower, number uint64, video []byte, now time.Time) {
	o.stray.present = false
	o.jump(lower)
	o.add(o.strayNumber, o.stray.video, o.stray.arrived)
	o.add(number, video, now)
}

func (o *order) dropStray() {
	if o.stray.present {
		o.stray.present = false
		o.stream.reject(fmt.Errorf("its number %d is far from %d, which is due: check the packet counter's place and byte order",
			o.strayNumber+o.stream.format.Range.First, o.next+o.stream.format.Range.First))
	}
}

// isLate tells a datagram that was given up, or has come before, from a new one with a recent number.
func (o *order) isLate(behind uint64, video []byte) bool {
	was := o.past[(o.head+o.window-behind)%o.window]
	if !was.sent {
		return true
	}
	o.repeats++
	return was.checksum == crc32.Checksum(video, checksumTable) && o.repeats <= maxRepeats
}

func (o *order) place(number uint64, video []byte, now time.Time) {
	o.repeats = 0
	for o.distance(o.next, number) >= o.window {
		o.advance()
	}
	ahead := o.distance(o.next, number)
	slot := &o.waiting[(o.head+ahead)%o.window]
	switch {
	case slot.present:
		o.stream.stats.Late++
		return
	case o.held > 0 && ahead < o.distance(o.next, o.highest):
		o.stream.stats.Reordered++
	default:
		o.highest = number
	}
	if ahead == 0 {
		o.send(video)
	} else {
		slot.keep(video, now)
		o.held++
	}
	o.sendReady()
}

func (o *order) send(video []byte) {
	o.opening = false
	o.stream.send(o.next, video)
	o.pass(passed{true, crc32.Checksum(video, checksumTable)})
}

func (o *order) pass(outcome passed) {
	o.past[o.head] = outcome
	o.next, o.head = (o.next+1)%o.modulus, (o.head+1)%o.window
}

// advance sends the datagram that is due, or gives it up.
func (o *order) advance() {
	if slot := &o.waiting[o.head]; slot.present {
		slot.present = false
		o.held--
		o.send(slot.video)
		return
	}
	if !o.opening {
		o.stream.lose(o.next, 1)
	}
	o.pass(passed{})
}

func (o *order) sendReady() {
	for o.waiting[o.head].present {
		o.advance()
	}
}

func (o *order) expire(now time.Time) {
	for o.held > 0 {
		first := o.head
		for !o.waiting[first].present {
			first = (first + 1) % o.window
		}
		if now.Sub(o.waiting[first].arrived) < maxWait {
			return
		}
		for o.head != first {
			o.advance()
		}
		o.sendReady()
	}
}

func (o *order) flush() {
	for o.held > 0 {
		o.advance()
	}
}

func (o *order) restart() {
	o.flush()
	o.dropStray()
	o.started = false
}

// jump makes a distant number the one that is due.
func (o *order) jump(number uint64) {
	o.flush()
	s, ahead := o.stream, o.distance(o.next, number)
	isShort := o.modulus <= 1<<8 // it may have come round more than once
	switch {
	case s.format.Range.Count > 0:
		s.lose(o.next, ahead)
	case number <= 1 && !isShort:
		s.next.Start = true
		s.Remark = fmt.Errorf("the packet counter went from %d back to %d, as when the sender starts again; "+
			"if it does so in each frame, give the packet range", o.distance(1, o.next), number)
	case ahead < o.modulus/2 && !isShort:
		s.lose(o.next, ahead)
	default:
		s.loseUnknown()
		s.Remark = fmt.Errorf("the packet counter jumped from %d to %d; if it starts again in each frame, give the packet range", o.distance(1, o.next), number)
	}
	o.next, o.repeats = number, 0
	clear(o.past)
}
