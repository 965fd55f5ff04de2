package rtsp

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/bluenviron/gortsplib/v5"
	"github.com/bluenviron/gortsplib/v5/pkg/description"
	"github.com/bluenviron/gortsplib/v5/pkg/format"

	"github.com/camtap/camtap/stream"
	"github.com/camtap/camtap/stream/access"
	"github.com/camtap/camtap/stream/internal/serve"
)

const payloadType = 96

// Mount is one feed's place on an RTSP server.
type Mount struct {
	feed         *stream.Feed
	path         string
	policy       *access.Policy
	server       *server
	release      func()
	freeSessions atomic.Int64 // sessions that may still be opened

	describing sync.Mutex
	format     *format.H264
	stream     *gortsplib.ServerStream
}

// Serve offers a feed at an endpoint. Players may connect before the first frame.
func Serve(feed *stream.Feed, endpoint stream.Endpoint) (*Mount, error) {
	return newMount(feed, endpoint, defaultTimeouts)
}

func newMount(feed *stream.Feed, endpoint stream.Endpoint, limits timeouts) (*Mount, error) {
	at, err := serve.Resolve(endpoint.Address, endpoint.Port)
	if err != nil {
		return nil, err
	}
	m := &Mount{feed: feed}
	m.freeSessions.Store(int64(cmp.Or(endpoint.MaxViewers, stream.DefaultMaxViewers)))
	if m.path, err = serve.CleanPath(endpoint.Path); err != nil {
		return nil, err
	}
	if m.policy, err = access.NewPolicy(endpoint.Access, at.Addr()); err != nil {
		return nil, err
	}
	keys := serve.KeyPair{Cert: endpoint.CertFile, Key: endpoint.KeyFile}
	if m.server, m.release, err = servers.Acquire(at, func() (*server, error) { return startServer(at, keys, limits) }); err != nil {
		return nil, err
	}
	m.stream = &gortsplib.ServerStream{Server: m.server.rtsp}
	m.stream.Desc, m.format = describe(feed)
	if err = cmp.Or(keys.Agrees(m.server.keys, at), m.stream.Initialize()); err == nil {
		err = m.server.add(m)
	}
	if err != nil {
		m.Close()
		return nil, err
	}
	return m, nil
}

// URL returns the address to give a player, with no token in it.
func (m *Mount) URL() string {
	return serve.URL("rtsp", m.server.keys.Enabled(), m.server.at, cmp.Or(m.path, "/"))
}

// Close disconnects the mount's players. Other mounts on the port go on.
func (m *Mount) Close() {
	m.server.remove(m)
	m.stream.Close()
	m.release()
}

func describe(feed *stream.Feed) (*description.Session, *format.H264) {
	h264 := &format.H264{PayloadTyp: payloadType, PacketizationMode: 1}
	h264.SPS, h264.PPS = feed.ParameterSets()
	video := &description.Media{Type: description.MediaTypeVideo, Formats: []format.Format{h264}}
	return &description.Session{Title: "camtap", Medias: []*description.Media{video}}, h264
}

// refreshDescription puts the encoder's current parameter sets in the SDP.
func (m *Mount) refreshDescription() {
	m.describing.Lock()
	defer m.describing.Unlock()
	m.format.SPS, m.format.PPS = m.feed.ParameterSets()
	m.stream.ReloadDesc()
}
