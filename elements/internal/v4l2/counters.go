package v4l2

import (
	"fmt"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// reportInterval keeps a bad cable from filling the log.
const reportInterval = 5 * time.Second

// counters are written by the streaming thread, and read by any.
type counters struct {
	frames, damaged, lost, reopened atomic.Uint64

	reported   uint64
	reportedAt time.Time
}

func (c *counters) reset() {
	for _, counter := range []*atomic.Uint64{&c.frames, &c.damaged, &c.lost, &c.reopened} {
		counter.Store(0)
	}
	c.reported, c.reportedAt = 0, time.Time{}
}

func (c *counters) dropped() uint64 { return c.damaged.Load() + c.lost.Load() }

// statistics has the fields of a parser's.
func (c *counters) statistics() gstkit.Structure {
	return gstkit.NewStructure("camtap-v4l2-stats", "frames", c.frames.Load(), "damaged", c.damaged.Load(),
		"lost", c.lost.Load(), "dropped", c.dropped(), "resyncs", c.reopened.Load())
}

// report returns a warning if frames were left out since the last one, and it is time for another.
func (c *counters) report(device string, now time.Time) error {
	if c.dropped() == c.reported || now.Sub(c.reportedAt) < reportInterval {
		return nil
	}
	c.reported, c.reportedAt = c.dropped(), now
	return fmt.Errorf("%s: frames are missing: so far %d arrived damaged and were left out, and %d did not arrive",
		device, c.damaged.Load(), c.lost.Load())
}
