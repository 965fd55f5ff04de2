package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"sync"
	"syscall"
	"testing"
	"time"
)

// Process is a program that a test has started. It is killed when the test ends.
type Process struct {
	Cmd            *exec.Cmd
	t              testing.TB
	stdout, stderr lockedBuffer
	ended          chan struct{}
}

// Result is how a program ended.
type Result struct {
	Stdout, Stderr string
	Status         int // -1 if a signal ended it
	MaxMemory      int // resident bytes at the peak
}

// CamtapCommand prepares a run of the camtap command.
func CamtapCommand(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(Camtap(t), args...)
	cmd.Env = append(os.Environ(), "G_DEBUG=fatal-criticals")
	return cmd
}

// PluginCommand prepares a run of a program that loads the plugin, such as
// gst-launch-1.0.
func PluginCommand(t testing.TB, program string, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(Need(t, program), args...)
	cmd.Env = PluginEnv(t)
	return cmd
}

// Run runs a program to its end.
func Run(t testing.TB, cmd *exec.Cmd) Result {
	t.Helper()
	return Start(t, cmd).Wait()
}

// Start starts a program and collects its output.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{Cmd: cmd, t: t, ended: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	cmd.WaitDelay = time.Second
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(p.ended)
		_ = cmd.Wait() // the status is in ProcessState
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill()
		<-p.ended
	})
	return p
}

// Output is all that the program has printed so far, on both streams.
func (p *Process) Output() string { return p.stdout.String() + p.stderr.String() }

// Await waits for output that matches a pattern, and returns the last group of
// the match.
func (p *Process) Await(pattern string) string {
	p.t.Helper()
	expression := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(Patience); ; time.Sleep(5 * time.Millisecond) {
		over := p.Ended() || time.Now().After(deadline)
		if match := expression.FindStringSubmatch(p.Output()); match != nil {
			return match[len(match)-1]
		}
		if over {
			p.t.Fatalf("%v never printed %q:\n%s", p.Cmd.Args, pattern, p.Output())
		}
	}
}

// Ended reports whether the program has exited.
func (p *Process) Ended() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Interrupt presses Ctrl-C and waits for the end.
func (p *Process) Interrupt() Result {
	p.t.Helper()
	_ = p.Cmd.Process.Signal(os.Interrupt) // it may have ended
	return p.Wait()
}

// Wait waits for the end.
func (p *Process) Wait() Result {
	p.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(3 * Patience):
		p.t.Fatalf("%v did not end:\n%s", p.Cmd.Args, p.Output())
	}
	state := p.Cmd.ProcessState
	return Result{
		Stdout: p.stdout.String(), Stderr: p.stderr.String(),
		Status: state.ExitCode(), MaxMemory: int(state.SysUsage().(*syscall.Rusage).Maxrss) << 10,
	}
}

type lockedBuffer struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (b *lockedBuffer) Write(data []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.Write(data)
}

func (b *lockedBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buffer.String()
}
