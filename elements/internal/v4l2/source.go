package v4l2

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/survey"
	api "github.com/camtap/camtap/stream/console"
)

const (
	// wakeInterval is how soon a wait for a frame notices that it should stop.
	wakeInterval          = 20 * time.Millisecond
	reopenInterval        = 250 * time.Millisecond
	longestReopenInterval = 5 * time.Second
	// waitsBeforeWarning is how many such waits in a row make the element say that no frame comes.
	waitsBeforeWarning = int(3 * time.Second / wakeInterval)
)

// state belongs to the streaming thread, from Start to Stop.
type state struct {
	device       string
	assembler    assembler
	failures     int    // of the device, since the last frame
	reportedGone bool   // the user has been told that the device is gone
	lastCause    string // why it could not be reopened
	continuous   bool
	lastTime     time.Duration
	// resumed is set from a pause until the first frame that was taken after it. skipped counts those before.
	resumed time.Time
	skipped uint64
}

type source struct {
	el       *gstkit.Element
	settings settings
	state    state
	counters counters

	mu      sync.Mutex // guards the writing of session and name, and their use by other threads
	session *session   // nil while the device is away
	name    string
}

func newSource(el *gstkit.Element) *source {
	s := &source{el: el}
	el.SetLive(true)
	el.SetTimed(true)
	s.settings.bind(el, s.passOnNow)
	gstkit.ReadOnly(el, "device-name", "The driver's name for the device", func() string {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.name
	})
	gstkit.ReadOnly(el, "connected", "Whether the device is open", s.connected)
	gstkit.ReadOnly(el, "dropped", "Frames that arrived damaged or did not arrive", s.counters.dropped)
	gstkit.ReadOnly(el, "stats", "Counters: frames, damaged, lost, dropped, and resyncs for reopenings", s.counters.statistics)
	return s
}

func (s *source) connected() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.session != nil
}

func (s *source) Report(found *survey.Survey) {
	found.OfferOutput(s.el)
	found.Unplugged = found.Unplugged || !s.connected()
	if c := &s.counters; found.Link == nil {
		found.Link = &api.Link{Frames: c.frames.Load(), Damaged: c.damaged.Load(), Dropped: c.dropped(), Resyncs: c.reopened.Load()}
	}
}

func (s *source) passOnNow(index int) {
	text := gstkit.Load(s.el, &s.settings).passed[index]
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.session != nil && text != "" {
		_ = s.session.v4l2src.Set(passedOn[index].name, text) // checked when it was written
	}
}

func (s *source) Start() error {
	s.state = state{device: gstkit.Load(s.el, &s.settings).device, lastTime: gstkit.NoTime}
	s.counters.reset()
	if s.state.device == "" {
		return errors.New("device is not set: give one, such as /dev/video0")
	}
	return s.open(true)
}

func (s *source) Stop() {
	s.state.assembler.frame.Release()
	s.mu.Lock()
	session := s.session
	s.session = nil
	s.mu.Unlock()
	if session != nil {
		session.close()
	}
}

func (s *source) open(first bool) error {
	session, err := newSession()
	if err != nil {
		return err
	}
	settings := gstkit.Load(s.el, &s.settings)
	settings.device = s.state.device
	var warning error
	if err = session.open(settings); err == nil && !first && session.name != s.name {
		// Its pixels would be read with the first device's settings and scale.
		err = fmt.Errorf("%s is now %q, not %q", settings.device, session.name, s.name)
	}
	if err == nil {
		warning, err = session.chooseFormat(settings, s.el.Pad("src"))
	}
	if err != nil {
		session.close()
		return err
	}
	if warning != nil && first {
		s.el.Warn(warning)
	}
	s.state.assembler, s.state.continuous = assembler{pad: s.el.Pad("src"), session: session}, false
	s.mu.Lock()
	defer s.mu.Unlock()
	s.session, s.name = session, session.name
	return nil
}

