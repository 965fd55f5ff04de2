package jai

import (
	"slices"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// AD081CL returns the table of the JAI AD-081CL.
func AD081CL() *control.Camera { return ad081cl() }

var ad081cl = sync.OnceValue(func() *control.Camera {
	camera := &control.Camera{
		Name:        "ad081cl",
		Title:       "JAI AD-081CL",
		Baud:        9600,
		Timeout:     time.Second,
		SilenceHint: "the line runs through the Camera Link cable, so the frame grabber must offer it as a serial port",
		Split:       splitLines,
		Probes:      []control.Request{queryRequest("MD"), queryRequest("VN")},
		Watch:       control.WatchRules{Heartbeat: "serial-number"},
		Commands:    []*control.Command{exposureCommand()},
	}
	var rows device
	for _, g := range groups {
		for _, r := range g.rows {
			r.build(g.name)
			rows = append(rows, &r)
			camera.Commands = append(camera.Commands, r.command)
		}
	}
	camera.Commands = append(camera.Commands, rawCommand(rows))
	camera.Device = rows
	camera.Lookup("load").Disguises = func(v control.Values) *control.Command {
		if v[0].Text == "factory" {
			return camera.Lookup("factory-reset")
		}
		return nil
	}
	// The form alone also suggests PIV on channel 2, and an unconfirmed reset.
	for _, command := range camera.Commands {
		command.Examples = slices.DeleteFunc(command.Examples, func(example string) bool {
			call, err := camera.Parse(example)
			return err != nil || call.CheckConfirmed() != nil
		})
	}
	return camera
})

var (
	onOff       = control.Switch(0, 1)
	scanFormats = control.OneOf("format", control.Option("full", 0), control.Option("half", 1, "1/2"),
		control.Option("quarter", 2, "1/4"), control.Option("eighth", 3, "1/8"))
	areas        = table.Numbered("area", "factory", "user1", "user2")
	shadingAreas = table.Numbered("area", "user1", "user2")

	atHighRate = []conflict{shutterOffAtHighRate, triggerAtHighRate}

	balanceStatus = row{name: "balance-status", code: "AYB", access: readOnly, arg: progress,
		help: "Read how the last balance ended."}
	shadingStatus = row{name: "shading-status", code: "RSS", perChannel: true, access: readOnly, arg: progress,
		help: "Read how the last shading calibration ended."}
)

const followsChannel1 = " In `output-mode sync`, channel 2 follows channel 1."

// Settings that others limit come before those others, so that a saved state is
// applied while the limits are still wide.
var groups = []struct {
	name string
	rows []row
}{
	{"exposure", []row{
		{name: "shutter-mode", code: "SM", perChannel: true, arg: table.Numbered("mode", "preset", "programmable"),
			rule: limitsUnlessZero, warns: []conflict{shutterOffAtHighRate},
			help: "Choose whether preset-shutter or exposure-lines sets the exposure. The pulse-width and PIV trigger modes use neither."},
		{name: "preset-shutter", code: "SH", perChannel: true, arg: presetChoices(), rule: presetFitsFrame,
			help: "Choose an exposure in seconds; off is a whole frame. It needs `shutter-mode preset`."},
		{name: "exposure-lines", code: "PE", perChannel: true, arg: control.Integer("lines", 0, maxLines), example: "100", rule: linesFitFrame,
			help: "Set the exposure in lines. It needs `shutter-mode programmable`. Running continuously, the limit is 491, 347 " +
				"or 275 in a partial scan and 395 with binning; high-frame-rate allows 396, or 326 with binning."},
	}},
	{"output", []row{
		{name: "output-format", code: "OS", perChannel: true, rule: dualNeedsSync,
			arg:  table.Numbered("format", "mono10", "mono8", "dual10", "dual8"),
			help: "Choose what Camera Link connector 1 or 2 carries: its own picture, or both. The dual formats need `output-mode sync`."},
		{name: "output-mode", code: "IS", arg: control.OneOf("mode", control.Option("sync", 0), control.Option("separate", 1, "async")),
			rule: limitsAlways, warns: append([]conflict{dualWithoutSync}, atHighRate...),
			help: "Run the two sensors together or apart. Apart, each connector carries one picture, and high dynamic range does not work."},
		{name: "scan-format", code: "SC", perChannel: true, arg: scanFormats, rule: limitsUnlessZero,
			help: "Read all 768 lines, or the central 384, 192 or 96 at a higher frame rate." + followsChannel1},
		{name: "binning", code: "BI1", arg: onOff, rule: limitsUnlessZero, help: "Add pairs of lines, for both channels."},
		{name: "high-frame-rate", code: "HF", arg: onOff, rule: limitsUnlessZero, warns: atHighRate,
			help: "Stagger the sensors by half a frame, for twice the rate. The exposure must be 1/60 s or shorter. " +
				"With triggers, leave it off, use `output-mode separate` and stagger the pulses."},
		{name: "test-pattern", code: "PBY", perChannel: true,
			arg:  table.Numbered("pattern", "off", "bypass", "gradient", "white"),
			help: "Replace the picture with a test pattern, or bypass its processing."},
		{name: "crosshair", code: "CM", perChannel: true, help: "Draw bars through the centre.",
			arg: control.OneOf("bars", control.Option("off", 0), control.Option("vertical", 1),
				control.Option("horizontal", 2), control.Option("both", 3, "on"))},
	}},
	{"trigger", []row{
		{name: "trigger-mode", code: "TR", perChannel: true, check: checkTriggerMode, rule: limitsByTrigger, warns: atHighRate,
			arg: control.OneOf("mode", control.Option("continuous", 0), control.Option("edge", 1, "eps"),
				control.Option("pulse-width", 2, "pwc"), control.Option("piv1", 4), control.Option("piv2", 5), control.Option("piv3", 6)),
			help: "Choose what starts an exposure. The PIV modes (4, 6 or 8 µs, with a strobe) are set on channel 1. " +
				"In `output-mode sync`, only trigger 1 counts."},
		{name: "trigger-polarity", code: "TP", perChannel: true, arg: table.Numbered("active", "low", "high"),
			help: "Choose the active level of the trigger."},
		{name: "trigger-input", code: "TI", perChannel: true, arg: table.Numbered("input", "camera-link", "hirose"),
			help: "Take the trigger from the Camera Link cable or the 12-pin Hirose connector."},
		{name: "smearless", code: "SL", perChannel: true, arg: onOff,
			help: "Clear the sensor before each exposure. It works only in the edge and pulse-width trigger modes." + followsChannel1},
	}},
	{"picture", []row{
		{name: "gain", code: "GA", perChannel: true, arg: control.Integer("level", -84, 336), example: "168", changesItself: gainChangesItself,
			help: "Set the gain, from -3 dB to 12 dB: 28 steps make 1 dB."},
		{name: "black-level", code: "BLY", perChannel: true, arg: control.Integer("level", -128, 256), example: "-16",
			help: "Set the black level."},
		{name: "agc", code: "AGC", perChannel: true, arg: onOff, help: "Set the gain automatically."},
		{name: "agc-reference", code: "AGR", perChannel: true, arg: control.Integer("level", 0, 1023), example: "512",
			help: "Set the level that automatic gain aims for."},
		{name: "knee", code: "KN", perChannel: true, arg: onOff, help: "Compress the highlights."},
		{name: "knee-slope", code: "KSY", perChannel: true, arg: control.Integer("slope", 0, 4095), example: "2048",
			help: "Set the slope above the knee."},
		{name: "knee-point", code: "KPY", perChannel: true, arg: control.Integer("level", 0, 1023), example: "890",
			help: "Set the level of the knee."},
	}},
	{"calibration", []row{
		{name: "balance", code: "AYB", access: writeOnly, fixed: "0", once: true, outcome: &balanceStatus,
			help: "Match the gain of channel 2 to that of channel 1, and wait for the result: up to 3 s."},
		balanceStatus,
		{name: "balance-area", code: "YA", help: "Choose the part of the picture that balance looks at.",
			arg: table.Numbered("area", "full", "upper-left", "upper-middle", "upper-right",
				"middle-left", "middle", "middle-right", "lower-left", "lower-middle", "lower-right")},
		{name: "shading", code: "SDM", perChannel: true, arg: table.Numbered("table", "off", "factory", "user1", "user2"),
			help: "Choose the table that evens out the lens's shading."},
		{name: "shading-calibrate", code: "RS", perChannel: true, access: writeOnly, arg: shadingAreas, once: true, outcome: &shadingStatus,
			help:        "Measure the shading into a user table, and wait for the result. Point the camera at a uniform scene.",
			destructive: "overwrites that shading table"},
		{name: "shading-area", code: "RS", perChannel: true, access: readOnly, arg: shadingAreas,
			help: "Read which table the last shading calibration went to."},
		shadingStatus,
	}},
	{"status", []row{
		{name: "model", code: "MD", access: readOnly, arg: control.Text("model", 0), help: "Read the model's name."},
		{name: "serial-number", code: "ID", access: readOnly, arg: control.Text("number", 0), help: "Read the camera's ID."},
		{name: "firmware-version", code: "VN", access: readOnly, arg: control.Text("version", 0), version: true,
			help: "Read the firmware's version."},
		{name: "fpga-version", code: "PV", access: readOnly, arg: control.Text("version", 0), version: true,
			help: "Read the FPGA's version."},
		{name: "user-id", code: "UD", arg: control.Text("text", 16), example: "Line4", check: checkASCII, unsafe: true,
			help: "Store a name of your own in the camera."},
		{name: "status", code: "ST", access: readOnly, arg: control.Text("listing", 0), listed: true,
			help: "List all settings, in the camera's own words."},
		{name: "camera-help", code: "HP", access: readOnly, arg: control.Text("listing", 0), listed: true,
			help: "List the camera's own commands, for use with raw."},
	}},
	{"storage", []row{
		{name: "save", code: "SA", access: writeOnly, arg: control.OneOf("area", areas.Choices[1:]...).Or("user1"), once: true, unsafe: true,
			help: "Keep the present settings in a user area, which the camera then starts with."},
		{name: "load", code: "LD", access: writeOnly, arg: areas, once: true, unsafe: true, resetsSettings: true,
			help: "Load stored settings, which the camera then starts with. `load factory` is factory-reset, and needs `confirm` too."},
		{name: "factory-reset", code: "LD", access: writeOnly, fixed: "0", once: true, resetsSettings: true,
			help:        "Return to the factory's settings. The user areas are kept.",
			destructive: "discards the present settings, and makes the factory's the ones that the camera starts with"},
		{name: "settings-area", code: "EA", access: readOnly, arg: areas, help: "Read which area was last loaded or saved."},
	}},
	{"port", []row{
		{name: "echo", code: "EB", arg: onOff, unsaved: true, help: "Make the camera repeat each line that it receives."},
	}},
}
