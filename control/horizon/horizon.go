// Package horizon holds the command table of the infrared Earth-horizon sensor,
// and its protocol. The sensor acknowledges nothing; all that it sends is the
// centroid of the Earth's disc.
package horizon

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// DefaultID is the address that a sensor leaves the factory with.
const DefaultID = 1

// Sensor returns the table of the horizon sensor at [DefaultID].
func Sensor() *control.Camera { return defaultSensor() }

var defaultSensor = sync.OnceValue(func() *control.Camera { return newCamera(DefaultID) })

// row is one command. With no argument it sends a 1, with a choice one byte, and
// with a number two, low byte first unless a second argument says otherwise.
type row struct {
	name, group, help string
	code              byte
	args              []control.Arg
	examples          []string
	once, unsafe      bool
}

const highFirst = 1

var (
	onOff     = []control.Arg{control.Switch(0, 1)}
	column    = control.Integer("x", 0, 639)
	line      = control.Integer("y", 0, 511)
	byteOrder = table.Numbered("order", "low-first", "high-first").Or("high-first")
)

var rows = []row{
	{name: "shutter", group: "correction", code: 0x01, once: true, help: "Correct non-uniformity against the shutter."},
	{name: "threshold", group: "centroid", code: 0xB0, args: []control.Arg{control.Integer("level", 0, 65535)},
		help: "Set the level that divides the Earth from space.", examples: []string{"threshold 8000"}},
	{name: "region-left", group: "centroid", code: 0xB1, args: []control.Arg{column},
		help: "Set the left edge of the region searched.", examples: []string{"region-left 20"}},
	{name: "region-right", group: "centroid", code: 0xB2, args: []control.Arg{column},
		help: "Set the right edge of the region searched.", examples: []string{"region-right 620"}},
	{name: "region-top", group: "centroid", code: 0xB3, args: []control.Arg{line},
		help: "Set the top edge of the region searched.", examples: []string{"region-top 16"}},
	{name: "region-bottom", group: "centroid", code: 0xB4, args: []control.Arg{line, byteOrder},
		help: "Set the bottom edge of the region searched. The manual has this one value high byte first, " +
			"which may be a slip: if the edge lands in the wrong place, add `low-first`.",
		examples: []string{"region-bottom 496", "region-bottom 496 low-first"}},
	{name: "centroid-reports", group: "centroid", code: 0xA2, args: onOff, help: "Send the centroid over the serial line."},
	{name: "crosshair", group: "overlay", code: 0xA0, args: onOff, help: "Draw a cross at the centroid."},
	{name: "show-region", group: "overlay", code: 0xA1, args: onOff, help: "Draw the region searched."},
	{name: "show-segmentation", group: "overlay", code: 0xA4, args: onOff, help: "Show the picture as the threshold divides it."},
	{name: "save", group: "storage", code: saveCode, once: true, unsafe: true, help: "Keep the present settings over a power cycle."},
}

func (r row) encode(values control.Values) []byte {
	switch {
	case len(values) == 0:
		return []byte{1}
	case r.args[0].Type == control.TypeChoice:
		return []byte{byte(values[0].Int())}
	case len(values) > 1 && values[1].Int() == highFirst:
		return binary.BigEndian.AppendUint16(nil, uint16(values[0].Int()))
	default:
		return binary.LittleEndian.AppendUint16(nil, uint16(values[0].Int()))
	}
}

// sensor is the protocol at one address.
type sensor struct {
	id     byte
	camera *control.Camera
}

func newCamera(id byte) *control.Camera {
	camera := &control.Camera{
		Name:        "horizon",
		Title:       "Infrared Earth-horizon sensor",
		Baud:        115200,
		Timeout:     time.Second,
		SilenceHint: fmt.Sprintf("the sensor is silent until `centroid-reports on`, and its ID must be %d", id),
		Split:       split,
		WithID:      newCamera,
	}
	s := sensor{id, camera}
	camera.Report, camera.Device = s.report, s
	camera.Watch = control.WatchRules{IsReport: s.isReport, MaxPause: maxPause, SwitchesReports: switchesReports}
	for _, r := range rows {
		camera.Commands = append(camera.Commands, s.command(r))
	}
	camera.Commands = append(camera.Commands, s.centroidCommand(), s.rawCommand())
	return camera
}

// maxPause allows for the shutter. The sheet gives no figure.
const maxPause = 1500 * time.Millisecond

func switchesReports(call control.Call) (on, switches bool) {
	switches = call.Command.Name == "centroid-reports"
	return switches && call.Values[0].Int() == 1, switches
}

func (s sensor) command(r row) *control.Command {
	command := &control.Command{
		Name: r.name, Group: r.group, Help: r.help, Kind: control.KindSetting, Args: r.args,
		Examples: r.examples, Once: r.once, Unsafe: r.unsafe,
		Write: func(link control.Link, values control.Values) (control.Values, error) {
			_, err := link.Exchange(control.Request{Bytes: seal(s.id, r.code, r.encode(values)...)})
			return nil, err
		},
	}
	if r.args == nil {
		command.Kind = control.KindAction
	}
	if r.examples == nil {
		command.Examples = table.Examples(command, "")
	}
	return command
}

func (s sensor) centroidCommand() *control.Command {
	return &control.Command{
		Name: "centroid", Group: "centroid", Kind: control.KindReading, Results: centroidResults, Examples: []string{"centroid"},
		Help: "Wait for the next centroid. It sends nothing, and needs `centroid-reports on`.",
		Read: func(link control.Link, _ control.Values) (control.Values, error) {
			frames, err := link.Exchange(control.Request{Match: func(frame []byte) (bool, error) {
				return s.isReport(frame), nil
			}})
			if err != nil || link.DryRun() {
				return nil, err
			}
			reading, _ := s.report(frames[0])
			return reading.Values, nil
		},
	}
}

func (s sensor) rawCommand() *control.Command {
	return &control.Command{
		Name: "raw", Group: "port", Kind: control.KindAction, Once: true, Unsafe: true,
		Help: "Send hexadecimal bytes. A frame that starts with C0 C0 goes as it is; " +
			"anything else is the command code and arguments, and is framed for you.",
		Args:     []control.Arg{control.Text("bytes", 0)},
		Examples: []string{"raw A0 01", "raw C0 C0 03 01 A0 01 A2 CF"},
		Check: func(v control.Values) error {
			_, err := s.rawFrame(v[0].Text)
			return err
		},
		Disguises: s.saveIn,
		Write: func(link control.Link, v control.Values) (control.Values, error) {
			frame, err := s.rawFrame(v[0].Text)
			if err == nil {
				_, err = link.Exchange(control.Request{Bytes: frame})
			}
			return nil, err
		},
	}
}

// saveIn returns save if raw bytes hold it, for any address and among any other frames.
func (s sensor) saveIn(v control.Values) *control.Command {
	data, _ := s.rawFrame(v[0].Text)
	for advance, frame := split(data); frame != nil; advance, frame = split(data) {
		if _, code, _, _ := open(frame); code == saveCode {
			return s.camera.Lookup("save")
		}
		data = data[advance:]
	}
	return nil
}

func (s sensor) rawFrame(text string) ([]byte, error) {
	data, err := table.ParseHex(text)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0 || len(data) > 254:
		return nil, errors.New("it takes 1 to 254 bytes")
	case len(data) > 1 && data[0] == frameStart && data[1] == frameStart:
		return data, nil
	default:
		return seal(s.id, data[0], data[1:]...), nil
	}
}