func (s *source) Create(ctx context.Context) (frame gstkit.Buffer, err error) {
	take := func(buffer gstkit.Buffer, caps gstkit.Structure) (err error) {
		frame, err = s.take(buffer, caps)
		return err
	}
	for waits := 0; !frame.Valid(); {
		if err := ctx.Err(); err != nil {
			return frame, err
		}
		if s.session == nil {
			if err := s.reopen(ctx); err != nil {
				return frame, err
			}
			waits = 0
		}
		err := s.session.pull(wakeInterval, s.el.Warn, take)
		if failure, ok := errors.AsType[deviceError](err); ok {
			err = s.recoverFrom(failure)
		} else if errors.Is(err, gstkit.ErrNoBuffer) {
			if waits, err = waits+1, nil; waits == waitsBeforeWarning {
				s.el.Warn(fmt.Errorf("%s sends no whole frame: check the camera's power, cable and video output", s.state.device))
			}
		}
		if err != nil {
			return frame, err
		}
		if warning := s.counters.report(s.state.device, time.Now()); warning != nil {
			s.el.Warn(warning)
		}
	}
	return frame, nil
}

func (*source) Capturing() bool { return true }

func (s *source) Resume() { s.state.resumed = time.Now() }

// take returns the frame that a buffer completes, if there is one.
func (s *source) take(buffer gstkit.Buffer, caps gstkit.Structure) (gstkit.Buffer, error) {
	st := &s.state
	r, err := st.assembler.add(buffer, caps)
	if !st.resumed.IsZero() { // what the driver could not keep during a pause is no fault of the link
		st.skipped, r.lost = st.skipped+r.lost, 0
		if r.frame.Valid() && s.session.age(buffer) > time.Since(st.resumed) {
			r.frame.Release()
			st.skipped++
		}
	}
	s.counters.damaged.Add(r.damaged)
	s.counters.lost.Add(r.lost)
	st.continuous = st.continuous && r.damaged+r.lost == 0
	if !r.frame.Valid() {
		return r.frame, err
	}
	if st.reportedGone {
		s.counters.reopened.Add(1)
		s.el.Warn(fmt.Errorf("%s is back", st.device))
	}
	if !st.continuous {
		r.frame.Mark(gstkit.Discont)
	}
	period := st.assembler.info.Framerate.Time(1)
	s.el.SetBuffering(queuedFrames * period)
	s.el.SetLatency(max(0, period))
	// Times must rise for a muxer, even across a reopening.
	st.lastTime = max(s.el.RunningTime()-s.session.age(buffer), st.lastTime+time.Millisecond, 0)
	r.frame.SetTime(st.lastTime, period)
	r.frame.SetOffset(s.counters.frames.Add(1) - 1 + s.counters.dropped() + st.skipped)
	if info := s.el.Pad("src").Info(); info != nil {
		meta := framemeta.OfSensor(info.Layout().Size, framemeta.Meaning{})
		meta.AttachTo(r.frame)
	}
	st.continuous, st.reportedGone, st.failures, st.lastCause, st.resumed = true, false, 0, "", time.Time{}
	return r.frame, nil
}

// recoverFrom closes a device that has failed. One that is still there and has
// never given a frame gets one more try, and is then taken to be busy or unusable.
func (s *source) recoverFrom(failure error) error {
	st := &s.state
	s.Stop()
	if st.failures++; s.counters.frames.Load() == 0 && !st.reportedGone {
		if st.failures > 1 {
			return fmt.Errorf("cannot read %s: %w", st.device, failure)
		}
		if s.open(false) == nil {
			return nil
		}
	}
	if st.reportedGone {
		s.warnIfNewCause(failure)
	} else {
		s.el.Warn(fmt.Errorf("%s went away (%w): waiting for it to come back", st.device, failure))
	}
	st.reportedGone = true
	return nil
}

func (s *source) reopen(ctx context.Context) error {
	for {
		// A device that opens and fails again is tried less often: v4l2src 1.22.0 leaks a descriptor each time.
		if err := gstkit.Sleep(ctx, min(time.Duration(s.state.failures)*reopenInterval, longestReopenInterval)); err != nil {
			return err
		}
		err := s.open(false)
		if err == nil {
			return nil
		}
		if checkAccess(s.state.device) == nil {
			s.warnIfNewCause(err)
		}
	}
}

// warnIfNewCause says why a device that is there again cannot be used.
func (s *source) warnIfNewCause(cause error) {
	if cause.Error() != s.state.lastCause {
		s.state.lastCause = cause.Error()
		s.el.Warn(fmt.Errorf("still waiting for %s: %w", s.state.device, cause))
	}
}
