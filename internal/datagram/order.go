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

// maxRepeats is the longest run of copies that counts as the network's duplicates, and not as new video.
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
	waiting []heldDatagram
	held    int
	highest uint64 // of the numbers that wait
	past    []outcome
	repeats int

	// outlier is far from its place. Its number is accepted if the next datagram has one near it.
	outlier       heldDatagram
	outlierNumber uint64
}

// heldDatagram is a datagram that waits for those before it.
type heldDatagram struct {
	video   []byte
	arrived time.Time
	present bool
}

func (e *heldDatagram) keep(video []byte, now time.Time) {
	*e = heldDatagram{append(e.video[:0], video...), now, true}
}

// outcome is what became of a recent number.
type outcome struct {
	sent     bool
	checksum uint32
}

func newOrder(stream *Stream, modulus uint64) order {
	window := max(1, min(maxWindow, modulus/4))
	return order{stream: stream, modulus: modulus, window: window, waiting: make([]heldDatagram, window), past: make([]outcome, window)}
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
		o.dropOutlier()
		o.place(number, video, now)
	case behind <= o.window && o.isLate(behind, video):
		o.stream.stats.Late++
	case behind <= o.window:
		o.dropOutlier()
		o.jump(number)
		o.add(number, video, now)
	case o.outlier.present && o.distance(o.outlierNumber, number)-1 < o.window:
		o.followOutlier(o.outlierNumber, number, video, now)
	case o.outlier.present && o.distance(number, o.outlierNumber)-1 < o.window:
		o.followOutlier(number, number, video, now)
	default:
		o.dropOutlier()
		o.outlier.keep(video, now)
		o.outlierNumber = number
	}
}

// followOutlier jumps to the lower of two numbers that are near each other: the outlier's and a new one.
func (o *order) followOutlier(lower, number uint64, video []byte, now time.Time) {
	o.outlier.present = false
	o.jump(lower)
	o.add(o.outlierNumber, o.outlier.video, o.outlier.arrived)
	o.add(number, video, now)
}

func (o *order) dropOutlier() {
	if o.outlier.present {
		o.outlier.present = false
		o.stream.reject(fmt.Errorf("its number %d is far from %d, which is due: check the packet counter's place and byte order",
			o.outlierNumber+o.stream.format.Range.First, o.next+o.stream.format.Range.First))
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
	o.pass(outcome{true, crc32.Checksum(video, checksumTable)})
}

func (o *order) pass(result outcome) {
	o.past[o.head] = result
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
	o.pass(outcome{})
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
	o.dropOutlier()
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
