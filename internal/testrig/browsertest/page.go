package browsertest

import (
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
)

// Page is a [Browser] whose steps fail a test.
type Page struct {
	Browser *Browser
	t       testing.TB
}

// Open shows url in a new browser that ends with the test. A script error on the page fails the
// test. It skips under -short, and when there is no Chromium.
func Open(t testing.TB, url string) *Page {
	t.Helper()
	skipIfShort(t)
	browser, err := Launch()
	if errors.Is(err, ErrNoChromium) {
		t.Skip(err)
	}
	if err != nil {
		t.Fatal(err)
	}
	return show(t, browser, url)
}

func skipIfShort(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("-short leaves out the browser")
	}
}

func show(t testing.TB, browser *Browser, url string) *Page {
	t.Helper()
	p := &Page{Browser: browser, t: t}
	t.Cleanup(func() {
		for _, fault := range browser.Faults() {
			t.Errorf("the page reported: %s", fault)
		}
		if t.Failed() {
			text, _ := Eval[string](browser, "document.body.innerText")
			t.Logf("the page read: %s", strings.Join(strings.Fields(text), " "))
			browser.mu.Lock()
			t.Logf("requests that failed: %q", browser.failedRequests)
			browser.mu.Unlock()
		}
		browser.Close()
	})
	p.must(browser.Navigate(url))
	return p
}

func (p *Page) must(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// Do runs chromedp actions in order.
func (p *Page) Do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	p.must(p.Browser.Do(steps...))
}

// Value returns the value of a JavaScript expression, awaiting it if it is a promise.
func Value[T any](p *Page, expression string) T {
	p.t.Helper()
	value, err := Eval[T](p.Browser, expression)
	p.must(err)
	return value
}

// WaitFor polls a JavaScript expression until it is truthy.
func (p *Page) WaitFor(expression string) {
	p.t.Helper()
	p.must(p.Browser.WaitFor(expression))
}

// WaitForText waits until the element that a CSS selector finds is visible and contains text.
func (p *Page) WaitForText(selector, text string) {
	p.t.Helper()
	p.WaitFor(fmt.Sprintf(`(e => e.checkVisibility() && e.textContent.includes(%q))(document.querySelector(%q))`, text, selector))
}

// Click clicks with the mouse on the element that a CSS selector finds, once it is visible.
func (p *Page) Click(selector string) {
	p.t.Helper()
	p.Do(chromedp.Click(chromedp.CSS(selector)))
}

// Download clicks an element and returns the file that the browser then saves.
func (p *Page) Download(selector string) (file []byte) {
	p.t.Helper()
	folder := p.t.TempDir()
	_, err := chromedp.CallBrowser(p.Browser.ctx, cdpbrowser.SetDownloadBehavior,
		cdpbrowser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	p.must(err)
	p.Click(selector)
	p.must(poll("a download", func() (bool, error) {
		entries, err := os.ReadDir(folder)
		if len(entries) != 1 || strings.HasPrefix(entries[0].Name(), ".") || strings.HasSuffix(entries[0].Name(), ".crdownload") {
			return false, err
		}
		file, err = os.ReadFile(filepath.Join(folder, entries[0].Name()))
		return len(file) > 0, err
	}))
	return file
}

// Frame waits for the video to play and returns its decoded picture.
func (p *Page) Frame() image.Image {
	p.t.Helper()
	return p.WaitForFrame("any picture", func(image.Image) bool { return true })
}

// WaitForFrame returns the first decoded picture that is accepted; what names it in a failure.
func (p *Page) WaitForFrame(what string, accept func(image.Image) bool) (frame image.Image) {
	p.t.Helper()
	p.must(p.Browser.WaitForVideo())
	p.must(poll(what, func() (ok bool, err error) {
		frame, err = p.Browser.VideoFrame()
		return err == nil && accept(frame), err
	}))
	return frame
}

// Keep saves a screenshot as name.png in the folder that CAMTAP_SCREENSHOTS names, if it is set.
func (p *Page) Keep(name string) {
	p.t.Helper()
	folder := os.Getenv("CAMTAP_SCREENSHOTS")
	if folder == "" {
		return
	}
	file, err := p.Browser.Screenshot()
	p.must(err)
	p.must(os.WriteFile(filepath.Join(folder, name+".png"), file, 0o644))
}
