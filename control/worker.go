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
	for s.life.Err() == nil || conn != nil {
		if conn == nil {
			s.announce(false, cause)
			conn = s.reconnect(cause)
			continue
		}
		srv := server{Session: s, conn: conn, startup: s.options.Startup, pollFailing: make([]bool, len(s.options.Poll))}
		conn.drop(guard(srv.serve))
		<-conn.readerDone
		s.current.Store(nil)
		conn, cause = nil, context.Cause(conn.alive)
	}
}

func (s *Session) announce(connected bool, cause error) {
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
		case <-s.life.Done():
			return nil
		case j := <-s.queue:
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

// server is the worker's state for as long as one connection lasts.
type server struct {
	*Session
	conn *connection

	startup        []Call // still to run
	silenceWasTold bool

	nextPoll     int // index into Options.Poll of the round in progress
	roundStarted time.Time
	pollFailing  []bool // so that a lasting failure is told once
}

// serve returns why the connection ended.
func (s *server) serve() error {
	if open := s.options.OnOpen; open != nil {
		if err := open(&link{conn: s.conn, ctx: s.life}); err != nil {
			s.runOnClose()
			return err
		}
	}
	startupDue, pollDue := time.NewTimer(0), time.NewTimer(0)
	defer startupDue.Stop()
	defer pollDue.Stop()
	for s.life.Err() == nil {
		select {
		case <-s.life.Done():
		case <-s.conn.alive.Done():
			return context.Cause(s.conn.alive)
		case frame := <-s.conn.frames:
			s.conn.discard(frame)
		case <-startupDue.C:
			if s.runStartup() != nil {
				startupDue.Reset(startupRetryInterval)
			}
		case <-pollDue.C:
			if len(s.options.Poll) > 0 {
				pollDue.Reset(s.poll())
			}
		case j := <-s.queue:
			result, err := Result{}, s.runStartup()
			if err == nil {
				result, _, err = s.run(j)
			}
			s.finish(j, result, err)
		}
	}
	s.runOnClose()
	return ErrClosed
}

func (s *server) runOnClose() {
	if s.life.Err() != nil && s.options.OnClose != nil {
		ctx, cancel := context.WithTimeout(context.Background(), closeGrace)
		defer cancel()
		s.options.OnClose(&link{conn: s.conn, ctx: ctx})
	}
}

// run also returns the job's link, which tells how far the job came.
func (s *server) run(j job) (result Result, l *link, err error) {
	ctx, cancel := context.WithCancelCause(j.ctx)
	defer cancel(nil)
	defer context.AfterFunc(s.life, func() { cancel(ErrClosed) })()
	l = &link{conn: s.conn, ctx: ctx, repeatable: j.repeatable}
	if s.life.Err() != nil {
		return Result{}, l, ErrClosed
	}
	err = guard(func() (err error) {
		result.Values, err = j.work(l)
		return err
	})
	if err != nil {
		return Result{}, l, err
	}
	result.Confirmed = l.answered
	return result, l, nil
}

func (s *server) runCall(call Call) (Result, *link, error) {
	return s.run(job{ctx: s.life, repeatable: call.repeatable(), work: call.Run})
}

// runStartup runs the start-up commands that remain. If the camera is silent it
// keeps them for later, and returns the timeout.
func (s *server) runStartup() error {
	for len(s.startup) > 0 {
		call := s.startup[0]
		result, l, err := s.runCall(call)
		if errors.Is(err, ErrClosed) || errors.Is(err, ErrDisconnected) {
			return err
		}
		// If the camera is awake, the silence is about this command, which must
		// not hold up the rest.
		again := errors.Is(err, ErrTimeout) && (!l.sent || call.repeatable() && !l.awake)
		if report := s.options.OnStartup; report != nil && (!again || !s.silenceWasTold) {
			s.options.notify(func() { report(call, result, err) })
		}
		if s.silenceWasTold = again; again {
			return err
		}
		s.startup = s.startup[1:]
	}
	return nil
}

// poll makes one read, so that a command never waits for a whole round, and
// returns the time until the next.
func (s *server) poll() time.Duration {
	if s.runStartup() != nil {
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
