package console_test

import (
	"encoding/json"
	"fmt"
	"image"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/elements/internal/gsttest"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim/scene"
)

// A small sensor keeps the encoder and the browser light.
var (
	size  = image.Pt(320, 256)
	plate = scene.Blackbody(size)
	// onPlate is a pixel whose temperature is scene.BlackbodyCelsius.
	onPlate = plate.Min.Add(plate.Size().Div(2))
)

// Pieces of pipelines.
const (
	radiometric = "camsimsrc name=sim camera=micro3 interface=cds2 scale=iray width=320 height=256 ! " +
		"cmosparse word-bits=32 depth=16 ! cds2split ! thermalscale scale=iray ! "
	plain    = "camsimsrc name=sim camera=lgc6122 interface=lvdsf width=320 height=256 ! lvdsfparse ! "
	eightBit = "camsimsrc camera=lgc6122 interface=lvdsf depth=8 width=320 height=256 ! lvdsfparse depth=8 ! "
	imaging  = "thermaldenoise ! thermalmeasure name=measure ! thermalagc name=agc ! thermalpalette name=palette ! "
	encoding = "video/x-raw,format=I420 ! x264enc tune=zerolatency speed-preset=ultrafast threads=1 ! "
	sink     = "camwebrtcsink name=sink port=0 ice-port=0 "
)

// rig is a playing pipeline and the address of its console.
type rig struct {
	*gsttest.Pipeline
	t   *testing.T
	url string
}

func play(t *testing.T, description string) rig {
	t.Helper()
	pipeline := gsttest.Play(t, "%s", description)
	return rig{pipeline, t, consoleURL(pipeline, "sink")}
}

func consoleURL(pipeline *gsttest.Pipeline, sink string) string {
	return strings.TrimSuffix(pipeline.El(sink).Get("url").(string), "/") + "/"
}

// call sends a request such as "GET api/state".
func (r rig) call(request, body string) (status int, text string) {
	r.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	req, err := http.NewRequestWithContext(r.t.Context(), method, r.url+path, strings.NewReader(body))
	if err != nil {
		r.t.Fatal(err)
	}
	response, err := (&http.Client{Timeout: testenv.Patience}).Do(req)
	if err != nil {
		r.t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		r.t.Fatal(err)
	}
	return response.StatusCode, string(answer)
}

func (r rig) expect(request, body string, status int, text string) {
	r.t.Helper()
	if gotStatus, got := r.call(request, body); gotStatus != status || !strings.Contains(got, text) {
		r.t.Errorf("%s %s: %d %.600s; want %d and %s", request, body, gotStatus, got, status, text)
	}
}

// await returns the first answer to a GET that holds the text.
func (r rig) await(path, text string) (body string) {
	r.t.Helper()
	testenv.Eventually(r.t, fmt.Sprintf("%s in %s", text, path), func() bool {
		if body != "" {
			time.Sleep(150 * time.Millisecond) // within the server's lowest rate limit
		}
		_, body = r.call("GET "+path, "")
		return strings.Contains(body, text)
	})
	return body
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}
