package console_test

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/internal/testrig/testenv"
	"github.com/camtap/camtap/sim/scene"
)

func TestAPIReadsAndSteersAPipeline(t *testing.T) {
	r := play(t, radiometric+"camctl poll=fpa-temperature poll-interval=100 ! "+imaging+encoding+sink)

	t.Run("a point has its true temperature", func(t *testing.T) {
		point := decode[struct{ Value float64 }](t, r.await(fmt.Sprintf("api/point?x=%d&y=%d", onPlate.X, onPlate.Y), "celsius"))
		if math.Abs(point.Value-scene.BlackbodyCelsius) > 0.3 {
			t.Errorf("the plate reads %v °C", point.Value)
		}
	})
	t.Run("the state has every element's part", func(t *testing.T) {
		r.await("api/state", `"readings":[{"name":"fpa-temperature","value":`)
		state := decode[struct {
			Camera    string
			Connected bool
			Picture   struct{ Width, Height int }
			Link      struct{ Frames int }
			Scale     struct {
				Values  []float64
				Colours []string
			}
		}](t, r.await("api/state", `"scale":{"unit":"celsius"`))
		if state.Camera != "micro3" || !state.Connected || state.Picture.Width != size.X || state.Picture.Height != size.Y || state.Link.Frames == 0 {
			t.Errorf("%+v", state)
		}
		if values := state.Scale.Values; !slices.IsSorted(values) || values[0] > 0 || values[len(values)-1] < 15 || state.Scale.Colours[0] != "#000000" {
			t.Errorf("the scale is %+v", state.Scale)
		}
	})
	t.Run("settings are properties", func(t *testing.T) {
		r.expect("PATCH api/settings", `{"palette.palette":"black-hot","agc.mode":"manual","agc.low":-10,"agc.high":41}`, http.StatusOK, "black-hot")
		r.await("api/state", `"values":[-10,`)
		r.await("api/state", `"colours":["#ffffff"`)
		r.expect("PATCH api/settings", `{"agc.low":0,"palette.isotherms":"above 40 plaid"}`, http.StatusBadRequest, "plaid")
		r.expect("PATCH api/settings", `{"agc.name":"x"}`, http.StatusBadRequest, "no setting")
		r.expect("PATCH api/settings", `{"agc.low":50}`, http.StatusBadRequest, "must be below agc.high")
		r.expect("PATCH api/settings", `{"agc.mode":"linear","agc.low":60,"agc.high":40}`, http.StatusBadRequest, "must be below agc.high")
		r.expect("GET api/settings", "", http.StatusOK, `"value":-10,"unit":"°C"`)
		if low := r.El("agc").Get("low"); low != -10.0 {
			t.Errorf("low is %v", low)
		}
	})
	t.Run("a region raises and clears an alarm", func(*testing.T) {
		spot := fmt.Sprintf(`{"shape":"spot","x":%d,"y":%d,"high":%%d}`, onPlate.X, onPlate.Y)
		r.expect("PUT api/regions/plate", fmt.Sprintf(spot, 35), http.StatusOK, "plate")
		r.await("api/alarms", `"region":"plate","kind":"high","active":true`)
		r.expect("PUT api/regions/plate", fmt.Sprintf(spot, 45), http.StatusOK, "plate")
		r.await("api/alarms", `"region":"plate","kind":"high","active":false`)
		r.expect("PATCH api/alarms", `{"low":0,"hysteresis":2}`, http.StatusOK, `"low":0,"hysteresis":2`)
		r.await("metrics", `camtap_alarm{kind="low",region="frame"} 1`)
	})
	t.Run("commands reach the camera", func(*testing.T) {
		r.expect("POST api/commands", `{"command":"emissivity 0.9"}`, http.StatusOK, `"confirmed":true`)
		r.expect("POST api/commands", `{"command":"emissivity"}`, http.StatusOK, `"value":0.9`)
		r.expect("POST api/commands", `{"command":"SAVE"}`, http.StatusForbidden, "allow-unsafe-commands")
	})
	t.Run("an unplugged camera is told apart", func(*testing.T) {
		r.Set("sim", "unplugged", true)
		r.await("health", "unplugged")
		r.expect("POST api/commands", `{"command":"shutter"}`, http.StatusBadGateway, "not connected")
		r.Set("sim", "unplugged", false)
		r.await("health", "live")
		r.await("api/state", `"restart":{"count":1,`)
		r.await("api/state", `"depth":14,"unit":"celsius"`)
		r.expect("GET api/state", "", http.StatusOK, "emissivity 0.9")
		r.expect("POST api/commands", `{"command":"emissivity"}`, http.StatusOK, `"value":0.9,`)
	})
}

