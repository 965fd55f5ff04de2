// Package gsttest runs pipelines inside a test. It imports every element, so a
// test that uses it is in an external package (parsers_test).
package gsttest

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/camtap/camtap/elements"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

const pollInterval = 10 * time.Millisecond

// Pipeline is a pipeline that is freed when its test ends.
type Pipeline struct {
	*gstkit.Pipeline
	t testing.TB

	// What the bus has carried so far. Waiting for anything brings them up to date.
	Messages []gstkit.Structure
	Warnings []error
	Err      error
	Ended    bool

	awaited map[string]int
}

// Sample is a copy of one buffer from an appsink.
type Sample struct {
	Data          []byte
	Caps, Facts   gstkit.Structure
	PTS, Duration time.Duration
	Corrupted     bool
	Discont       bool
	Number        uint64
}

// New builds a pipeline from a description with fmt verbs, and leaves it in NULL.
func New(t testing.TB, description string, args ...any) *Pipeline {
	t.Helper()
	if err := elements.Register(); err != nil {
		t.Fatal(err)
	}
	kit, err := gstkit.Launch(fmt.Sprintf(description, args...))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(kit.Close)
	return &Pipeline{Pipeline: kit, t: t, awaited: map[string]int{}}
}

// Play builds a pipeline and starts it.
func Play(t testing.TB, description string, args ...any) *Pipeline {
	t.Helper()
	p := New(t, description, args...)
	p.To(gstkit.Playing)
	return p
}

// Failure runs a pipeline that should fail, at its start or later, and returns why.
func Failure(t testing.TB, description string, args ...any) error {
	t.Helper()
	p := New(t, description, args...)
	err := p.SetState(gstkit.Playing)
	if err == nil {
		err = p.Wait()
	}
	if err == nil {
		t.Fatal("the pipeline ended without an error")
	}
	return err
}

// To changes the pipeline's state. Below PAUSED it forgets how the last run ended.
func (p *Pipeline) To(state gstkit.State) {
	p.t.Helper()
	if err := p.SetState(state); err != nil {
		p.t.Fatal(err)
	}
	if state < gstkit.Paused {
		p.drain(0)
		p.Err, p.Ended = nil, false
	}
}

// El finds an element by name.
func (p *Pipeline) El(name string) gstkit.Object {
	p.t.Helper()
	object, err := p.Element(name)
	if err != nil {
		p.t.Fatal(err)
	}
	return object
}

// Set writes an element's property.
func (p *Pipeline) Set(element, property string, value any) {
	p.t.Helper()
	if err := p.El(element).Set(property, value); err != nil {
		p.t.Fatal(err)
	}
}

func (p *Pipeline) drain(timeout time.Duration) {
	for m, ok := p.Pop(timeout); ok; m, ok = p.Pop(0) {
		switch m.Kind {
		case gstkit.MessageElement:
			p.Messages = append(p.Messages, m.Content)
		case gstkit.MessageWarning:
			p.Warnings = append(p.Warnings, m.Err)
		case gstkit.MessageEOS:
			p.Ended = true
		case gstkit.MessageError:
			p.t.Logf("%s: %v %s", m.Source, m.Err, m.Detail)
			if p.Err == nil {
				p.Err = m.Err
			}
		}
	}
}

// Until reads the bus until done is true. An error on the bus fails the test,
// unless it makes done true.
func (p *Pipeline) Until(what string, done func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(testenv.Patience); !done(); p.drain(pollInterval) {
		if p.Err != nil {
			p.t.Fatalf("waiting for %s: %v", what, p.Err)
		}
		if time.Now().After(deadline) {
			p.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Wait waits for the end of the stream, or returns the first error.
func (p *Pipeline) Wait() error {
	p.t.Helper()
	p.Until("the end of the stream", func() bool { return p.Ended || p.Err != nil })
	return p.Err
}

// Await returns the next element message of this name.
func (p *Pipeline) Await(name string) gstkit.Structure {
	p.t.Helper()
	found := -1
	p.Until("a "+name+" message", func() bool {
		found = slices.IndexFunc(p.Messages[p.awaited[name]:], func(m gstkit.Structure) bool { return m.Name == name })
		return found >= 0
	})
	p.awaited[name] += found + 1
	return p.Messages[p.awaited[name]-1]
}

// Feed gives bytes to an appsrc, with a timestamp or gstkit.NoTime.
func (p *Pipeline) Feed(appsrc string, data []byte, pts time.Duration) {
	p.t.Helper()
	buffer := gstkit.NewBuffer(data)
	buffer.SetTime(pts, gstkit.NoTime)
	if err := p.El(appsrc).Feed(buffer); err != nil {
		p.t.Fatal(err)
	}
}

// End ends an appsrc's stream.
func (p *Pipeline) End(appsrc string) {
	p.t.Helper()
	if err := p.El(appsrc).Feed(gstkit.Buffer{}); err != nil {
		p.t.Fatal(err)
	}
}

// Next returns an appsink's next buffer.
func (p *Pipeline) Next(appsink string) Sample {
	p.t.Helper()
	sample, ok := p.pull(appsink)
	if !ok {
		p.drain(0) // a source that fails ends its stream too, and only the bus says why
		p.t.Fatalf("the stream at %s ended", appsink)
	}
	return sample
}

// Collect returns an appsink's buffers up to the end of its stream.
func (p *Pipeline) Collect(appsink string) []Sample {
	p.t.Helper()
	var samples []Sample
	for sample, ok := p.pull(appsink); ok; sample, ok = p.pull(appsink) {
		samples = append(samples, sample)
	}
	p.drain(0)
	if p.Err != nil {
		p.t.Fatal(p.Err)
	}
	return samples
}

func (p *Pipeline) pull(appsink string) (sample Sample, ok bool) {
	p.t.Helper()
	var err error
	p.Until("a buffer at "+appsink, func() bool {
		err = p.El(appsink).Pull(pollInterval, func(b gstkit.Buffer, caps gstkit.Structure) error {
			sample = Sample{b.Bytes(), caps, b.Facts(), b.PTS(), b.Duration(), b.Has(gstkit.Corrupted), b.Has(gstkit.Discont), b.Offset()}
			return nil
		})
		return !errors.Is(err, gstkit.ErrNoBuffer)
	})
	if err != nil && !errors.Is(err, io.EOF) {
		p.t.Fatal(err)
	}
	return sample, err == nil
}
