// Package overlay burns measurements and a colour scale into a picture, for
// viewers that get nothing but video.
package overlay

import (
	"image"
	"image/color"
	"strconv"

	"github.com/camtap/camtap/imaging/measure"
	"github.com/camtap/camtap/imaging/palette"
)

var (
	white = color.RGBA{R: 255, G: 255, B: 255, A: 255}
	black = color.RGBA{A: 255}
	hot   = color.RGBA{R: 255, G: 72, B: 56, A: 255}
	cold  = color.RGBA{R: 96, G: 176, B: 255, A: 255}
)

// Readings draws the frame's extremes and centre, and each region with its
// name and its maximum. Whatever is in alarm is drawn in red or blue.
func Readings(dst *palette.Picture, frame *measure.Reading, regions []measure.Reading, celsius bool) {
	p := newPen(dst)
	for i := range regions {
		if regions[i].Pixels > 0 {
			p.region(&regions[i], celsius)
		}
	}
	p.cross(frame.CentreAt, white)
	p.cross(frame.MinAt, cold)
	p.cross(frame.MaxAt, hot)

	lines := [...]struct {
		label string
		value float64
		over  bool
		alarm measure.Alarm
	}{
		{"max ", frame.Max, frame.OverRange.Max, measure.High},
		{"min ", frame.Min, frame.OverRange.Min, measure.Low},
		{"ctr ", frame.Centre, frame.OverRange.Centre, 0},
	}
	at := image.Pt(p.margin(), p.margin())
	for _, line := range lines {
		var buffer [48]byte
		text := appendReading(append(buffer[:0], line.label...), line.value, line.over, celsius)
		if frame.Alarm&line.alarm != 0 {
			text = append(text, " ALARM"...)
		}
		p.text(at, text, alarmColour(frame.Alarm&line.alarm))
		at.Y += p.lineHeight()
	}
}

func (p pen) region(r *measure.Reading, celsius bool) {
	colour, bounds := alarmColour(r.Alarm), r.Region.Bounds().Intersect(p.bounds())
	label := bounds.Min
	switch r.Region.Shape {
	case measure.Spot:
		p.cross(bounds.Min, colour)
		label = label.Add(image.Pt(p.margin(), -p.margin()))
	case measure.Line:
		p.line(r.Region, colour)
		label = r.CentreAt.Add(image.Pt(p.margin(), -p.margin()))
	default:
		p.frame(bounds.Inset(-1), black)
		p.frame(bounds, colour)
	}
	value, over := r.Max, r.OverRange.Max
	if r.Alarm == measure.Low {
		value, over = r.Min, r.OverRange.Min
	}
	var buffer [192]byte
	text := appendReading(append(append(buffer[:0], r.Region.Name...), ' '), value, over, celsius)
	p.text(label.Sub(image.Pt(0, p.lineHeight()+1)), text, colour)
}

// ColourScale draws the palette as a bar at the right. levels are the values of
// evenly spaced greys from black to white, at least two; they label the bar, and
// the isotherms are marked on it.
func ColourScale(dst *palette.Picture, colours palette.Palette, isotherms []palette.Isotherm, levels []float64, celsius bool) {
	p := newPen(dst)
	right := (dst.Width - p.margin()) &^ 1
	bar := image.Rect(right-2*p.margin(), dst.Height/6, right, dst.Height*5/6)
	if bar.Dy() < 2 || len(levels) < 2 {
		return
	}
	valueAt := func(height float64) float64 {
		at := height * float64(len(levels)-1)
		i := min(int(at), len(levels)-2)
		return levels[i] + (levels[i+1]-levels[i])*(at-float64(i))
	}

	p.frame(bar.Inset(-1), black)
	table := colours.Colours()
	for y := bar.Min.Y; y < bar.Max.Y; y++ {
		height := float64(bar.Max.Y-1-y) / float64(bar.Dy()-1)
		colour, value := table[int(height*255+0.5)], valueAt(height)
		for _, band := range isotherms {
			if band.Low <= value && value <= band.High {
				colour = band.Colour
			}
		}
		p.fill(image.Rect(bar.Min.X, y, bar.Max.X, y+1), dst.Ink(colour))
	}

	gaps := 4
	for gaps > 1 && bar.Dy()/gaps < 3*p.lineHeight() {
		gaps /= 2
	}
	for i := 0; i <= gaps; i++ {
		var buffer [48]byte
		text := appendValue(buffer[:0], valueAt(float64(i)/float64(gaps)), celsius)
		y := bar.Max.Y - 1 - i*(bar.Dy()-1)/gaps
		p.text(image.Pt(bar.Min.X-p.margin()-p.textWidth(text), y-p.lineHeight()/2), text, white)
	}
}

func appendReading(text []byte, value float64, overRange, celsius bool) []byte {
	if overRange {
		return append(text, "over range"...)
	}
	return appendValue(text, value, celsius)
}

func appendValue(text []byte, value float64, celsius bool) []byte {
	if !celsius {
		return strconv.AppendFloat(text, value, 'f', 0, 64)
	}
	if -0.05 < value && value < 0 {
		value = 0
	}
	return append(strconv.AppendFloat(text, value, 'f', 1, 64), "°C"...)
}

func alarmColour(alarm measure.Alarm) color.RGBA {
	switch {
	case alarm&measure.High != 0:
		return hot
	case alarm&measure.Low != 0:
		return cold
	}
	return white
}