func TestTheStateSaysWhatTheVideoShows(t *testing.T) {
	const measured = "thermalcentroid threshold=0 ! thermalmeasure ! thermalagc ! "
	for chain, want := range map[string]string{
		"thermalpalette": `{"x":0,"y":0,"width":320,"height":256}`,
		"videocrop left=20 bottom=56 ! thermalpalette ! videoscale ! video/x-raw,width=150,height=100": `{"x":20,"y":0,"width":300,"height":200}`,
		"thermalpalette ! videoscale ! video/x-raw,width=640,height=360,pixel-aspect-ratio=1/1":        `"unknown":true`,
		"thermalpalette ! videobox left=-20":             `"unknown":true`,
		"videoflip video-direction=180 ! thermalpalette": `"unknown":true`,
	} {
		r := play(t, plain+measured+chain+" ! queue ! "+encoding+"h264parse config-interval=-1 ! video/x-h264,stream-format=byte-stream ! "+sink)
		r.await("health", "live")
		r.expect("GET api/state", "", http.StatusOK, want)
		r.expect("GET api/state", "", http.StatusOK, `"centroid":{"x":159.5,"y":127.5}`)
		r.To(gstkit.Null)
	}
}

func TestTwoCamerasInOnePipelineStayApart(t *testing.T) {
	const camera = "camsimsrc camera=sd16b ! sd16bparse ! "
	tail := "thermalagc ! thermalpalette ! " + encoding
	quiet := play(t, camera+"thermalmeasure ! "+tail+sink+
		camera+"thermalmeasure alarms=high=20 ! thermalcentroid ! "+tail+"camwebrtcsink name=other port=0 ice-port=0")
	busy := rig{quiet.Pipeline, t, consoleURL(quiet.Pipeline, "other")}
	busy.await("api/alarms", `"active":true`)
	busy.await("api/state", `"centroid":{"x":`)
	if state := quiet.await("api/state", `"measurement"`); !strings.Contains(state, `"last_alarm":0`) || strings.Contains(state, "centroid") {
		t.Errorf("the other camera shows in %s", state)
	}
}

func TestRestartWithACommandUnderWay(t *testing.T) {
	r := play(t, plain+imaging+encoding+sink)
	r.await("health", "live")
	r.Set("sim", "silent", true)
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		if response, err := http.Post(r.url+"api/commands", "application/json", strings.NewReader(`{"command":"shutter"}`)); err == nil {
			response.Body.Close()
			if response.StatusCode == http.StatusOK {
				t.Error("a silent camera's command succeeded")
			}
		}
	}()
	r.await("health", "live")
	r.To(gstkit.Null)
	<-ended

	r.Set("sim", "silent", false)
	r.To(gstkit.Playing)
	r.url = consoleURL(r.Pipeline, "sink")
	r.await("api/state", `"unit":"counts"`)
	r.expect("POST api/commands", `{"command":"flip both"}`, http.StatusOK, `"confirmed":true`)
}

func TestConsoleWorksFromGstLaunch(t *testing.T) {
	line := strings.Fields("-v " + radiometric + imaging + encoding + sink + "path=/front allow-unsafe-commands=true")
	process := testenv.Start(t, testenv.PluginCommand(t, "gst-launch-1.0", line...))
	r := rig{t: t, url: strings.TrimSuffix(process.Await(`url = (http://\S+)`), "/") + "/"}
	r.await("api/state", `"measurement"`)
	r.expect("GET ", "", http.StatusOK, "<video")
	r.expect("POST api/commands", `{"command":"save"}`, http.StatusOK, `"confirmed":true`)
	if result := process.Interrupt(); result.Status != 0 {
		t.Errorf("gst-launch-1.0 ended with %+v", result)
	}
}
