package parsers_test

import (
	"sync"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

var testElements = sync.OnceValue(func() error {
	class := func(name string, build gstkit.Constructor) gstkit.Class {
		pads := []gstkit.PadTemplate{{Name: "sink", Sink: true, Caps: "ANY"}, {Name: "src", Caps: "ANY"}}
		return gstkit.Class{Name: name, Title: name, Kind: "Test", Description: name, Pads: pads, New: build}
	}
	return gstkit.Plugin{Name: "parsertest", Description: "test", Version: "0", Origin: "test", Classes: []gstkit.Class{
		class("numberbuffers", gstkit.AsRelay(func(*gstkit.Element) *bufferNumberer { return &bufferNumberer{} })),
		class("holdend", gstkit.AsRelay(func(el *gstkit.Element) *endHolder { return &endHolder{el, heldEnd} })),
	}}.RegisterStatic()
})

func registerTestElements(t *testing.T) {
	if err := testElements(); err != nil {
		t.Fatal(err)
	}
}

// bufferNumberer gives each buffer a meta of its own.
type bufferNumberer struct{ next int }

func (n *bufferNumberer) Preview(buffer gstkit.Buffer) {
	buffer.AddFacts(gstkit.NewStructure("", "piece", n.next))
	n.next++
}

// endGate is shared by the endHolders of one pipeline.
type endGate struct {
	stopping, passed chan struct{}
	stop             sync.Once
}

var heldEnd *endGate

// endHolder keeps the end of its stream back until another is stopped, and that one waits for it to pass.
type endHolder struct {
	el   *gstkit.Element
	gate *endGate
}

func (h *endHolder) DownstreamEvent(_ *gstkit.Pad, event gstkit.Event) (consumed bool, err error) {
	if event.Type() != gstkit.EventEOS {
		return false, nil
	}
	h.el.Post(gstkit.NewStructure("holding"))
	<-h.gate.stopping
	h.el.Pad("src").PushEOS()
	close(h.gate.passed)
	return true, nil
}

func (h *endHolder) Start() error { return nil }

func (h *endHolder) Stop() {
	h.gate.stop.Do(func() { close(h.gate.stopping) })
	<-h.gate.passed
}
