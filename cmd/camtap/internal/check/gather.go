package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/catalogue"
	"github.com/camtap/camtap/control/sd16b"
	"github.com/camtap/camtap/internal/version"
)

// The usual times. An IRay core is silent for up to 12 s after power-on.
const (
	DefaultWait    = 15 * time.Second
	DefaultTimeout = time.Second
)

const (
	pollInterval = 10 * time.Millisecond
	// listingSilence ends a listing. It is well over the pause that camtap assumes.
	listingSilence = time.Second
	listingLimit   = 20 * time.Second
	// maxRepeats bounds how often the first question is asked.
	maxRepeats = maxExchanges / 2
)

// Options say where a camera is.
type Options struct {
	Camera, Port string
	Baud         int
	// Wait is how long a silent camera is given. Timeout is how long one reply may take.
	Wait, Timeout time.Duration
	// Watch reads the input, if there is one.
	Watch func(context.Context) *Video
}

// Gather tries a camera. What goes wrong with it is in the report; an error
// is a wrong option, or the end of ctx.
func Gather(ctx context.Context, options Options) (*Report, error) {
	report := &Report{Version: Version, Camtap: version.Version}
	watch := sync.OnceFunc(func() {
		if options.Watch != nil && ctx.Err() == nil {
			report.Video = options.Watch(ctx)
		}
	})
	if options.Camera != "" || options.Port != "" {
		camera, err := catalogue.Lookup(options.Camera)
		if err != nil {
			return nil, err
		}
		if report.Camera = camera.Name; options.Port != "" {
			if report.Port, err = talk(ctx, camera, options, watch); err != nil {
				return nil, err
			}
		}
	}
	watch()
	return report, ctx.Err()
}

// A talker asks a camera its questions, and keeps every byte.
type talker struct {
	ctx           context.Context
	line          readOnlyLine
	wait, timeout time.Duration
	err           error // once it is set, nothing more is asked
	afterVideo    bool

	mu       sync.Mutex
	port     Port
	size     int
	lastByte time.Time
}

func talk(ctx context.Context, camera *control.Camera, options Options, watch func()) (*Port, error) {
	t := &talker{ctx: ctx, wait: cmp.Or(options.Wait, DefaultWait), timeout: cmp.Or(options.Timeout, DefaultTimeout)}
	t.port = Port{Baud: cmp.Or(options.Baud, camera.Baud), Exchanges: []Exchange{{}}}
	session := control.Options{Port: options.Port, Baud: options.Baud, OnBytes: t.received, OnTrace: t.traced, OnWarning: t.warn}
	err := withLine(camera, session, func(line readOnlyLine) error {
		if options.Watch == nil {
			watch = nil
		}
		t.line = line
		rulesFor(camera.Name).talk(t, watch)
		return t.err
	})
	if errors.Is(err, control.ErrInvalid) {
		return nil, err
	}
	if err != nil {
		t.port.Error = err.Error()
	}
	return &t.port, nil
}

func (t *talker) received(data []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	last := &t.port.Exchanges[len(t.port.Exchanges)-1]
	if len(last.Received) > 0 {
		last.PauseMS = max(last.PauseMS, time.Since(t.lastByte).Milliseconds())
	}
	room := maxSerialBytes - t.size
	if room > 0 && len(data) >= room {
		t.port.Warnings = append(t.port.Warnings, fmt.Sprintf("only the first %d bytes from the port are kept", maxSerialBytes))
	}
	data = data[:min(len(data), room)]
	last.Received, t.size, t.lastByte = append(last.Received, data...), t.size+len(data), time.Now()
}

// traced takes the requests from the session, so the report shows what really left.
func (t *talker) traced(direction control.Direction, data []byte) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if direction == control.Sent {
		t.port.Exchanges = append(t.port.Exchanges, Exchange{Sent: slices.Clone(data), AfterVideo: t.afterVideo})
	}
}

func (t *talker) warn(err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.port.Warnings = append(t.port.Warnings, err.Error())
}

