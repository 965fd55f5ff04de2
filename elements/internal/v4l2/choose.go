package v4l2

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/rawformat"
)

const (
	rawVideo   = "video/x-raw"
	bayerVideo = "video/x-bayer"
)

var (
	// bayerFormats have one byte for each pixel. A MIPI driver gives RAW8 one of these names.
	bayerFormats = []string{"bggr", "gbrg", "grbg", "rggb"}
	// deepCodes are V4L2's grey formats that have more than 8 bits and fewer than 16.
	deepCodes = []string{"Y10", "Y12", "Y14", "Y10B", "Y10P", "Y12P", "Y14P"}
)

// offer is one format at one size, or at a range of sizes.
type offer struct {
	gstkit.Structure
	format string
}

// listOffers splits a device's caps, and keeps the formats that can be read: the deepest first, Bayer last.
func listOffers(caps gstkit.Caps) (offers []offer) {
	for _, name := range slices.Concat(rawformat.Names(rawformat.AsLabelled), bayerFormats) {
		for _, s := range caps {
			if s.Name != rawVideo && s.Name != bayerVideo || !s.Allows("format", name) {
				continue
			}
			for _, width := range s.Choices("width") {
				for _, height := range s.Choices("height") {
					o := gstkit.NewStructure(s.Name, "format", name, "width", width, "height", height)
					if rate := s.Value("framerate"); rate != nil {
						o = o.With("framerate", rate)
					}
					offers = append(offers, offer{o, name})
				}
			}
		}
	}
	return offers
}

func nearestSize(s gstkit.Structure, size image.Point) image.Point {
	return image.Pt(s.Nearest("width", size.X), s.Nearest("height", size.Y))
}

func withSize(s gstkit.Structure, size image.Point) gstkit.Structure {
	return s.With("width", size.X, "height", size.Y)
}

// asGrey is the format in which a Bayer-labelled one leaves the element.
func asGrey(s gstkit.Structure) gstkit.Structure {
	s = s.With("format", "GRAY8").Without("colorimetry")
	s.Name = rawVideo
	return s
}

// chooseFormat tells v4l2src which format to take, and returns what the user should know of the choice.
func (s *session) chooseFormat(settings settings, pad *gstkit.Pad) (warning, err error) {
	caps := s.v4l2src.OfferedFormats()
	offers, codes := listOffers(caps), s.device.Formats()
	if offers == nil {
		return nil, fmt.Errorf("%s offers %s, which cannot be read: camtap needs Y16, GREY, 8-bit Bayer, YUV or RGB",
			settings.device, strings.Join(codes, ", "))
	}
	var plain, bayer gstkit.Caps
	for _, o := range offers {
		if settings.format != "" && !strings.EqualFold(settings.format, o.format) {
			continue
		}
		if settings.size != (image.Point{}) {
			if nearestSize(o.Structure, settings.size) != settings.size {
				continue
			}
			o.Structure = withSize(o.Structure, settings.size)
		}
		if o.Name == bayerVideo {
			bayer = append(bayer, o.Structure)
		} else {
			plain = append(plain, o.Structure)
		}
	}
	if plain == nil && bayer == nil {
		return nil, fmt.Errorf("%s does not have that size or format; it offers %s", settings.device, describeOffers(offers))
	}
	fitting := pad.PeerCaps(plain)
	if len(fitting) == 0 {
		fitting = slices.DeleteFunc(bayer, func(b gstkit.Structure) bool { return len(pad.PeerCaps(gstkit.Caps{asGrey(b)})) == 0 })
	}
	if len(fitting) == 0 {
		return nil, fmt.Errorf("the next element takes none of the formats of %s, so put grayextract before it; the device offers %s",
			settings.device, describeOffers(offers))
	}

	chosen := s.largest(fitting)
	if settings.size == (image.Point{}) && s.device.DetectsTimings() {
		chosen = chosen.Without("width", "height", "framerate") // v4l2src follows the signal
	}
	return deeperFormat(settings, chosen.Text("format"), offers, codes), s.sink.Set("caps", s.withFieldOrder(chosen, caps))
}

// withFieldOrder writes caps for whole frames and, unless the driver can weave, for single fields.
// They state the mode because v4l2src also offers fields without their caps feature, and then fails on them.
func (s *session) withFieldOrder(format gstkit.Structure, offered gstkit.Caps) string {
	frames := format.With("interlace-mode", gstkit.List{"progressive", "interleaved"}).String()
	hasFields := slices.ContainsFunc(offered, func(o gstkit.Structure) bool { return o.Text("interlace-mode") == "alternate" })
	if hasFields && s.device.Weaves() { // given the choice, v4l2src takes fields
		return frames
	}
	return frames + strings.Replace(format.With("interlace-mode", "alternate").String(), format.Name, format.Name+"(format:Interlaced)", 1)
}

// largest picks the size for the first format. A range of sizes means a scaler, which should stay off.
func (s *session) largest(formats gstkit.Caps) (best gstkit.Structure) {
	unscaled, most := image.Pt(s.device.UnscaledSize()), -1
	for _, f := range formats {
		if size := nearestSize(f, unscaled); f.Text("format") == formats[0].Text("format") && size.X*size.Y > most {
			best, most = gstkit.NewStructure(f.Name, "format", f.Text("format"), "width", size.X, "height", size.Y), size.X*size.Y
			if rate := f.Value("framerate"); rate != nil {
				best = best.With("framerate", rate)
			}
		}
	}
	return best
}

// deeperFormat says why the chosen format is not the device's deepest, unless the user chose it.
func deeperFormat(settings settings, chosen string, offers []offer, codes []string) error {
	if settings.format != "" || strings.HasPrefix(chosen, "GRAY16") {
		return nil
	}
	if deep := slices.DeleteFunc(slices.Clone(offers), func(o offer) bool { return !strings.HasPrefix(o.format, "GRAY16") }); len(deep) > 0 {
		return fmt.Errorf("reading %s as %s, although it also offers %s", settings.device, chosen, describeOffers(deep))
	}
	if i := slices.IndexFunc(codes, func(code string) bool { return slices.Contains(deepCodes, code) }); i >= 0 {
		return fmt.Errorf("reading %s as %s, because its deeper format %s cannot be read", settings.device, chosen, codes[i])
	}
	return nil
}

// describeOffers writes "GRAY16_LE, GRAY8 at 640x512, 320x256; YUY2 at 640x480".
func describeOffers(offers []offer) string {
	var formats []string
	sizes := map[string][]string{}
	for _, o := range offers {
		least, most := nearestSize(o.Structure, image.Pt(1, 1)), nearestSize(o.Structure, image.Pt(1<<16, 1<<16))
		size := fmt.Sprintf("%dx%d", least.X, least.Y)
		if most != least {
			size += fmt.Sprintf(" to %dx%d", most.X, most.Y)
		}
		if sizes[o.format] == nil {
			formats = append(formats, o.format)
		}
		if !slices.Contains(sizes[o.format], size) {
			sizes[o.format] = append(sizes[o.format], size)
		}
	}
	var text strings.Builder
	for i, format := range formats {
		text.WriteString(format)
		if i+1 < len(formats) && slices.Equal(sizes[format], sizes[formats[i+1]]) {
			text.WriteString(", ")
		} else {
			text.WriteString(" at " + strings.Join(sizes[format], ", ") + "; ")
		}
	}
	return strings.TrimSuffix(text.String(), "; ")
}
