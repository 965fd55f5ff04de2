package control

import (
	"context"
	"slices"
)

// runTrackingPixels keeps the pixels in doubt from before a command's first byte until its outcome is known.
func (s *worker) runTrackingPixels(ctx context.Context, e *entry) (Result, *link, error) {
	effect := e.pixelEffect()
	if effect == 0 {
		return s.run(ctx, e.call)
	}
	s.pixels.begin(e)
	result, l, err := s.run(ctx, e.call)
	s.pixelCommandFailed = s.pixelCommandFailed || err != nil
	if answerLost := s.pixels.end(e, l, err); answerLost && effect.isChoice() && !slices.Contains(s.history.entries, e) {
		s.history.note(e)
	}
	return result, l, err
}

// resendPixelChoices tells whether the camera took all that it was sent.
func (s *worker) resendPixelChoices() (ok bool) {
	s.pixelCommandFailed = false
	if s.options.Watch && len(s.pixels.unconfirmed()) > 0 {
		s.watch() // A write discards the read-backs, which may be all that shows a restart.
	}
	if s.markPixelChoicesDue() && s.sendAllDue() != nil {
		return false
	}
	return !s.pixelCommandFailed
}

func (s *Session) markPixelChoicesDue() (marked bool) {
	entries := s.pixels.unconfirmed()
	for _, e := range entries {
		e.due = true
	}
	s.publishDue()
	return len(entries) > 0
}

// publishDue follows each change to what is due.
func (s *Session) publishDue() {
	s.pixels.setDue(slices.ContainsFunc(s.history.entries, func(e *entry) bool { return e.due && e.pixelEffect() != 0 }))
}

// addStartup moves a start-up command from the queue to the history.
func (s *Session) addStartup(e *entry) {
	s.history.add(e)
	s.publishDue()
	s.countQueuedStartup(e, -1)
}

func (s *Session) countQueuedStartup(e *entry, change int) {
	if e.pixelEffect() != 0 {
		s.pixels.addQueuedStartups(change)
	}
}
