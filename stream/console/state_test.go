package console

import (
	"bytes"
	"encoding/csv"
	"image"
	"image/png"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/camtap/camtap/imaging"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

func TestStateDescribesThePipeline(t *testing.T) {
	newClient(t, Options{}).expect("GET /api/state", "", http.StatusOK,
		`"signal":"live"`, `"camera":"micro3"`, `"features":{"measure":true,"commands":true}`,
		`"min":20,"max":27.5,"mean":23.75`, `"max_at":{"x":7,"y":5}`, `"unit":"celsius"`,
		`"damaged":3`, `"delay_ms":4`, `"regions":[]`, `"readings":[]`)
}

func TestOldFiguresDoNotPassForLiveOnes(t *testing.T) {
	for _, test := range []struct {
		silent, unplugged bool
		signal            string
		health            int
	}{
		{false, false, "live", http.StatusOK},
		{false, true, "live", http.StatusOK},
		{true, false, "no-signal", http.StatusServiceUnavailable},
		{true, true, "unplugged", http.StatusServiceUnavailable},
	} {
		c := newClient(t, Options{})
		c.pipeline.change(func() { c.pipeline.silent, c.pipeline.status.Unplugged = test.silent, test.unplugged })
		c.expect("GET /health", "", test.health, test.signal)
		c.expect("GET /api/point?x=0&y=0", "", test.health)
		c.expect("GET /api/snapshot.png", "", test.health)
		state := decode[map[string]any](t, c.do("GET /api/state", "").Body)
		if state["signal"] != test.signal || state["connected"] == test.unplugged || (state["measurement"] == nil) != test.silent {
			t.Errorf("%+v: the state is %v", test, state)
		}
		if strings.Contains(c.do("GET /metrics", "").Body.String(), "camtap_temperature") == test.silent {
			t.Errorf("%+v: the metrics should have temperatures only while live", test)
		}
	}
}

func TestBarePipelineSaysWhatItLacks(t *testing.T) {
	c := newClient(t, Options{})
	c.pipeline.change(func() { c.pipeline.status, c.pipeline.settings = Status{}, nil })
	c.expect("GET /api/state", "", http.StatusOK, `"features":{"measure":false,"commands":false}`)
	c.expect("GET /metrics", "", http.StatusOK, "camtap_signal 1")
	c.expect("GET /api/settings", "", http.StatusOK, "[]")
	for _, route := range []string{"point?x=0&y=0", "snapshot.png", "regions", "alarms"} {
		c.expect("GET /api/"+route, "", http.StatusConflict, "thermalmeasure")
	}
	c.expect("POST /api/commands", `{"command":"shutter"}`, http.StatusConflict, "camctl")
}

func TestPoint(t *testing.T) {
	c := newClient(t, Options{})
	c.expect("GET /api/point?x=7&y=2", "", http.StatusOK, `"value":27.2`, `"count":3002`, `"unit":"celsius"`)
	for _, query := range []string{"x=8&y=0", "x=-1&y=0", "x=1.5&y=0", "y=0"} {
		c.expect("GET /api/point?"+query, "", http.StatusBadRequest, "x must be a whole number from 0 to 7")
	}
}

func TestCountsNeverBecomeDegrees(t *testing.T) {
	c := newClient(t, Options{})
	c.pipeline.change(func() { c.pipeline.frame.Scale, c.pipeline.status.Picture = imaging.Scale{}, &Picture{Unit: "counts"} })
	c.expect("GET /api/point?x=7&y=2", "", http.StatusOK, `"value":3002`, `"unit":"counts"`)
	c.expect("GET /metrics", "", http.StatusOK, `camtap_level_counts{region="frame",statistic="max"} 3005`)
	for _, path := range []string{"/api/state", "/metrics", "/api/snapshot.png"} {
		if body := c.do("GET "+path, "").Body.String(); strings.Contains(body, "celsius") || strings.Contains(body, "temp-scale") {
			t.Errorf("%s claims a temperature", path)
		}
	}
}

func TestSnapshotHoldsEveryCountAndTheScale(t *testing.T) {
	c := newClient(t, Options{})
	file := c.expect("GET /api/snapshot.png", "", http.StatusOK).Body.Bytes()
	decoded, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range c.pipeline.frame.Plane.Pix {
		if got := decoded.(*image.Gray16).Gray16At(i%8, i/8).Y; got != want {
			t.Fatalf("pixel %d is %d, want %d", i, got, want)
		}
	}
	probe := exec.Command(testenv.Need(t, "ffprobe"), "-v", "error", "-show_frames", testenv.WriteFile(t, "frame.png", file))
	report := testenv.Run(t, probe).Stdout
	for _, want := range []string{"pix_fmt=gray16be", "TAG:bpp=14", "TAG:temp-scale=0.1", "TAG:temp-offset=-273"} {
		if !strings.Contains(report, want) {
			t.Errorf("ffprobe finds no %s in:\n%s", want, report)
		}
	}
}

func TestMetrics(t *testing.T) {
	c := newClient(t, Options{})
	c.pipeline.change(func() {
		c.pipeline.status.Readings = []Reading{{"fpa-temperature", 45.55, "°C"}, {"serial-number", "A1", ""}}
		c.pipeline.status.Centroid = &Point{3.25, 2}
	})
	c.expect("PUT /api/regions/tür", `{"shape":"spot","x":5,"y":0,"high":24}`, http.StatusOK)
	c.expect("GET /metrics", "", http.StatusOK,
		`camtap_info{camera="micro3"} 1`, "camtap_link_damaged_frames_total 3", "camtap_link_resyncs_total 2",
		`camtap_stream_viewers{protocol="webrtc",sink="0"} 2`, `camtap_stream_delay_seconds{protocol="webrtc",sink="0"} 0.004`,
		`camtap_temperature_celsius{region="tür",statistic="max"} 25`,
		`camtap_alarm{kind="high",region="tür"} 1`, `camtap_alarm{kind="low",region="tür"} 0`,
		`camtap_centroid_pixels{axis="x"} 3.25`, `camtap_reading{name="fpa-temperature",unit="°C"} 45.55`,
		"\ngo_goroutines ", "\ngo_memstats_heap_inuse_bytes ", "\nprocess_resident_memory_bytes ")
}

func TestHistoryFillsByItself(t *testing.T) {
	c := newClient(t, Options{})
	c.expect("GET /api/history?seconds=0", "", http.StatusBadRequest, "from 1 to 3600")
	testenv.Eventually(t, "a sample", func() bool {
		return strings.Contains(c.do("GET /api/history?seconds=60", "").Body.String(), `"max":27.5`)
	})
}

func TestHistoryIsBounded(t *testing.T) {
	var h history
	for i := range historyLength + 10 {
		h.add(sample{Centroid: &Point{X: float64(i)}})
	}
	if len(h.samples) != historyLength || h.samples[0].Centroid.X != 10 {
		t.Errorf("%d samples, from %v", len(h.samples), h.samples[0].Centroid)
	}
}

func TestCSVFollowsRegionsThatComeAndGoAndHoldsNoFormula(t *testing.T) {
	c := newClient(t, Options{})
	c.handler.Close() // so that it adds no samples of its own
	frame := result{Name: "frame", Min: -5.5, Max: 40, Mean: 12.25, Center: 11}
	start := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	c.handler.history.samples = []sample{
		{Time: start, Measurement: &measurement{frame, "celsius", nil}},
		{Time: start.Add(time.Second), Measurement: &measurement{frame, "celsius", []result{{Name: "-A1", Min: 1, Max: 2, Mean: 3, Center: 4}}}},
		{Time: start.Add(2 * time.Second), Centroid: &Point{1.5, 2}},
	}
	text, marked := strings.CutPrefix(c.expect("GET /api/history.csv", "", http.StatusOK).Body.String(), "\uFEFF")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !marked {
		t.Fatalf("byte order mark %v, error %v", marked, err)
	}
	want := []string{
		"time,unit,frame min,frame max,frame mean,frame center,'-A1 min,'-A1 max,'-A1 mean,'-A1 center,centroid x,centroid y",
		"2026-01-02T03:04:05.000Z,celsius,-5.5,40,12.25,11,,,,,,",
		"2026-01-02T03:04:06.000Z,celsius,-5.5,40,12.25,11,1,2,3,4,,",
		"2026-01-02T03:04:07.000Z,,,,,,,,,,1.5,2",
	}
	if got := convert(rows, func(row []string) string { return strings.Join(row, ",") }); !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	c.expect("GET /api/history?seconds=60", "", http.StatusOK, "[]")
}

func TestASaturatedPixelIsFlaggedInEveryAnswer(t *testing.T) {
	c := newClient(t, Options{})
	c.handler.Close() // so that it adds no samples of its own
	c.pipeline.change(func() { c.pipeline.frame.Plane.Row(1)[1], c.pipeline.status.Measuring.Depth = 1<<14-1, 14 })
	c.expect("PUT /api/regions", `[{"name":"fire","shape":"spot","x":1,"y":1},{"name":"calm","shape":"spot","x":2,"y":1}]`, http.StatusOK)

	c.expect("GET /api/point?x=1&y=1", "", http.StatusOK, `"over_range":true`)
	if body := c.expect("GET /api/point?x=2&y=1", "", http.StatusOK).Body.String(); strings.Contains(body, "over_range") {
		t.Errorf("its neighbour is %s", body)
	}
	c.expect("GET /metrics", "", http.StatusOK,
		`camtap_over_range{region="frame"} 1`, `camtap_over_range{region="fire"} 1`, `camtap_over_range{region="calm"} 0`)

	c.handler.history.samples = []sample{{Measurement: decode[state](t, c.expect("GET /api/state", "", http.StatusOK).Body).Measurement}}
	c.expect("GET /api/history.csv", "", http.StatusOK,
		",celsius,20,over range,over range,24.3,"+strings.Repeat("over range,", 4)+"22.1,22.1,22.1,22.1")
}
