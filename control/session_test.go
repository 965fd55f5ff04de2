package control_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/horizon"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// brief is the timeout of tests that wait for one. Others never reach theirs.
const brief = 150 * time.Millisecond

func open(t *testing.T, camera *control.Camera, line *ptytest.Line, options control.Options) *control.Session {
	t.Helper()
	if line != nil {
		options.Port = line.Path
	}
	if options.Timeout == 0 {
		options.Timeout = testenv.Patience
	}
	options.ReopenInterval = 5 * time.Millisecond
	session, err := control.Open(camera, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { session.Close() })
	return session
}

func wantResult(t *testing.T, session *control.Session, line, want string) {
	t.Helper()
	if result, err := session.Do(t.Context(), line); err != nil || result.String() != want {
		t.Errorf("%s gave %q, %v; want %q", line, result, err, want)
	}
}

// answered repeats a command until it does not time out, which on a busy machine
// any command may do when the timeout is brief.
func answered(t *testing.T, session *control.Session, line string) (result control.Result, err error) {
	t.Helper()
	testenv.Eventually(t, "an answer to "+line, func() bool {
		result, err = session.Do(t.Context(), line)
		return !errors.Is(err, control.ErrTimeout)
	})
	return result, err
}

// record collects what a callback reports.
type record[T any] struct {
	mu    sync.Mutex
	items []T
}

func (r *record[T]) add(item T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.items = append(r.items, item)
}

func (r *record[T]) await(t *testing.T, count int) (items []T) {
	t.Helper()
	testenv.Eventually(t, fmt.Sprint(count, " reports"), func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		items = r.items
		return len(items) >= count
	})
	return items
}

func TestNothingIsSentForAWrongOrUnconfirmedCommand(t *testing.T) {
	line, memory := ptytest.Camera(t, micro3)
	session := open(t, micro3, line, control.Options{})
	_, err := session.Do(t.Context(), "zoom 9")
	wantError(t, err, control.ErrInvalid)
	_, err = session.Do(t.Context(), "factory-reset")
	wantError(t, err, control.ErrUnconfirmed)
	wantResult(t, session, "emissivity 0.95", "ok")
	if got := memory.Calls(); got != "emissivity 0.95; apply-environment" {
		t.Errorf("the camera got %q", got)
	}
}

func TestConcurrentSendersGetTheirOwnAnswers(t *testing.T) {
	line, _ := ptytest.Camera(t, micro3)
	session := open(t, micro3, line, control.Options{})
	var senders sync.WaitGroup
	for spot := 1; spot <= 10; spot++ {
		senders.Go(func() {
			for y := range 20 {
				wantResult(t, session, fmt.Sprintf("spot-position %d %d %d", spot, spot*10, y), "ok")
				wantResult(t, session, fmt.Sprint("spot-position ", spot), fmt.Sprintf("x %d, y %d", spot*10, y))
			}
		})
	}
	senders.Wait()
}

func TestQueueIsBoundedAndCloseAnswersAllInIt(t *testing.T) {
	line := ptytest.New(t, micro3.Device.Split, func(*ptytest.Line, []byte) {})
	session := open(t, micro3, line, control.Options{QueueLength: 3})
	var outcomes record[error]
	submit := func() error {
		return session.Submit(t.Context(), parse(t, micro3, "zoom 2"), func(_ control.Result, err error) { outcomes.add(err) })
	}
	for range 4 {
		if err := submit(); err != nil {
			t.Fatal(err)
		}
		testenv.Eventually(t, "the first request", func() bool { return len(line.Requests()) == 1 })
	}
	wantError(t, submit(), control.ErrQueueFull, "3")
	session.Close()
	for _, err := range outcomes.await(t, 4) {
		wantError(t, err, control.ErrClosed)
	}
	wantError(t, submit(), control.ErrClosed)
}

func TestCancelledCommandIsNotSent(t *testing.T) {
	line, memory := ptytest.Camera(t, micro3)
	session := open(t, micro3, line, control.Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := session.Do(ctx, "zoom 2")
	wantError(t, err, context.Canceled)
	wantResult(t, session, "save", "ok")
	if got := memory.Calls(); got != "save" {
		t.Errorf("the camera got %q", got)
	}
}

func TestPollingTellsALastingFailureOnce(t *testing.T) {
	line, memory := ptytest.Camera(t, micro3)
	memory.Set("fpa-temperature", -12.34)
	memory.Set("core-temperature") // With no value to give, it refuses.
	var readings record[control.Reading]
	var warnings record[error]
	open(t, micro3, line, control.Options{
		Poll:         []control.Call{parse(t, micro3, "core-temperature"), parse(t, micro3, "fpa-temperature")},
		PollInterval: time.Millisecond, OnReading: readings.add, OnWarning: warnings.add,
	})
	if got := readings.await(t, 5)[4]; got.Name != "fpa-temperature" || got.Values.String() != "-12.34 °C" {
		t.Errorf("got %v", got)
	}
	if got := warnings.await(t, 1); len(got) != 1 {
		t.Errorf("got the warnings %v", got)
	}
	_, err := control.Open(micro3, control.Options{Port: line.Path, Poll: []control.Call{parse(t, micro3, "shutter")}})
	wantError(t, err, control.ErrInvalid, "reads nothing")
}

func TestUnaskedReportsAndUnansweredCommands(t *testing.T) {
	sensor := horizon.Sensor()
	line := ptytest.New(t, sensor.Device.Split, func(line *ptytest.Line, _ []byte) {
		line.Send(append([]byte{0xC0}, horizon.CentroidReport(2, 1, 1)...))
		line.Send(horizon.CentroidReport(1, 0x01C0, 0xCF))
	})
	var readings record[control.Reading]
	wantResult(t, open(t, sensor, line, control.Options{OnReading: readings.add}), "centroid-reports on", "sent")
	if got := readings.await(t, 1)[0]; got.Name != "centroid" || got.Values.String() != "x 448, y 207" {
		t.Errorf("got %v", got)
	}
}

func TestEveryByteReachesOnBytesWhileCommandsRun(t *testing.T) {
	// Replies that nobody asked for, far more than the session keeps.
	flood := bytes.Repeat([]byte("\x55\x05\x7C\x33\x75\x12\x90\xEB\xAA"), 50_000)
	line := ptytest.New(t, micro3.Device.Split, func(*ptytest.Line, []byte) {})
	var got record[[]byte]
	var size atomic.Int64
	session := open(t, micro3, line, control.Options{OnBytes: func(data []byte) {
		got.add(bytes.Clone(data))
		size.Add(int64(len(data)))
	}})
	err := session.Run(t.Context(), func(control.Link) error {
		line.Send(flood)
		return nil
	})
	testenv.Eventually(t, "the last byte", func() bool { return size.Load() >= int64(len(flood)) })
	if err != nil || !bytes.Equal(bytes.Join(got.await(t, 1), nil), flood) {
		t.Errorf("the bytes differ (%v)", err)
	}
}

func TestPanicBecomesAnError(t *testing.T) {
	line, _ := ptytest.Camera(t, micro3)
	session := open(t, micro3, line, control.Options{OnState: func(bool, error) { panic("callback") }})
	wantError(t, session.Run(t.Context(), func(control.Link) error { panic("procedure") }), nil, "procedure")
	wantResult(t, session, "save", "ok")
}
