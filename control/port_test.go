package control_test

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func calls(t *testing.T, list string) []control.Call {
	t.Helper()
	parsed, err := micro3.ParseList(list)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func TestUnplugInMidReplyReopensAndRunsStartupAgain(t *testing.T) {
	memory := ptytest.NewMemory(micro3)
	var cutShort atomic.Bool
	line := ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, request []byte) {
		if reply := memory.Answer(request); cutShort.Swap(false) {
			line.Send(reply[:4])
		} else {
			line.Send(reply)
		}
	})
	var states record[bool]
	session := open(t, micro3, line, control.Options{
		Startup: calls(t, "flip both; shutter"),
		OnState: func(connected bool, _ error) { states.add(connected) },
	})
	wantResult(t, session, "save", "ok")

	cutShort.Store(true)
	var outcomes record[error]
	if err := session.Submit(t.Context(), parse(t, micro3, "emissivity"), func(_ control.Result, err error) { outcomes.add(err) }); err != nil {
		t.Fatal(err)
	}
	testenv.Eventually(t, "half a reply", func() bool { return !cutShort.Load() })
	line.Unplug()
	wantError(t, outcomes.await(t, 1)[0], control.ErrDisconnected, line.Path, "unplugged")
	states.await(t, 2)
	_, err := session.Do(t.Context(), "save")
	wantError(t, err, control.ErrDisconnected)

	line.Plug()
	if got := states.await(t, 3); !got[0] || got[1] || !got[2] || !session.Connected() {
		t.Errorf("the states were %v", got)
	}
	wantResult(t, session, "emissivity", "0.01")
	const startup = "flip both; shutter; "
	if got := memory.Calls(); got != startup+"save; emissivity; "+startup+"emissivity" {
		t.Errorf("the camera got %q", got)
	}
}

func TestStartupWaitsForACameraThatIsStillBooting(t *testing.T) {
	t.Parallel()
	memory := ptytest.NewMemory(micro3)
	line := ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, request []byte) {
		if len(line.Requests()) > 3 {
			line.Send(memory.Answer(request))
		}
	})
	var outcomes record[error]
	open(t, micro3, line, control.Options{
		Timeout: brief, Startup: calls(t, "flip both; dde on"),
		OnStartup: func(_ control.Call, _ control.Result, err error) { outcomes.add(err) },
	})
	wantError(t, outcomes.await(t, 1)[0], control.ErrTimeout)
	testenv.Eventually(t, "both commands, in order", func() bool {
		_, after, _ := strings.Cut(memory.Calls(), "flip both")
		return strings.Contains(after, "dde on")
	})
}

func TestStartupCommandThatIsIgnoredDoesNotHoldUpTheRest(t *testing.T) {
	t.Parallel()
	memory := ptytest.NewMemory(micro3)
	line := ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, request []byte) {
		if !bytes.Contains(request, []byte{0x01, 0x4C}) {
			line.Send(memory.Answer(request))
		}
	})
	open(t, micro3, line, control.Options{Timeout: brief, Startup: calls(t, "flip both; dde on")})
	testenv.Eventually(t, "the second command", func() bool { return strings.Contains(memory.Calls(), "dde on") })
}

func TestWaitForPort(t *testing.T) {
	line, memory := ptytest.Camera(t, micro3)
	line.Unplug()
	session := open(t, micro3, line, control.Options{WaitForPort: true, Startup: calls(t, "dde on")})
	_, err := session.Do(t.Context(), "save")
	wantError(t, err, control.ErrDisconnected, "no such file")
	line.Plug()
	testenv.Eventually(t, "the start-up command", func() bool { return memory.Calls() == "dde on" })
}

func TestBlockedPortDoesNotStallClose(t *testing.T) {
	t.Parallel()
	line := ptytest.New(t, nil, nil)
	var sent record[[]byte]
	session := open(t, micro3, line, control.Options{
		Timeout: 10 * testenv.Patience,
		OnTrace: func(_ control.Direction, data []byte) { sent.add(data) },
	})
	line.Block()
	var outcomes record[error]
	if err := session.Submit(t.Context(), parse(t, micro3, "save"), func(_ control.Result, err error) { outcomes.add(err) }); err != nil {
		t.Fatal(err)
	}
	sent.await(t, 1)
	var closed record[error]
	go func() { closed.add(session.Close()) }()
	closed.await(t, 1)
	wantError(t, outcomes.await(t, 1)[0], control.ErrClosed)
}

func TestBlockedPortFailsTheCommand(t *testing.T) {
	t.Parallel()
	line := ptytest.New(t, nil, nil)
	session := open(t, micro3, line, control.Options{Timeout: brief})
	line.Block()
	_, err := session.Do(t.Context(), "save")
	wantError(t, err, control.ErrDisconnected, "has taken no data")
}

func TestOnCloseSendsItsRequests(t *testing.T) {
	line, memory := ptytest.Camera(t, micro3)
	session := open(t, micro3, line, control.Options{
		OnOpen: func(link control.Link) error {
			_, err := parse(t, micro3, "dde on").Run(link)
			return err
		},
		OnClose: func(link control.Link) { _, _ = parse(t, micro3, "dde off").Run(link) },
	})
	if err := session.Flush(t.Context()); err != nil {
		t.Fatal(err)
	}
	session.Close()
	testenv.Eventually(t, "the last request", func() bool { return memory.Calls() == "dde on; dde off" })
}

