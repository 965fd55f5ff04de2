package console_test

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/camtap/camtap/internal/testrig/browsertest"
	"github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/sim/scene"
)

// runsHere moves a test to a network of its own, as a browser announces itself by multicast.
// Where the system allows none, the test runs in place: these are too important to skip.
func runsHere(t *testing.T) bool {
	t.Helper()
	if streamtest.Inside() {
		return true
	}
	_, err := streamtest.Isolate()
	return err != nil || streamtest.InNamespace(t)
}

// likeness is the rank correlation of a picture's greys with the street's temperatures, so that
// any AGC gives nearly 1, and any other picture, or the street the wrong way round, far less.
func likeness(t *testing.T, picture image.Image, upsideDown bool) float64 {
	t.Helper()
	street, err := scene.Street(size, 1)
	if err != nil {
		t.Fatal(err)
	}
	if picture.Bounds().Size() != size {
		return 0
	}
	truth, greys := make([]uint16, size.X*size.Y), make([]uint16, size.X*size.Y)
	street.Draw(truth, 0, 0)
	for i := range greys {
		x, y := i%size.X, i/size.X
		if upsideDown {
			y = size.Y - 1 - y
		}
		greys[i] = color.Gray16Model.Convert(picture.At(x, y)).(color.Gray16).Y
	}
	a, b := centredRanks(truth), centredRanks(greys)
	var ab, aa, bb float64
	for i := range a {
		ab, aa, bb = ab+a[i]*b[i], aa+a[i]*a[i], bb+b[i]*b[i]
	}
	return ab / math.Sqrt(aa*bb)
}

func centredRanks(values []uint16) []float64 {
	sorted, ranks := slices.Sorted(slices.Values(values)), make([]float64, len(values))
	for i, value := range values {
		first, _ := slices.BinarySearch(sorted, value)
		past, _ := slices.BinarySearchFunc(sorted, int(value)+1, func(v uint16, target int) int { return int(v) - target })
		ranks[i] = float64(first+past-len(values)) / 2
	}
	return ranks
}

// The ways that video comes, as the footer names them.
const (
	byWebRTC = "WebRTC"
	byMP4    = "MP4"
)

// awaitLive names the way, as on a busy machine MP4 may play first, and the curtain shows for a moment when WebRTC takes over.
func awaitLive(t *testing.T, page *browsertest.Page, way string) {
	t.Helper()
	page.WaitFor(fmt.Sprintf(`document.querySelector("#signal-badge").textContent === "Live" &&
		/Video%s.*Delay\d+ ms/.test(document.querySelector("#health").textContent)`, way))
}

func awaitStreet(t *testing.T, page *browsertest.Page, way string, upsideDown bool) {
	t.Helper()
	awaitLive(t, page, way)
	frame := page.WaitForFrame(fmt.Sprint("the street, upside down: ", upsideDown), func(picture image.Image) bool {
		return likeness(t, picture, upsideDown) > 0.85
	})
	if other := likeness(t, frame, !upsideDown); other > 0.5 {
		t.Errorf("the picture is also %.2f like the street the other way up", other)
	}
}

// onScreen gives the place in the window of a sensor's pixel.
func onScreen(page *browsertest.Page, pixel image.Point) (x, y float64) {
	box := browsertest.Value[struct{ X, Y, Width, Height float64 }](page, `document.querySelector("video").getBoundingClientRect().toJSON()`)
	return box.X + (float64(pixel.X)+0.5)*box.Width/float64(size.X), box.Y + (float64(pixel.Y)+0.5)*box.Height/float64(size.Y)
}

// probe points at a pixel and returns what the page says of it.
func probe(t *testing.T, page *browsertest.Page, pixel image.Point) (value float64, unit string) {
	t.Helper()
	x, y := onScreen(page, pixel)
	page.Do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	page.WaitForText("#probe", fmt.Sprintf("%d, %d", pixel.X, pixel.Y))
	text, unit, _ := strings.Cut(browsertest.Value[string](page, `document.querySelector("#probe").firstChild.textContent`), " ")
	value, err := strconv.ParseFloat(strings.Replace(text, "−", "-", 1), 64)
	if err != nil {
		t.Fatal(err)
	}
	return value, unit
}

// enter replaces a field's text from the keyboard.
func enter(page *browsertest.Page, selector, text string) {
	page.Click(selector)
	page.WaitFor(fmt.Sprintf(`(document.querySelector(%q).select(), true)`, selector))
	page.Do(chromedp.KeyEvent(text + "\r"))
}
