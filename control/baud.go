package control

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"
)

const (
	// baudTolerance is the rate error that a UART still reads through.
	baudTolerance = 0.03
	// baudSettling lets a camera switch its UART after it has answered.
	baudSettling = 50 * time.Millisecond
)

func (l *link) SetBaud(rate int) error {
	if session := l.conn.session; !slices.Contains(session.bauds, rate) {
		session.bauds = append(session.bauds, rate)
	}
	return l.conn.setBaud(rate)
}

// exchangeBaudChange sends a request that has a NewBaud, and keeps the host at the camera's rate.
func (l *link) exchangeBaudChange(request Request) ([][]byte, error) {
	old := l.conn.baud
	if err := l.conn.tryBaud(request.NewBaud); err != nil {
		return nil, fmt.Errorf("%w; the camera's rate is unchanged", err)
	}
	frames, err := l.exchange(request)
	unanswered := errors.Is(err, ErrTimeout) && l.sent
	if err != nil && !unanswered {
		return frames, err
	}
	if err := l.SetBaud(request.NewBaud); err != nil {
		return nil, err
	}
	if err := l.Sleep(baudSettling); err != nil {
		return nil, err
	}
	// The answer may have been lost, or sent at the new rate.
	if unanswered && l.probe() != nil {
		return nil, errors.Join(err, l.conn.setBaud(old))
	}
	l.answered = true
	return frames, nil
}

// tryBaud tells whether the port can run at a rate, and leaves its rate as it was.
func (c *connection) tryBaud(rate int) error {
	if err := c.setPortBaud(rate); err != nil {
		return err
	}
	return errors.Join(c.baudMismatch(rate), c.setPortBaud(c.baud))
}

func (c *connection) setPortBaud(rate int) error {
	if port, ok := c.port.(BaudPort); ok {
		if err := port.SetBaud(rate); err != nil {
			return fmt.Errorf("cannot set %s to %d baud: %w", c.session.options.Port, rate, err)
		}
	}
	return nil
}

func (c *connection) setBaud(rate int) error {
	if err := c.setPortBaud(rate); err != nil {
		return err
	}
	c.baud = rate
	c.checkBaud()
	return nil
}

func (c *connection) checkBaud() {
	if err := c.baudMismatch(c.baud); err != nil {
		c.session.options.warn(err)
	}
}

// baudMismatch reads the rate back, as drivers choose another without complaint.
func (c *connection) baudMismatch(rate int) error {
	port, ok := c.port.(BaudPort)
	if !ok {
		return nil
	}
	if actual, err := port.Baud(); err == nil && actual > 0 && math.Abs(float64(actual-rate)) > baudTolerance*float64(rate) {
		return fmt.Errorf("%s runs at %d baud, not the %d asked for; its adapter may not reach that rate",
			c.session.options.Port, actual, rate)
	}
	return nil
}

// tryNextBaud goes round the configured rate and those set by command, since a
// silent camera may or may not have been through a power cycle.
func (c *connection) tryNextBaud() {
	rates := c.session.bauds
	if rate := rates[(slices.Index(rates, c.baud)+1)%len(rates)]; rate != c.baud {
		if err := c.setBaud(rate); err != nil {
			c.session.options.warn(err)
		}
	}
}
