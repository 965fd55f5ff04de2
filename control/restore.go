package control

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Restart tells that a camera may have lost its settings, and has been sent them
// again. No camera announces a restart, so a cable that was out for a while looks the same.
type Restart struct {
	// Cause says what was seen.
	Cause string
	// Sent are the commands that were sent again, and Failed those that the camera did not take.
	Sent, Failed []string
}

// String tells the user what happened.
func (r Restart) String() string {
	text := "the camera may have restarted: " + r.Cause
	if len(r.Sent) > 0 {
		text += ". Sent again: " + strings.Join(r.Sent, "; ")
	}
	if len(r.Failed) > 0 {
		text += ". Not restored: " + strings.Join(r.Failed, "; ")
	}
	return text
}

// actionInterval is the least time between two restarts that repeat start-up
// actions. An action can silence the camera, and would then look like a restart for ever.
const actionInterval = 10 * time.Second

// restoration is the progress of sending the history's due commands.
type restoration struct {
	restart       *Restart // to be told when nothing is due any more
	progressed    bool     // a command has been accepted since the refused ones were last tried
	actionsSentAt time.Time
}

// noteRestart makes the start-up commands and the later settings due.
func (s *worker) noteRestart(cause string) {
	if time.Since(s.actionsSentAt) < actionInterval {
		s.history.markSettingsDue()
	} else {
		s.history.markAllDue()
		s.actionsSentAt = time.Now()
	}
	s.beginRestart(cause)
}

func (s *worker) beginRestart(cause string) {
	s.restart = &Restart{Cause: cause}
	s.suspectRestart("the camera may have restarted")
	s.markPixelChoicesDue()
	s.forgetReadBacks()
	s.uptime = 0
}

// sendAllDue looks for signs of a restart and sends what is due, so that no other
// command meets a camera that has lost its settings. It fails if the camera is silent.
func (s *worker) sendAllDue() error {
	for {
		if err := s.checkSilence(); err != nil {
			return err
		}
		s.publishDue()
		e := s.history.nextDue()
		if e == nil && s.retryRefused() {
			continue
		}
		if e == nil {
			s.reportRestart()
			return nil
		}
		if err := s.sendDue(e); err != nil {
			return err
		}
	}
}

// sendDue returns an error only if the line has failed or the camera is silent.
func (s *worker) sendDue(e *entry) error {
	if failed := s.history.failedBefore(e); failed != nil && !e.repeatable() {
		e.due, e.tried = false, true
		s.publishDue()
		s.reportOutcome(e, Result{}, fmt.Errorf("not sent, since it may change the camera for good and %q failed before it", failed.call))
		return nil
	}
	result, l, err := s.runEntry(s.lifetime, e)
	// If the camera is awake, the silence is about this command, which must not hold up the rest.
	silent := errors.Is(err, ErrTimeout) && (!l.sent || e.call.repeatable() && e.repeatable() && !l.probeAnswered)
	lineFailed := errors.Is(err, ErrClosed) || errors.Is(err, ErrDisconnected)
	switch {
	case lineFailed && (!l.sent || e.repeatable()):
		return err
	case silent:
		if !s.silenceReported {
			s.reportOutcome(e, result, err)
		}
		s.silenceReported = true
		return err
	}
	e.due, e.tried, e.refusal, s.silenceReported = false, true, nil, false
	s.publishDue()
	if e.accepted && e.isSetting() && isRefusal(err) {
		e.refusal = err
		return nil
	}
	if err == nil {
		e.accepted, s.progressed = true, true
		if !e.actual.Read && e.actual.Command.ResetsSettings {
			s.history.forgetBefore(e)
		}
	}
	s.reportOutcome(e, result, err)
	if lineFailed {
		return err
	}
	return nil
}

func isRefusal(err error) bool {
	var fault Fault
	return errors.As(err, &fault) || errors.Is(err, ErrInvalid)
}

// retryRefused makes the refused settings due once more, since settings limit
// each other. When the last round has changed nothing, it reports them instead.
func (s *worker) retryRefused() (again bool) {
	for _, e := range s.history.entries {
		switch refusal := e.refusal; {
		case refusal == nil, !slices.Contains(s.history.settings(), e):
		case s.progressed:
			e.due, again = true, true
		default:
			s.reportOutcome(e, Result{}, refusal)
		}
		e.refusal = nil
	}
	s.progressed = false
	return again
}

func (s *worker) reportOutcome(e *entry, result Result, err error) {
	switch {
	case s.restart == nil:
	case err == nil:
		s.restart.Sent = append(s.restart.Sent, e.call.String())
	case !e.due:
		s.restart.Failed = append(s.restart.Failed, fmt.Sprintf("%s (%v)", e.call, err))
	}
	if !s.reportFirstOutcome(e, result, err) && s.options.OnStartup != nil {
		s.options.notify(func() { s.options.OnStartup(e.call, result, err) })
	}
}

func (s *Session) reportFirstOutcome(e *entry, result Result, err error) (reported bool) {
	done := e.firstOutcome
	if e.firstOutcome = nil; done != nil {
		s.options.notify(func() { done(result, err) })
	}
	return done != nil
}

func (s *worker) reportRestart() {
	restart := s.restart
	if s.restart = nil; restart != nil && s.options.OnRestart != nil {
		s.options.notify(func() { s.options.OnRestart(*restart) })
	}
}
