package browsertest

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"
	"time"

	"golang.org/x/net/websocket"

	"github.com/camtap/camtap/internal/testrig/testenv"
)

const driverOrigin = "http://localhost"

var bidiAddress = regexp.MustCompile(`BiDi listening on (ws://\S+)\n`)

// firefox drives a tab by WebDriver BiDi, one call at a time.
type firefox struct {
	socket  *websocket.Conn
	tab     string
	calls   int
	onFault func(string)
}

// OpenInFirefox is [Open] for Debian's Firefox with a fresh profile, which takes no chromedp actions, clicks or downloads.
// Call it only in a network namespace, as Firefox calls its maker's servers.
func OpenInFirefox(t testing.TB, url string) *Page {
	t.Helper()
	skipIfShort(t)
	home := t.TempDir()
	if err := os.WriteFile(filepath.Join(home, "user.js"), []byte(`user_pref("network.dns.disabled", true);`), 0o600); err != nil {
		t.Fatal(err)
	}
	command := exec.Command(testenv.Need(t, "firefox-esr"), "--headless", "--no-remote", "--profile", home,
		"--remote-debugging-port", "0", "--remote-allow-origins", driverOrigin)
	// Firefox gets a home of its own, and no crash helper, which would outlive it.
	command.Env = []string{"HOME=" + home, "TMPDIR=" + home, "PATH=" + os.Getenv("PATH"), "MOZ_CRASHREPORTER_DISABLE=1"}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	process := testenv.Start(t, command)
	b := &Browser{stop: func() {
		_ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) // with its children, which write to the profile
		process.Wait()
	}}
	b.firefox = &firefox{onFault: b.noteFault}
	if err := b.firefox.connect(process); err != nil {
		b.Close()
		t.Fatalf("%v\n%s", err, process.Output())
	}
	return show(t, b, url)
}

func (f *firefox) connect(process *testenv.Process) (err error) {
	var address []string
	if err := poll("Firefox to listen", func() (bool, error) {
		address = bidiAddress.FindStringSubmatch(process.Output())
		return address != nil || process.Ended(), nil
	}); err != nil || address == nil {
		return errors.Join(errors.New("firefox did not start"), err)
	}
	if f.socket, err = websocket.Dial(address[1]+"/session", "", driverOrigin); err != nil {
		return err
	}
	var tab struct{ Context string }
	err = errors.Join(
		f.call("session.new", fields{"capabilities": fields{}}, nil),
		f.call("session.subscribe", fields{"events": []string{"log.entryAdded"}}, nil),
		f.call("browsingContext.create", fields{"type": "tab"}, &tab))
	f.tab = tab.Context
	return err
}

type fields map[string]any

// call also takes in the log entries that came before its answer.
func (f *firefox) call(method string, params fields, result any) error {
	f.calls++
	if err := errors.Join(
		f.socket.SetDeadline(time.Now().Add(Patience)),
		websocket.JSON.Send(f.socket, fields{"id": f.calls, "method": method, "params": params}),
	); err != nil {
		return fmt.Errorf("%s: %w", method, err)
	}
	for {
		reply := struct {
			ID             int
			Error, Message string
			Result         any
			Params         struct{ Level, Text string }
		}{Result: result}
		switch err := websocket.JSON.Receive(f.socket, &reply); {
		case err != nil:
			return fmt.Errorf("%s: %w", method, err)
		case reply.Error != "":
			return fmt.Errorf("%s: %s: %s", method, reply.Error, reply.Message)
		case reply.ID == f.calls:
			return nil
		case reply.Params.Level == "error":
			f.onFault(reply.Params.Text)
		}
	}
}

func (f *firefox) navigate(url string) error {
	return f.call("browsingContext.navigate", fields{"context": f.tab, "url": url, "wait": "complete"}, nil)
}

func (f *firefox) screenshot() ([]byte, error) {
	var shot struct{ Data []byte }
	err := f.call("browsingContext.captureScreenshot", fields{"context": f.tab}, &shot)
	return shot.Data, err
}

func (f *firefox) evaluate(expression string, value any) error {
	var outcome struct {
		Result           struct{ Value string }
		ExceptionDetails *struct{ Text string }
	}
	err := f.call("script.evaluate", fields{
		"expression": "(async () => JSON.stringify(await (" + expression + ") ?? null))()",
		"target":     fields{"context": f.tab}, "awaitPromise": true,
	}, &outcome)
	if err != nil {
		return err
	}
	if outcome.ExceptionDetails != nil {
		return errors.New(outcome.ExceptionDetails.Text)
	}
	return json.Unmarshal([]byte(outcome.Result.Value), value)
}
