package console_test

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/testrig/browsertest"
	"github.com/camtap/camtap/sim/scene"
)

func TestBrowserShowsTheSceneAndCommandsTheCamera(t *testing.T) {
	if !runsHere(t) {
		return
	}
	r := play(t, eightBit+imaging+encoding+sink+"path=/front")
	page := browsertest.Open(t, r.url)
	awaitStreet(t, page, byWebRTC, false)

	if _, unit := probe(t, page, onPlate); unit != "counts" {
		t.Errorf("a stream with no temperature scale reads in %s", unit)
	}
	page.WaitForText("#scale-unit", "counts")
	if text := browsertest.Value[string](page, "document.body.innerText"); strings.Contains(text, "°") {
		t.Errorf("the page claims degrees: %s", text)
	}

	page.Click(`[data-panel=camera]`)
	enter(page, "#command-filter", "flip")
	page.Click(`[data-command=flip] select`)
	page.Do(chromedp.KeyEvent("v\r"))
	page.WaitForText(`[data-command=flip] output`, "Done")
	awaitStreet(t, page, byWebRTC, true)

	enter(page, "#command-filter", "polarity")
	page.Click(`[data-command=polarity] button[value=black-hot]`)
	page.WaitForFrame("the street in negative", func(picture image.Image) bool { return likeness(t, picture, true) < -0.85 })

	enter(page, "#command-filter", "brightness")
	page.WaitFor(`document.querySelector("[data-command=brightness] [type=number]").value`)
	page.Click(`[data-command=brightness] [type=range]`)
	page.Do(chromedp.KeyEvent(kb.End))
	r.Until("the slider's command", func() bool {
		return slices.ContainsFunc(r.Messages, func(m gstkit.Structure) bool { return m.Text("command") == "brightness 255" && m.Bool("ok") })
	})
	enter(page, `[data-command=brightness] [type=number]`, "9999")
	page.WaitForText(`[data-command=brightness] .failed`, "out of range")
	enter(page, `[data-command=brightness] [type=number]`, "128")
	page.Keep("camera")

	enter(page, "#command-line", "<img/src=x>")
	page.WaitForText("#command-reply.failed", `no command "<img/src=x>"`)
	enter(page, "#command-line", "fpa-temperature")
	page.WaitForText("#command-reply.done", "°C")

	page.Click(`[data-panel=settings]`)
	page.Click(`[data-setting="palette.palette"] button[value=iron]`)
	page.WaitForFrame("a picture in colour", func(picture image.Image) bool {
		centre := color.YCbCrModel.Convert(picture.At(size.X/2, size.Y/2)).(color.YCbCr)
		return math.Hypot(float64(centre.Cb)-128, float64(centre.Cr)-128) > 30
	})
}

func TestBrowserKeepsChannelsApartAndAsksBeforeErasing(t *testing.T) {
	if !runsHere(t) {
		return
	}
	r := play(t, `camsimsrc camera=ad081cl width=320 height=256 settings="gain 1 10; gain 2 20" ! cameralinkparse mode=mono10 ! `+
		"thermalcentroid ! thermalagc ! thermalpalette ! "+encoding+sink+"allow-unsafe-commands=true")
	page := browsertest.Open(t, r.url)
	page.WaitForText("#readings", "Centroid")
	page.Click(`[data-panel=camera]`)
	const gain = `[data-command=gain] [type=number]`
	awaitGain := func(want string) { page.WaitFor(fmt.Sprintf(`document.querySelector(%q).value === %q`, gain, want)) }
	enter(page, "#command-filter", "gain")
	awaitGain("10")
	page.Click(`details:has([data-command=gain]) [data-key=channel] button[value="2"]`)
	awaitGain("20")
	enter(page, gain, "30")
	page.WaitForText(`[data-command=gain] output`, "Done")
	r.expect("POST api/commands", `{"command":"gain 2"}`, http.StatusOK, `"value":30`)
	page.Keep("channels")

	enter(page, "#command-filter", "factory-reset")
	page.WaitFor(`window.confirm = (question) => { window.asked = question; return false; }`)
	page.Click(`[data-command=factory-reset] button`)
	page.WaitFor(`window.asked.includes("Factory reset")`)
	r.expect("POST api/commands", `{"command":"gain 2"}`, http.StatusOK, `"value":30`)
	page.WaitFor(`window.confirm = () => true`)
	page.Click(`[data-command=factory-reset] button`)
	page.WaitForText(`[data-command=factory-reset] output`, "Done")
	r.expect("POST api/commands", `{"command":"gain 2"}`, http.StatusOK, `"value":0`)
}

