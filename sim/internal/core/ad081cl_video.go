package core

import (
	"image"
	"strings"
	"time"

	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/sim/scene"
	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
)

// The levels of the 10-bit output.
const (
	blackLevel = 32
	fullLevel  = 890
	whiteClip  = 1023
)

const (
	pixelClock       = 33.75e6
	lineClocks       = 1420
	binnedLineClocks = 1720
	// lineGap is the part of a line that has neither pixels nor optical black.
	lineGap    = 336
	frameLines = 792
	// wholeFrame is the exposure, in seconds, that the scene's radiance is given for.
	wholeFrame = frameLines * lineClocks / pixelClock
)

var (
	scanLines   = [...]int{frameLines, 492, 348, 276}
	presetRates = [...]float64{1: 60, 100, 120, 250, 500, 1000, 2000, 4000, 8000, 16000, 50000}
)

func (m *ad081cl) synchronous() bool { return m.now.text("output-mode") == "sync" }

func (m *ad081cl) piv() bool { return strings.HasPrefix(m.now.at("trigger-mode", 1).Text, "piv") }

// leader returns the channel whose scan and trigger settings a channel follows.
func (m *ad081cl) leader(channel int) int { return choose(m.synchronous() || m.piv(), 1, channel) }

// scan returns how often a channel's rows are halved, and its line and frame times in seconds.
func (m *ad081cl) scan(channel int) (halvings int, line, frame float64) {
	halvings = m.now.at("scan-format", m.leader(channel)).Int()
	if m.now.on("binning") {
		line = binnedLineClocks / pixelClock
		return halvings, line, line * float64(scanLines[halvings]/2)
	}
	line = lineClocks / pixelClock
	return halvings, line, line * float64(scanLines[halvings])
}

// exposure returns the light that a channel gathers, as a share of a whole frame's.
func (m *ad081cl) exposure(channel int) float64 {
	_, line, seconds := m.scan(channel)
	if m.now.on("high-frame-rate") {
		seconds = min(seconds, wholeFrame/2)
	}
	switch preset := m.now.at("preset-shutter", channel).Int(); {
	case m.piv():
		return 1 // the strobe's
	case m.now.at("trigger-mode", m.leader(channel)).Text == "pulse-width":
	case m.now.at("shutter-mode", channel).Text == "programmable":
		seconds = min(seconds, m.now.at("exposure-lines", channel).Number*line+choose(m.now.on("binning"), 30e-6, 20e-6))
	case preset > 0:
		seconds = min(seconds, 1/presetRates[preset])
	}
	return seconds / wholeFrame
}

func (m *ad081cl) link() link {
	l := link{name: m.fit.Interface, layout: m.fit.Layout, mode: m.now.at("output-format", m.fit.Connector).Text, Style: links.Style{Gap: lineGap}}
	if !m.synchronous() {
		l.mode = strings.Replace(l.mode, "dual", "mono", 1)
	}
	if m.now.on("binning") {
		l.Gap += binnedLineClocks - lineClocks
	}
	return l
}

// expose takes every trigger mode to have pulses that come as fast as it can use them.
func (m *ad081cl) expose(dst []byte, wanted bool) (Output, error) {
	own := m.fit.Connector
	halvings, _, seconds := m.scan(own)
	out := Output{Period: time.Duration(seconds * float64(time.Second))}
	var stagger time.Duration // of BW2
	if m.now.on("high-frame-rate") && !m.piv() {
		stagger = out.Period / 2
	}
	if own == 2 {
		out.Delay = stagger
	}
	// A PIV trigger takes two frames from BW1, and one from BW2 beside the first.
	l, afterTrigger := m.link(), m.piv() && m.frame%2 == 1
	if !wanted || afterTrigger && own == 2 && strings.HasPrefix(l.mode, "mono") {
		return out, nil
	}

	rows := max(m.radiance.Height>>halvings, 1)
	top := (m.radiance.Height - rows) / 2
	window := m.radiance.Crop(image.Rect(0, top, m.radiance.Width, top+rows))
	if m.now.on("binning") {
		rows = max(rows/2, 1)
	}
	format := m.senderFor(l).variant.Format
	format.Width, format.Height = window.Width, rows
	f := m.blank(format)
	planes := [...]wire.Plane{f.Main, f.Aux}
	for i, channel := range [...]int{own, 3 - own} {
		if i > 0 && f.AuxPixel == 0 {
			break
		}
		at, lit := m.time+choose(channel == 2, stagger, 0), true
		if afterTrigger {
			at, lit = m.time-out.Period, channel == 1
		}
		m.fit.Scene.Draw(m.radiance.Pix, m.frame, at)
		m.readOut(f, planes[i], window, m.amplifier(channel, window, lit))
	}
	var err error
	out.Video, err = m.encode(dst, l)
	return out, err
}

