package control

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// WatchRules say how to see that a camera has restarted. A camera that answers
// has a Heartbeat. One that does not has the other fields.
type WatchRules struct {
	// Heartbeat names a harmless reading that is not one of the probes.
	Heartbeat string
	// HeartbeatIsUptime tells that the reading falls only at a restart.
	HeartbeatIsUptime bool

	// IsReport tells the frames that a running camera keeps sending unasked, and
	// MaxPause the longest time between two of them.
	IsReport func(frame []byte) bool
	MaxPause time.Duration
	// SwitchesReports tells whether a write starts or stops those frames.
	SwitchesReports func(Call) (on, switches bool)
}

const minWatchInterval = 100 * time.Millisecond

// watcher is what the worker knows of the camera from watching it.
type watcher struct {
	uptime float64
	// readBacks has each readable setting as it was read after the last write.
	readBacks    map[string]string
	nextReadBack int
	written      bool // there has been a write since the settings were last read

	resentAt        time.Time
	absenceReported bool
}

func (s *worker) watchInterval() time.Duration { return max(s.options.Timeout/2, minWatchInterval) }

// expectHeartbeat makes even the first heartbeat count if it is lost.
func (s *worker) expectHeartbeat() {
	if command := s.camera.Lookup(s.camera.Watch.Heartbeat); command != nil {
		requests, _ := Call{Command: command, Read: true}.DryRun()
		for _, request := range requests {
			s.conn.pending.losses.expectAnswer(request)
		}
	}
}

// watch makes one round of checks, and restores the camera if they show a restart.
func (s *worker) watch() {
	if s.camera.Watch.MaxPause > 0 {
		s.resendWithoutReports()
	}
	if s.sendAllDue() != nil || !s.checkHeartbeat() {
		return
	}
	s.checkReadBacks()
	_ = s.sendAllDue() // A silent camera is told of there, and tried again at the next round.
}

// checkSilence notes a restart if the camera has been away. It fails while one that should answer does not.
func (s *worker) checkSilence() error {
	switch {
	case !s.options.Watch:
		return nil
	case len(s.camera.Probes) > 0:
		return s.checkLostRequests()
	case s.conn.reports.takeResumed():
		s.absenceReported = false
		s.noteRestart("its reports came after a silence")
	}
	return nil
}

func (s *worker) checkLostRequests() error {
	l := &link{conn: s.conn, ctx: s.lifetime}
	if err := l.clearPending(); err != nil {
		if errors.Is(err, ErrTimeout) && !s.silenceReported {
			s.silenceReported = true
			s.options.warn(err)
		}
		return err
	}
	if l.probeAnswered {
		s.probedSinceCommand, s.silenceReported = true, false
	}
	switch lost, silentAtFirst := s.conn.pending.losses.take(); {
	case silentAtFirst:
		s.noteRestart("it did not answer at first")
	case lost > 1:
		s.noteRestart("it did not answer for a while")
	case lost == 1 && s.uptime == 0 && len(s.history.settings()) > 0:
		// Noise does this too, so no action is repeated. A camera with an uptime shows the truth by itself.
		s.history.markSettingsDue()
		s.beginRestart("it missed a request")
	}
	return nil
}

func (s *worker) checkHeartbeat() (answered bool) {
	command := s.camera.Lookup(s.camera.Watch.Heartbeat)
	if command == nil {
		return true
	}
	result, l, err := s.runCall(Call{Command: command, Read: true})
	if err == nil && s.camera.Watch.HeartbeatIsUptime {
		now := result.Values[0].Number
		if now < s.uptime {
			s.noteRestart("its running time began again")
		}
		s.uptime = now
	}
	return l.answered
}

// checkReadBacks compares with what the camera reported after the last write, not
// with what was written: a camera rounds values, and one command can change several.
func (s *worker) checkReadBacks() {
	s.written = false
	readable := slices.DeleteFunc(s.history.settings(), func(e *entry) bool { return e.actual.Command.Read == nil })
	for range readable {
		s.nextReadBack = (s.nextReadBack + 1) % len(readable)
		if !s.checkReadBack(readable[s.nextReadBack].read()) || len(s.queue) > 0 {
			return
		}
	}
}

func (s *worker) checkReadBack(read Call) (keepChecking bool) {
	result, l, err := s.runCall(read)
	if err != nil {
		return l.answered
	}
	now := result.Values.String()
	before, known := s.readBacks[read.String()]
	s.readBacks[read.String()] = now
	if !known || now == before || s.changedItself(read) {
		return true
	}
	s.noteRestart(fmt.Sprintf("%s went from %s to %s", read, before, now))
	return false
}

func (s *worker) changedItself(read Call) (changed bool) {
	if ask := read.Command.ChangesItself; ask != nil {
		_ = catchPanic(func() error {
			changed = ask(&link{conn: s.conn, ctx: s.lifetime, repeatable: true}, read.Values)
			return nil
		})
	}
	return changed
}

func (s *worker) forgetReadBacks() { s.readBacks, s.written = map[string]string{}, true }

// runEntry runs a command that the session was given, and follows what it may change.
func (s *worker) runEntry(ctx context.Context, e *entry) (Result, *link, error) {
	if on, switches := s.switchesReports(e.actual); switches {
		s.conn.reports.expect(on)
		if s.startReports = nil; on && e.actual.Command.Kind == KindAction {
			s.startReports = &e.actual
		}
	}
	result, l, err := s.runTrackingPixels(ctx, e)
	if !e.actual.Read && l.sent {
		s.forgetReadBacks()
	}
	return result, l, err
}

func (s *worker) switchesReports(call Call) (on, switches bool) {
	if rule := s.camera.Watch.SwitchesReports; rule != nil && !call.Read {
		return rule(call)
	}
	return false, false
}

// resendWithoutReports serves a camera that acknowledges nothing. While it sends no
// reports, nothing shows whether it has its settings, so they are sent again and again.
func (s *worker) resendWithoutReports() {
	maxPause := s.camera.Watch.MaxPause
	arriving, stopped := s.conn.reports.state()
	if stopped && !s.absenceReported {
		s.absenceReported = true
		s.options.warn(fmt.Errorf("the %s on %s has sent no report for %v: check that it has power", s.camera.Name, s.options.Port, maxPause))
	}
	if s.conn.reports.takeBegan() { // The camera may have been powered only just now.
		s.resendSettings()
	}
	if arriving || time.Since(s.resentAt) < maxPause {
		return
	}
	s.resendSettings()
	if s.startReports != nil {
		_, _, _ = s.runCall(*s.startReports) // Its reports, if they come, are the outcome.
	}
	s.resentAt = time.Now()
}

// resendSettings reports nothing: the camera does not answer, and a failed line is told of anyway.
func (s *worker) resendSettings() {
	for _, e := range s.history.settings() {
		_, _, _ = s.runCall(e.call)
	}
}
