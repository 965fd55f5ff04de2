package sim

import (
	"math/rand/v2"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/sim/internal/core"
	"github.com/camtap/camtap/wire/fault"
)

// Camera is a simulated camera. It is safe for concurrent use.
type Camera struct {
	mu     sync.Mutex
	core   *core.Core
	line   *line // nil while no host is connected
	faults Faults
	// cutMidFrame is set from an unplug until the frame that it cut short has left.
	cutMidFrame bool

	injector *fault.Injector
	chance   *rand.Rand
}

// Frame is one frame period of video.
type Frame struct {
	// Bytes are those on the wire. There are none while the video is off.
	Bytes []byte
	// Period is the time until the next frame period begins.
	Period time.Duration
	// Delay is the time into the period at which the bytes leave. Only the
	// second sensor of an AD-081CL has one, at its high frame rate.
	Delay time.Duration
}

// MaxClockError is the most, in per cent, by which [Skewed] may run a clock off.
const MaxClockError = 50

// Skewed returns how long a time on a camera's clock really takes, if that
// clock runs fast by so many per cent.
func Skewed(d time.Duration, percent float64) time.Duration {
	return time.Duration(float64(d) / (1 + percent/100))
}

// New returns a camera that has just been powered on. A mistake in the
// configuration gives an error that matches [control.ErrInvalid].
func New(config Config) (*Camera, error) {
	built, err := config.build()
	if err != nil {
		return nil, err
	}
	return &Camera{core: built, injector: fault.NewInjector(config.Seed), chance: rand.New(rand.NewPCG(config.Seed, 2))}, nil
}

// Commands returns the camera's command table, for [control.Open].
func (c *Camera) Commands() *control.Camera { return c.core.Table }

// Parser returns the elements that decode the video as it now leaves, as
// gst-launch-1.0 takes them, or nothing if a command has switched it off.
func (c *Camera) Parser() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.core.Parser()
}

// Baud returns the rate at which a real camera in this state would listen.
func (c *Camera) Baud() int {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.core.Baud()
}

// Next runs the camera for one frame period. The frame's bytes reuse the
// memory of buffer, which may be nil.
func (c *Camera) Next(buffer []byte) (Frame, error) { return c.run(buffer[:0], true) }

// Skip runs the camera for one frame period in which nobody takes the video,
// which costs next to nothing. The serial line is served as usual.
func (c *Camera) Skip() (period time.Duration, err error) {
	frame, err := c.run(nil, false)
	return frame.Period, err
}

func (c *Camera) run(buffer []byte, wanted bool) (Frame, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	powered := !c.faults.Unplugged || c.cutMidFrame
	out, err := c.core.Expose(buffer, wanted && powered)
	if err != nil {
		return Frame{}, err
	}
	frame := Frame{Period: out.Period, Delay: out.Delay}
	if powered && len(out.Video) > 0 {
		frame.Bytes = c.damage(out.Video)
	}
	c.cutMidFrame = false
	if out.VideoOnSerial {
		c.transmit(frame.Bytes, 0)
	}
	c.transmit(out.Serial, 0)
	return frame, nil
}
