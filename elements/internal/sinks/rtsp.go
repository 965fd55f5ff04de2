package sinks

import (
	"slices"
	"sync"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/rtsp"
)

const defaultRTSPPort = 8554

// openRTSPSinks lets a console report on the RTSP side of its camera.
var openRTSPSinks struct {
	sync.Mutex
	all []*rtspSink
}

type rtspSink struct{ *sink }

func newRTSPSink(el *gstkit.Element) *rtspSink {
	return &rtspSink{newSink(el, "rtsp", defaultRTSPPort, "/live")}
}

func (s *rtspSink) Open() error {
	return s.openWith(func(out *output, settings settings) error {
		mount, err := rtsp.Serve(out.feed, settings.endpoint)
		if err != nil {
			return err
		}
		out.url = mount.URL()
		out.closers = append(out.closers, mount.Close, s.register())
		return nil
	})
}

func (s *rtspSink) register() (unregister func()) {
	open := &openRTSPSinks
	open.Lock()
	defer open.Unlock()
	open.all = append(open.all, s)
	return func() {
		open.Lock()
		defer open.Unlock()
		open.all = slices.DeleteFunc(open.all, func(other *rtspSink) bool { return other == s })
	}
}

// rtspStatsBeside returns the figures of each RTSP sink that shares a source with el.
func rtspStatsBeside(el *gstkit.Element) []stream.Stats {
	upstream := slices.Collect(el.Upstream()) // compared, never used, so they may go away
	open := &openRTSPSinks
	open.Lock()
	defer open.Unlock()
	var stats []stream.Stats
	for _, s := range open.all {
		for feeder := range s.el.Upstream() {
			if slices.Contains(upstream, feeder) {
				stats = append(stats, s.stats())
				break
			}
		}
	}
	return stats
}
