package sim

import (
	"fmt"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/wire/fault"
)

// MaxReplyDelay is the most that [Faults.ReplyDelay] may be.
const MaxReplyDelay = time.Minute

// Faults are the ways in which a camera misbehaves. The zero value has none.
type Faults struct {
	// Video is what may befall the video, and VideoRate the chance, from 0 to
	// 1, that a frame suffers one such fault.
	Video     fault.Kind
	VideoRate float64

	// ReplyDelay holds each reply back.
	ReplyDelay time.Duration
	// RequestLoss is the chance, from 0 to 1, that a request goes unheard.
	RequestLoss float64
	// Noisy puts random bytes before all that the serial line carries, and
	// delivers it in pieces.
	Noisy bool
	// Silent cuts the serial line both ways, and leaves it open.
	Silent bool
	// Unplugged cuts the power: the video stops in mid-frame and the serial
	// line closes. Plugged in again, the camera has its saved settings.
	Unplugged bool
}

// SetFaults replaces the camera's faults, at any time.
func (c *Camera) SetFaults(faults Faults) error {
	for _, chance := range []float64{faults.VideoRate, faults.RequestLoss} {
		if !(chance >= 0 && chance <= 1) {
			return control.Invalid(fmt.Errorf("the chance of a fault is from 0 to 1, not %v", chance))
		}
	}
	if faults.ReplyDelay < 0 || faults.ReplyDelay > MaxReplyDelay {
		return control.Invalid(fmt.Errorf("the reply delay is from 0 to %v, not %v", MaxReplyDelay, faults.ReplyDelay))
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if faults.Unplugged != c.faults.Unplugged {
		if c.cutMidFrame = faults.Unplugged; faults.Unplugged {
			c.disconnect(ErrUnplugged)
		} else {
			c.core.PowerOn()
		}
	}
	c.faults = faults
	return nil
}

func (c *Camera) damage(video []byte) []byte {
	clock := c.core.ClockBytes()
	if c.cutMidFrame {
		return video[:len(video)/2/clock*clock]
	}
	c.injector.ClockBytes = clock
	video, _ = c.injector.Maybe(video, c.faults.Video, c.faults.VideoRate)
	return video
}

// lineNoise returns a few random bytes.
func (c *Camera) lineNoise() []byte {
	noise := make([]byte, 1+c.chance.IntN(12))
	for i := range noise {
		noise[i] = byte(c.chance.Uint32())
	}
	return noise
}
