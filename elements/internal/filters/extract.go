package filters

import (
	"image"
	"slices"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/rawformat"
	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/raw"
)

var extractClass = gstkit.Class{
	Name:        "grayextract",
	Title:       "Grey picture extractor",
	Kind:        "Filter/Converter/Video",
	Description: "Takes the exact grey picture out of frames that are mislabelled, or hold more than the picture",
	Pads:        filterPads(videoCaps(rawformat.Names(rawformat.AsLabelled)...), videoCaps(grey16, grey8)),
	New:         gstkit.AsFilter(newExtractor),
}

type extractor struct {
	el       *gstkit.Element
	settings rawformat.Options
	reader   rawformat.Reader
}

func newExtractor(el *gstkit.Element) *extractor {
	f := &extractor{el: el, settings: rawformat.Defaults}
	s := &f.settings
	gstkit.Enum(el, &s.Pixels, "pixels", "What the bytes are, whatever the caps call them", []gstkit.Choice[raw.Pixels]{
		{Value: rawformat.AsLabelled, Name: "auto", Blurb: "What the caps say; of a colour format, the luma"},
		{Value: raw.Gray16LE, Name: "gray16le", Blurb: "16-bit words, low byte first"},
		{Value: raw.Gray16BE, Name: "gray16be", Blurb: "16-bit words, high byte first"},
		{Value: raw.Gray8, Name: "gray8", Blurb: "One byte for each pixel"},
	})
	gstkit.Parsed(el, &s.Window, "window", "The part to keep, as X Y WIDTH HEIGHT in those pixels", imaging.ParseRectangle)
	gstkit.Parsed(el, &s.RasterPicture, "raster-picture",
		"With no window: WIDTHxHEIGHT to keep from the middle of a 720x576 or 1920x1080 frame", rawformat.ParseSize)
	return f
}

func (f *extractor) ConvertCaps(format gstkit.Structure, downstream bool) gstkit.Caps {
	s := gstkit.Load(f.el, &f.settings)
	if downstream {
		return gstkit.Caps{extractedFormat(format, s)}
	}
	common := geometry(format).Without("interlace-mode", "field-order", "pixel-aspect-ratio")
	if s != rawformat.Defaults {
		common = common.Without("width", "height")
	}
	var inputs gstkit.Caps
	for _, name := range rawformat.Names(s.Pixels) {
		if format.Allows("format", rawformat.Output(name, s.Pixels)) {
			inputs = append(inputs, common.With("format", name))
		}
	}
	return inputs
}

func (f *extractor) RankedInputs() []string {
	return rawformat.Names(gstkit.Load(f.el, &f.settings).Pixels)
}

// extractedFormat leaves open what it cannot work out, so that Configure is
// reached and can say what is wrong.
func extractedFormat(in gstkit.Structure, s rawformat.Options) gstkit.Structure {
	// Two woven fields are one picture: these cameras expose all rows at once.
	out := in.Without("format", "width", "height", "colorimetry", "chroma-site", "field-order").With("interlace-mode", "progressive")
	name := in.Text("format")
	width, hasWidth := in.Int("width")
	height, hasHeight := in.Int("height")
	reader, err := rawformat.NewReader(name, image.Pt(int(width), int(height)), s)
	if err != nil || !hasWidth || !hasHeight {
		if (!hasWidth || !hasHeight) && slices.Contains(rawformat.Names(s.Pixels), name) {
			out = out.With("format", rawformat.Output(name, s.Pixels))
		}
		return out.Without("bpp", "pixel-aspect-ratio").Without(framemeta.CapsFields...)
	}
	if reader.Relabelled {
		out = out.Without("bpp").Without(framemeta.CapsFields...)
	}
	if reader.Relabelled || reader.FromRaster {
		out = out.With("pixel-aspect-ratio", gstkit.Fraction{Num: 1, Den: 1})
	}
	return out.With("format", rawformat.Output(name, s.Pixels), "width", reader.Window.Dx(), "height", reader.Window.Dy())
}

func (f *extractor) Configure(in, _ *gstkit.VideoInfo) (err error) {
	f.reader, err = rawformat.NewReader(in.Format, image.Pt(in.Width, in.Height), gstkit.Load(f.el, &f.settings))
	return err
}

func (f *extractor) Transform(in, out *gstkit.Frame) error {
	out.Unmark(gstkit.Interlaced | gstkit.TopFieldFirst)
	src, dst := in.Planes[0], out.Planes[0]
	return f.reader.Read(wire.Plane{Pix: dst.Bytes, Stride: dst.Stride}, wire.Plane{Pix: src.Bytes, Stride: src.Stride})
}
