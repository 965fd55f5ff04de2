package capacity

import "time"

const (
	// A link is hopeless at once under clearlyShort of the lowest rate. Nearer to that rate the
	// estimate is too rough to tell, so the link must stay full and under it for shortLasts.
	clearlyShort = 0.5
	shortLasts   = 2 * time.Second
	// It is hopeless until it has carried the lowest rate for ableLasts, by when the estimate has caught up with it.
	ableLasts = 1500 * time.Millisecond
	// A hopeless link may look better at a higher rate: one that loses a third of any rate does.
	// So while it stays full it is tried again only after a pause, which grows between these.
	firstRetry, lastRetry = 2 * time.Second, 5 * time.Minute
)

// standing says whether a link can carry the lowest rate.
type standing struct {
	hopeless    bool
	short, able streak
	retryPause  time.Duration
	retryAt     time.Time
}

// review takes the share of the lowest rate that the link carries, and how long ago it was last full.
func (s *standing) review(now time.Time, share float64, clearFor time.Duration) {
	shortFor, ableFor := s.short.length(now, share < 1 && clearFor == 0), s.able.length(now, share >= 1)
	switch {
	case s.hopeless:
		s.hopeless = ableFor < ableLasts || now.Before(s.retryAt) && clearFor < ableLasts
	case share < clearlyShort || shortFor > shortLasts:
		s.hopeless = true
		s.retryPause = min(max(4*s.retryPause, firstRetry), lastRetry)
		s.retryAt = now.Add(s.retryPause)
	}
}

// streak times a condition.
type streak struct{ since time.Time }

// length returns how long the condition has held without a break.
func (s *streak) length(now time.Time, holds bool) time.Duration {
	if !holds {
		s.since = time.Time{}
		return 0
	}
	if s.since.IsZero() {
		s.since = now
	}
	return now.Sub(s.since)
}
