package web_test

import (
	"encoding/binary"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtc"
)

// mp4Viewer reads video.mp4 only when it is asked to.
type mp4Viewer struct {
	*http.Response
	t        *testing.T
	received int
}

func openMP4(t *testing.T, address string) *mp4Viewer {
	t.Helper()
	request := st.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, address, nil))(t)
	response := st.Must((&http.Transport{DisableKeepAlives: true}).RoundTrip(request))(t)
	t.Cleanup(func() { response.Body.Close() })
	if response.StatusCode != http.StatusOK {
		t.Fatalf("%s gives %s", address, response.Status)
	}
	return &mp4Viewer{Response: response, t: t}
}

// read returns the next boxes, which must be of these types.
func (v *mp4Viewer) read(types ...string) (boxes []byte) {
	v.t.Helper()
	for _, want := range types {
		header := make([]byte, 8)
		st.Must(io.ReadFull(v.Body, header))(v.t)
		if got := string(header[4:]); got != want {
			v.t.Fatalf("got a %q box, want %q", got, want)
		}
		body := make([]byte, binary.BigEndian.Uint32(header)-8)
		st.Must(io.ReadFull(v.Body, body))(v.t)
		boxes = append(append(boxes, header...), body...)
	}
	v.received += len(boxes)
	return boxes
}

func (v *mp4Viewer) frame() st.Frame {
	v.t.Helper()
	var parts fmp4.Parts
	var units h264.AVCC
	if err := parts.Unmarshal(v.read("moof", "mdat")); err != nil {
		v.t.Fatal(err)
	}
	if err := units.Unmarshal(parts[0].Tracks[0].Samples[0].Payload); err != nil {
		v.t.Fatal(err)
	}
	return st.Frame{Units: units}
}

func awaitViewers(t *testing.T, source *st.Source, count int) {
	t.Helper()
	st.Await(t, fmt.Sprint(count, " viewers"), func() bool { return source.Stats().Viewers == count })
}

func TestMP4SendsEachFrameAtOnceAndTakesReports(t *testing.T) {
	source := st.NewSource(t)
	video := serve(t, source, stream.Endpoint{Path: "/cam", Access: tokens}, rtc.ICE{}).URL() + "video.mp4"
	expect(t, 401, "needs a token", "GET", video, "")
	expect(t, 403, "another site", "GET", video+"?token=look", "", "Origin", "http://elsewhere.example")
	expect(t, 405, "GET", "POST", video+"?token=s3cret", "")
	expect(t, 200, "", "HEAD", video+"?token=look", "")

	viewer := openMP4(t, video+"?token=look")
	if header := viewer.Header; header.Get("Content-Type") != "video/mp4" || header.Get("X-Accel-Buffering") != "no" {
		t.Errorf("the header is %v", header)
	}
	awaitViewers(t, source, 1)
	for number := range 3 {
		if err := source.Next(1000); err != nil {
			t.Fatal(err)
		}
		if number == 0 {
			viewer.read("ftyp", "moov")
		}
		if got := viewer.frame().Number(); got != number {
			t.Errorf("got frame %d, want %d", got, number)
		}
	}

	report := video + "/" + viewer.Header.Get("Camtap-Session") + "?token=look&received="
	reply := expect(t, 204, "", "GET", report+strconv.Itoa(viewer.received), "")
	st.Must(strconv.Atoi(reply.Header.Get("Camtap-Delay")))(t)
	for _, absurd := range []any{"", "many", -1, viewer.received - 1, viewer.received + 1, "1e99"} {
		expect(t, 400, "received must be", "GET", fmt.Sprint(report, absurd), "")
	}
	expect(t, 401, "", "GET", strings.Replace(report, "token=look&", "", 1)+"0", "")
	viewer.Body.Close()
	st.Await(t, "the session to end", func() bool { return st.Must(st.Request("GET", report+"0", ""))(t).Status == 404 })
}

func TestMP4AndWHEPShareMaxViewers(t *testing.T) {
	source := st.Running(t, 100)
	page := serve(t, source, stream.Endpoint{MaxViewers: 2}, rtc.ICE{}).URL()
	watch(t, page, st.Options{}).Expect(t, 1)
	viewer := openMP4(t, page+"video.mp4")
	awaitViewers(t, source, 2)
	expect(t, 503, "max-viewers", "GET", page+"video.mp4", "")
	expect(t, 503, "max-viewers", "POST", page+"whep", firefoxOffer, "Content-Type", sdpType)
	expect(t, 201, "", "POST", page+"whep", firefoxOffer, "Content-Type", sdpType, "Camtap-Session", viewer.Header.Get("Camtap-Session"))

	viewer.Body.Close()
	st.Await(t, "a free place", func() bool { return st.Must(st.Request("HEAD", page+"video.mp4", ""))(t).Status == 200 })
}

func TestMP4ThatNobodyReadsEndsWithItsSite(t *testing.T) {
	source := st.Running(t, 500_000)
	endpoint := stream.Endpoint{Path: "/leaves"}
	site := serve(t, source, endpoint, rtc.ICE{})
	// Another site keeps the port open, or closing that would end the write.
	endpoint.Path, endpoint.Port = "/stays", portOf(t, site.URL())
	serve(t, st.NewSource(t), endpoint, rtc.ICE{})

	openMP4(t, site.URL()+"video.mp4")
	st.Await(t, "the write to block", func() bool { return source.Stats().SkippedFrames > 0 })
	site.Close()
	awaitViewers(t, source, 0)
}
