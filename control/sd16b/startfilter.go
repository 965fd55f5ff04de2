package sd16b

import packets "github.com/camtap/camtap/wire/sd16b"

// wrongRowLimit is a second of video. A camera that has not changed its source by then never will, and
// its pictures are better than none: their format says what they are.
const wrongRowLimit = 14 * packets.Height

// startFilter holds rows back until a frame of the kind asked for begins. The camera starts in its own default, and a
// stream that began with one grey frame would tell everything downstream that it has no temperatures.
type startFilter struct {
	grey          bool // the kind asked for
	cameraStarted bool // the camera has been started, so rows are not left over from an earlier run
	passing       bool
	wrongRows     int
	pending       []byte
}

// filter returns what may pass, and whether data held a row.
func (f *startFilter) filter(data []byte) (pass []byte, sawRow bool) {
	f.pending = append(f.pending, data...)
	for {
		advance, packet := packets.Next(f.pending, false)
		f.pending = f.pending[advance:]
		switch {
		case packet.Raw == nil:
			return pass, sawRow
		case !f.cameraStarted:
		case !isRow(packet):
			pass = append(pass, packet.Raw...)
		case packet.Data[0] == 0 && (f.grey == (packet.Command == packets.CmdGreyRow) || f.wrongRows >= wrongRowLimit):
			pass = append(append(pass, packet.Raw...), f.pending...)
			f.passing, f.pending = true, nil
			return pass, true
		default:
			f.wrongRows++
			sawRow = true
		}
	}
}
