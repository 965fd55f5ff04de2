package parsers

import (
	"image"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/cameralink"
)

var cameraLinkClass = description{
	link: "cameralink", title: "Camera Link", does: "Turns a capture of base Camera Link into frames; the second picture of a dual mode is on aux",
	src: greyCaps, aux: greyCaps, build: newCameraLink,
}.class()

func newCameraLink(el *gstkit.Element) (s *Stream) {
	var settings cameralink.Config
	dval := true
	gstkit.Enum(el, &settings.Layout, "layout", "Where the ports lie in a word", []gstkit.Choice[cameralink.Layout]{
		{Value: cameralink.Tx, Name: "tx", Blurb: "Bit n is Tx n"},
		{Value: cameralink.Ports, Name: "ports", Blurb: "Ports A, B and C are bytes 0, 1 and 2"},
	})
	gstkit.Enum(el, &settings.Mode, "mode", "Which pictures the ports carry", []gstkit.Choice[cameralink.Mode]{
		{Value: cameralink.Mono8, Name: "mono8", Blurb: "8 bits on A"},
		{Value: cameralink.Mono10, Name: "mono10", Blurb: "10 bits on A and B"},
		{Value: cameralink.Mono12, Name: "mono12", Blurb: "12 bits on A and B"},
		{Value: cameralink.Mono14, Name: "mono14", Blurb: "14 bits on A and B"},
		{Value: cameralink.Mono16, Name: "mono16", Blurb: "16 bits on A and B"},
		{Value: cameralink.Dual8, Name: "dual8", Blurb: "Two pictures of 8 bits, on A and on B"},
		{Value: cameralink.Dual10, Name: "dual10", Blurb: "Two pictures of 10 bits, on A and on C, with their high bits on B"},
	})
	gstkit.Var(el, &dval, "dval", "Whether a pixel needs DVAL as well as LVAL and FVAL")
	s = newMeasuredStream(el, fps(0), func(out wire.Output, opt wire.Options) (wire.Decoder, error) {
		cfg := gstkit.Load(el, &settings)
		cfg.Options, cfg.IgnoreDVAL = opt, !gstkit.Load(el, &dval)
		return cameralink.NewDecoder(out, cfg)
	})
	s.usualRate = func(f wire.Format) gstkit.Fraction {
		timing := s.decoder.Timing()
		if s.active.crop == (image.Point{}) {
			timing.Width, timing.Height = f.Width, f.Height // those of a damaged frame do not count
		}
		return ad081clRate(timing)
	}
	return s
}

// The AD-081CL's timing, from sections 7.2.4 and 7.2.5 of its manual.
const (
	ad081clClock      = 33_750_000
	ad081clWidth      = 1024
	ad081clLine       = 1420 // clocks
	ad081clBinnedLine = 1720
	ad081clBlankLines = 4 // with FVAL low
)

// ad081clScans gives the lines in a frame period, by the rows of the scan.
var ad081clScans = map[int]int{768: 792, 384: 492, 192: 348, 96: 276}

// ad081clRate returns the rate of an AD-081CL's partial or binned scan, and 30 for any other frames.
func ad081clRate(t wire.Timing) gstkit.Fraction {
	const wordBytes = 4
	line, binning := ad081clLine, 1
	if t.LineBytes == wordBytes*ad081clBinnedLine {
		line, binning = ad081clBinnedLine, 2
	}
	for rows, lines := range ad081clScans {
		isPicture := t.Width == ad081clWidth && t.Height == rows/binning
		// With dval=false, the optical black and the skipped lines are rows too.
		isRaster := t.LineBytes == wordBytes*line && t.Height == lines/binning-ad081clBlankLines
		if (isPicture || isRaster) && (rows < 768 || binning > 1) {
			return gstkit.Fraction{Num: ad081clClock, Den: line * lines / binning}
		}
	}
	return fps(30)
}
