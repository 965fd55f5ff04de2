package sinks

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/publish"
	"github.com/camtap/camtap/stream/rtc"
)

type settings struct {
	endpoint stream.Endpoint
	ice      rtc.ICE
	publish  string
}

// sink is what both elements share: a feed that lives from READY upwards, and the server in front of it.
type sink struct {
	el       *gstkit.Element
	protocol string
	settings settings
	rate     *rateControl
	open     atomic.Pointer[output] // nil in NULL

	unsynced bool // sync was turned off for a live source
	refused  bool // the previous buffer was not H.264
}

// output is a feed with what is serving it.
type output struct {
	feed    *stream.Feed
	url     string
	closers []func()
}

func (o *output) close() {
	for _, closer := range slices.Backward(o.closers) {
		closer()
	}
}

func newSink(el *gstkit.Element, protocol string, port int, path string) *sink {
	s := &sink{el: el, protocol: protocol}
	e := &s.settings.endpoint
	*e = stream.Endpoint{Address: "127.0.0.1", Port: port, Path: path, MaxViewers: stream.DefaultMaxViewers}
	// Not async: the server is of use with no picture, and a tee then needs no queues.
	el.SetSinkDefaults(true, false)

	gstkit.Var(el, &e.Address, "address", "Address to listen on; one that is not loopback needs a token or no-auth")
	gstkit.Number(el, &e.Port, "port", "TCP port, which sinks in one process may share (0 = any free one)", 0, 65535)
	gstkit.Var(el, &e.Path, "path", "Path of this stream on the port")
	gstkit.Number(el, &e.MaxViewers, "max-viewers", "Most sessions at a time", 1, 1000)
	gstkit.Var(el, &e.Access.Token, "token", "Token for watching and control (default: $CAMTAP_TOKEN)").Secret()
	gstkit.Var(el, &e.Access.ViewToken, "view-token", "Token for watching only (default: $CAMTAP_VIEW_TOKEN)").Secret()
	gstkit.Var(el, &e.Access.TokenFile, "token-file", "File with the token and, on a second line, the view token")
	gstkit.Var(el, &e.Access.NoAuth, "no-auth", "Allow an address that is not loopback to have no token")
	gstkit.Var(el, &e.CertFile, "tls-cert", "PEM certificate chain, to serve with TLS")
	gstkit.Var(el, &e.KeyFile, "tls-key", "PEM private key of the certificate")
	gstkit.Var(el, &s.settings.publish, "publish", "rtsp://, WHIP or rtp:// URL to send the stream to as well; several with spaces").Secret()
	s.rate = newRateControl(el)
	gstkit.ReadOnly(el, "url", "Address for viewers, from READY upwards", s.url)
	gstkit.ReadOnly(el, "stats", "Counts of viewers and frames", func() gstkit.Structure { return statsStructure(s.stats()) })
	return s
}

// openWith makes the feed, and has serve put it on the network.
func (s *sink) openWith(serve func(*output, settings) error) error {
	settings := gstkit.Load(s.el, &s.settings)
	feed := stream.NewFeed(stream.Options{RequestKeyframe: func() { s.el.RequestKeyframe() }, Warn: s.el.Warn})
	out := &output{feed: feed, closers: []func(){feed.Close}}
	err := serve(out, settings)
	if err == nil && strings.TrimSpace(settings.publish) != "" {
		var publisher *publish.Publisher
		if publisher, err = publish.Start(feed, settings.publish, settings.ice); err == nil {
			out.closers = append(out.closers, publisher.Close)
		}
	}
	if err != nil {
		out.close()
		return err
	}
	s.open.Store(out)
	s.el.Infof("serving %s", out.url)
	s.el.Notify("url")
	return nil
}

func (s *sink) Close() {
	if out := s.open.Swap(nil); out != nil {
		out.close()
	}
}

func (s *sink) Start() error {
	s.open.Load().feed.Restart()
	return nil
}

func (s *sink) Stop() {
	s.rate.stop()
	if s.unsynced {
		s.unsynced = s.el.Set("sync", true) != nil
	}
}

func (s *sink) Configure(format gstkit.Structure) error {
	var record []byte
	if strings.HasPrefix(format.Text("stream-format"), "avc") {
		if record, _ = format.Value("codec_data").([]byte); len(record) == 0 {
			return errors.New("H.264 in avc format needs codec_data in its caps; put h264parse before this sink")
		}
	}
	if err := s.open.Load().feed.SetCodecData(record); err != nil {
		return err
	}
	// A file needs the clock to pace it. A camera paces itself, and waiting would only add delay.
	if s.el.Get("sync") == true && s.sourceIsLive() {
		s.unsynced = true
		return s.el.Set("sync", false)
	}
	return nil
}

func (s *sink) sourceIsLive() bool {
	for nearest := range s.el.Upstream() {
		_, live, ok := nearest.Latency()
		return ok && live
	}
	return false
}

func (s *sink) Render(buffer gstkit.Buffer, runningTime time.Duration) error {
	var age time.Duration
	if now := s.el.RunningTime(); now != gstkit.NoTime && runningTime != gstkit.NoTime {
		age = max(now-runningTime, 0)
	}
	feed := s.open.Load().feed
	defer s.rate.steer(feed) // after the frame has left
	return buffer.Read(func(data []byte) error {
		// One bad buffer should not stop a camera; a run of them is warned of once.
		err := feed.Write(data, runningTime, age)
		if err != nil && feed.Stats().Frames == 0 {
			return err
		}
		if err != nil && !s.refused {
			s.el.Warn(err)
		}
		s.refused = err != nil
		return nil
	})
}

func (s *sink) url() string {
	if out := s.open.Load(); out != nil {
		return out.url
	}
	return ""
}

func (s *sink) stats() stream.Stats {
	var stats stream.Stats
	if out := s.open.Load(); out != nil {
		stats = out.feed.Stats()
	}
	stats.Protocol = s.protocol
	stats.TargetBitrate, stats.MaxBitrate = int(s.rate.target.Load()), int(s.rate.ceiling.Load())
	return stats
}

func statsStructure(s stream.Stats) gstkit.Structure {
	return gstkit.NewStructure("camtap-stream-stats",
		"viewers", uint(s.Viewers),
		"frames", s.Frames,
		"keyframes", s.Keyframes,
		"bytes", s.Bytes,
		"keyframe-requests", s.KeyframeRequests,
		"skipped-frames", s.SkippedFrames,
		"dropped-viewers", s.DroppedViewers,
		"frame-rate", s.FrameRate,
		"bitrate", s.Bitrate,
		"target-bitrate", uint64(s.TargetBitrate),
		"delay", uint64(s.Delay),
		"publishing", s.Publishing,
	)
}
