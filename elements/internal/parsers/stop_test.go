package parsers_test

import (
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func expectNoError(t *testing.T, p *gsttest.Pipeline) {
	t.Helper()
	for m, ok := p.Pop(0); ok; m, ok = p.Pop(0) {
		if m.Kind == gstkit.MessageError {
			t.Fatal(m.Err, m.Detail)
		}
	}
}

func TestStoppingInMidFrameIsNoError(t *testing.T) {
	p := gsttest.New(t, "videotestsrc pattern=black ! video/x-raw,format=GRAY16_LE,width=2560,height=1024 ! cds2split ! "+
		"appsink name=out sync=false drop=true max-buffers=1")
	for range 50 {
		p.To(gstkit.Playing)
		p.Next("out")
		p.Next("out")
		if err := p.SetState(gstkit.Ready); err != nil {
			t.Fatal(err)
		}
		expectNoError(t, p)
	}
}

func TestLastFramesThatAreRefusedAreAnErrorUnlessThePipelineIsStopping(t *testing.T) {
	path := testenv.WriteFile(t, "capture", encode(t, bus, randomFrames(grey14, 2)...))
	if err := gsttest.Failure(t, "filesrc location=%s ! cmosparse", path); !strings.Contains(err.Error(), "not-linked") {
		t.Errorf("while playing: %v", err)
	}

	registerTestElements(t)
	heldEnd = &endGate{stopping: make(chan struct{}), passed: make(chan struct{})}
	// Of the two gates, the one before a sink stops first, and so lets the end through to a parser that still runs.
	p := gsttest.Play(t, "filesrc location=%s ! holdend ! cmosparse  appsrc ! holdend ! fakesink async=false", path)
	p.Await("holding")
	if err := p.SetState(gstkit.Ready); err != nil {
		t.Fatal(err)
	}
	expectNoError(t, p)
}
