package commands

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	api "github.com/camtap/camtap/stream/console"
)

// Runner carries out commands for the element that owns a camera's port, off
// the streaming thread. The element makes one in its constructor, starts and
// stops it with itself, and hands it its upstream events.
type Runner struct {
	el        *gstkit.Element
	session   atomic.Pointer[control.Session]
	connected atomic.Bool
	readings  Readings
	restart   atomic.Pointer[api.Restart]

	announced control.Pixels // the streaming thread's

	unanswered, startupsLeft atomic.Int64

	mu    sync.Mutex
	polls map[string]pollState
}

type pollState struct{ waiting, failing bool }

// NewRunner also adds the element's read-only property "connected".
func NewRunner(el *gstkit.Element) *Runner {
	r := &Runner{el: el}
	gstkit.ReadOnly(el, "connected", "Whether the camera's port is open", r.Connected)
	return r
}

// Start opens the session. Outcomes of start-up commands, readings, warnings,
// restarts and changes of state go to the bus, and traces to the debug log, after any
// callback that the options have for them. Edits see the options last, so they
// can come between the session and those reports.
func (r *Runner) Start(camera *control.Camera, options control.Options, edits ...func(*control.Options)) error {
	own := options
	options.KeepSettings = true
	wasLost := false
	options.OnState = func(connected bool, cause error) {
		if own.OnState != nil {
			own.OnState(connected, cause)
		}
		r.connected.Store(connected)
		r.postState(connected, wasLost, cause)
		wasLost = !connected
	}
	options.OnStartup = func(call control.Call, result control.Result, err error) {
		if own.OnStartup != nil {
			own.OnStartup(call, result, err)
		}
		r.reply(NewID(), call.String(), result, err)
		r.startupsLeft.Add(-1)
		if err != nil {
			r.el.Warn(fmt.Errorf("start-up command %q: %w", call, err))
		}
	}
	options.OnRestart = func(restart control.Restart) {
		if own.OnRestart != nil {
			own.OnRestart(restart)
		}
		r.el.Warn(errors.New(restart.String()))
		r.tellRestart(restart)
	}
	options.OnReading = func(reading control.Reading) {
		if own.OnReading != nil {
			own.OnReading(reading)
		}
		r.readings.Post(r.el, newReading(reading))
	}
	if own.OnWarning == nil {
		options.OnWarning = r.el.Warn
	}
	if own.OnTrace == nil {
		options.OnTrace = func(direction control.Direction, data []byte) { r.el.Debugf("%s % X", direction, data) }
	}
	for _, edit := range edits {
		edit(&options)
	}
	r.mu.Lock()
	r.polls = map[string]pollState{}
	r.mu.Unlock()
	r.announced = control.Pixels{}
	r.startupsLeft.Store(int64(len(options.Startup)))

	session, err := control.Open(camera, options)
	r.session.Store(session)
	return err
}

// Stop closes the session. Commands that still wait are answered with an error.
func (r *Runner) Stop() {
	if session := r.session.Swap(nil); session != nil {
		session.Close()
	}
	r.connected.Store(false)
}

// Session returns the session, or nil unless the runner is started.
func (r *Runner) Session() *control.Session { return r.session.Load() }

// Connected tells whether the port is open.
func (r *Runner) Connected() bool { return r.connected.Load() }

// Report adds what the owner of a camera's port knows to a survey. The camera may be nil.
func (r *Runner) Report(s *survey.Survey, camera *control.Camera) {
	r.readings.Report(s)
	s.Unplugged = s.Unplugged || !r.Connected()
	if camera != nil && !s.TakesCommands {
		s.Camera, s.TakesCommands, s.Session, s.Restart = camera, true, r.Session(), r.restart.Load()
	}
}

// Flush waits until the commands and polls given so far have been answered.
func (r *Runner) Flush(ctx context.Context) {
	if session := r.Session(); session != nil {
		_ = session.Flush(ctx) // Each command reports its own failure.
	}
}

