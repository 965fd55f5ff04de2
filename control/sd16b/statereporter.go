package sd16b

import (
	"sync"

	"github.com/camtap/camtap/control"
)

// stateReporter turns the state of the port into that of the camera, and tells each change once. The session never
// runs portChanged and received at the same time.
type stateReporter struct {
	onState   func(bool, error)
	onBytes   func([]byte)
	onRestart func(control.Restart)
	lastCause string // the last cause of absence

	mu      sync.Mutex
	present bool
	restart *control.Restart // waits for video, as the port is also reopened for a camera that has no power
}

func (r *stateReporter) portChanged(open bool, cause error) {
	if open {
		return
	}
	r.mu.Lock()
	r.present, r.restart = false, nil
	r.mu.Unlock()
	if cause.Error() != r.lastCause && r.onState != nil {
		r.onState(false, cause)
	}
	r.lastCause = cause.Error()
}

func (r *stateReporter) received(data []byte) {
	r.mu.Lock()
	wasPresent, restart := r.present, r.restart
	r.present, r.restart = true, nil
	r.mu.Unlock()
	if r.lastCause = ""; !wasPresent && r.onState != nil {
		r.onState(true, nil)
	}
	if restart != nil && r.onRestart != nil {
		r.onRestart(*restart)
	}
	if r.onBytes != nil {
		r.onBytes(data)
	}
}

func (r *stateReporter) restored(restart control.Restart) {
	restart.Cause = "its video came after a silence"
	r.mu.Lock()
	present := r.present
	if !present {
		r.restart = &restart
	}
	r.mu.Unlock()
	if present && r.onRestart != nil {
		r.onRestart(restart)
	}
}
