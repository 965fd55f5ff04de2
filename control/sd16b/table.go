package sd16b

import (
	"fmt"

	"github.com/camtap/camtap/control"
	packets "github.com/camtap/camtap/wire/sd16b"
)

// commandTable is the commands, with the packet of each that has one of its own.
type commandTable struct {
	commands []*control.Command
	layouts  map[*control.Command]layout
	group    string // of the commands being added
	// checkRunning fails unless the camera is there and started.
	checkRunning func(control.Link) error
}

func (t *commandTable) add(command control.Command) *control.Command {
	command.Group = t.group
	if command.Examples == nil {
		command.Examples = []string{command.Usage()}
	}
	t.commands = append(t.commands, &command)
	return &command
}

func (t *commandTable) addWrite(packet layout, command control.Command) {
	if command.Write == nil {
		command.Write = packet.write
		if command.Destructive != "" {
			command.Write = t.onRunningCamera(packet.write)
		}
	}
	t.layouts[t.add(command)] = packet
}

// onRunningCamera guards a write to flash, which the camera does not acknowledge.
func (t *commandTable) onRunningCamera(write control.Op) control.Op {
	return func(link control.Link, values control.Values) (control.Values, error) {
		if !link.DryRun() {
			if err := t.checkRunning(link); err != nil {
				return nil, fmt.Errorf("not sent, as the camera shows no sign of running: %w", err)
			}
		}
		return write(link, values)
	}
}

func newTable(await awaiter, checkRunning func(control.Link) error) *commandTable {
	t := &commandTable{layouts: map[*control.Command]layout{}, checkRunning: checkRunning}
	t.addVideo()
	t.addCorrection()
	t.addTemperature(await)
	t.addCalibration()
	t.addSystem()
	return t
}

func (t *commandTable) addVideo() {
	t.group = "output"
	t.addWrite(startPacket, control.Command{
		Name: "start", Kind: control.KindAction, Results: identityResults, Write: start,
		Help: "Start the video, and give the camera's number and firmware version. Until then the camera sends nothing.",
	})
	t.addWrite(stopPacket, control.Command{Name: "stop", Kind: control.KindAction, Help: "Stop the video and the readings."})
	t.addWrite(sourcePacket, control.Command{
		Name: "video-source", Kind: control.KindSetting,
		Help:     "What the pixels hold. At power-on the serial line gives grey levels and SPI gives temperatures.",
		Args:     []control.Arg{control.OneOf("source", control.Option("temperature", on, "temp"), control.Option("grey", off, "gray"))},
		Examples: []string{"video-source temperature", "video-source grey"},
	})
}

func (t *commandTable) addCorrection() {
	t.group = "correction"
	t.addWrite(layout{code: codeShutter, fixed: []byte{on}}, control.Command{
		Name: "shutter", Kind: control.KindAction,
		Help: "Close the shutter once and correct the picture against it. Frames can stall for over a second.",
	})
	t.addWrite(layout{code: codeShutter, fixed: []byte{off}}, control.Command{
		Name: "manual-correction-off", Kind: control.KindAction,
		Help: "Switch manual one-point correction off, as it is at power-on. The camera does this itself after shutter.",
	})
	t.addWrite(layout{code: codeAutoShutter, each: oneByte}, control.Command{
		Name: "auto-shutter", Kind: control.KindSetting, Args: []control.Arg{control.Switch(off, on)},
		Help:     "Let the camera work its shutter by itself, as it does at power-on.",
		Examples: []string{"auto-shutter on", "auto-shutter off"},
	})
	t.addWrite(layout{code: codeTwoPoint, each: oneByte}, control.Command{
		Name: "two-point-correction", Kind: control.KindSetting, Args: []control.Arg{control.Switch(off, on)},
		Help:     "Even out the pixels' sensitivities. The maker advises leaving it on.",
		Examples: []string{"two-point-correction on", "two-point-correction off"},
	})
	t.addWrite(layout{code: codeDeadPixel, each: oneByte}, control.Command{
		Name: "bad-pixel-add", Kind: control.KindAction, Args: []control.Arg{column, row},
		Help:     "Mark a pixel as dead, so that the camera replaces it. bad-pixel-save keeps the marks.",
		Examples: []string{"bad-pixel-add 95 61"},
	})
	t.addWrite(layout{code: codeSaveDeadPixels, fixed: []byte{0xFF}}, control.Command{
		Name: "bad-pixel-save", Kind: control.KindAction, Once: true,
		Help:        "Write the marked dead pixels to flash.",
		Destructive: "stores the dead pixels for good, as no command removes one",
	})
}

