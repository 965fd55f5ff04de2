package ptytest

import (
	"sync"
	"testing"

	"github.com/camtap/camtap/control"
)

// Powered is a [Memory] on a supply of its own, behind an adapter that stays plugged in.
type Powered struct {
	*Line
	camera *control.Camera

	mu     sync.Mutex
	memory *Memory // nil while the power is off
	missed int
}

// NewPowered plugs in a camera whose power is off.
func NewPowered(t testing.TB, camera *control.Camera) *Powered {
	t.Helper()
	p := &Powered{camera: camera}
	p.Line = New(t, camera.Device.Split, func(line *Line, request []byte) {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.memory == nil {
			p.missed++
			return
		}
		line.Send(p.memory.Answer(request))
	})
	return p
}

// On starts the camera, or restarts it in no time, with nothing written.
func (p *Powered) On() *Memory {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.memory = NewMemory(p.camera)
	return p.memory
}

// Off cuts the power.
func (p *Powered) Off() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.memory, p.missed = nil, 0
}

// Missed counts the requests that have come since the power was cut.
func (p *Powered) Missed() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.missed
}
