package sinks_test

import (
	"fmt"
	"net"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/gsttest"
	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

var bothSinks = []string{"camrtspsink", "camwebrtcsink ice-port=0"}

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func stat(p *gsttest.Pipeline, sink, name string) int64 {
	value, _ := p.El(sink).Get("stats").(gstkit.Structure).Int(name)
	return value
}

// watch connects to either kind of sink, and returns a function that waits for more frames.
func watch(t *testing.T, url string) (expectFrames func()) {
	var frames atomic.Int64
	options := st.Options{OnFrame: func(frame st.Frame) {
		if frames.Add(1) == 1 && (!frame.Key() || frame.Units[0][0]&0x1F != 7) {
			t.Error("the first frame is not a keyframe that begins with an SPS")
		}
	}}
	if strings.HasPrefix(url, "http") {
		url += "whep"
	}
	t.Cleanup(st.Must(st.Play(url, options))(t).Close)
	return func() {
		t.Helper()
		want := frames.Load() + 5
		testenv.Eventually(t, "frames from "+url, func() bool { return frames.Load() >= want })
	}
}

func TestViewersMayComeBeforeFramesAndStayThroughAStop(t *testing.T) {
	for _, sink := range bothSinks {
		p := gsttest.New(t, "%s ! %s name=sink port=0", bars+baseline, sink)
		p.To(gstkit.Ready)
		expectFrames := watch(t, p.El("sink").Get("url").(string))
		for range 2 {
			p.To(gstkit.Playing)
			expectFrames()
			p.To(gstkit.Ready)
		}
		if stat(p, "sink", "viewers") != 1 || stat(p, "sink", "frames") < 5 {
			t.Errorf("%s: %v", sink, p.El("sink").Get("stats"))
		}
		p.To(gstkit.Null)
		if url := p.El("sink").Get("url"); url != "" {
			t.Errorf("%s still has the address %v", sink, url)
		}
	}
}

func TestOneCameraRestartsWithoutDisturbingAnother(t *testing.T) {
	for _, sink := range bothSinks {
		_, steady := start(t, baseline+" ! "+sink+" path=/front")
		expectSteady := watch(t, steady)
		other := gsttest.New(t, "%s ! %s name=sink path=/rear port=%s", bars+baseline, sink, st.Must(url.Parse(steady))(t).Port())
		for range 2 {
			other.To(gstkit.Playing)
			watch(t, strings.Replace(steady, "/front", "/rear", 1))()
			other.To(gstkit.Null)
			expectSteady()
		}
	}
}

func TestOnlyASourceThatIsNotLiveIsPaced(t *testing.T) {
	for _, live := range []bool{true, false} {
		p := gsttest.Play(t, "videotestsrc is-live=%v ! %s ! tee name=t t. ! camrtspsink port=0 name=sink t. ! camwebrtcsink port=0 ice-port=0", live, baseline)
		p.Until("frames", func() bool { return stat(p, "sink", "frames") > 2 })
		if sync := p.El("sink").Get("sync"); sync == live {
			t.Errorf("is-live=%v gives sync=%v", live, sync)
		}
		p.To(gstkit.Null)
		if p.El("sink").Get("sync") != true {
			t.Error("sync was not put back")
		}
	}
}

func TestBFramesAreWarnedOf(t *testing.T) {
	p := gsttest.Play(t, "videotestsrc num-buffers=20 ! x264enc bframes=2 b-adapt=false ! camwebrtcsink port=0 ice-port=0 sync=false")
	if err := p.Wait(); err != nil || len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0].Error(), "B-frames") {
		t.Errorf("%v, %v", err, p.Warnings)
	}
}

func TestBadBuffers(t *testing.T) {
	const description = "appsrc name=in format=time caps=video/x-h264,stream-format=byte-stream,alignment=au ! camrtspsink port=0 sync=false"
	good, bad := st.ByteStream(st.SPS, st.PPS, st.Slice(0, 10, true)), []byte("not video")
	run := func(buffers ...[]byte) (*gsttest.Pipeline, error) {
		p := gsttest.Play(t, description)
		for _, buffer := range buffers {
			p.Feed("in", buffer, gstkit.NoTime)
		}
		p.End("in")
		return p, p.Wait()
	}
	if p, err := run(good, bad, bad, good); err != nil || len(p.Warnings) != 1 {
		t.Errorf("in mid-stream: %v, %v", err, p.Warnings)
	}
	if _, err := run(bad); err == nil || !strings.Contains(err.Error(), "start code") {
		t.Errorf("from the start: %v", err)
	}
}

func launch(t *testing.T, description string, environment ...string) *testenv.Process {
	command := testenv.PluginCommand(t, "gst-launch-1.0", append([]string{"-v", "-m"}, strings.Fields(description)...)...)
	command.Env = append(command.Env, environment...)
	return testenv.Start(t, command)
}

func TestGstLaunchRefusesInOneLine(t *testing.T) {
	taken := st.Must(net.Listen("tcp", "127.0.0.1:0"))(t)
	defer taken.Close()
	for _, sink := range bothSinks {
		for properties, want := range map[string]string{
			fmt.Sprint("port=", taken.Addr().(*net.TCPAddr).Port): "cannot listen on TCP " + taken.Addr().String() + ": address already in use",
			"port=0 address=0.0.0.0":                              "needs a token",
			"port=0 publish=rtmp://127.0.0.1/":                    "must be an rtsp://",
		} {
			result := launch(t, bars+baseline+" ! "+sink+" "+properties).Wait()
			if result.Status == 0 || strings.Count(result.Stderr, want) != 1 {
				t.Errorf("%s %s: status %d\n%s", sink, properties, result.Status, result.Stderr)
			}
		}
	}
}

func TestGstLaunchShowsAddressesButNoSecrets(t *testing.T) {
	refusing := st.Must(net.Listen("tcp", "127.0.0.4:0"))(t)
	refusing.Close()
	process := launch(t, bars+baseline+" ! tee name=t"+
		" t. ! camrtspsink port=0 token=s3cret1 publish=rtsp://me:s3cret2@"+refusing.Addr().String()+"/x?key=s3cret3"+
		" t. ! camwebrtcsink port=0 ice-port=0 view-token=s3cret4 ice-servers=turn:me:s3cret5@"+refusing.Addr().String(),
		"CAMTAP_TOKEN=s3cret6", "GST_DEBUG=cam*:9")
	page := process.Await(`url = (http://\S+)`)
	watch(t, process.Await(`url = (rtsp://\S+)`)+"?token=s3cret1")()
	for token, want := range map[string]int{"s3cret4": 204, "s3cret6": 204, "s3cret1": 401} {
		if got := st.Must(st.Request("GET", page+"whep?token="+token, ""))(t).Status; got != want {
			t.Errorf("%s: status %d, want %d", token, got, want)
		}
	}
	process.Await("cannot publish to rtsp://.*refused")
	if result := process.Interrupt(); result.Status != 0 || strings.Contains(result.Stdout+result.Stderr, "s3cret") {
		t.Errorf("status %d\n%s%s", result.Status, result.Stdout, result.Stderr)
	}
}
