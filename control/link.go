package control

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// maxReplyFrames ends a listing from a line that never falls silent.
const maxReplyFrames = 1024

// link is the [Link] that one job holds.
type link struct {
	conn       *connection
	ctx        context.Context
	repeatable bool

	sent, answered bool
	probeAnswered  bool // the camera has answered a probe, or has none
	missedAnswer   bool // an attempt went unanswered
	// sentAt is the pixel tracker's count of interruptions when the last request was written.
	sentAt uint64
}

func (*link) DryRun() bool                { return false }
func (l *link) ProtocolState() *any       { return &l.conn.session.protocolState }
func (l *link) SuspectedRestarts() uint64 { return l.conn.session.suspectedRestarts.Load() }

// Warn passes trouble that does not fail a command to the session's OnWarning.
// A link that is not a session's has nobody to tell.
func Warn(on Link, err error) {
	if l, ok := on.(*link); ok {
		l.conn.session.options.warn(err)
	}
}

func (l *link) Sleep(duration time.Duration) error {
	for deadline := time.Now().Add(duration); ; {
		frame, err := l.next(deadline)
		if frame == nil {
			return err
		}
		l.conn.discard(frame)
	}
}

func (l *link) Exchange(request Request) ([][]byte, error) {
	if l.ctx.Err() != nil {
		return nil, context.Cause(l.ctx)
	}
	if request.NewBaud != 0 {
		return l.exchangeBaudChange(request)
	}
	if request.MayBeIgnored {
		return l.exchangeUnlessIgnored(request)
	}
	return l.exchange(request)
}

// exchangeUnlessIgnored asks twice, as the first request may have met a camera that was booting.
func (l *link) exchangeUnlessIgnored(request Request) ([][]byte, error) {
	match, answeredLate := request.Match, false
	request.Match = func(frame []byte) (bool, error) {
		mine, refusal := match(frame)
		answeredLate = answeredLate || mine
		return mine, refusal
	}
	for range 2 {
		frames, err := l.exchange(request)
		if !errors.Is(err, ErrTimeout) {
			return frames, err
		}
		if err := l.clearPending(); err != nil {
			return nil, err
		}
		if answeredLate {
			return nil, err
		}
	}
	return nil, FaultUnknown
}

func (l *link) exchange(request Request) ([][]byte, error) {
	if request.Match == nil {
		return nil, l.send(request)
	}
	// With replies still pending, this one's might be taken for one of those. That
	// is a harmless failure only if the request can be made again.
	repeatable := l.repeatable || request.Repeatable
	if request.Unless != nil {
		if frame := l.conn.takeEarlyAnswer(request.Unless); frame != nil {
			l.answered = true
			return [][]byte{frame}, nil
		}
	} else if err := l.clearPending(); err != nil && (!repeatable || !errors.Is(err, ErrTimeout)) {
		return nil, err
	}
	options := &l.conn.session.options
	timeout := max(request.Timeout, options.Timeout)
	if len(request.Bytes) == 0 { // It only listens.
		timeout = max(timeout, l.conn.reports.pauseLeft())
	}
	for attempt, unanswered := 1, 0; ; attempt++ {
		if err := l.send(request); err != nil {
			return nil, err
		}
		l.conn.pending.add(request)
		unanswered++
		frames, err := l.await(request, unanswered, timeout)
		if len(frames) > 0 {
			l.conn.pending.removeAnswered(frames[0])
			unanswered--
			l.answered = true
		}
		l.conn.pending.since = time.Now()

		var fault Fault
		silent := err == nil && len(frames) == 0
		garbled := errors.As(err, &fault) && fault.Garbled()
		if silent {
			l.noteMissedAnswer()
		}
		if silent && request.MayBeIgnored {
			return nil, l.timeoutError(timeout)
		}
		if (silent || garbled) && repeatable && attempt < options.Attempts {
			continue
		}
		if silent && !repeatable && len(request.Bytes) > 0 {
			return nil, fmt.Errorf("%w. The camera may still have carried the request out", l.timeoutError(timeout))
		}
		if silent {
			return nil, l.timeoutError(timeout * time.Duration(attempt))
		}
		return frames, err
	}
}

func (l *link) send(request Request) error {
	l.sent, l.sentAt = true, l.conn.session.pixels.interruptions.Load()
	return l.conn.write(request.Bytes)
}

func (l *link) noteMissedAnswer() {
	l.missedAnswer = l.sent
	l.conn.session.suspectRestart("a request went unanswered")
}

// await returns the frames that answer a request, of which so many copies are
// unanswered: none if time runs out. Earlier requests have the first claim.
func (l *link) await(request Request, copies int, timeout time.Duration) ([][]byte, error) {
	var frames [][]byte
	deadline := time.Now().Add(timeout + l.conn.timeOnWire(len(request.Bytes)))
	for len(frames) < maxReplyFrames {
		frame, err := l.next(deadline)
		if frame == nil {
			return frames, err
		}
		mine, refusal := request.Match(frame)
		if l.conn.pending.answersEarlier(frame, copies) || !mine {
			continue
		}
		frames = append(frames, frame)
		if refusal != nil || request.Quiet == 0 {
			return frames, refusal
		}
		deadline = time.Now().Add(request.Quiet)
	}
	return frames, fmt.Errorf("the reply goes on past %d lines", maxReplyFrames)
}

// next returns the next frame, or nil at the deadline or with an error.
func (l *link) next(deadline time.Time) ([]byte, error) {
	timer := time.NewTimer(time.Until(deadline))
	defer timer.Stop()
	select {
	case frame := <-l.conn.frames:
		return frame, nil
	case <-l.ctx.Done():
		return nil, context.Cause(l.ctx)
	case <-timer.C:
		return nil, nil
	case <-l.conn.whileOpen.Done():
		if len(l.conn.frames) > 0 { // A camera may answer and then restart.
			return <-l.conn.frames, nil
		}
		return nil, disconnected(context.Cause(l.conn.whileOpen))
	}
}

func (l *link) timeoutError(waited time.Duration) error {
	session := l.conn.session
	hint := session.camera.SilenceHint
	if hint != "" {
		hint = "; " + hint
	}
	if isNetworkPort(session.options.Port) {
		hint += "; the serial server must be set to that rate, 8N1 and raw TCP"
	}
	return fmt.Errorf("%w from the %s on %s at %d baud within %v: check that the camera has power, "+
		"that TX and RX are not swapped, and that the port, baud rate and model are right%s",
		ErrTimeout, session.camera.Name, session.options.Port, l.conn.baud, waited, hint)
}
