package filters_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/elements/internal/survey"
)

// The width is odd, so that rows are padded in every format.
const (
	width, height = 67, 41
	period        = 20 * time.Millisecond
	tenths        = ",bpp=14,temp-scale=0.1,temp-offset=-273"
	output        = " ! appsink name=out sync=false"
)

func source(name, format, fields string) string {
	return fmt.Sprintf("appsrc name=%s format=time caps=video/x-raw,format=%s,width=%d,height=%d,framerate=50/1%s ", name, format, width, height, fields)
}

// play runs a chain between the appsrc "in" and the appsink "out".
func play(t *testing.T, format, fields, chain string) *gsttest.Pipeline {
	t.Helper()
	return gsttest.Play(t, "%s", source("in", format, fields)+"! "+chain+output)
}

func stride(pixelBytes int) int { return (width*pixelBytes + 3) &^ 3 }

func encode(format string, value func(x, y int) int) []byte {
	size := 2
	if format == "GRAY8" {
		size = 1
	}
	data := make([]byte, stride(size)*height)
	for y := range height {
		for x := range width {
			switch at, v := data[y*stride(size)+x*size:], value(x, y); format {
			case "GRAY8":
				at[0] = byte(v)
			case "GRAY16_BE":
				binary.BigEndian.PutUint16(at, uint16(v))
			default:
				binary.LittleEndian.PutUint16(at, uint16(v))
			}
		}
	}
	return data
}

func flat(v int) func(x, y int) int { return func(_, _ int) int { return v } }

// spotted is flat but for the pixel 10,20.
func spotted(background, spot int) func(x, y int) int {
	return func(x, y int) int {
		if x == 10 && y == 20 {
			return spot
		}
		return background
	}
}

// pixel reads a grey, or an RGB colour as 0xRRGGBB.
func pixel(s gsttest.Sample, x, y int) int {
	switch s.Caps.Text("format") {
	case "GRAY8":
		return int(s.Data[y*stride(1)+x])
	case "GRAY16_BE":
		return int(binary.BigEndian.Uint16(s.Data[y*stride(2)+2*x:]))
	case "RGB":
		at := s.Data[y*stride(3)+3*x:]
		return int(at[0])<<16 | int(at[1])<<8 | int(at[2])
	}
	return int(binary.LittleEndian.Uint16(s.Data[y*stride(2)+2*x:]))
}

// through sends one frame and returns what comes out.
func through(p *gsttest.Pipeline, frame []byte) gsttest.Sample {
	p.Feed("in", frame, 0)
	return p.Next("out")
}

func awaitWarning(p *gsttest.Pipeline, text string) {
	p.Until("a warning with "+text, func() bool { return strings.Contains(fmt.Sprint(p.Warnings), text) })
}

// report returns what one element tells the console.
func report(p *gsttest.Pipeline, element string) *survey.Survey {
	s := new(survey.Survey)
	p.El(element).Impl().(survey.Reporter).Report(s)
	return s
}
