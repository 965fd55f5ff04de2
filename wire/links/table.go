package links

import (
	"slices"
	"strings"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/bt1120"
	"github.com/camtap/camtap/wire/bt656"
	"github.com/camtap/camtap/wire/cameralink"
	"github.com/camtap/camtap/wire/cml"
	"github.com/camtap/camtap/wire/cmos"
	"github.com/camtap/camtap/wire/lvdsf"
	"github.com/camtap/camtap/wire/lvdsh"
	"github.com/camtap/camtap/wire/sd16b"
)

// CDS2 is the elements that decode the MicroIII's CDS_2, which is not a link but a content of CMOS rows.
const CDS2 = "cmosparse word-bits=32 depth=16 ! cds2split"

var table = []Link{{
	Name: "sd16b", Title: "SD16B", LongTitle: "Dali SD16B", Pixels: []wire.PixelFormat{wire.Gray16}, FrameRate: 14,
	Summary: "Turns the serial or SPI bytes of a Dali SD16B into frames and readings",
	Buses:   []Bus{{ClockBytes: 1, Sync: SerialPackets, Signals: data(8)}},
	Format: func(Settings) wire.Format {
		return wire.Format{Width: sd16b.Width, Height: sd16b.Height, Pixel: wire.Gray16, Depth: 14}
	},
	NewDecoder: func(out wire.Output, c DecoderConfig) (wire.Decoder, error) {
		return sd16b.NewDecoder(out, sd16b.Config{Options: c.Options})
	},
	NewEncoder: func(Settings, Style) wire.Encoder { return sd16b.Encoder{} },
}, {
	Name: "bt656", Title: "BT.656", Pixels: greyOrColour, FrameRate: 50, RateOf: palRate,
	Summary:    "Turns a capture of BT.656, progressive or interlaced, into frames",
	Properties: []Property{topField},
	Buses:      []Bus{{ClockBytes: 1, Sync: TimingCodes, Signals: data(8)}},
	Format:     thermal(8),
	NewDecoder: func(out wire.Output, c DecoderConfig) (wire.Decoder, error) {
		return bt656.NewDecoder(out, bt656.Config{Options: c.Options, Colour: c.Colour, BottomFirst: c.Int("top-field") == 1})
	},
	NewEncoder: func(_ Settings, s Style) wire.Encoder {
		return &bt656.Encoder{Interlaced: s.Interlaced, Native: s.Native, Width: s.Raster.X, Height: s.Raster.Y}
	},
}, {
	Name: "bt1120", Title: "BT.1120", Pixels: greyOrColour, FrameRate: 50,
	Summary: "Turns a capture of BT.1120 into frames",
	Properties: []Property{{Name: "luma-byte", Default: "auto", Help: "Which byte of a word is the luma", Choices: []Choice{
		{"auto", "The one that varies while the other stays 0x80; until that is seen, the low"},
		{"low", "Bits 0 to 7"},
		{"high", "Bits 8 to 15"},
	}}, topField},
	Buses:  []Bus{{ClockBytes: 2, Sync: TimingCodes, Signals: data(16)}},
	Format: thermal(8),
	NewDecoder: func(out wire.Output, c DecoderConfig) (wire.Decoder, error) {
		luma := constant[bt1120.LumaByte](c.Settings["luma-byte"], "auto", "low", "high")
		return bt1120.NewDecoder(out, bt1120.Config{Options: c.Options, Luma: luma, Colour: c.Colour, BottomFirst: c.Int("top-field") == 1})
	},
	NewEncoder: func(_ Settings, s Style) wire.Encoder {
		return &bt1120.Encoder{Interlaced: s.Interlaced, Native: s.Native, Width: s.Raster.X, Height: s.Raster.Y}
	},
}, {
	Name: "lvdsf", Title: "LVDS_F", Pixels: greys, FrameRate: 50,
	Summary: "Turns a capture of the three-lane LVDS of the LGC6122 or the horizon sensor into frames",
	Properties: lvdsProperties("A byte a clock: bit 0 the low lane, bit 1 the high lane, bit 2 sync",
		"32 bits a pixel: bits 0 to 13 the pixel, bits 14 to 20 the sync word"),
	Buses: []Bus{
		{"bits", 1, SyncLane, []Signal{{"the low lane", 1}, {"the high lane", 1}, {"the sync lane", 1}}, lvdsBits},
		{"words", 4, SyncWord, []Signal{{"the low lane", 7}, {"the high lane", 7}, {"the sync lane", 7}}, lvdsWords},
	},
	Format: thermalOfDepth,
	NewDecoder: func(out wire.Output, c DecoderConfig) (wire.Decoder, error) {
		return lvdsf.NewDecoder(out, lvdsf.Config{Options: c.Options, Layout: lvdsLayout[lvdsf.Layout](c.Settings), Depth: c.Int("depth")})
	},
	NewEncoder: func(s Settings, style Style) wire.Encoder {
		return &lvdsf.Encoder{Layout: lvdsLayout[lvdsf.Layout](s), Horizon: style.Horizon}
	},
}, {
	Name: "lvdsh", Title: "LVDS_H", Pixels: greys, FrameRate: 50,
	Summary: "Turns a capture of the four-lane LVDS of the LGC6122 or the MicroIII into frames",
	Properties: lvdsProperties("A byte a clock edge, with lanes 0 to 3 in bits 0 to 3",
		"16 bits for each lane word, in the order of the lanes"),
	Buses: []Bus{
		{"bits", 1, LaneCodes, []Signal{{"lane 0", 1}, {"lane 1", 1}, {"lane 2", 1}, {"lane 3", 1}}, lvdsBits},
		{"words", 2, WordCodes, data(14), lvdsWords},
	},
	Format: thermalOfDepth,
	NewDecoder: func(out wire.Output, c DecoderConfig) (wire.Decoder, error) {
		return lvdsh.NewDecoder(out, lvdsh.Config{Options: c.Options, Layout: lvdsLayout[lvdsh.Layout](c.Settings), Depth: c.Int("depth")})
	},
	NewEncoder: func(s Settings, _ Style) wire.Encoder { return &lvdsh.Encoder{Layout: lvdsLayout[lvdsh.Layout](s)} },
}, {
	Name: "cml", Title: "CML", Pixels: greys, AuxPixels: []wire.PixelFormat{wire.Gray8}, FrameRate: 50,
	Summary: "Turns the CML packets of the LGC6122 into frames; the 8-bit half of a mixed stream is on aux",
	Properties: []Property{{
		Name: "overlay", Default: "replace", Help: "What becomes of the row numbers and frame counter that a sensor writes over pixels",
		Choices: []Choice{{"replace", "Replace each by the nearest true pixel on its right"}, {"keep", "Leave them in the picture"}},
	}},
	Buses:  []Bus{{ClockBytes: 2, Sync: BusPackets, Signals: data(16)}},
	Format: thermal(14),
	NewDecoder: func(out wire.Output, c DecoderConfig) (wire.Decoder, error) {
		return cml.NewDecoder(out, cml.Config{Options: c.Options, KeepOverlay: c.Settings["overlay"] == "keep"})
	},
	NewEncoder: func(_ Settings, s Style) wire.Encoder { return &cml.Encoder{Overlay: s.Overlay, Gap: s.Gap} },
}, {
	Name: "cmos", Title: "CMOS", LongTitle: "Parallel CMOS", Pixels: greys, FrameRate: 50,
	Summary: "Turns a capture of a parallel bus with HS and VS into frames",
	Properties: []Property{
		{Name: "word-bits", Default: "16", Min: 16, Max: 32, Help: "Bits in a word: 16 (HS in bit 14, VS in 15) or 32 (HS in bit 16, VS in 17)"},
		{Name: "depth", Default: "14", Min: 8, Max: 16, Help: "Bits in a pixel: 8, 14 or, in 32-bit words, 16"},
	},
	Buses: []Bus{
		{"16-bit words", 2, Strobes, data(14, "HS", "VS"), []string{"", "depth=8"}},
		{"32-bit words", 4, Strobes, data(16, "HS", "VS"), []string{"word-bits=32", "word-bits=32 depth=8", "word-bits=32 depth=16"}},
	},
	Format: thermalOfDepth,
	NewDecoder: func(out wire.Output, c DecoderConfig) (wire.Decoder, error) {
		return cmos.NewDecoder(out, cmos.Config{Options: c.Options, WordBits: c.Int("word-bits"), Depth: c.Int("depth")})
	},
	NewEncoder: func(s Settings, _ Style) wire.Encoder { return &cmos.Encoder{WordBits: s.Int("word-bits")} },
}, {
	Name: "cameralink", Title: "Camera Link", Pixels: greys, AuxPixels: greys, FrameRate: 30, RateOf: ad081clRate,
	Summary: "Turns a capture of base Camera Link into frames; the second picture of a dual mode is on aux",
	Properties: []Property{
		{Name: "layout", Default: "tx", Help: "Where the ports lie in a word", Choices: []Choice{
			{"tx", "Bit n is Tx n"},
			{"ports", "Ports A, B and C are bytes 0, 1 and 2"},
		}},
		{Name: "mode", Default: "mono10", Help: "Which pictures the ports carry", Choices: []Choice{
			{"mono8", "8 bits on A"},
			{"mono10", "10 bits on A and B"},
			{"mono12", "12 bits on A and B"},
			{"mono14", "14 bits on A and B"},
			{"mono16", "16 bits on A and B"},
			{"dual8", "Two pictures of 8 bits, on A and on B"},
			{"dual10", "Two pictures of 10 bits, on A and on C, with their high bits on B"},
		}},
		{Name: "dval", Default: "true", Help: "Whether a pixel needs DVAL as well as LVAL and FVAL"},
	},
	Buses:  []Bus{{ClockBytes: 4, Sync: PortStrobes, Signals: data(24, "LVAL", "FVAL", "DVAL", "bit 27"), Variants: portVariants()}},
	Format: func(s Settings) wire.Format { return portMode(s).Format(1024, 768) },
	NewDecoder: func(out wire.Output, c DecoderConfig) (wire.Decoder, error) {
		return cameralink.NewDecoder(out, cameralink.Config{
			Options: c.Options, Layout: portLayout(c.Settings), Mode: portMode(c.Settings), IgnoreDVAL: c.Settings["dval"] == "false",
		})
	},
	NewEncoder: func(s Settings, style Style) wire.Encoder {
		return &cameralink.Encoder{Layout: portLayout(s), Mode: portMode(s), LineGap: style.Gap}
	},
}}