func TestHostFollowsABaudChangeAndFindsTheCameraAgain(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	t.Parallel()
	memory := ptytest.NewMemory(micro3)
	var cameraBaud atomic.Int64
	cameraBaud.Store(115200)
	line := ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, request []byte) {
		if int64(line.Baud()) != cameraBaud.Load() {
			return
		}
		reply := memory.Answer(request)
		if strings.HasSuffix(memory.Calls(), "baud 38400") {
			cameraBaud.Store(38400)
		}
		line.Send(reply)
	})
	var states record[bool]
	session := open(t, micro3, line, control.Options{
		Timeout: 4 * brief, Attempts: 1, OnState: func(connected bool, _ error) { states.add(connected) },
	})
	wantResult(t, session, "baud 38400", "ok")
	if line.Baud() != 38400 {
		t.Fatalf("the host is at %d baud", line.Baud())
	}
	line.Unplug() // The adapter goes, but the camera keeps its power and its rate.
	line.Plug()
	states.await(t, 3)
	if _, err := answered(t, session, "dde on"); err != nil {
		t.Fatal(err)
	}
}

// slowAdapter cannot go above 3 Mbaud, and does not complain.
type slowAdapter struct{ io.ReadWriteCloser }

func (slowAdapter) SetBaud(int) error  { return nil }
func (slowAdapter) Baud() (int, error) { return 3_000_000, nil }

func TestBaudIsNotChangedBeyondTheAdapter(t *testing.T) {
	line, memory := ptytest.Camera(t, micro3)
	session := open(t, micro3, line, control.Options{Open: func(baud int) (io.ReadWriteCloser, error) {
		port, err := control.Serial(line.Path)(baud)
		return slowAdapter{port}, err
	}})
	_, err := session.Do(t.Context(), "baud 9600")
	wantError(t, err, nil, "not the 9600", "unchanged")
	wantResult(t, session, "dde on", "ok")
	if got := memory.Calls(); got != "dde on" {
		t.Errorf("the camera got %q", got)
	}
}

func TestHostKeepsToTheCamerasRateWhateverBecomesOfTheAnswer(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	const accepted, refused = "\x55\x04\x77\x33\x01\x04\xEB\xAA", "\x55\x04\x77\x33\x00\x03\xEB\xAA"
	for name, c := range map[string]struct {
		command, answer string
		rate            int64
	}{
		"raw bytes":      {"raw 01 77 02 08 00", accepted, 38400},
		"a lost answer":  {"baud 38400", "", 38400},
		"a lost request": {"baud 38400", "", 115200},
		"a refusal":      {"baud 38400", refused, 115200},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			memory := ptytest.NewMemory(micro3)
			line := ptytest.New(t, micro3.Device.Split, func(line *ptytest.Line, request []byte) {
				if len(line.Requests()) == 1 {
					line.Send([]byte(c.answer))
				} else if int64(line.Baud()) == c.rate {
					line.Send(memory.Answer(request))
				}
			})
			session := open(t, micro3, line, control.Options{Timeout: brief, Attempts: 1})
			if _, err := session.Do(t.Context(), c.command); err == nil && c.rate == 115200 {
				t.Error("the change passed as done")
			}
			if _, err := answered(t, session, "dde on"); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestBaudIsReadBack(t *testing.T) {
	ptytest.NeedAnyBaud(t)
	line, _ := ptytest.Camera(t, micro3)
	var warnings record[error]
	options := control.Options{Baud: 8_000_000, OnWarning: warnings.add}
	open(t, micro3, line, options).Close()
	if line.Baud() != 8_000_000 || len(warnings.items) > 0 {
		t.Fatalf("the line is at %d baud, with the warnings %v", line.Baud(), warnings.items)
	}
	options.Open = func(baud int) (io.ReadWriteCloser, error) {
		port, err := control.Serial(line.Path)(baud)
		return slowAdapter{port}, err
	}
	open(t, micro3, line, options)
	wantError(t, warnings.await(t, 1)[0], nil, "3000000", "8000000")
}

func TestOpenErrorsNameTheCause(t *testing.T) {
	line, _ := ptytest.Camera(t, micro3)
	open(t, micro3, line, control.Options{})
	for path, want := range map[string]string{
		line.Path:                          "another program is using it",
		filepath.Join(t.TempDir(), "gone"): "no such file",
		testenv.WriteFile(t, "file", nil):  "not a serial port",
	} {
		_, err := control.Open(micro3, control.Options{Port: path})
		wantError(t, err, nil, path, want)
	}
}

func TestPermissionErrorNamesDialout(t *testing.T) {
	line, _ := ptytest.Camera(t, micro3)
	if err := os.Chmod(line.Path, 0); err != nil {
		t.Fatal(err)
	}
	// Root ignores permissions, so this thread, which ends with the test, acts as nobody.
	runtime.LockOSThread()
	const nobody = 65534
	_ = unix.Setfsuid(nobody)
	defer func() { _ = unix.Setfsuid(os.Getuid()) }()
	_, err := control.Open(micro3, control.Options{Port: line.Path})
	wantError(t, err, os.ErrPermission, "dialout")
}
