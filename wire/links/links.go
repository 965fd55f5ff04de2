// Package links describes every video link, with each of its layouts, depths and modes,
// for programs that choose one by name or try them all. The parser elements, the probe,
// the typefinder, the simulator and the benchmark are all made from these descriptions.
package links

import (
	"fmt"
	"slices"
	"strings"

	"github.com/camtap/camtap/wire"
)

// Variant is a link with the settings that cannot be measured.
type Variant struct {
	// Link is the name of the parser element without "parse".
	Link string
	// Properties are the element's properties that differ from their defaults, as gst-launch-1.0 takes them.
	Properties string
	// ClockBytes is the size of one clock, or one word, in a capture.
	ClockBytes int
	// Format is that of a typical camera's frames, which the encoder takes.
	Format wire.Format

	NewDecoder func(wire.Output, wire.Options) (wire.Decoder, error)
	// NewEncoder returns an encoder with a camera's timing.
	NewEncoder func() wire.Encoder
}

// String returns the parser element with its properties.
func (v Variant) String() string { return strings.TrimSpace(v.Link + "parse " + v.Properties) }

// Settings returns a value for each of the link's properties.
func (v Variant) Settings() Settings { return Named(v.Link).Complete(ParseSettings(v.Properties)) }

// Links returns every link.
func Links() []Link { return slices.Clone(table) }

// Named returns the link of this name, or the zero Link.
func Named(name string) Link {
	if i := slices.IndexFunc(table, func(l Link) bool { return l.Name == name }); i >= 0 {
		return table[i]
	}
	return Link{}
}

// All returns every variant. Each link's default comes before its others.
func All() (variants []Variant) {
	for _, l := range table {
		variants = append(variants, l.Variants()...)
	}
	return variants
}

// Variants returns the link's variants, the default first.
func (l Link) Variants() (variants []Variant) {
	for _, bus := range l.Buses {
		variants = append(variants, l.VariantsOn(bus)...)
	}
	return variants
}

// VariantsOn returns the variants that have one of the link's buses.
func (l Link) VariantsOn(bus Bus) (variants []Variant) {
	if bus.Variants == nil {
		bus.Variants = []string{""}
	}
	for _, properties := range bus.Variants {
		settings := l.Complete(ParseSettings(properties))
		variants = append(variants, Variant{
			Link: l.Name, Properties: properties, ClockBytes: bus.ClockBytes, Format: l.Format(settings),
			NewDecoder: func(out wire.Output, opt wire.Options) (wire.Decoder, error) {
				return l.NewDecoder(out, DecoderConfig{Options: opt, Settings: settings})
			},
			NewEncoder: func() wire.Encoder { return l.NewEncoder(settings, Style{}) },
		})
	}
	return variants
}

// VariantProperties names the properties that choose among the variants of any link.
// Unlike the others, they must be the same for the sender and the parser.
func VariantProperties() (names []string) {
	for _, l := range table {
		for _, p := range l.Properties {
			if !slices.Contains(names, p.Name) && len(l.Values(p.Name)) > 1 {
				names = append(names, p.Name)
			}
		}
	}
	return names
}

// Select returns the variant that a link's parser reads with these settings, which may include any others.
func Select(link string, given Settings) (Variant, error) {
	l, chosen := Named(link), Settings{}
	for name, value := range given {
		if len(l.Values(name)) > 1 {
			chosen[name] = value
		}
	}
	_, properties, _ := strings.Cut(l.Parser(chosen), " ")
	return Find(link, properties)
}

// Find returns a link's variant with the given properties, in any order and with the defaults left out.
func Find(link, properties string) (Variant, error) {
	sorted := func(text string) []string { return slices.Sorted(strings.FieldsSeq(text)) }
	var names, choices []string
	for _, v := range All() {
		names = append(names, v.Link)
		if v.Link != link {
			continue
		}
		if slices.Equal(sorted(v.Properties), sorted(properties)) {
			return v, nil
		}
		choices = append(choices, v.Properties)
	}
	if choices == nil {
		slices.Sort(names)
		return Variant{}, fmt.Errorf("%w: unknown link %q: choose from %s", wire.ErrConfig, link, strings.Join(slices.Compact(names), ", "))
	}
	return Variant{}, fmt.Errorf("%w: %s has no variant %q: choose from %q", wire.ErrConfig, link, properties, choices)
}
