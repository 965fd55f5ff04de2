package raw

import "github.com/camtap/camtap/wire/internal/assembly"

// countingFramer finds frames that have no marker, by counting bytes.
type countingFramer struct {
	*stream
	frameAt   int64 // where the frame in progress starts, not counting the skipped bytes
	row       int   // the next one
	outOfStep bool
	unused    int // bytes passed over since then, less those counted as frames
}

func (c *countingFramer) reset() { *c = countingFramer{stream: c.stream} }

func (c *countingFramer) describeSeen() string {
	if c.outOfStep {
		return "; bytes were lost, and there is no marker to regain step by"
	}
	return ""
}

func (c *countingFramer) loseStep() {
	if c.outOfStep {
		return
	}
	c.outOfStep = true
	c.a.Resync(assembly.LossFault)
	c.a.End()
}

func (c *countingFramer) parse(buf []byte, offset int64, _ bool) (used, need int) {
	if c.outOfStep {
		c.a.Skip(len(buf))
		c.unused += len(buf)
		c.a.CountLost(c.unused / c.period)
		c.unused %= c.period
		return len(buf), 1
	}
	for {
		start := int(c.frameAt + int64(c.skip) - offset) // before buf, once rows have been used
		if !c.a.Open() {
			if start >= len(buf) {
				return len(buf), 1
			}
			c.a.Begin(c.kind)
		}
		for ; c.row < c.kind.Height; c.row++ {
			at := start + c.Header + c.row*c.Stride
			if size := c.kind.Width * c.Pixels.Bytes(); at+size > len(buf) {
				return min(at, len(buf)), size
			}
			c.addRow(c.row, buf[at:], offset+int64(at))
		}
		if start+c.period > len(buf) {
			return len(buf), 1
		}
		c.a.End()
		c.frameAt, c.row = c.frameAt+int64(c.period), 0
	}
}