func (t *commandTable) addTemperature(await awaiter) {
	t.group = "temperature"
	t.addWrite(layout{code: codeDistance, each: littleFloat(100)}, control.Command{
		Name: "distance", Kind: control.KindSetting,
		Help:     "Distance to the target, for which the camera corrects its temperatures.",
		Args:     []control.Arg{control.Number("distance", 0.01, 3, 0.01).In("m")},
		Examples: []string{"distance 1", "distance 35cm"},
	})
	t.addWrite(layout{code: codeSpot, each: oneByte}, control.Command{
		Name: "spot-position", Kind: control.KindSetting, Args: []control.Arg{column, row},
		Help:     "The pixel that spot-temperature reads.",
		Examples: []string{"spot-position 25 100"},
	})
	const viaVideo = " It comes with the video, which is started if need be."
	t.add(control.Command{
		Name: "fpa-temperature", Kind: control.KindReading, Results: []control.Arg{celsius}, Read: readDetector(await),
		Help: "Temperature of the detector." + viaVideo,
	})
	for _, spot := range []struct {
		name, help string
		pick       func(packets.Spots) packets.Spot
	}{
		{"max-temperature", "The hottest pixel.", func(s packets.Spots) packets.Spot { return s.Max }},
		{"min-temperature", "The coldest pixel.", func(s packets.Spots) packets.Spot { return s.Min }},
		{"centre-temperature", "The centre pixel.", func(s packets.Spots) packets.Spot { return s.Centre }},
		{"spot-temperature", "The pixel chosen with spot-position.", func(s packets.Spots) packets.Spot { return s.Chosen }},
	} {
		t.add(control.Command{
			Name: spot.name, Kind: control.KindReading, Help: spot.help + viaVideo,
			Results: []control.Arg{celsius, column, row}, Read: readSpot(await, spot.pick),
		})
	}
}

func (t *commandTable) addCalibration() {
	t.group = "calibration"
	const replaces = "is a step in replacing the camera's temperature calibration"
	points := blackbody
	points.Repeats = MaxCalibrationPoints
	t.addWrite(layout{code: codeCalibrationPoints, counted: true, each: littleFloat(1)}, control.Command{
		Name: "calibration-points", Kind: control.KindAction, Args: []control.Arg{points}, Check: checkRising,
		Help:        "Begin a calibration with up to 10 blackbody temperatures, lowest first. camtap calibrate guides you through it.",
		Examples:    []string{"calibration-points 35 70 150 250 confirm"},
		Destructive: replaces, Once: true,
	})
	t.addWrite(layout{code: codeCalibratePoint, each: littleShort}, control.Command{
		Name: "calibrate-point", Kind: control.KindAction,
		Help:        "Measure the blackbody at the centre of the picture as one of the points, counted from 0.",
		Args:        []control.Arg{control.Integer("index", 0, MaxCalibrationPoints-1)},
		Examples:    []string{"calibrate-point 0 confirm", "calibrate-point 2 confirm"},
		Destructive: replaces, Once: true,
	})
	t.addWrite(layout{code: codeCalibrationFinish}, control.Command{
		Name: "calibration-finish", Kind: control.KindAction,
		Help:        "Compute the calibration, once every point is measured.",
		Destructive: "replaces the camera's temperature calibration", Once: true,
	})
}

func (t *commandTable) addSystem() {
	t.group = "system"
	t.addWrite(resetPacket, control.Command{
		Name: "reset", Kind: control.KindAction, Write: reset, Once: true,
		Help: "Restart the camera and wait a second for it. It is then silent until start.",
	})
	const overwrites = "overwrites the camera's firmware"
	t.addWrite(firmwareBeginPacket, control.Command{
		Name: "firmware-begin", Kind: control.KindAction, Write: writeFirmwareBegin,
		Help:        "Announce a firmware image. camtap firmware does the whole upgrade. Not beside SPI.",
		Args:        []control.Arg{control.Integer("size", 1, MaxFirmwareSize).In("bytes")},
		Examples:    []string{"firmware-begin 22348 confirm"},
		Destructive: overwrites, Once: true,
	})
	t.addWrite(layout{code: codeFirmwareBlock}, control.Command{
		Name: "firmware-block", Kind: control.KindAction, Check: checkFirmwareBlock, Write: writeFirmwareBlock,
		Help:        "Send the next 128 bytes of the image, or its shorter end, in hex.",
		Args:        []control.Arg{control.Text("bytes", 0)},
		Examples:    []string{"firmware-block 00 20 00 20 confirm"},
		Destructive: overwrites, Once: true,
	})
	t.add(control.Command{
		Name: "raw", Kind: control.KindAction, Check: checkRaw, Write: writeRaw, Disguises: t.equivalentCommand,
		Help:     "Send one packet, in hex: whole, or as its command byte and data, to which the rest is added.",
		Args:     []control.Arg{control.Text("bytes", 0)},
		Examples: []string{"raw 03 00", "raw AA 55 00 03 00 01 16 2E 00 00 00 0D 0A"},
		Unsafe:   true, Once: true,
	})
}

func reset(link control.Link, _ control.Values) (control.Values, error) {
	if err := send(link, resetPacket.encode()); err != nil {
		return nil, err
	}
	return nil, link.Sleep(bootTime)
}
