package sim

import (
	"bytes"
	"errors"
	"io"
	"os"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/sim/internal/core"
)

// ErrUnplugged is the error of a serial line whose camera is unplugged.
var ErrUnplugged = errors.New("the simulated camera is unplugged")

const (
	// backlog is how many replies or frames wait for a host that does not read.
	// More are lost, as in a serial port's overrun.
	backlog = 256
	// requestTimeout is how long a camera waits for the rest of a request.
	requestTimeout = 500 * time.Millisecond
	// pieceGap separates the pieces of what a noisy line carries.
	pieceGap = 2 * time.Millisecond
)

// line is the host's end of a camera's serial line.
type line struct {
	camera *Camera
	queue  chan parcel
	closed chan struct{}
	cause  error // set before closed is

	partial []byte      // the start of a request; the camera's lock guards it
	overdue *time.Timer // runs while there is one
	unread  []byte
}

type parcel struct {
	data []byte
	due  time.Time
}

// Connect returns the host's end of the serial line, and closes any before it.
// Something must be reading it. Closing it ends a Read that waits.
func (c *Camera) Connect() (io.ReadWriteCloser, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.faults.Unplugged {
		return nil, ErrUnplugged
	}
	c.disconnect(os.ErrClosed)
	c.line = &line{camera: c, queue: make(chan parcel, backlog), closed: make(chan struct{}), overdue: time.NewTimer(requestTimeout)}
	c.line.overdue.Stop()
	return c.line, nil
}

func (c *Camera) disconnect(cause error) {
	if c.line != nil {
		c.line.cause = cause
		close(c.line.closed)
		c.line = nil
	}
}

// transmit sends a copy of data to the host, after a delay.
func (c *Camera) transmit(data []byte, delay time.Duration) {
	if c.line == nil || c.faults.Silent || len(data) == 0 {
		return
	}
	data, due := bytes.Clone(data), time.Now().Add(delay)
	if c.faults.Noisy {
		cut := c.chance.IntN(len(data))
		c.line.enqueue(parcel{append(c.lineNoise(), data[:cut]...), due})
		data, due = data[cut:], due.Add(pieceGap)
	}
	c.line.enqueue(parcel{data, due})
}

func (l *line) enqueue(p parcel) {
	select {
	case l.queue <- p:
	default:
	}
}

// Write hands bytes to the camera, which deals with each whole request at once.
func (l *line) Write(data []byte) (int, error) {
	c := l.camera
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.line != l {
		return 0, l.cause
	}
	if c.faults.Silent {
		return len(data), nil
	}
	var replies []byte
	for l.partial = append(l.partial, data...); len(l.partial) > 0; {
		advance, request := c.core.Table.Device.Split(l.partial)
		if advance == 0 {
			break
		}
		if request != nil && (c.faults.RequestLoss == 0 || c.chance.Float64() >= c.faults.RequestLoss) {
			replies = append(replies, c.core.Request(request)...)
		}
		l.partial = l.partial[advance:]
	}
	c.transmit(replies, c.faults.ReplyDelay)
	if l.overdue.Stop(); len(l.partial) > 0 && !core.Simulations[c.core.Table.Name].TypedByHand {
		l.overdue.Reset(requestTimeout)
	}
	return len(data), nil
}

// abandon gives up on a request that was never finished.
func (l *line) abandon() {
	c := l.camera
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.line == l && len(l.partial) > 0 {
		l.partial = nil
		c.transmit(c.core.Table.Device.Refuse(control.Call{}, control.FaultTimeout), c.faults.ReplyDelay)
	}
}

func (l *line) Read(dst []byte) (int, error) {
	for len(l.unread) == 0 {
		select {
		case <-l.closed:
			return 0, l.cause
		case <-l.overdue.C:
			l.abandon()
		case p := <-l.queue:
			select {
			case <-l.closed:
				return 0, l.cause
			case <-time.After(time.Until(p.due)):
				l.unread = p.data
			}
		}
	}
	select {
	case <-l.closed:
		return 0, l.cause
	default:
		n := copy(dst, l.unread)
		l.unread = l.unread[n:]
		return n, nil
	}
}

func (l *line) Close() error {
	c := l.camera
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.line == l {
		c.disconnect(os.ErrClosed)
	}
	return nil
}
