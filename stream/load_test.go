package stream_test

import (
	"slices"
	"testing"
	"time"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtc"
	"github.com/camtap/camtap/stream/rtsp"
	"github.com/camtap/camtap/stream/web"
)

// The stream is 2 Mbit/s, and runs until the frozen viewers have been dropped. So that a busy machine
// cannot fail the test, the source keeps near the healthy viewers: if one were held up, it would stop for good.
// The streaming benchmark runs the same crowd against the clock.
func TestFrozenViewersCostTheOthersNoFrame(t *testing.T) {
	if testing.Short() {
		t.Skip("-short leaves out fifteen seconds of load")
	}
	source := st.NewSource(t)
	mount := st.Must(rtsp.Serve(source.Feed, stream.Endpoint{}))(t)
	defer mount.Close()
	site := st.Must(web.Serve(source.Feed, stream.Endpoint{}, rtc.ICE{}, nil))(t)
	defer site.Close()
	crowd := st.Must(st.ConnectCrowd(mount.URL(), site.URL()+"whep", nil))(t)
	defer crowd.Close()
	st.Await(t, "120 viewers", func() bool { return source.Stats().Viewers == 120 })
	for _, client := range crowd.ToFreeze {
		client.Freeze(true)
	}

	awaitFrames := func(n int) {
		st.Await(t, "the healthy viewers", func() bool {
			return !slices.ContainsFunc(crowd.Healthy, func(c *st.Client) bool { return c.Counts().Frames < n })
		})
	}
	for tick := time.Tick(20 * time.Millisecond); source.Stats().DroppedViewers < uint64(len(crowd.ToFreeze)); <-tick {
		if err := source.Next(5000); err != nil || source.Written() > 3000 {
			t.Fatalf("%v, %+v", err, source.Stats())
		}
		awaitFrames(source.Written() - 3)
	}
	awaitFrames(source.Written())
	for i, client := range crowd.Healthy {
		if c := client.Counts(); c.Skips+c.Faults > 0 {
			t.Errorf("viewer %d: %+v", i, c)
		}
	}
	if s := source.Stats(); s.Viewers != len(crowd.Healthy) {
		t.Errorf("%d viewers are left of %d", s.Viewers, len(crowd.Healthy))
	}
}
