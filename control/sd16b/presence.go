package sd16b

import (
	"sync"

	"github.com/camtap/camtap/control"
)

// presence turns the state of the port into that of the camera, and tells each change once. The session never
// runs portChanged and received at the same time.
type presence struct {
	onState   func(bool, error)
	onBytes   func([]byte)
	onRestart func(control.Restart)
	told      string // the last cause of absence

	mu      sync.Mutex
	present bool
	restart *control.Restart // waits for video, as the port is also reopened for a camera that has no power
}

func (p *presence) portChanged(open bool, cause error) {
	if open {
		return
	}
	p.mu.Lock()
	p.present, p.restart = false, nil
	p.mu.Unlock()
	if cause.Error() != p.told && p.onState != nil {
		p.onState(false, cause)
	}
	p.told = cause.Error()
}

func (p *presence) received(data []byte) {
	p.mu.Lock()
	wasPresent, restart := p.present, p.restart
	p.present, p.restart = true, nil
	p.mu.Unlock()
	if p.told = ""; !wasPresent && p.onState != nil {
		p.onState(true, nil)
	}
	if restart != nil && p.onRestart != nil {
		p.onRestart(*restart)
	}
	if p.onBytes != nil {
		p.onBytes(data)
	}
}

func (p *presence) restored(restart control.Restart) {
	restart.Cause = "its video came after a silence"
	p.mu.Lock()
	present := p.present
	if !present {
		p.restart = &restart
	}
	p.mu.Unlock()
	if present && p.onRestart != nil {
		p.onRestart(restart)
	}
}
