package iray

import (
	"bytes"
	"errors"
	"strconv"
	"time"

	"github.com/camtap/camtap/control"
)

const (
	celsius = "°C"

	correctionTimeout = 3 * time.Second
	flashTimeout      = 5 * time.Second
	scanTimeout       = 30 * time.Second
	selfTestTimeout   = 10 * time.Second
)

var (
	option = control.Option
	onOff  = u8(control.Switch(0, 1))

	column = u16(control.Integer("x", 0, 639))
	line   = u16(control.Integer("y", 0, 511))
	// The crosshair is drawn on the output, which for PAL is larger than the sensor.
	outputColumn = u16(control.Integer("x", 0, 719))
	outputLine   = u16(control.Integer("y", 0, 575))

	crosshairDirection = control.OneOf("direction", option("up", 6), option("down", 7), option("left", 8), option("right", 9))
	cursorDirection    = control.OneOf("direction", option("up", 1), option("down", 2), option("left", 3), option("right", 4))

	// measured is a temperature that the core reports, at any value.
	measured = func(step float64) control.Arg { return control.Number("temperature", 0, 0, step).In(celsius) }
)

// Rows that are the same on both models.
var (
	autoShutter = row{name: "auto-shutter", word: 0x0101, write: layout{op(1), onOff},
		help: "Let the core correct itself with the shutter as time passes and its temperature drifts."}
	fpaTemperature = row{name: "fpa-temperature", word: 0x01C3, read: layout{op(0)}, returns: layout{fixed(measured(0.01), 2)},
		help: "Read the temperature of the focal plane array."}
	coreTemperature = row{name: "core-temperature", word: 0x017C, read: layout{op(0)}, returns: layout{fixed(measured(0.01), 2)},
		help: "Read the temperature of the core's electronics."}
	partNumber = row{name: "part-number", word: 0x0170, read: layout{op(0)}, returns: layout{label("number")},
		help: "Read the core's part number."}
	serialNumber = row{name: "serial-number", word: 0x0171, read: layout{op(0)}, returns: layout{label("number")},
		help: "Read the core's serial number."}

	flip = row{name: "flip", word: 0x014C, help: "Mirror the picture.",
		write: layout{op(1), u8(control.OneOf("direction", option("none", 1, "off"), option("horizontal", 2, "h"),
			option("vertical", 4, "v"), option("both", 8, "diagonal")))}}
	polarity = row{name: "polarity", word: 0x0142, help: "Show hot things as white or as black.",
		write: layout{op(2), u8(control.OneOf("polarity", option("white-hot", 0), option("black-hot", 1)))}}
	spatialFilter = row{name: "spatial-filter", word: 0x011B, write: layout{op(2), onOff},
		help: "Reduce noise within each frame."}
	crosshairPosition = row{name: "crosshair-position", word: 0x0144, help: "Place the crosshair, in pixels of the output.",
		write: layout{op(2, 5), outputColumn, outputLine}, read: layout{op(0)},
		examples: []string{"crosshair-position 320 256", "crosshair-position 100 100", "crosshair-position 360 240"}}

	badPixelCursor = row{name: "bad-pixel-cursor", word: 0x0143, write: layout{op(2), u8(control.Switch(0x40, 0xC1))},
		help: "Show the cursor that picks out a bad pixel."}
	badPixelScan = row{name: "bad-pixel-scan", word: 0x0193, write: layout{op(2)}, once: true, unsafe: true, timeout: scanTimeout,
		help: "Search once for bad pixels. Point the core at a uniform scene."}
	badPixelAdd = row{name: "bad-pixel-add", word: 0x0190, write: layout{op(1, 1)}, once: true, unsafe: true,
		help: "Add the pixel under the cursor to the bad-pixel table."}

	vignetteCapture = row{name: "vignette-capture", word: 0x01A1, write: layout{op(1, 0)}, once: true, unsafe: true, timeout: scanTimeout,
		help: "Measure the bowl-shaped shading that a warm housing causes. Point the core at a uniform scene."}
	vignetteSave = row{name: "vignette-save", word: 0x01A1, write: layout{op(1, 1)}, once: true, timeout: flashTimeout,
		help: "Store the measured shading correction.", destructive: "overwrites the shading correction in flash"}
	vignetteClear = row{name: "vignette-clear", word: 0x01A1, write: layout{op(1, 2)}, once: true, timeout: flashTimeout,
		help: "Remove the shading correction.", destructive: "erases the shading correction"}

	// A second attempt could reach a core that has restarted meanwhile.
	save = row{name: "save", word: 0x017F, write: layout{op(2)}, once: true, unsafe: true, timeout: flashTimeout,
		help: "Keep the present settings over a power cycle."}
	factoryReset = row{name: "factory-reset", word: 0x0182, write: layout{op(2, 0)}, once: true, resetsSettings: true, timeout: flashTimeout,
		pixels: control.ResetsSource, help: "Return to the factory's settings.", destructive: "erases the settings stored in the core"}
)

const badPixelsRewritten = "rewrites the bad-pixel table in flash"

const (
	baudName = "baud"
	baudWord = 0x0177
)

func baud(faster ...control.Choice) row {
	rates := append([]control.Choice{
		option("9600", 0x02), option("19200", 0x04), option("38400", 0x08), option("57600", 0x40), option("115200", 0x10),
	}, faster...)
	return row{
		name: baudName, word: baudWord, write: layout{op(2), u16(control.OneOf("rate", rates...))}, once: true, unsafe: true,
		help: "Change the baud rate. The core answers at the old rate (assumed), and then the host follows.",
	}
}

// withBaudChange marks a request that sets the core's rate, so that the host follows.
func withBaudChange(request control.Request, call control.Call) control.Request {
	if call.Command == nil || call.Command.Name != baudName || len(call.Values) == 0 {
		return request
	}
	request.NewBaud, _ = strconv.Atoi(call.Values[0].Text)
	match := request.Match
	request.Match = func(frame []byte) (bool, error) {
		if payload, _ := payloadOf(frame, baudWord); bytes.Equal(payload, []byte{writeFailed}) {
			return true, control.FaultFailed
		}
		return match(frame)
	}
	return request
}

// corners is a rectangle or a line, as its two ends.
func corners(operation field, names ...string) layout {
	form := layout{operation}
	for i, name := range names {
		arg := []field{column, line}[i%2].args[0]
		arg.Name = name
		form = append(form, u16(arg))
	}
	return form
}

func rectangle(operation field) layout { return corners(operation, "left", "top", "right", "bottom") }

func checkRectangle(v control.Values) error {
	if v[0].Number >= v[2].Number || v[1].Number >= v[3].Number {
		return errors.New("left must be less than right, and top less than bottom")
	}
	return nil
}
