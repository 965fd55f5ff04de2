package parsers

import (
	"fmt"

	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/sd16b"
)

var sd16bLink = links.Named("sd16b")

// NewSD16BStream makes an element, in its constructor, decode as sd16bparse does, with the
// properties crop, framerate, on-damage and stats, and the readings as messages.
//
// A source passes deliver, which is given each frame, owned, in place of the pad. It must send that
// frame on before it writes a further row, which could change the caps. onPacket, if not nil,
// sees each packet that is not a row.
func NewSD16BStream(el *gstkit.Element, deliver func(gstkit.Buffer) error, onPacket func(sd16b.Packet)) *Stream {
	var s *Stream
	s = newStream(el, fps(sd16bLink.FrameRate), func(out wire.Output, opt wire.Options) (wire.Decoder, error) {
		return sd16b.NewDecoder(out, sd16b.Config{Options: opt, OnPacket: func(p sd16b.Packet) {
			if !s.hidden {
				s.postReadings(p)
			}
			if onPacket != nil {
				onPacket(p)
			}
		}})
	})
	s.src.deliver = deliver
	return s
}

func (s *Stream) postReadings(p sd16b.Packet) {
	post := func(name string, value any, unit string, more ...any) {
		text := fmt.Sprint(value)
		if unit != "" {
			text = fmt.Sprintf("%.1f %s", value, unit)
		}
		s.readings.Post(s.el, gstkit.NewStructure(commands.Reading, "name", name, "text", text, "value", value, "unit", unit).With(more...))
	}
	if celsius, ok := p.Detector(); ok {
		post("fpa-temperature", celsius, "°C")
	}
	if spots, ok := p.Spots(); ok {
		names := [...]string{"max-temperature", "centre-temperature", "min-temperature", "spot-temperature"}
		for i, spot := range [...]sd16b.Spot{spots.Max, spots.Centre, spots.Min, spots.Chosen} {
			post(names[i], spot.Celsius, "°C", "x", spot.X, "y", spot.Y)
		}
	}
	if version, ok := p.Version(); ok {
		post("id", version.ID, "")
		post("firmware", version.Firmware, "")
	}
}
