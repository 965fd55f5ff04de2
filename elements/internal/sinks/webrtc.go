package sinks

import (
	"errors"
	"image"
	"sync"
	"time"

	"github.com/camtap/camtap/elements/internal/console"
	"github.com/camtap/camtap/elements/internal/framemeta"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/web"
)

const (
	defaultHTTPPort = 8889
	defaultICEPort  = 8189
)

var errBFrames = errors.New("the H.264 has B-frames, which browsers show out of order or not at all; " +
	"turn them off in the encoder (x264enc tune=zerolatency)")

type webRTCSink struct {
	*sink
	allowUnsafe bool

	previous      time.Duration // the running time of the frame before
	warnedBFrames bool
	size          image.Point

	mu   sync.Mutex
	view framemeta.View // of the latest picture
}

func newWebRTCSink(el *gstkit.Element) *webRTCSink {
	s := &webRTCSink{sink: newSink(el, "webrtc", defaultHTTPPort, "/")}
	ice := &s.settings.ice
	ice.Port = defaultICEPort
	gstkit.Var(el, &ice.Address, "ice-address", "Address of the ICE port (default: as address; every address if that is loopback and public-address is not)")
	gstkit.Number(el, &ice.Port, "ice-port", "UDP port that carries the video to all viewers (0 = any free one)", 0, 65535)
	gstkit.Var(el, &ice.TCP, "ice-tcp", "Also carry video on the TCP port of the same number, for networks that block UDP")
	gstkit.Var(el, &ice.PublicAddress, "public-address", "HOST[:PORT] by which viewers reach the ICE port through NAT; several with commas")
	gstkit.Var(el, &ice.Servers, "ice-servers", "stun:HOST[:PORT] and turn:USER:PASSWORD@HOST[:PORT] servers, with commas").Secret()
	gstkit.Var(el, &s.settings.endpoint.Access.TrustedProxies, "trusted-proxy", "Addresses or CIDR prefixes of proxies whose X-Forwarded-For is believed, with commas")
	gstkit.Var(el, &s.allowUnsafe, "allow-unsafe-commands", "Accept raw and flash-writing camera commands from the network")
	return s
}

func (s *webRTCSink) Open() error {
	return s.openWith(func(out *output, settings settings) error {
		handler := console.New(s.el, console.Options{
			Stats:               func() []stream.Stats { return append([]stream.Stats{s.stats()}, rtspStatsBeside(s.el)...) },
			View:                s.latestView,
			AllowUnsafeCommands: gstkit.Load(s.el, &s.allowUnsafe),
		})
		out.closers = append(out.closers, handler.Close)
		site, err := web.Serve(out.feed, settings.endpoint, settings.ice, handler)
		if err != nil {
			return err
		}
		out.url = site.URL()
		out.closers = append(out.closers, site.Close)
		return nil
	})
}

func (s *webRTCSink) latestView() framemeta.View {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.view
}

func (s *webRTCSink) Configure(format gstkit.Structure) error {
	width, _ := format.Int("width")
	height, _ := format.Int("height")
	s.size = image.Pt(int(width), int(height))
	return s.sink.Configure(format)
}

func (s *webRTCSink) Render(buffer gstkit.Buffer, runningTime time.Duration) error {
	meta, _ := framemeta.Of(buffer, s.size)
	s.mu.Lock()
	s.view = meta.View
	s.mu.Unlock()

	reordered := runningTime != gstkit.NoTime && runningTime < s.previous && buffer.Has(gstkit.DeltaUnit)
	if reordered && !s.warnedBFrames {
		s.warnedBFrames = true
		s.el.Warn(errBFrames)
	}
	s.previous = runningTime
	return s.sink.Render(buffer, runningTime)
}
