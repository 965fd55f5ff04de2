// Package browsertest drives a headless Chromium for tests and benchmarks, and Firefox for tests.
//
// The browser gets none of the flags that ease WebRTC on loopback, so what connects here connects
// for a user too. [Launch] returns errors, for programs; [Open] fails a test.
package browsertest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

// Patience bounds each step. It is generous because only a failing run waits for it.
const Patience = 90 * time.Second

// ErrNoChromium means that no browser is installed.
var ErrNoChromium = errors.New("no chromium on PATH: install it, or set CAMTAP_CHROMIUM to a browser's path")

// ErrNoSandbox means that Chromium could start neither of its sandboxes.
var ErrNoSandbox = errors.New("the browser has no sandbox, as this user can neither make a user namespace nor use the setuid helper: " +
	"install chromium-sandbox, as scripts/setup test does, and if it is there, allow user namespaces")

// sandboxFailure matches what Chromium prints when the helper is missing, is not setuid, or is refused its namespaces.
var sandboxFailure = regexp.MustCompile(`No usable sandbox|(SUID|setuid) sandbox|Failed to move to new namespace`)

// Browser is one browser process with one tab and a profile of its own.
type Browser struct {
	ctx     context.Context // Chromium's tab
	firefox *firefox        // in its place
	stop    func()

	mu                     sync.Mutex
	faults, failedRequests []string
}

func findChromium() (string, error) {
	if path := os.Getenv("CAMTAP_CHROMIUM"); path != "" {
		return path, nil
	}
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", ErrNoChromium
}

// Launch starts Chromium on a blank page, with any extra options.
func Launch(extra ...chromedp.ExecAllocatorOption) (*Browser, error) {
	path, err := findChromium()
	if err != nil {
		return nil, err
	}
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(path),
		chromedp.DisableGPU,
		chromedp.WindowSize(1440, 900),
		chromedp.WSURLReadTimeout(Patience),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		// Chromium refuses to start as root with its sandbox on.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), append(options, extra...)...)
	ctx, stopTab := chromedp.NewContext(allocator)
	kill := func() { stopTab(); stopAllocator() }
	b := &Browser{ctx: ctx, stop: func() {
		ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
		defer cancel()
		_ = chromedp.Cancel(ctx) // kill ends a browser that would not leave by itself
		kill()
	}}
	if err := chromedp.Do(ctx); err != nil {
		kill()
		if sandboxFailure.MatchString(err.Error()) {
			err = fmt.Errorf("%w\n%w", ErrNoSandbox, err)
		}
		return nil, fmt.Errorf("start %s: %w", path, err)
	}
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			b.hear(message)
		}
	}()
	return b, nil
}

func (b *Browser) hear(message chromedp.ConsoleMessage) {
	b.mu.Lock()
	defer b.mu.Unlock()
	text := fmt.Sprintf("%s (%s:%d)", message.Text, message.URL, message.Line+1)
	switch {
	case message.Source == "network": // a refused request is often the point of a test
		b.failedRequests = append(b.failedRequests, text)
	case message.IsException() || message.Type == "error":
		b.faults = append(b.faults, text)
	}
}

func (b *Browser) noteFault(text string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.faults = append(b.faults, text)
}

// Faults lists uncaught exceptions, logged errors and breaches of the content security policy.
func (b *Browser) Faults() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.faults)
}

// Close ends the browser and removes its profile.
func (b *Browser) Close() { b.stop() }

// Do runs chromedp actions in order.
func (b *Browser) Do(steps ...chromedp.Action[chromedp.Void]) error {
	_, err := run(b, chromedp.Steps(steps...))
	return err
}

// AddScript has Chromium run a script in each later page, before the page's own.
func (b *Browser) AddScript(source string) error {
	_, err := chromedp.Call(b.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: source})
	return err
}

// Navigate loads a page.
func (b *Browser) Navigate(url string) error {
	if b.firefox != nil {
		return b.firefox.navigate(url)
	}
	return b.Do(chromedp.Navigate(url))
}

// Screenshot returns the viewport as a PNG file.
func (b *Browser) Screenshot() ([]byte, error) {
	if b.firefox != nil {
		return b.firefox.screenshot()
	}
	return run(b, chromedp.CaptureScreenshot())
}

// Eval returns the value of a JavaScript expression, awaiting it if it is a promise.
func Eval[T any](b *Browser, expression string) (value T, err error) {
	if b.firefox != nil {
		err = b.firefox.evaluate(expression, &value)
		return value, err
	}
	return run(b, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

// WaitFor polls a JavaScript expression until it is truthy.
func (b *Browser) WaitFor(expression string) error {
	return poll(expression, func() (bool, error) {
		return Eval[bool](b, "(async () => Boolean(await ("+expression+")))()")
	})
}

func run[T any](b *Browser, action chromedp.Action[T]) (none T, _ error) {
	if b.firefox != nil {
		return none, errors.New("only Chromium takes chromedp actions")
	}
	ctx, cancel := context.WithTimeout(b.ctx, Patience)
	defer cancel()
	return chromedp.Run(ctx, action)
}

// poll outlasts errors, which are usual while a page is still being built.
func poll(what string, done func() (bool, error)) error {
	deadline := time.Now().Add(Patience)
	for {
		ok, err := done()
		if ok && err == nil {
			return nil
		}
		if time.Now().After(deadline) {
			return errors.Join(fmt.Errorf("gave up after %v waiting for %s", Patience, what), err)
		}
		time.Sleep(100 * time.Millisecond)
	}
}
