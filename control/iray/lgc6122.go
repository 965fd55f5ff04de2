package iray

import (
	"strings"
	"sync"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// LGC6122 returns the table of the IRay LGC6122.
func LGC6122() *control.Camera { return lgc6122() }

var lgc6122 = sync.OnceValue(func() *control.Camera {
	return newCamera("lgc6122", "IRay LGC6122", control.WatchRules{Heartbeat: "uptime", HeartbeatIsUptime: true},
		lgcCorrection, lgcPicture, lgcOutput, lgcStatus, lgcCalibration,
		group{"storage", []row{save, factoryReset}},
		group{"port", []row{baud(option("230400", 0x80), option("921600", 0x20))}})
})

const ignoredByRawSources = " The org and nuc sources ignore it."

var lgcCorrection = group{"correction", []row{
	{name: "shutter", word: 0x0102, action: true, once: true, timeout: correctionTimeout,
		help:  "Correct non-uniformity against the shutter. The picture freezes for up to 1 s.",
		write: layout{op(2), u8(control.OneOf("mechanism", option("bistable", 1), option("monostable", 4)).Or("bistable"))}},
	{name: "background-correction", word: 0x0102, write: layout{op(2, 0)}, once: true, timeout: correctionTimeout,
		help: "Correct non-uniformity against the scene, which must be uniform."},
	autoShutter,
	// The state stands where other commands have their operation.
	{name: "shutter-closed", word: 0x0111, write: layout{onOff}, timeout: correctionTimeout,
		help: "Hold the shutter closed."},
}}

var lgcPicture = group{"picture", []row{
	{name: "zoom", word: 0x0140, write: layout{op(2), zoom(4, false)},
		help:     "Magnify the centre of the picture; the osd source shows it." + ignoredByRawSources,
		examples: []string{"zoom 2", "zoom 2.5", "zoom 1", "zoom 3", "zoom 4"}},
	flip,
	polarity.withHelpNote(ignoredByRawSources),
	{name: "contrast", word: 0x0121, otherReply: 0x0120, help: "Set the contrast.",
		write: layout{op(2), u8(control.Integer("level", 0, 255))}, read: layout{op(0)}, examples: []string{"contrast 128"}},
	{name: "brightness", word: 0x0126, help: "Set the brightness.",
		write: layout{op(1), u8(control.Integer("level", 0, 255))}, read: layout{op(0)}, examples: []string{"brightness 128"}},
	{name: "dde-level", word: 0x011E, help: "Set the strength of detail enhancement." + ignoredByRawSources,
		write: layout{op(2), u8(control.OneOf("level", option("0", 0), option("1", 10), option("2", 20), option("3", 30),
			option("4", 40), option("5", 50), option("6", 70), option("7", 90)))}},
	spatialFilter.withHelpNote(ignoredByRawSources),
	{name: "temporal-filter", word: 0x010A, write: layout{op(1, 0, 0, 0), u8(control.Switch(0, 2))},
		help: "Reduce noise from frame to frame." + ignoredByRawSources},
	{name: "crosshair", word: 0x0143, write: layout{op(2), u8(control.Switch(0, 0x80))}, help: "Show the crosshair."},
	crosshairPosition,
	{name: "crosshair-move", word: 0x0144, write: layout{op(2), u8(crosshairDirection), op(0, 0, 0, 0)}, action: true, once: true,
		help: "Move the crosshair one step."},
}}

var syncMode = u8(table.Numbered("mode", "self", "internal", "external", "adaptive"))

var lgcOutput = group{"output", []row{
	{name: "video-source", word: 0x015C, pixels: control.ChoosesSource,
		help: "Choose what the digital output carries: org (raw, 14-bit), nuc (corrected, 14-bit), drc (enhanced, 8-bit) " +
			"or osd (8-bit, with zoom). org and nuc ignore zoom, polarity, filters and detail enhancement.",
		write: layout{op(1), u8(control.OneOf("source", option("org", 0), option("nuc", 1), option("drc", 2), option("osd", 5)))}},
	{name: "video-interface", word: 0x015D, pixels: control.ChoosesInterface,
		help: "Choose the digital output; bt656 is interlaced. Each needs matching firmware in the core.",
		write: layout{op(2), u16(control.OneOf("interface", option("cmos", 2, "lvcmos"), option("lvdsh", 3, "lvds-h"),
			option("lvdsf", 0x1006, "lvds-f"), option("bt656", 5, "bt656-interlaced", "bt.656"), option("bt656-progressive", 7),
			option("bt1120", 4, "bt.1120"), option("off", 0)))}},
	{name: "freeze", word: 0x013E, write: layout{op(2), onOff}, help: "Freeze the analogue video."},
	{name: "sync-mode", word: 0x01A3,
		help: "Choose what times the frames: the core (self), the core with a pulse out (internal), a 40 to 50 Hz trigger " +
			"(external), or the trigger when there is one (adaptive). External with no trigger gives no video. " +
			"The manual calls the frequency byte unused, and prints it as 0 and as 30.",
		write: layout{op(1), syncMode, u8(control.Integer("frequency", 0, 255).In("Hz").Or("0"))},
		read:  layout{op(0, 1)}, returns: layout{syncMode},
		examples: []string{"sync-mode self 30", "sync-mode internal 30", "sync-mode external 30"}},
	{name: "sync-frequency", word: 0x01A3, read: layout{op(0, 2)}, help: "Read the frequency byte of the sync mode.",
		returns: layout{u8(control.Integer("frequency", 0, 255).In("Hz"))}},
}}

var lgcStatus = group{"status", []row{
	fpaTemperature,
	coreTemperature,
	{name: "self-test", word: 0x01DC, read: layout{op(0)}, returns: layout{health()}, timeout: selfTestTimeout,
		help: "Test the memory, detector, flash and thermometer, and name those that fail."},
	{name: "array-mean", word: 0x01C4, read: layout{op(0)}, returns: layout{u16(control.Integer("mean", 0, 65535))},
		help: "Read the mean of all the detector's pixels."},
	{name: "uptime", word: 0x0179, read: layout{op(0)}, returns: layout{u32(control.Integer("time", 0, 0))},
		help: "Read how long the core has run. The manual gives no unit."},
	partNumber,
	serialNumber,
	{name: "detector-serial-number", word: 0x016F, read: layout{op(0)}, returns: layout{label("number")},
		help: "Read the detector's serial number."},
}}

var lgcCalibration = group{"calibration", []row{
	badPixelCursor,
	{name: "bad-pixel-move", word: 0x0144, action: true, once: true, help: "Move the bad-pixel cursor one step, or to the centre.",
		write: layout{op(2), u8(control.OneOf("direction", append([]control.Choice{option("centre", 0, "center")}, cursorDirection.Choices...)...))}},
	badPixelAdd,
	badPixelScan,
	{name: "bad-pixel-calibrate", word: 0x019F, once: true, timeout: scanTimeout, destructive: "changes the core's bad-pixel calibration",
		help:  "Search for bad pixels 20 times over, and report how many there are. Point the core at a uniform scene.",
		write: layout{op(2, 1, 8, 0, 20, 0)}, returns: layout{u32(control.Integer("count", 0, 0))}},
	{name: "bad-pixel-save", word: 0x0191, write: layout{op(2)}, once: true, timeout: flashTimeout,
		help: "Store the bad-pixel table.", destructive: badPixelsRewritten},
	vignetteCapture,
	vignetteSave,
	vignetteClear,
}}

func (r row) withHelpNote(note string) row {
	r.help += note
	return r
}

// health is the self-test's byte, in which a set bit is a failed part.
func health() field {
	parts := [8]string{"memory", "bit 1", "detector", "bit 3", "flash", "bit 5", "thermometer", "bit 7"}
	arg := control.Text("health", 0)
	return field{
		args: []control.Arg{arg},
		size: 1,
		put: func(v control.Values) []byte {
			bits := byte(v[0].Int())
			for bit, part := range parts {
				if strings.Contains(v[0].Text, part) {
					bits |= 1 << bit
				}
			}
			return []byte{bits}
		},
		get: func(data []byte) (control.Values, bool) {
			var failed []string
			for bit, part := range parts {
				if data[0]>>bit&1 == 1 {
					failed = append(failed, part)
				}
			}
			if failed == nil {
				return control.Values{arg.OfText("healthy")}, true
			}
			return control.Values{arg.OfText("failed: " + strings.Join(failed, ", "))}, true
		},
	}
}
