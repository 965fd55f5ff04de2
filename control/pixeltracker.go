package control

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// pixelTracker works out [Pixels] from the commands sent and the signs of a restart.
type pixelTracker struct {
	published atomic.Pointer[publishedPixels]
	// resend wakes the worker when a choice has to be sent again.
	resend chan struct{}
	// interruptions counts the moments at which the camera may have lost its choices.
	interruptions atomic.Uint64

	mu               sync.Mutex
	source, output   pixelChoice
	lastInterruption string
	running          string // the doubt of the command that is on the line
	due              bool   // the history has a command due that affects the pixels
	queuedStartups   int    // such commands that have not reached the history yet
}

type publishedPixels struct {
	Pixels
	since time.Time
}

// pixelChoice is the state of the video source, or of the video interface.
type pixelChoice struct {
	kind PixelKind
	name string
	// entry is nil unless the choice was made through this session.
	entry      *entry
	answerLost bool
	// sentAt is the count of interruptions when the answered request was written.
	sentAt uint64
}

func newPixelTracker(camera *Camera, assumed []Call) *pixelTracker {
	t := &pixelTracker{resend: make(chan struct{}, 1)}
	for _, call := range assumed {
		t.accept(camera.newEntry(call, fromCommand), 0)
	}
	t.source.entry, t.output.entry = nil, nil
	t.published.Store(&publishedPixels{Pixels: t.current()})
	return t
}

// update publishes the outcome of a change as one step.
func (t *pixelTracker) update(change func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	change()
	if old, now := t.published.Load(), t.current(); now != old.Pixels {
		t.published.Store(&publishedPixels{now, time.Now()})
	}
	if t.needsResend(&t.source) || t.needsResend(&t.output) {
		select {
		case t.resend <- struct{}{}:
		default:
		}
	}
}

func (t *pixelTracker) current() Pixels {
	now := Pixels{Kind: t.source.kind, Source: t.source.name}
	if t.output.kind == PixelsTemperatures {
		now.Kind = PixelsTemperatures
	}
	switch {
	case t.needsResend(&t.source), t.needsResend(&t.output):
		now.Doubt = t.lastInterruption + ", and the camera has not confirmed its video source since"
	case t.due, t.queuedStartups > 0:
		now.Doubt = "the camera has not taken its video settings yet"
	default:
		now.Doubt = t.running
	}
	return now
}

// needsResend spares an interface that leaves the meaning to the source, as choosing one may interrupt the video.
func (t *pixelTracker) needsResend(c *pixelChoice) bool {
	decidesKind := c == &t.source || c.kind == PixelsTemperatures
	return c.entry != nil && (c.answerLost || decidesKind && c.sentAt != t.interruptions.Load())
}

// unconfirmed returns the choices that have to be sent again.
func (t *pixelTracker) unconfirmed() (entries []*entry) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, c := range []*pixelChoice{&t.source, &t.output} {
		if t.needsResend(c) {
			entries = append(entries, c.entry)
		}
	}
	return entries
}

func (t *pixelTracker) requireResend(cause string) { t.update(func() { t.interrupt(cause) }) }

func (t *pixelTracker) interrupt(cause string) {
	t.interruptions.Add(1)
	t.lastInterruption = cause
}

func (t *pixelTracker) forgetValue(c *pixelChoice) {
	c.kind, c.name = PixelsLevels, ""
	if t.source.kind == PixelsUnknown {
		t.source.kind = PixelsLevels
	}
}

func (t *pixelTracker) setDue(due bool) { t.update(func() { t.due = due }) }

func (t *pixelTracker) addQueuedStartups(count int) { t.update(func() { t.queuedStartups += count }) }

func (t *pixelTracker) begin(e *entry) {
	t.update(func() { t.running = "the camera is carrying out " + e.call.String() })
}

// end takes the outcome of the command given to begin. It tells whether the
// camera may have carried the command out without saying so.
func (t *pixelTracker) end(e *entry, l *link, err error) (answerLost bool) {
	// A refusal of the second attempt says nothing about the first.
	answerLost = err != nil && l.sent && (l.missedAnswer || !isRefusal(err))
	t.update(func() {
		t.running = ""
		fault, _ := errors.AsType[Fault](err)
		switch c := t.choiceOf(e); {
		case err == nil:
			t.accept(e, l.sentAt)
		case answerLost:
			t.interrupt(e.call.String() + " was not acknowledged")
			if c != nil {
				c.entry, c.answerLost = e, true
			} else if e.pixelEffect() == ResetsSource {
				t.forgetValue(&t.source)
				t.forgetValue(&t.output)
			}
		case l.sent && c != nil && c.entry == e && !fault.Garbled(): // The camera will not take it again.
			t.forgetValue(c)
			c.answerLost, c.sentAt = false, l.sentAt
		}
	})
	return answerLost
}

func (t *pixelTracker) accept(e *entry, sentAt uint64) {
	if c := t.choiceOf(e); c != nil {
		command := e.actual.Command
		*c = pixelChoice{kind: PixelsLevels, name: e.actual.Values[len(command.Keys)].Text, entry: e, sentAt: sentAt}
		if slices.Contains(command.TemperatureChoices, c.name) {
			c.kind = PixelsTemperatures
		}
	} else if e.pixelEffect() == ResetsSource {
		t.source, t.output = pixelChoice{kind: PixelsLevels}, pixelChoice{}
	}
}

func (t *pixelTracker) choiceOf(e *entry) *pixelChoice {
	switch e.pixelEffect() {
	case ChoosesSource:
		return &t.source
	case ChoosesInterface:
		return &t.output
	default:
		return nil
	}
}