func TestBrowserMeasures(t *testing.T) {
	if !runsHere(t) {
		return
	}
	r := play(t, radiometric+imaging+encoding+sink)
	page := browsertest.Open(t, r.url)
	awaitLive(t, page, byWebRTC)
	page.WaitForText("#scale-unit", "°C")
	if value, unit := probe(t, page, onPlate); unit != "°C" || math.Abs(value-scene.BlackbodyCelsius) > 0.3 {
		t.Errorf("the plate reads %v %s", value, unit)
	}
	if sky, _ := probe(t, page, image.Pt(size.X/2, 2)); sky > -10 {
		t.Errorf("the sky reads %v", sky)
	}

	awaitRegions := func(want string) {
		t.Helper()
		r.Until("the regions "+want, func() bool { return r.El("measure").Get("regions") == want })
	}
	drag := func(from, to image.Point) {
		x1, y1 := onScreen(page, from)
		x2, y2 := onScreen(page, to)
		page.Do(chromedp.DragAndDropXY(x1, y1, x2, y2, 3))
	}
	page.Click(`[data-tool=box]`)
	drag(image.Pt(199, 149), image.Pt(100, 100))
	awaitRegions("box1 box 100 100 100 50")
	drag(image.Pt(150, 125), image.Pt(160, 105))
	awaitRegions("box1 box 110 80 100 50")
	drag(image.Pt(209, 129), image.Pt(229, 139))
	awaitRegions("box1 box 110 80 120 60")
	page.Click(`#regions [aria-label="Remove box1"]`)
	awaitRegions("")

	page.Click(`[data-tool=spot]`)
	page.Do(chromedp.MouseClickXY(onScreen(page, onPlate)))
	awaitRegions(fmt.Sprintf("spot1 spot %d %d", onPlate.X, onPlate.Y))
	enter(page, `#regions [aria-label=Name]`, "plate")
	page.WaitForText("#legend", "plate")
	enter(page, `#regions [name=high]`, "35")
	page.WaitForText("#alarm-badge", "Alarm: plate")
	page.WaitForText("#alarm-log", "°C, above 35.0")
	page.Keep("measure")

	if _, err := png.Decode(bytes.NewReader(page.Download("#snapshot"))); err != nil {
		t.Errorf("the snapshot: %v", err)
	}
	r.await("api/history?seconds=5", "plate")
	if table := page.Download("#export"); !bytes.Contains(table, []byte("plate max")) {
		t.Errorf("the CSV file holds %q", table)
	}

	page.Click(`[data-setting="agc.mode"] select`)
	page.Do(chromedp.KeyEvent("m\r"))
	enter(page, `[data-setting="agc.high"] input`, "55")
	page.WaitForText("#scale-ticks", "55.0")
	if low := r.El("agc").Get("low").(float64); low > -10 {
		t.Errorf("manual mode started from %v °C, not from the range on the screen", low)
	}
	enter(page, `[data-setting="palette.isotherms"] input`, "above 40 plaid")
	page.WaitForText(`[data-setting="palette.isotherms"] .failed`, "plaid")

	page.Do(chromedp.EmulateViewport(360, 740, chromedp.EmulatePortrait, chromedp.EmulateMobile, chromedp.EmulateTouch))
	page.WaitForText(`[data-panel=measure]`, "Measure")
	if width := browsertest.Value[int](page, "document.documentElement.scrollWidth"); width > 360 {
		t.Errorf("on a phone of 360 pixels the page is %d wide", width)
	}
	page.Do(chromedp.TapXY(onScreen(page, onPlate)))
	page.WaitForText("#probe", "°C")
	page.Keep("phone")
}

func TestBrowserNeverShowsAFrozenPictureAndReconnects(t *testing.T) {
	if !runsHere(t) {
		return
	}
	r := play(t, plain+"valve name=cable ! "+imaging+encoding+sink)
	page := browsertest.Open(t, r.url)
	outage := func(title string, cut, mend func()) {
		t.Helper()
		page.WaitFor(`document.querySelector("#curtain").hidden`)
		cut()
		page.WaitForText("#curtain", title)
		page.WaitForText("#readout-max", "–")
		page.Keep(title)
		mend()
		awaitStreet(t, page, byWebRTC, false)
	}
	outage("No signal", func() { r.Set("cable", "drop", true) }, func() { r.Set("cable", "drop", false) })
	outage("Camera unplugged", func() { r.Set("sim", "unplugged", true) }, func() { r.Set("sim", "unplugged", false) })
	page.WaitForText("#restart-badge", "settings sent again")
	outage("Server unreachable", func() { r.To(gstkit.Null) }, r.playOnSamePort)

	// Only a new session can show what changed after the restart.
	r.expect("POST api/commands", `{"command":"flip vertical"}`, http.StatusOK, "flip")
	awaitStreet(t, page, byWebRTC, true)
}

