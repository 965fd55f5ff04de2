package control

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// startupRetryInterval is the pause before start-up commands are offered again
// to a silent camera.
const startupRetryInterval = 500 * time.Millisecond

// work is the session's goroutine: it serves each connection in turn.
func (s *Session) work(conn *connection, cause error) {
	defer close(s.stopped)
	defer s.failQueued(ErrClosed)
	for reopened := false; s.lifetime.Err() == nil || conn != nil; {
		if conn == nil {
			s.reportState(false, cause)
			conn = s.reconnect(cause)
			continue
		}
		w := worker{Session: s, conn: conn, pollFailing: make([]bool, len(s.options.Poll))}
		w.forgetReadBacks()
		if reopened {
			s.history.markAllDue()
			w.beginRestart("its port was lost")
		}
		reopened = true
		conn.drop(catchPanic(w.serve))
		<-conn.readerDone
		s.current.Store(nil)
		conn, cause = nil, context.Cause(conn.whileOpen)
	}
}

func (s *Session) reportState(connected bool, cause error) {
	if s.options.OnState != nil {
		s.options.notify(func() { s.options.OnState(connected, cause) })
	}
}

// reconnect returns nil only when the session is closed. Commands fail at once
// meanwhile: one that ran minutes after it was given would be a surprise.
func (s *Session) reconnect(cause error) *connection {
	retry := time.NewTicker(s.options.ReopenInterval)
	defer retry.Stop()
	for {
		select {
		case <-s.lifetime.Done():
			return nil
		case j := <-s.queue:
			if j.startup != nil {
				s.addStartup(j.startup)
			}
			s.finish(j, Result{}, disconnected(cause))
		case <-retry.C:
			var conn *connection
			if conn, cause = s.connect(s.reopenPort); cause == nil {
				return conn
			}
		}
	}
}

func disconnected(cause error) error {
	if errors.Is(cause, ErrClosed) {
		return cause
	}
	return fmt.Errorf("%w: %w", ErrDisconnected, cause)
}

func (s *Session) finish(j job, result Result, err error) {
	s.options.notify(func() { j.done(result, err) })
}

func (s *Session) failQueued(err error) {
	for len(s.queue) > 0 {
		s.finish(<-s.queue, Result{}, err)
	}
}

// worker is the state of the session's goroutine for as long as one connection lasts.
type worker struct {
	*Session
	conn *connection

	restoration
	watcher
	silenceReported    bool
	probedSinceCommand bool // a probe has been answered since the last command
	pixelCommandFailed bool // since the choices were last sent again

	nextPoll     int // index into Options.Poll of the round in progress
	roundStarted time.Time
	pollFailing  []bool // so that a lasting failure is told once
}

// serve returns why the connection ended.
func (s *worker) serve() error {
	if open := s.options.OnOpen; open != nil {
		if err := open(&link{conn: s.conn, ctx: s.lifetime}); err != nil {
			s.runOnClose()
			return err
		}
	}
	startupDue, pollDue, watchDue := time.NewTimer(0), time.NewTimer(0), time.NewTimer(s.watchInterval())
	defer startupDue.Stop()
	defer pollDue.Stop()
	defer watchDue.Stop()
	if s.options.Watch {
		s.expectHeartbeat()
	}
	resendDue, resendPause := s.pixels.resend, (<-chan time.Time)(nil)
	for s.lifetime.Err() == nil {
		if s.options.Watch && s.written && len(s.queue) == 0 && s.history.nextDue() == nil && len(s.conn.pending.requests) == 0 {
			s.checkReadBacks()
		}
		select {
		case <-s.lifetime.Done():
		case <-s.conn.whileOpen.Done():
			return context.Cause(s.conn.whileOpen)
		case frame := <-s.conn.frames:
			s.conn.discard(frame)
		case <-startupDue.C:
			if s.sendAllDue() != nil && !s.options.Watch {
				startupDue.Reset(startupRetryInterval)
			}
		case <-pollDue.C:
			if len(s.options.Poll) > 0 {
				pollDue.Reset(s.poll())
			}
		case <-watchDue.C:
			if s.options.Watch {
				s.watch()
				watchDue.Reset(s.watchInterval())
			}
		case <-resendDue:
			if !s.resendPixelChoices() {
				resendDue, resendPause = nil, time.After(min(s.watchInterval(), startupRetryInterval))
			}
		case <-resendPause:
			resendDue = s.pixels.resend
		case j := <-s.queue:
			if j.startup != nil {
				s.runStartupJob(j)
				startupDue.Reset(startupRetryInterval)
			} else {
				s.runJob(j)
			}
		}
	}
	s.runOnClose()
	return ErrClosed
}

