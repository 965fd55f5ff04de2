package ptytest

import (
	"errors"
	"strings"
	"sync"
	"testing"

	"github.com/camtap/camtap/control"
)

// Memory is the plainest camera: it accepts every write and reads it back. What
// was never written reads as its lowest value.
type Memory struct {
	camera *control.Camera

	mu     sync.Mutex
	values map[string][]any
	calls  []string
	writes []string
}

// NewMemory makes a camera that has had nothing written.
func NewMemory(camera *control.Camera) *Memory {
	return &Memory{camera: camera, values: map[string][]any{}}
}

// Camera plugs a new Memory into a new Line.
func Camera(t testing.TB, camera *control.Camera) (*Line, *Memory) {
	t.Helper()
	memory := NewMemory(camera)
	return New(t, camera.Device.Split, func(line *Line, request []byte) { line.Send(memory.Answer(request)) }), memory
}

// Set gives the values that a read, written in full with its keys, returns.
func (m *Memory) Set(read string, values ...any) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.values[read] = values
}

// Calls returns the commands received so far, joined by "; ".
func (m *Memory) Calls() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return strings.Join(m.calls, "; ")
}

// Writes is Calls without the reads.
func (m *Memory) Writes() string {
	m.mu.Lock()
	defer m.mu.Unlock()
	return strings.Join(m.writes, "; ")
}

// Answer returns the reply to a request.
func (m *Memory) Answer(request []byte) []byte {
	m.mu.Lock()
	defer m.mu.Unlock()
	device := m.camera.Device
	call, err := device.Decode(request)
	if fault, ok := errors.AsType[control.Fault](err); ok {
		return device.Refuse(call, fault)
	}
	m.calls = append(m.calls, call.String())
	if !call.Read {
		m.writes = append(m.writes, call.String())
	}
	keys := len(call.Command.Keys)
	read := control.Call{Command: call.Command, Values: call.Values[:keys]}.String()
	if len(call.Values) > keys {
		m.values[read] = nil
		for _, value := range call.Values[keys:] {
			m.values[read] = append(m.values[read], value)
		}
	}
	values, known := m.values[read]
	if !known {
		for _, result := range call.Command.Returns() {
			values = append(values, result.Min)
		}
	}
	reply, err := device.Answer(call, values...)
	if err != nil {
		return device.Refuse(call, control.FaultFailed)
	}
	return reply
}
