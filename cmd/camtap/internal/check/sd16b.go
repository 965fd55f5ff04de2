package check

import (
	"bytes"
	"slices"

	packets "github.com/camtap/camtap/wire/sd16b"
)

// steadyFrames is half a second of the SD16B's video.
const steadyFrames = 7

type sd16bEvent int

const (
	frameEnd sd16bEvent = iota
	versionPacket
)

// sd16bEvents lists what the camera sent, from an exchange on.
func (t *transcript) sd16bEvents(from int) (events []sd16bEvent) {
	data := t.stream
	for _, earlier := range t.exchanges[:from] {
		data = data[len(earlier.Received):]
	}
	for {
		advance, packet := packets.Next(data, true)
		data = data[advance:]
		switch _, isVersion := packet.Version(); {
		case packet.Raw == nil:
			return events
		case isVersion:
			events = append(events, versionPacket)
		case (packet.Command == packets.CmdGreyRow || packet.Command == packets.CmdTemperatureRow) && packet.Data[0] == packets.Height-1:
			events = append(events, frameEnd)
		}
	}
}

// isSteady holds if the latest frames came with no version packet among them.
func isSteady(events []sd16bEvent) bool {
	return len(events) >= steadyFrames && !slices.Contains(events[len(events)-steadyFrames:], versionPacket)
}

// secondStart returns the exchange in which a steadily running camera got start, or -1.
func (t *transcript) secondStart() int {
	last := len(t.exchanges) - 1
	for last >= 0 && !bytes.Equal(t.exchanges[last].Sent, start.request.Bytes) {
		last--
	}
	if last < 0 || !isSteady(cut(t.camera, t.exchanges[:last]).sd16bEvents(0)) {
		return -1
	}
	return last
}

func judgeSecondStart(t *transcript) Finding {
	f := claim("second-start", "A running camera answers another start.")
	last := t.secondStart()
	if last < 0 {
		return f.unknown("It sent no run of frames without a version packet, after which an answer would stand out.").
			advise("Send `start; start` with camtap ctl --trace.")
	}
	switch after := t.sd16bEvents(last); {
	case slices.Contains(after, versionPacket):
		return f.holds("After %d frames without a version packet, a start brought one.", steadyFrames)
	// Only a camera that obeyed the first start is known to hear the second.
	case len(after) >= 2*steadyFrames && t.asked(start) < last:
		return f.fails("%d frames followed the second start, and no version packet.", len(after)).
			advise("Send `stop` before `start` to read the version. The video is not affected.")
	}
	return f.unknown("No answer came, but the camera may not have heard the request.").
		advise("Check the wire to the camera's RX, send `stop` with camtap ctl, and check again.")
}