func (s *worker) runOnClose() {
	if s.lifetime.Err() != nil && s.options.OnClose != nil {
		ctx, cancel := context.WithTimeout(context.Background(), closeGrace)
		defer cancel()
		s.options.OnClose(&link{conn: s.conn, ctx: ctx})
	}
}

func (s *worker) runStartupJob(j job) {
	e := j.startup
	e.firstOutcome = j.done
	s.addStartup(e)
	if err := s.sendAllDue(); err != nil {
		s.reportFirstOutcome(e, Result{}, err)
	}
}

func (s *worker) runJob(j job) {
	if err := s.sendAllDue(); err != nil {
		s.finish(j, Result{}, err)
		return
	}
	e := s.camera.newEntry(j.call, fromCommand)
	result, _, err := s.runEntry(j.ctx, e)
	if err == nil && !e.actual.Read && (s.options.KeepSettings || e.pixelEffect().isChoice() || e.pixelEffect() == ResetsSource) {
		s.history.note(e)
	}
	s.finish(j, result, err)
	// A camera that was waiting to be started may have restarted unseen.
	if on, _ := s.switchesReports(e.actual); on && s.options.Watch && e.actual.Command.Kind == KindAction {
		s.resendSettings()
	}
}

// run also returns the call's link, which tells how far the call came.
func (s *worker) run(parent context.Context, call Call) (result Result, l *link, err error) {
	ctx, cancel := context.WithCancelCause(parent)
	defer cancel(nil)
	defer context.AfterFunc(s.lifetime, func() { cancel(ErrClosed) })()
	l = &link{conn: s.conn, ctx: ctx, repeatable: call.repeatable(), probeAnswered: s.probedSinceCommand}
	s.probedSinceCommand = false
	if s.lifetime.Err() != nil {
		return Result{}, l, ErrClosed
	}
	err = catchPanic(func() (err error) {
		result.Values, err = call.Run(l)
		return err
	})
	if err != nil {
		return Result{}, l, err
	}
	result.Confirmed = l.answered
	return result, l, nil
}

func (s *worker) runCall(call Call) (Result, *link, error) { return s.run(s.lifetime, call) }

// poll makes one read, so that a command never waits for a whole round, and
// returns the time until the next.
func (s *worker) poll() time.Duration {
	if s.sendAllDue() != nil {
		return s.options.PollInterval
	}
	index := s.nextPoll
	call := s.options.Poll[index]
	if index == 0 {
		s.roundStarted = time.Now()
	}
	result, _, err := s.runCall(call)
	switch {
	case errors.Is(err, ErrClosed), errors.Is(err, ErrDisconnected):
	case err != nil && !s.pollFailing[index]:
		s.options.warn(fmt.Errorf("polling %s: %w", call, err))
	case err == nil && s.options.OnReading != nil:
		s.options.notify(func() { s.options.OnReading(Reading{call.String(), result.Values}) })
	}
	s.pollFailing[index] = err != nil
	if s.nextPoll = (index + 1) % len(s.options.Poll); s.nextPoll > 0 {
		return 0
	}
	return s.options.PollInterval - time.Since(s.roundStarted)
}
