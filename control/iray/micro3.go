package iray

import (
	"sync"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// MicroIII returns the table of the IRay MicroIII.
func MicroIII() *control.Camera { return micro3() }

var micro3 = sync.OnceValue(func() *control.Camera {
	camera := newCamera("micro3", "IRay MicroIII", control.WatchRules{Heartbeat: coreTemperature.name},
		microCorrection, microPicture, microOutput,
		group{"status", []row{fpaTemperature, coreTemperature, partNumber, serialNumber}},
		microRadiometry, microMeasuring, microOverlay, microCalibration,
		group{"storage", []row{save, factoryReset}},
		group{"port", []row{baud()}})
	camera.CentreReading = centreTemperature.name
	return camera
})

// coreType is the low bit of a correction, with the top bit set for a radiometric core.
func coreType(correction int) field {
	return u8(control.OneOf("core", option("radiometric", 0x80|correction), option("imaging", correction)).Or("radiometric"))
}

const imagingCores = " Add `imaging` for a core that does not measure temperature."

var microCorrection = group{"correction", []row{
	{name: "shutter", word: 0x0111, write: layout{op(2), coreType(1)}, action: true, once: true, timeout: correctionTimeout,
		help: "Correct non-uniformity against the shutter. The picture freezes for up to 1 s." + imagingCores},
	{name: "background-correction", word: 0x0111, write: layout{op(2), coreType(0)}, action: true, once: true, timeout: correctionTimeout,
		help: "Correct non-uniformity against the scene, which must be uniform." + imagingCores},
	autoShutter,
	{name: "auto-shutter-interval", word: 0x0103, write: layout{op(1), u8(control.Integer("interval", 0, 255).In("min"))},
		help: "Set the time between automatic corrections.", examples: []string{"auto-shutter-interval 10"}},
	{name: "auto-shutter-drift", word: 0x0104, write: layout{op(1), fixed(control.Number("drift", 0, 25.5, 0.1).In("K"), 1)},
		help: "Set the change of temperature that starts an automatic correction.", examples: []string{"auto-shutter-drift 1.5"}},
}}

var palettes = control.OneOf("palette",
	option("white-hot", 0), option("black-hot", 1), option("rainbow", 2), option("rainbow-hc", 3),
	option("iron", 4, "ironbow"), option("lava", 5), option("sky", 6), option("mid-grey", 7, "mid-gray"),
	option("grey-red", 8, "gray-red"), option("purple-orange", 9), option("special-1", 10), option("warning-red", 11),
	option("ice-fire", 12), option("cyan-red", 13), option("special-2", 14), option("gradient-red", 15),
	option("gradient-green", 16), option("gradient-yellow", 17, "gradient-blue"),
	option("warning-green", 18), option("warning-blue", 19))

var microPicture = group{"picture", []row{
	{name: "zoom", word: 0x0140, write: layout{op(2), zoom(8, true)},
		help:     "Magnify the centre of the picture. Give the sensor's size if it is not 640x512.",
		examples: []string{"zoom 2", "zoom 2.5", "zoom 2 384x288", "zoom 1", "zoom 3", "zoom 4", "zoom 5", "zoom 6", "zoom 7", "zoom 8"}},
	flip,
	{name: "palette", word: 0x0142, write: layout{op(2), u8(palettes)},
		help: "Colour the picture. The manual calls one palette both gradient-yellow and gradient-blue; either name works."},
	polarity.withHelpNote(" These are the first two palettes."),
	{name: "warning-threshold", word: 0x014B, help: "Set the grey level at which a warning palette starts to colour.",
		write:    layout{op(1), u8(control.Integer("level", 0, 255)), u8(table.Numbered("colour", "red", "green", "blue"))},
		examples: []string{"warning-threshold 240 red", "warning-threshold 240 green", "warning-threshold 240 blue"}},
	{name: "agc", word: 0x011F, write: layout{op(1), u8(table.Numbered("mode", "manual", "auto-0", "auto-1"))},
		help: "Choose how contrast and brightness are set."},
	{name: "agc-region", word: 0x012B, write: rectangle(op(1)), read: layout{op(0)}, check: checkRectangle,
		help: "Set the region of interest for automatic gain.", examples: []string{"agc-region 88 60 296 236"}},
	{name: "contrast", word: 0x0122, write: layout{op(1), u8(control.Integer("level", 0, 255))},
		help: "Set the contrast. It needs `agc manual`.", examples: []string{"contrast 139"}},
	{name: "brightness", word: 0x0123, write: layout{op(1), u16(control.Integer("level", 0, 511))},
		help: "Set the brightness. It needs `agc manual`.", examples: []string{"brightness 208"}},
	{name: "dde", word: 0x011A, write: layout{op(2), onOff}, help: "Enhance detail."},
	{name: "dde-level", word: 0x0119, write: layout{op(1), scaled(control.Integer("level", 0, 7), 1, 1, 1)},
		help: "Set the strength of detail enhancement. It needs `dde on`.", examples: []string{"dde-level 2"}},
	spatialFilter,
	{name: "crosshair", word: 0x0143, help: "Show the crosshair, in one of four styles; on is the first.",
		write: layout{op(2), u8(control.OneOf("style", option("off", 0), option("on", 0x80, "style-1"),
			option("style-2", 0x81), option("style-3", 0x82), option("style-4", 0x83)))}},
	crosshairPosition,
	{name: "crosshair-move", word: 0x0144, write: layout{op(2), step(crosshairDirection), op(0, 0, 0, 0)}, action: true, once: true,
		help: "Move the crosshair one short or long step.", examples: longSteps("crosshair-move")},
}}

func longSteps(name string) []string {
	return []string{name + " up long", name + " down long", name + " left long", name + " right long"}
}

var microOutput = group{"output", []row{
	{name: "video-source", word: 0x015C, pixels: control.ChoosesSource, temperatureChoices: []string{"temp"},
		help: "Choose what the digital output carries: org (raw), nuc (corrected), drc (enhanced), temp (temperature) " +
			"or dns (denoised). bt656, bt1120 and cds2 take only drc.",
		write: layout{op(1), u8(control.OneOf("source",
			option("org", 0), option("nuc", 1), option("drc", 2), option("temp", 4), option("dns", 5)))}},
	{name: "video-interface", word: 0x015D, pixels: control.ChoosesInterface, temperatureChoices: []string{"cds2"},
		help: "Choose the digital output. bt656, bt1120 and cds2 need `video-source drc`.",
		write: layout{op(2), u16(control.OneOf("interface", option("cmos", 2, "lvcmos"), option("lvds", 3),
			option("bt656", 4, "bt.656"), option("bt1120", 5, "bt.1120"), option("cds2", 0x8005, "cds-2"), option("off", 0)))}},
	{name: "video-size", word: 0x014F, help: "Set the size of the output. A 384x288 core gives only 720x576.",
		write: layout{op(2), u32(control.OneOf("size", option("720x576", 576<<16|720), option("640x512", 512<<16|640)))}},
	{name: "analogue-video", word: 0x013D, write: layout{op(2), onOff}, help: "Switch the CVBS output."},
	{name: "analogue-standard", word: 0x013F, write: layout{op(2), u8(table.Numbered("standard", "ntsc", "pal"))},
		help: "Choose the standard of the CVBS output."},
	{name: "freeze", word: 0x013E, write: layout{op(2), onOff}, help: "Freeze the video."},
}}

const temperatureCalibrationChanged = "changes the core's temperature calibration"

var blackbodyPoint = fixed(control.Integer("temperature", -40, 1000).In(celsius), 2)

var microCalibration = group{"calibration", []row{
	badPixelCursor,
	{name: "bad-pixel-move", word: 0x0144, write: layout{op(2), step(cursorDirection)}, action: true, once: true,
		help: "Move the bad-pixel cursor by 1 pixel (short) or 20 (long).", examples: longSteps("bad-pixel-move")},
	badPixelAdd,
	{name: "bad-pixel-undo", word: 0x0190, write: layout{op(1, 2)}, once: true, unsafe: true,
		help: "Take back an addition to the bad-pixel table."},
	badPixelScan,
	{name: "bad-pixel-save", word: 0x0190, write: layout{op(1, 5)}, once: true, timeout: flashTimeout,
		help: "Store the bad-pixel table.", destructive: badPixelsRewritten},
	{name: "bad-pixel-restore", word: 0x0190, write: layout{op(1, 6)}, once: true, timeout: flashTimeout,
		help: "Restore the bad-pixel table.", destructive: "discards the changes to the bad-pixel table"},
	vignetteCapture,
	vignetteSave,
	vignetteClear,
	{name: "lens-calibration", word: 0x01A0, action: true, once: true, unsafe: true, timeout: scanTimeout,
		help:  "Calibrate the gain for a lens: capture a cold uniform scene, then a hot one, then compute.",
		write: layout{op(1), u8(control.OneOf("step", option("cold", 0x0A, "low"), option("hot", 0x0B, "high"), option("compute", 0x0C)))}},
	{name: "lens-calibration-save", word: 0x01A0, write: layout{op(1, 0x0D)}, once: true, timeout: flashTimeout,
		help: "Store the lens calibration.", destructive: "overwrites the lens calibration in flash"},
	{name: "lens-calibration-clear", word: 0x01A0, write: layout{op(1, 0x0E)}, once: true, timeout: flashTimeout,
		help: "Remove the lens calibration.", destructive: "erases the lens calibration"},
	{name: "calibration-one-point", word: 0x076E, write: layout{op(2), blackbodyPoint}, action: true, once: true, timeout: scanTimeout,
		help:        "Calibrate temperature against one blackbody in view.",
		destructive: temperatureCalibrationChanged, examples: []string{"calibration-one-point 25 confirm"}},
	{name: "calibration-two-point", word: 0x076F, write: layout{op(2), blackbodyPoint}, action: true, once: true, timeout: scanTimeout,
		help:        "Calibrate temperature against two blackbodies: send it for each in turn (assumed).",
		destructive: temperatureCalibrationChanged, examples: []string{"calibration-two-point 25 confirm"}},
	{name: "calibration-save", word: 0x076A, write: layout{op(2, 0)}, once: true, timeout: flashTimeout,
		help: "Use and store the new temperature calibration.", destructive: "overwrites your temperature calibration in flash"},
	{name: "calibration-clear", word: 0x076B, write: layout{op(2, 0)}, once: true, timeout: flashTimeout,
		help: "Return to the factory's temperature calibration.", destructive: "erases your temperature calibration"},
}}