// UpstreamEvent takes camtap-command events while the runner is started. It
// never blocks.
func (r *Runner) UpstreamEvent(event gstkit.Event) (consumed bool) {
	session := r.Session()
	if session == nil || !event.Is(Command) {
		return false
	}
	if r.el.IsRepeat(event) {
		return true
	}
	content := event.Structure()
	if line := content.Text("command"); content.Bool("poll") {
		r.poll(session, line)
	} else {
		r.submit(ID(content), line, content.Bool("startup"))
	}
	return true
}

// Submit queues a command line. Exactly one reply follows, whatever goes wrong.
func (r *Runner) Submit(id uint, line string) { r.submit(id, line, false) }

func (r *Runner) submit(id uint, line string, startup bool) {
	r.unanswered.Add(1)
	answer := func(result control.Result, err error) {
		r.reply(id, line, result, err)
		r.unanswered.Add(-1)
	}
	session := r.Session()
	if session == nil {
		answer(control.Result{}, control.ErrClosed)
		return
	}
	call, err := session.Camera().Parse(line)
	switch {
	case err != nil:
	case startup:
		err = session.SubmitStartup(call, answer)
	default:
		err = session.Submit(context.Background(), call, answer)
	}
	if err != nil {
		answer(control.Result{}, err)
	}
}

func (r *Runner) reply(id uint, line string, result control.Result, err error) {
	SendReply(r.el, NewReply(id, line, result, err))
}

func (r *Runner) tellRestart(restart control.Restart) {
	latest := api.Restart{Count: 1, Time: time.Now().UTC().Truncate(time.Millisecond), OK: len(restart.Failed) == 0, Text: restart.String()}
	if before := r.restart.Load(); before != nil {
		latest.Count += before.Count
	}
	r.restart.Store(&latest)
	message := newRestart(restart)
	r.el.SendDownstream(message)
	r.el.Post(message)
}

// poll skips a read whose last round still waits, so that polling a slow camera
// cannot fill the queue. A failure that lasts is told once.
func (r *Runner) poll(session *control.Session, line string) {
	call, err := session.Camera().Parse(line)
	if err == nil && !call.Read {
		err = errors.New("it reads nothing")
	}
	before, ok := r.beginPoll(line)
	if !ok {
		return
	}
	done := func(result control.Result, err error) {
		r.mu.Lock()
		delete(r.polls, line)
		if err != nil {
			r.polls[line] = pollState{failing: true}
		}
		r.mu.Unlock()
		switch {
		case err == nil:
			r.readings.Post(r.el, newReading(control.Reading{Name: call.String(), Values: result.Values}))
		case !before.failing && !errors.Is(err, control.ErrClosed) && !errors.Is(err, control.ErrDisconnected):
			r.el.Warn(fmt.Errorf("polling %q: %w", line, err))
		}
	}
	if err == nil {
		err = session.Submit(context.Background(), call, done)
	}
	if err != nil {
		done(control.Result{}, err)
	}
}

func (r *Runner) beginPoll(line string) (before pollState, ok bool) {
	const maxRemembered = 1024
	r.mu.Lock()
	defer r.mu.Unlock()
	before = r.polls[line]
	if len(r.polls) >= maxRemembered {
		clear(r.polls)
	}
	r.polls[line] = pollState{waiting: true, failing: before.failing}
	return before, !before.waiting
}

func (r *Runner) postState(connected, wasLost bool, cause error) {
	switch {
	case connected:
		r.el.Post(gstkit.NewStructure(Connection, "connected", true, "again", wasLost))
	case !errors.Is(cause, control.ErrClosed):
		r.el.Warn(fmt.Errorf("%w; trying to open it again", cause))
		r.el.Post(gstkit.NewStructure(Connection, "connected", false, "error", validText(cause.Error())))
	}
}
