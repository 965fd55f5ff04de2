package control

import (
	"sync"
	"time"
)

// reportClock follows the frames that a camera keeps sending unasked. The reader
// notes them, and the worker asks about them.
type reportClock struct {
	maxPause time.Duration

	mu          sync.Mutex
	last        time.Time // of a report, or of the command that asked for them
	seen        bool
	switchedOff bool
	began       bool // reports have begun without a command that switches them on
	resumed     bool // a report has ended a pause that was too long
}

func (r *reportClock) note() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.switchedOff {
		return
	}
	r.began = r.began || r.last.IsZero()
	r.resumed = r.resumed || !r.last.IsZero() && time.Since(r.last) > r.maxPause
	r.last, r.seen = time.Now(), true
}

// expect follows a command that switches the reports on or off.
func (r *reportClock) expect(on bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.switchedOff = !on; r.switchedOff {
		r.last, r.seen = time.Time{}, false
	} else if r.last.IsZero() {
		r.last = time.Now()
	}
}

// state tells whether the next report is still in time, or else whether there have been any.
func (r *reportClock) state() (arriving, stopped bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	arriving = time.Since(r.last) <= r.maxPause
	return arriving, r.seen && !arriving
}

// pauseLeft is how much longer a camera that has been reporting may be in a pause.
func (r *reportClock) pauseLeft() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.seen {
		return 0
	}
	return time.Until(r.last.Add(r.maxPause))
}

func (r *reportClock) takeBegan() bool   { return r.take(&r.began) }
func (r *reportClock) takeResumed() bool { return r.take(&r.resumed) }

func (r *reportClock) take(flag *bool) (was bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	was, *flag = *flag, false
	return was
}
