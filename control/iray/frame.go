// Package iray holds the command tables of the IRay LGC6122 and MicroIII, and
// the protocol that they share. The same bytes mean different things to the
// two, so the model is never guessed.
package iray

import (
	"bytes"
	"fmt"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// A request is AA LEN CW0 CW1 OP args SUM EB AA, and a reply is
// 55 LEN [CW0] CW1 33 values SUM EB AA. LEN counts from the word to SUM.
const (
	requestStart = 0xAA
	replyStart   = 0x55
	replyOp      = 0x33
	frameEnd     = "\xEB\xAA"

	uncounted = 4 // the start, LEN and the end
	minLength = 4
	maxBody   = 254

	// Replies leave this first byte of a word out.
	imagingPage = 0x01
)

// word is a command word: CW0 in the high byte, CW1 in the low.
type word uint16

func (w word) bytes() []byte { return []byte{byte(w >> 8), byte(w)} }

func (w word) replyPrefix() []byte {
	if w>>8 == imagingPage {
		return []byte{byte(w), replyOp}
	}
	return append(w.bytes(), replyOp)
}

func buildFrame(start byte, body []byte) []byte {
	frame := append([]byte{start, byte(len(body) + 1)}, body...)
	return append(append(frame, table.Sum(frame)), frameEnd...)
}

// bodyOf returns what lies between LEN and SUM.
func bodyOf(frame []byte) []byte {
	if len(frame) < minLength+uncounted {
		return nil
	}
	return frame[2 : len(frame)-3]
}

func isValidFrame(frame []byte) bool {
	n := len(frame)
	return n >= minLength+uncounted && int(frame[1]) == n-uncounted &&
		string(frame[n-2:]) == frameEnd && table.Sum(frame[:n-3]) == frame[n-3]
}

// splitReplies cuts by length, as values can be EB or AA. It looks past a start
// that is still incomplete, since noise can promise 255 bytes that never come.
// Some cores send frames that start with AA unasked: those are cut out whole,
// and then match no request.
func splitReplies(data []byte) (advance int, frame []byte) {
	keep := len(data)
	for i, b := range data {
		if b != replyStart && b != requestStart {
			continue
		}
		if i+1 == len(data) || i+int(data[i+1])+uncounted > len(data) {
			keep = min(keep, i)
		} else if end := i + int(data[i+1]) + uncounted; isValidFrame(data[i:end]) {
			return end, data[i:end]
		}
	}
	return keep, nil
}

// payloadOf returns the values of a reply to one of the words.
func payloadOf(frame []byte, words ...word) ([]byte, bool) {
	if len(frame) == 0 || frame[0] != replyStart {
		return nil, false
	}
	for _, w := range words {
		if payload, ok := bytes.CutPrefix(bodyOf(frame), w.replyPrefix()); ok {
			return payload, true
		}
	}
	return nil, false
}

// The manual prints no error frame, so its word is accepted at both lengths.
const (
	errorWord      word = 0xFFFF
	shortErrorWord word = imagingPage<<8 | 0xFF
)

var faults = map[byte]control.Fault{
	0xF1: control.FaultTimeout,
	0xFB: control.FaultUnknown,
	0xFD: control.FaultChecksum,
	0xFF: control.FaultHeader,
}

// refusalOf returns the fault in an error frame, or nil for any other frame.
func refusalOf(frame []byte) error {
	payload, ok := payloadOf(frame, errorWord, shortErrorWord)
	if !ok || len(payload) != 1 {
		return nil
	}
	if fault, known := faults[payload[0]]; known {
		return fault
	}
	return control.Fault(fmt.Sprintf("error code %02X, which the manual does not list", payload[0]))
}
