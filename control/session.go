package control

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// closeGrace is how long Close lets a write, and OnClose, go on.
const closeGrace = 300 * time.Millisecond

// Session owns the port of one camera. It carries out commands one at a time,
// in order, and reopens the port when it is lost. It is safe for concurrent use.
type Session struct {
	camera  *Camera
	options Options

	lifetime context.Context // ends with Close
	end      context.CancelCauseFunc
	stopped  chan struct{}

	enqueueMu sync.RWMutex // orders the last enqueue before the final drain
	queue     chan job
	current   atomic.Pointer[connection] // nil while the port is lost
	pixels    *pixelTracker

	suspectedRestarts atomic.Uint64

	// The worker's alone.
	bauds         []int // the configured rate, then those set by commands
	history       history
	startReports  *Call // the action that has started the camera's reports, if one has
	protocolState any
}

// job is a turn on the line. Its done function is called exactly once.
type job struct {
	ctx  context.Context
	call Call
	// startup, if set, makes the call one of the start-up commands.
	startup *entry
	done    func(Result, error)
}

// Open opens the port and starts a session on it.
func Open(camera *Camera, options Options) (*Session, error) {
	if err := options.complete(camera); err != nil {
		return nil, err
	}
	s := &Session{
		camera:  camera,
		options: options,
		stopped: make(chan struct{}),
		queue:   make(chan job, options.QueueLength),
		bauds:   []int{options.Baud},
		pixels:  newPixelTracker(camera, options.Assumed),
	}
	for _, call := range options.OpenSettings {
		s.history.add(camera.newEntry(call, fromOnOpen))
	}
	for _, call := range options.Startup {
		s.history.add(camera.newEntry(call, fromStartup))
	}
	s.publishDue()
	s.lifetime, s.end = context.WithCancelCause(context.Background())
	conn, err := s.connect(s.openPort)
	if err != nil && !options.WaitForPort {
		s.end(ErrClosed)
		return nil, err
	}
	go s.work(conn, err)
	return s, nil
}

// Camera returns the session's camera.
func (s *Session) Camera() *Camera { return s.camera }

// Connected tells whether the port is open.
func (s *Session) Connected() bool { return s.current.Load() != nil }

// Do parses a command line, carries it out and waits for the result.
func (s *Session) Do(ctx context.Context, line string) (Result, error) {
	call, err := s.camera.Parse(line)
	if err != nil {
		return Result{}, err
	}
	return s.Call(ctx, call)
}

// Call carries out a parsed command and waits for the result.
func (s *Session) Call(ctx context.Context, call Call) (Result, error) {
	type outcome struct {
		result Result
		err    error
	}
	finished := make(chan outcome, 1)
	if err := s.Submit(ctx, call, func(result Result, err error) { finished <- outcome{result, err} }); err != nil {
		return Result{}, err
	}
	select {
	case o := <-finished:
		return o.result, o.err
	case <-ctx.Done():
		return Result{}, context.Cause(ctx)
	}
}

// Submit queues a command and never blocks. Unless it returns an error, done is
// called exactly once, under the rules for the callbacks of [Options].
func (s *Session) Submit(ctx context.Context, call Call, done func(Result, error)) error {
	if err := call.CheckConfirmed(); err != nil {
		return err
	}
	return s.enqueue(job{ctx: ctx, call: call, done: done})
}

// SubmitStartup is Submit for a command that joins [Options.Startup]. If it fails
// because the camera is away, it is sent when the camera returns. Only its first
// outcome goes to done, and later ones to OnStartup.
func (s *Session) SubmitStartup(call Call, done func(Result, error)) error {
	if err := call.CheckConfirmed(); err != nil {
		return err
	}
	e := s.camera.newEntry(call, fromStartup)
	s.countQueuedStartup(e, 1)
	err := s.enqueue(job{ctx: s.lifetime, call: call, startup: e, done: done})
	if err != nil {
		s.countQueuedStartup(e, -1)
	}
	return err
}

// Run gives a procedure, such as a firmware upgrade, the line to itself, and
// waits until it has returned. Only requests marked Repeatable are retried.
func (s *Session) Run(ctx context.Context, procedure func(Link) error) error {
	finished := make(chan error, 1)
	write := func(link Link, _ Values) (Values, error) { return nil, procedure(link) }
	err := s.enqueue(job{
		ctx:  ctx,
		call: Call{Command: &Command{Write: write, Once: true}},
		done: func(_ Result, err error) { finished <- err },
	})
	if err != nil {
		return err
	}
	return <-finished
}

// Flush waits until the start-up commands, and all commands submitted so far,
// have had their turn.
func (s *Session) Flush(ctx context.Context) error {
	nothing := func(Link, Values) (Values, error) { return nil, nil }
	_, err := s.Call(ctx, Call{Command: &Command{Write: nothing}})
	return err
}

func (s *Session) suspectRestart(cause string) {
	s.suspectedRestarts.Add(1)
	s.pixels.requireResend(cause)
}

func (s *Session) enqueue(j job) error {
	s.enqueueMu.RLock()
	defer s.enqueueMu.RUnlock()
	if s.lifetime.Err() != nil {
		return ErrClosed
	}
	select {
	case s.queue <- j:
		return nil
	default:
		return fmt.Errorf("%w (the limit is %d)", ErrQueueFull, cap(s.queue))
	}
}

// Close fails the commands that wait and closes the port, even a blocked one.
// No callback runs after it returns.
func (s *Session) Close() error {
	s.enqueueMu.Lock()
	s.end(ErrClosed)
	s.enqueueMu.Unlock()

	grace := time.NewTimer(closeGrace)
	defer grace.Stop()
	select {
	case <-s.stopped:
	case <-grace.C:
		if conn := s.current.Load(); conn != nil {
			conn.drop(ErrClosed)
		}
		<-s.stopped
	}
	return nil
}