func (t *talker) seen() *transcript {
	t.mu.Lock()
	port := Port{Exchanges: slices.Clone(t.port.Exchanges)}
	t.mu.Unlock()
	return newTranscript(t.line.camera, &port)
}

func (t *talker) silentFor() time.Duration {
	t.mu.Lock()
	defer t.mu.Unlock()
	return time.Since(t.lastByte)
}

func (t *talker) send(q question) {
	if t.err = cmp.Or(t.err, t.ctx.Err()); t.err == nil {
		t.err = t.line.send(q.request.Bytes)
	}
}

// await reports whether done became true within the limit.
func (t *talker) await(limit time.Duration, done func(*transcript) bool) bool {
	for deadline := time.Now().Add(limit); t.err == nil; t.err = cmp.Or(t.ctx.Err(), t.line.sleep(pollInterval)) {
		late := time.Now().After(deadline)
		if isDone := done(t.seen()); isDone || late {
			return isDone
		}
	}
	return false
}

// listen waits for what a camera sends unasked. A shutter can stop that for over a second.
func (t *talker) listen(done func(*transcript) bool) bool { return t.await(2*t.timeout, done) }

// askUntilAnswered repeats a question until the camera has started.
func (t *talker) askUntilAnswered(q question, answered func(*transcript) bool) bool {
	deadline := time.Now().Add(t.wait)
	for range maxRepeats {
		t.send(q)
		if ok := t.await(t.timeout, answered); ok || t.err != nil || time.Now().After(deadline) {
			return ok
		}
	}
	return false
}

// askAll reports whether the camera answers or, if it has no questions, sends a frame unasked.
func (t *talker) askAll(questions []question) bool {
	if len(questions) == 0 {
		return t.listen(func(s *transcript) bool { return len(s.frames) > 0 })
	}
	if !t.askUntilAnswered(questions[0], func(s *transcript) bool { return s.answers(questions[0]) }) {
		return false
	}
	for _, q := range questions[1:] {
		t.ask(q)
	}
	return true
}

func (t *talker) ask(q question) {
	if q.request.Quiet > 0 { // a listing, which has no end mark
		t.send(q)
		if t.await(t.timeout, func(s *transcript) bool { return len(s.listing(q)) > 0 }) {
			t.await(listingLimit, func(*transcript) bool { return t.silentFor() > listingSilence })
		}
		return
	}
	for range control.DefaultAttempts {
		t.send(q)
		if t.await(t.timeout, func(s *transcript) bool {
			_, err := s.phase(t.afterVideo).reply(q)
			return !errors.Is(err, errNoReply) || s.xorReply(q) != nil
		}) {
			return
		}
	}
}

// runMicroIII reads the temperatures again after the video, as the scene may have changed.
func (t *talker) runMicroIII(watch func()) {
	if t.askAll(questionsFor[t.line.camera]) && watch != nil {
		watch()
		t.afterVideo = true
		for _, q := range temperatures {
			t.ask(q)
		}
	}
}

// runSD16B starts a camera that is silent, and leaves it as it was found.
func (t *talker) runSD16B(func()) {
	hasRows := func(s *transcript) bool { return len(s.sd16bEvents(0)) > 0 }
	running := t.listen(hasRows)
	// Beside SPI, or on a garbled line, nothing shows whether the camera runs. Then a start could not be undone.
	if !running && (t.err != nil || t.port.Baud == sd16b.ControlBaud || len(t.seen().stream) > strayBytes) {
		return
	}
	if !running {
		defer func() { t.err = cmp.Or(t.err, t.line.send(stop.request.Bytes)) }()
		if !t.askUntilAnswered(start, hasRows) {
			return
		}
	}
	if t.await(t.wait, func(s *transcript) bool { return isSteady(s.sd16bEvents(0)) }) {
		t.send(start)
		t.await(t.wait, func(s *transcript) bool {
			events := s.sd16bEvents(len(s.exchanges) - 1)
			return slices.Contains(events, versionPacket) || len(events) >= 2*steadyFrames
		})
	}
}
