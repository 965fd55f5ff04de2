package framemeta_test

import (
	"encoding/binary"
	"image"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camtap/camtap/control/iray"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/ptytest"
)

// The scene is a block of 40 °C before a wall of 20 °C. It survives every crop and scaling in these tests.
const (
	width, height             = 160, 128
	wallCelsius, blockCelsius = 19.95, 39.95
	out                       = " ! appsink name=out sync=false async=false"
)

var block = image.Rect(96, 72, 120, 96)

// core is a MicroIII on a pty, whose frames show what it has been told.
type core struct {
	*gsttest.Pipeline
	t      *testing.T
	memory atomic.Pointer[ptytest.Memory]
}

// playCore puts the core's port in place of PORT.
func playCore(t *testing.T, chain string) *core {
	t.Helper()
	c := &core{t: t}
	c.restart()
	line := ptytest.New(t, iray.MicroIII().Device.Split, func(line *ptytest.Line, request []byte) { line.Send(c.memory.Load().Answer(request)) })
	c.Pipeline = gsttest.Play(t, "appsrc name=in is-live=true format=time caps=video/x-raw,format=GRAY16_LE,width=%d,height=%d,"+
		"pixel-aspect-ratio=1/1,framerate=50/1,bpp=14 ! %s", width, height,
		strings.Replace(chain, "PORT", "camctl name=ctl camera=micro3 timeout=60000 port="+line.Path, 1))
	c.Until("the clock", func() bool { return c.El("in").RunningTime() != gstkit.NoTime })
	return c
}

// restart loses the settings too quickly for the port to show it.
func (c *core) restart() {
	memory := ptytest.NewMemory(iray.MicroIII())
	memory.Set("centre-temperature", 20.0, width/2, height/2)
	c.memory.Store(memory)
}

func (c *core) sendsTemperatures() (temperatures bool) {
	for write := range strings.SplitSeq(c.memory.Load().Writes(), "; ") {
		if strings.HasPrefix(write, "video-source") || strings.HasPrefix(write, "factory-reset") {
			temperatures = write == "video-source temp"
		}
	}
	return temperatures
}

// next makes a frame, and returns what becomes of it.
func (c *core) next() gsttest.Sample {
	c.t.Helper()
	time.Sleep(10 * time.Millisecond) // A camera does not run flat out.
	captured := c.El("in").RunningTime()
	wall, hot := uint16(7700), uint16(9000)
	if c.sendsTemperatures() {
		wall, hot = 2931, 3131
	}
	data := make([]byte, 0, 2*width*height)
	for i := range width * height {
		pixel := wall
		if image.Pt(i%width, i/width).In(block) {
			pixel = hot
		}
		data = binary.LittleEndian.AppendUint16(data, pixel)
	}
	c.Feed("in", data, captured)
	return c.Next("out")
}

// command runs frames through check until the command has been answered and they are out of doubt.
func (c *core) command(line string, check func(gsttest.Sample)) gsttest.Sample {
	c.t.Helper()
	seen := len(c.Messages)
	c.Set("ctl", "command", line)
	c.Until("the reply to "+line, func() bool {
		check(c.next())
		for _, m := range c.Messages[seen:] {
			if m.Name == "camtap-reply" && m.Text("command") == line {
				return true
			}
		}
		return false
	})
	return c.settled(check)
}

func (c *core) settled(check func(gsttest.Sample)) (s gsttest.Sample) {
	c.t.Helper()
	c.Until("a frame that is not in doubt", func() bool {
		s = c.next()
		check(s)
		return !s.Facts.Bool("doubt")
	})
	return s
}

func (c *core) awaitWarning(text string) {
	c.t.Helper()
	c.Until("a warning with "+text, func() bool {
		c.next()
		for _, warning := range c.Warnings {
			if strings.Contains(warning.Error(), text) {
				return true
			}
		}
		return false
	})
}
