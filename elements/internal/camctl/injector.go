package camctl

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements/internal/commands"
	"github.com/camtap/camtap/elements/internal/gstkit"
)

// offerInterval is how often commands are offered to a source that has not yet
// started. Waiting for its video would not do: a command may be what starts that.
const offerInterval = 10 * time.Millisecond

var errNoOwner = errors.New("nothing upstream owns a camera's port; set camctl's camera and port")

// injector is the route to a port that an element further upstream owns.
type injector struct {
	el    *gstkit.Element
	polls []string

	cancel context.CancelFunc
	done   <-chan struct{}
	wake   chan struct{}

	mu          sync.Mutex
	unsent      []string
	startupLeft int             // how many of unsent are start-up commands, which the owner keeps for a restart
	sending     bool            // someone is in offer, and will empty unsent
	streaming   bool            // so a command that nobody takes has no owner
	unanswered  map[uint]func() // by id: ends the wait for the reply
	failures    []error         // heard on the owner's thread, and told on ours
}

func startInjector(el *gstkit.Element, s settings) *injector {
	startup := control.SplitList(s.commands)
	j := &injector{
		el:          el,
		polls:       control.SplitList(s.poll),
		unsent:      startup,
		startupLeft: len(startup),
		wake:        make(chan struct{}, 1),
		unanswered:  map[uint]func(){},
	}
	var ctx context.Context
	ctx, j.cancel = context.WithCancel(context.Background())
	j.done = el.Go(func() error {
		j.run(ctx, time.Duration(s.pollInterval)*time.Millisecond)
		return nil
	})
	return j
}

func (j *injector) stop() {
	j.cancel()
	<-j.done
	j.mu.Lock()
	defer j.mu.Unlock()
	for _, cancel := range j.unanswered {
		cancel()
	}
}

func (j *injector) send(line string) {
	j.mu.Lock()
	j.unsent = append(j.unsent, line)
	j.mu.Unlock()
	if !j.offer() {
		j.wakeSender()
	}
}

func (j *injector) streamStarted() {
	j.mu.Lock()
	first := !j.streaming
	j.streaming = true
	j.mu.Unlock()
	// The first frame waits until the commands have gone, also if another thread is sending them.
	for !j.offer() {
		time.Sleep(time.Millisecond)
	}
	if first && !j.poll() {
		j.el.Warn(fmt.Errorf("poll: %w", errNoOwner))
	}
}

func (j *injector) wakeSender() {
	select {
	case j.wake <- struct{}{}:
	default:
	}
}

// offer sends the waiting commands in order, and tells whether none is left to
// try again. No lock is held while one is sent, as its reply may come at once.
func (j *injector) offer() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.sending {
		return false
	}
	j.sending = true
	defer func() { j.sending = false }()
	for len(j.unsent) > 0 {
		line, streaming := j.unsent[0], j.streaming
		event, id := commands.NewCommand(line)
		if j.startupLeft > 0 {
			event = event.With("startup", true)
		}
		j.unanswered[id] = commands.AwaitAt(j.el, id, j.hear)
		j.mu.Unlock()
		taken := j.el.SendUpstream(event)
		if !taken && streaming {
			commands.SendReply(j.el, commands.NewReply(id, line, control.Result{}, errNoOwner))
		}
		j.mu.Lock()
		if !taken && !streaming {
			j.unanswered[id]()
			delete(j.unanswered, id)
			return false
		}
		j.unsent, j.startupLeft = j.unsent[1:], max(j.startupLeft-1, 0)
	}
	return true
}

func (j *injector) poll() (taken bool) {
	for _, line := range j.polls {
		if !j.el.SendUpstream(commands.NewPoll(line)) {
			return false
		}
	}
	return true
}

func (j *injector) hear(message gstkit.Structure) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if !message.Bool("ok") {
		j.failures = append(j.failures, fmt.Errorf("command %q: %s", message.Text("command"), message.Text("error")))
	}
	delete(j.unanswered, commands.ID(message))
	j.wakeSender()
}

func (j *injector) run(ctx context.Context, pollInterval time.Duration) {
	polling := time.NewTicker(pollInterval)
	defer polling.Stop()
	for ctx.Err() == nil {
		j.warnOfFailures()
		var again <-chan time.Time
		if !j.offer() {
			again = time.After(offerInterval)
		}
		select {
		case <-ctx.Done():
		case <-j.wake:
		case <-again:
		case <-polling.C:
			j.poll()
		}
	}
}

func (j *injector) warnOfFailures() {
	j.mu.Lock()
	failures := j.failures
	j.failures = nil
	j.mu.Unlock()
	for _, failure := range failures {
		j.el.Warn(failure)
	}
}

func (j *injector) finish() { commands.BeforeEnd(j.el, commands.LastRepliesLimit, j.flush) }

func (j *injector) flush(ctx context.Context) {
	defer j.warnOfFailures()
	for {
		j.mu.Lock()
		idle := len(j.unsent) == 0 && len(j.unanswered) == 0
		j.mu.Unlock()
		if idle || gstkit.Sleep(ctx, offerInterval) != nil {
			return
		}
	}
}
