package sd16b

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/camtap/camtap/control"
	packets "github.com/camtap/camtap/wire/sd16b"
)

// awaiter returns the next report of a kind. The camera cannot be asked for one: it sends them after each frame.
type awaiter func(link control.Link, kind packets.Command) (packets.Packet, error)

func awaitOnly(link control.Link, kind packets.Command) (packets.Packet, error) {
	return ask(link, control.Request{Timeout: frameWait}, kind)
}

// awaitOrStart listens before it starts the camera, since a start can cost a running camera a frame.
func awaitOrStart(link control.Link, kind packets.Command) (packets.Packet, error) {
	if !link.DryRun() {
		if packet, err := ask(link, control.Request{}, kind); !errors.Is(err, control.ErrTimeout) {
			return packet, err
		}
	}
	return ask(link, control.Request{Bytes: startPacket.encode(), Timeout: frameWait}, kind)
}

func checkRunning(link control.Link) error { return awaitAnyReport(link, nil, frameWait) }

// checkRunningOrStart also serves beside SPI, where the version is all that comes over the serial line.
func checkRunningOrStart(link control.Link) error {
	if err := awaitAnyReport(link, nil, 0); !errors.Is(err, control.ErrTimeout) {
		return err
	}
	return awaitAnyReport(link, startPacket.encode(), frameWait)
}

func awaitAnyReport(link control.Link, request []byte, timeout time.Duration) error {
	_, err := link.Exchange(control.Request{Bytes: request, Timeout: timeout, Repeatable: request != nil, Match: func(frame []byte) (bool, error) {
		return isReport(frame) || unpack(frame).Command == packets.CmdVersion, nil
	}})
	return err
}

var (
	column          = control.Integer("x", 0, packets.Width-1)
	row             = control.Integer("y", 0, packets.Height-1)
	celsius         = control.Number("temperature", 0, 0, 0).In("°C")
	identityResults = []control.Arg{control.Text("id", 0), control.Text("firmware", 0)}
)

func start(link control.Link, _ control.Values) (control.Values, error) {
	packet, err := ask(link, control.Request{Bytes: startPacket.encode(), Timeout: frameWait}, packets.CmdVersion)
	version, ok := packet.Version()
	if !ok {
		return nil, unreadable(packet, err)
	}
	return control.Values{identityResults[0].OfText(version.ID), identityResults[1].OfText(version.Firmware)}, nil
}

func readDetector(await awaiter) control.Op {
	return func(link control.Link, _ control.Values) (control.Values, error) {
		packet, err := await(link, packets.CmdDetector)
		degrees, ok := packet.Detector()
		if !ok {
			return nil, unreadable(packet, err)
		}
		return control.Values{celsius.Of(math.Round(degrees*100) / 100)}, nil
	}
}

func readSpot(await awaiter, pick func(packets.Spots) packets.Spot) control.Op {
	return func(link control.Link, _ control.Values) (control.Values, error) {
		packet, err := await(link, packets.CmdSpots)
		spots, ok := packet.Spots()
		if !ok {
			return nil, unreadable(packet, err)
		}
		spot := pick(spots)
		return control.Values{celsius.Of(spot.Celsius), column.Of(float64(spot.X)), row.Of(float64(spot.Y))}, nil
	}
}

// unreadable says why a packet gave no value. In a dry run there is neither a packet nor an error.
func unreadable(packet packets.Packet, err error) error {
	if err != nil || packet.Raw == nil {
		return err
	}
	return fmt.Errorf("the camera's report is too short to read: %s", control.Hex(packet.Raw))
}