// An amplifier turns one channel's radiance into its output.
type amplifier struct {
	channel          int
	gain             float64
	black            int
	kneePoint, slope int // the slope is in 4096ths
	pattern, bars    string
}

func (m *ad081cl) amplifier(channel int, window imaging.Plane[uint16], lit bool) amplifier {
	setting := func(name string) int { return m.now.at(name, channel).Int() }
	a := amplifier{
		channel:   channel,
		black:     choose(m.fit.Scene.Unit() == scene.Counts, 0, blackLevel) + setting("black-level")/4,
		kneePoint: whiteClip,
		pattern:   m.now.at("test-pattern", channel).Text,
		bars:      m.now.at("crosshair", channel).Text,
	}
	if setting("knee") == 1 && a.pattern != "bypass" {
		a.kneePoint, a.slope = setting("knee-point"), setting("knee-slope")
	}
	if !lit {
		return a
	}
	light, dB := m.exposure(channel), float64(setting("gain"))/gainStepsPerDB
	if setting("agc") == 1 {
		binned := choose(m.now.on("binning"), 2.0, 1)
		low, high := -3.0, 12.0
		for range 8 {
			if dB = (low + high) / 2; clippedMean(window, binned*light*decibels(dB))+float64(a.black) > float64(setting("agc-reference")) {
				high = dB
			} else {
				low = dB
			}
		}
	}
	a.gain = light * decibels(dB)
	return a
}

func (m *ad081cl) readOut(f *wire.Frame, plane wire.Plane, window imaging.Plane[uint16], a amplifier) {
	row, binned := m.row, window.Height >= 2*f.Height
	shift := choose(isEightBit(m.fit.Scene), 0, 2)
	for y := range f.Height {
		if binned {
			a.amplify(row, window.Row(2*y), window.Row(2*y+1), a.gain)
		} else {
			a.amplify(row, window.Row(y), window.Row(y), a.gain/2)
		}
		if m.noise != nil {
			m.noise.Add(row, len(row), (2*m.frame+a.channel)*f.Height+y)
		}
		a.finish(row, y == f.Height/2)
		if f.Pixel == wire.Gray16 {
			copy(view[uint16](f, plane).Row(y), row)
			continue
		}
		out := plane.Row(y, len(row))
		for x, v := range row {
			out[x] = uint8(min(v>>shift, 255))
		}
	}
}

// amplify adds two rows of radiance, and leaves room above white for the knee.
func (a *amplifier) amplify(dst, first, second []uint16, gain float64) {
	const fraction, headroom = 24, 4 * whiteClip
	k, offset := int(gain*(1<<fraction)), a.black<<fraction+1<<(fraction-1)
	first, second = first[:len(dst)], second[:len(dst)]
	for x := range dst {
		dst[x] = uint16(min(((int(first[x])+int(second[x]))*k+offset)>>fraction, headroom))
	}
}

// finish applies the knee and the white clip, and draws any pattern and bars.
func (a *amplifier) finish(row []uint16, middle bool) {
	switch {
	case middle && (a.bars == "horizontal" || a.bars == "both"), a.pattern == "white":
		for x := range row {
			row[x] = fullLevel
		}
	case a.pattern == "gradient":
		for x := range row {
			row[x] = uint16(x * (whiteClip + 1) / len(row))
		}
	default:
		for x, v := range row {
			if over := int(v) - a.kneePoint; over > 0 {
				row[x] = uint16(min(a.kneePoint+over*a.slope/4096, whiteClip))
			}
		}
	}
	if a.bars == "vertical" || a.bars == "both" {
		row[len(row)/2] = fullLevel
	}
}
