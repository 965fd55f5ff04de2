package gstkit_test

import (
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
)

// lateRefuser holds its first buffer until it is half stopped, and then refuses it, as stock elements may.
type lateRefuser struct{ el *gstkit.Element }

func (l *lateRefuser) Chain(*gstkit.Pad, gstkit.Buffer) error {
	l.el.Post(gstkit.NewStructure("holding"))
	for !l.el.Pad("src").Flushing() {
		time.Sleep(time.Millisecond)
	}
	return gstkit.ErrNotNegotiated
}

func TestARefusalDuringAStopIsNoError(t *testing.T) {
	p := gsttest.Play(t, "videotestsrc ! kitlate ! fakesink")
	p.Await("holding")
	if err := p.SetState(gstkit.Ready); err != nil {
		t.Fatal(err)
	}
	for m, ok := p.Pop(0); ok; m, ok = p.Pop(0) {
		if m.Kind == gstkit.MessageError {
			t.Error(m.Detail)
		}
	}
}
