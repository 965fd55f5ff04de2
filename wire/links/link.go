package links

import (
	"image"
	"slices"
	"strconv"
	"strings"

	"github.com/camtap/camtap/wire"
)

// Link describes a video link. Treat its slices as read-only.
type Link struct {
	// Name is that of the parser element without "parse".
	Name string
	// Title names the link for people. LongTitle, if set, replaces it in the element's title.
	Title, LongTitle string
	// Summary says what the parser does.
	Summary string
	// Pixels and AuxPixels are the formats that the main picture and the second may have.
	Pixels, AuxPixels []wire.PixelFormat
	// FrameRate is the usual rate. RateOf, if set, tells the rate from the frames.
	FrameRate int
	RateOf    func(wire.Format, wire.Timing) (frames, seconds int)

	// Properties are those that the parser has beside the ones that all share.
	Properties []Property
	// Buses are the ways in which a capture holds the link, the default first.
	Buses []Bus

	// Format returns that of a typical camera's frames.
	Format     func(Settings) wire.Format
	NewDecoder func(wire.Output, DecoderConfig) (wire.Decoder, error)
	NewEncoder func(Settings, Style) wire.Encoder
}

// Property is a setting of a link: one of its Choices, a number if it has a Max, or else a boolean.
type Property struct {
	Name, Default, Help string
	// Choices are numbered by their position, so a new one goes at the end.
	Choices  []Choice
	Min, Max int
}

// Choice is one value of a property.
type Choice struct{ Name, Help string }

// Bus is one way in which a link's signals lie in the words of a capture.
type Bus struct {
	// Name tells the buses of a link apart.
	Name       string
	ClockBytes int
	Sync       Sync
	// Signals fill a word from bit 0 up.
	Signals []Signal
	// Variants lists each [Variant.Properties] that has this bus. Nil stands for the defaults alone.
	Variants []string
}

// Signal is a wire, or a group of them.
type Signal struct {
	Name string
	Bits int
}

// Sync is how a bus marks its rows and frames.
type Sync int

// The kinds of sync, from the hardest to imitate to the easiest.
const (
	SerialPackets Sync = iota // packets in the bytes of a serial line
	BusPackets                // packets in the words of a parallel bus
	TimingCodes               // FF 00 00 XY round each line
	WordCodes                 // other words round each line
	LaneCodes                 // 3FFF 0000 0000 CODE round each line, on each of four serial lanes
	SyncLane                  // two serial data lanes, then one of 7-bit sync words
	PortStrobes               // Camera Link's LVAL, FVAL and DVAL
	SyncWord                  // the lanes of SyncLane, each as seven bits of a word
	Strobes                   // the data, then a line strobe and a frame strobe
)

// HasCodes reports whether the sync has a pattern that other files do not hold by chance.
func (s Sync) HasCodes() bool { return s < PortStrobes }

// Settings are the values of a link's properties, as gst-launch-1.0 takes them.
type Settings map[string]string

// ParseSettings reads NAME=VALUE pairs that are separated by spaces.
func ParseSettings(text string) Settings {
	s := Settings{}
	for word := range strings.FieldsSeq(text) {
		if name, value, ok := strings.Cut(word, "="); ok {
			s[name] = value
		}
	}
	return s
}

// Int returns the value of a number, or zero.
func (s Settings) Int(name string) int {
	n, _ := strconv.Atoi(s[name])
	return n
}

// DecoderConfig is what any link's decoder is made from.
type DecoderConfig struct {
	wire.Options
	// Settings has a value for each property.
	Settings
	// Colour, if set, is asked as each frame begins whether to give UYVY.
	Colour func() bool
}

// Style is how a camera sends a link, in the ways that a decoder finds out for itself.
// An encoder reads only the fields that its link has. The zero value is the usual style.
type Style struct {
	// Raster is the active area round the picture. Native makes that the picture itself.
	Raster             image.Point
	Native, Interlaced bool
	// Horizon is the horizon sensor's timing.
	Horizon bool
	// Overlay writes row and frame numbers over the first pixels.
	Overlay bool
	// Gap is the number of idle words after each row.
	Gap int
}

// Complete returns a value for each of the link's properties: the one given, or the default.
func (l Link) Complete(given Settings) Settings {
	s := Settings{}
	for _, p := range l.Properties {
		if s[p.Name] = given[p.Name]; given[p.Name] == "" {
			s[p.Name] = p.Default
		}
	}
	return s
}

// Parser returns the parser element with those of the given settings that it has, and that are not its defaults.
func (l Link) Parser(given Settings) string {
	text := l.Name + "parse"
	for _, p := range l.Properties {
		if value := given[p.Name]; value != "" && value != p.Default {
			text += " " + p.Name + "=" + value
		}
	}
	return text
}

// Values returns those that a property takes among the link's variants, the default first.
func (l Link) Values(property string) (values []string) {
	for _, v := range l.Variants() {
		if value := v.Settings()[property]; value != "" && !slices.Contains(values, value) {
			values = append(values, value)
		}
	}
	return values
}
