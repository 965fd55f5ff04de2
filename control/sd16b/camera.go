// Package sd16b controls the Dali SD16B, a 160×120 radiometric core.
//
// [Camera] is its command table. The camera acknowledges only start and the firmware packets, so other commands
// are reported as sent. [Stream] sets a session up to keep the video running, over the serial line or SPI,
// [Upgrade] writes firmware, and [ReadCalibration] reads the vendor's list of blackbody temperatures.
package sd16b

import (
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	packets "github.com/camtap/camtap/wire/sd16b"
)

// The serial rates. The level on SPI_NSS chooses between them.
const (
	// VideoBaud is the rate when the line also carries the video.
	VideoBaud = 8_000_000
	// ControlBaud is the rate when the video goes over SPI.
	ControlBaud = 115_200
)

const silenceHint = "SPI_NSS must be low for 8000000 baud and high for 115200 baud beside SPI, " +
	"and many USB adapters cannot reach 8000000 baud"

// Camera returns the SD16B's command table.
func Camera() *control.Camera { return camera() }

var camera = sync.OnceValue(func() *control.Camera { return newCamera(awaitOrStart, checkRunningOrStart) })

func newCamera(await awaiter, checkRunning func(control.Link) error) *control.Camera {
	table := newTable(await, checkRunning)
	return &control.Camera{
		Name:          "sd16b",
		Title:         "Dali SD16B",
		Baud:          VideoBaud,
		Timeout:       500 * time.Millisecond,
		SilenceHint:   silenceHint,
		Commands:      table.commands,
		CentreReading: "centre-temperature",
		Split:         split,
		CarriesVideo:  true,
		Device:        table,
		Watch:         control.WatchRules{IsReport: isReport, MaxPause: frameWait, SwitchesReports: switchesVideo},
	}
}

// split passes over the rows, which are nearly all of the traffic and answer nothing.
func split(data []byte) (int, []byte) {
	advance, packet := packets.Next(data, false)
	if isRow(packet) || packet.Command == packets.CmdFiller {
		return advance, nil
	}
	return advance, packet.Raw
}

func isReport(frame []byte) bool {
	code := unpack(frame).Command
	return code == packets.CmdDetector || code == packets.CmdSpots
}

func switchesVideo(call control.Call) (on, switches bool) {
	switch call.Command.Name {
	case "start":
		return true, true
	case "stop", "reset", "firmware-begin":
		return false, true
	}
	return false, false
}

func isRow(packet packets.Packet) bool {
	return packet.Command == packets.CmdGreyRow || packet.Command == packets.CmdTemperatureRow
}

// unpack gives the first whole packet in frame, or one whose Raw is nil.
func unpack(frame []byte) packets.Packet {
	_, packet := packets.Next(frame, true)
	return packet
}