func TestBrowserWithLessToOffer(t *testing.T) {
	if !runsHere(t) {
		return
	}
	bare := play(t, "videotestsrc is-live=true ! video/x-raw,width=320,height=180 ! videoconvert ! "+encoding+sink)
	page := browsertest.Open(t, bare.url)
	awaitLive(t, page, byWebRTC)
	page.WaitForText("#no-measure", "thermalmeasure")
	page.WaitForText("#setting-groups", "Highest bit rate")
	page.Click(`[data-panel=camera]`)
	page.WaitForText("#no-camera", "camctl")
	page.Keep("bare")
	bare.To(gstkit.Null)

	guarded := play(t, radiometric+imaging+encoding+sink+"token=for-the-operator view-token=for-the-visitors")
	page.Do(chromedp.Navigate(guarded.url + "?token=for-the-visitors"))
	page.WaitForText("#role-badge", "View only")
	awaitLive(t, page, byWebRTC)
	if _, unit := probe(t, page, onPlate); unit != "°C" {
		t.Errorf("a visitor reads %s", unit)
	}
	page.WaitFor(`document.querySelector("[data-setting]") && document.querySelector("[data-command]")`)
	const enabled = `[...document.querySelectorAll(":is([data-setting], [data-command], .limits) :is(input, select, button):enabled, [data-tool=box]:enabled")].map(e => e.outerHTML)`
	if controls := browsertest.Value[[]string](page, enabled); len(controls) > 0 {
		t.Errorf("a visitor is offered %q", controls)
	}
}

func TestBrowserPointsThroughACropAndTellsOfWhatItCannotKnow(t *testing.T) {
	if !runsHere(t) {
		return
	}
	// The video is the bottom left quarter of the picture, twice as large.
	r := play(t, `camsimsrc camera=micro3 width=320 height=256 ! cmosparse ! camctl commands="video-source temp" ! thermalscale ! `+
		`thermalmeasure alarms=high=200 regions="plate spot 40 208 high=80" ! thermalagc ! videocrop top=128 right=160 ! thermalpalette ! `+
		"videoscale ! video/x-raw,width=320,height=256 ! queue ! "+encoding+sink)
	page := browsertest.Open(t, r.url)
	awaitLive(t, page, byWebRTC)
	page.WaitForText("#scale-unit", "°C")
	x, y := onScreen(page, image.Pt(2*onPlate.X, 2*(onPlate.Y-128)))
	page.Do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	page.WaitForText("#probe", fmt.Sprintf("°C%d, %d", onPlate.X, onPlate.Y))
	page.Keep("crop")

	r.expect("POST api/commands", `{"command":"video-source nuc"}`, http.StatusOK, `"confirmed":true`)
	page.WaitForText("#notices", "not °C: the alarms of the frame, plate")
	page.WaitForText("#frame-limits", "Above, °C")
	page.WaitFor(`!document.querySelector("#suspended-badge").hidden`)
	page.Keep("suspended")
	enter(page, `#frame-limits [name=high]`, "210")
	r.await("api/alarms", `{"high":210,"unit":"celsius","hysteresis":1,"log":[]}`)

	page.Do(chromedp.Navigate(play(t, radiometric+imaging+"videoflip video-direction=180 ! "+encoding+sink).url))
	page.WaitForText("#notices", "cannot tell where")
	awaitLive(t, page, byWebRTC) // Until then the curtain takes the pointer.
	x, y = onScreen(page, size.Div(2))
	page.Do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	page.WaitForText("#probe", "Cannot tell")
	page.Keep("flipped")
}

func TestBrowserShowsNoNumberForASaturatedPixel(t *testing.T) {
	if !runsHere(t) {
		return
	}
	path := filepath.Join(t.TempDir(), "saturated.raw")
	if err := os.WriteFile(path, bytes.Repeat([]byte{0xff, 0x3f}, size.X*size.Y), 0o600); err != nil {
		t.Fatal(err)
	}
	r := play(t, "filesrc location="+path+" ! rawvideoparse format=gray16-le width=320 height=256 ! imagefreeze is-live=true ! thermalscale ! "+
		`thermalmeasure alarms=high=9000 regions="fire box 40 100 60 60" ! thermalagc ! thermalpalette ! `+encoding+sink)
	page := browsertest.Open(t, r.url)
	awaitLive(t, page, byWebRTC)
	for _, part := range []string{"#readout-max", "#regions", "#alarm-log"} {
		page.WaitForText(part, "over range")
	}
	x, y := onScreen(page, size.Div(2))
	page.Do(chromedp.MouseEvent(chromedp.MouseMoved, x, y))
	page.WaitForText("#probe", "over range")
	page.Keep("over-range")
	if !browsertest.Value[bool](page, `[...document.querySelectorAll("#readouts, #regions dl")].every(e => e.scrollWidth <= e.clientWidth)`) {
		t.Error("the words do not fit the panel")
	}
}