var (
	greys        = []wire.PixelFormat{wire.Gray16, wire.Gray8}
	greyOrColour = []wire.PixelFormat{wire.Gray8, wire.UYVY}

	topField  = Property{Name: "top-field", Default: "0", Max: 1, Help: "Which field of an interlaced frame holds row 0"}
	lvdsBits  = []string{"", "depth=8"}
	lvdsWords = []string{"layout=words", "layout=words depth=8"}
	portModes = []string{"mono10", "mono8", "mono12", "mono14", "mono16", "dual8", "dual10"}
)

// data returns a data bus, with single wires above it.
func data(bits int, wires ...string) []Signal {
	signals := []Signal{{"the data", bits}}
	for _, name := range wires {
		signals = append(signals, Signal{name, 1})
	}
	return signals
}

func thermal(depth int) func(Settings) wire.Format {
	f := wire.Format{Width: 640, Height: 512, Pixel: wire.Gray16, Depth: depth}
	if depth == 8 {
		f.Pixel = wire.Gray8
	}
	return func(Settings) wire.Format { return f }
}

func thermalOfDepth(s Settings) wire.Format { return thermal(s.Int("depth"))(s) }

// constant returns the constant that a name stands for, given the names in the order of the constants.
func constant[T ~int](name string, names ...string) T { return T(slices.Index(names, name)) }

func lvdsProperties(bitsHelp, wordsHelp string) []Property {
	return []Property{
		{Name: "layout", Default: "bits", Help: "How the lanes lie in the capture", Choices: []Choice{{"bits", bitsHelp}, {"words", wordsHelp}}},
		{Name: "depth", Default: "14", Min: 8, Max: 14, Help: "Bits in a pixel: 14, or 8 for the DRC and OSD sources"},
	}
}

func lvdsLayout[T ~int](s Settings) T { return constant[T](s["layout"], "bits", "words") }

func portMode(s Settings) cameralink.Mode { return constant[cameralink.Mode](s["mode"], portModes...) }

func portLayout(s Settings) cameralink.Layout {
	return constant[cameralink.Layout](s["layout"], "tx", "ports")
}

func portVariants() (variants []string) {
	for _, layout := range []string{"", "layout=ports"} {
		variants = append(variants, layout)
		for _, mode := range portModes[1:] {
			variants = append(variants, strings.TrimSpace("mode="+mode+" "+layout))
		}
	}
	return variants
}
