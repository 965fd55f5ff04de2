package horizon

import (
	"encoding/binary"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// A frame is C0 C0 LEN ID CMD args SUM CF. LEN and SUM cover ID, CMD and args.
const (
	frameStart = 0xC0
	frameEnd   = 0xCF
	uncounted  = 5
	minBody    = 2

	saveCode     = 0x2F
	centroidCode = 0xB9
)

func seal(id, code byte, args ...byte) []byte {
	frame := append([]byte{frameStart, frameStart, byte(minBody + len(args)), id, code}, args...)
	return append(frame, table.Sum(frame[3:]), frameEnd)
}

// open returns the parts of a frame, if it is intact.
func open(frame []byte) (id, code byte, args []byte, ok bool) {
	n := len(frame)
	if n < minBody+uncounted || frame[0] != frameStart || frame[1] != frameStart || int(frame[2]) != n-uncounted ||
		frame[n-1] != frameEnd || table.Sum(frame[3:n-2]) != frame[n-2] {
		return 0, 0, nil, false
	}
	return frame[3], frame[4], frame[5 : n-2], true
}

// split cuts by length, as C0 and CF are not escaped. It looks past a start that
// is still incomplete: a stray C0 in front of a frame reads as a length of 192.
func split(data []byte) (advance int, frame []byte) {
	keep := len(data)
	for i, b := range data {
		if b != frameStart || i+1 < len(data) && data[i+1] != frameStart {
			continue
		}
		if i+2 >= len(data) || i+int(data[i+2])+uncounted > len(data) {
			keep = min(keep, i)
			continue
		}
		end := i + int(data[i+2]) + uncounted
		if _, _, _, ok := open(data[i:end]); ok {
			return end, data[i:end]
		}
	}
	return keep, nil
}

var centroidResults = []control.Arg{control.Integer("x", 0, 65535), control.Integer("y", 0, 65535)}

// CentroidReport builds the frame that a sensor sends unasked, for simulators.
func CentroidReport(id byte, x, y uint16) []byte {
	return seal(id, centroidCode, binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(nil, x), y)...)
}

func (s sensor) isReport(frame []byte) bool {
	_, ok := s.report(frame)
	return ok
}

func (s sensor) report(frame []byte) (control.Reading, bool) {
	id, code, args, ok := open(frame)
	if !ok || id != s.id || code != centroidCode || len(args) != 4 {
		return control.Reading{}, false
	}
	return control.Reading{Name: "centroid", Values: control.Values{
		centroidResults[0].Of(float64(binary.BigEndian.Uint16(args))),
		centroidResults[1].Of(float64(binary.BigEndian.Uint16(args[2:]))),
	}}, true
}
