package stream

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/bluenviron/gortsplib/v5/pkg/format/rtph264"
	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"

	"github.com/camtap/camtap/stream/internal/avc"
)

const (
	// MaxFrameSize is the largest access unit that a feed takes, in bytes.
	MaxFrameSize = 8 << 20

	// payloadSize leaves room for RTP, SRTP, UDP and IPv6 headers in 1280 bytes, which every path carries.
	payloadSize = 1160
)

// ErrClosed says that the feed has been closed.
var ErrClosed = errors.New("the stream has ended")

// Options connects a [Feed] to its surroundings. Either function may be nil.
type Options struct {
	// RequestKeyframe asks the encoder for a keyframe. Calls are rate-limited.
	RequestKeyframe func()
	// Warn hears of trouble that does not stop the feed.
	Warn func(error)
}

// Feed is one H.264 stream. It cuts each frame into RTP payloads once, and
// queues the result for every [Viewer]. Its methods are safe for concurrent use.
type Feed struct {
	options   Options
	keyframes *keyframeRequests
	ctx       context.Context
	cancel    context.CancelCauseFunc

	mu          sync.Mutex
	parser      avc.Parser
	packetiser  rtph264.Encoder
	timeline    timeline
	viewers     map[*Viewer]*queue
	lastKey     time.Time // when the latest keyframe arrived
	lastLimit   int       // of a viewer, at the latest [Capacity] that found one
	lastLimitAt time.Time
	stats       Stats
	rate        rateMeter
}

// Frame is one coded picture. All viewers share it, so none may modify it.
type Frame struct {
	// Units are its NAL units. A keyframe's begin with every parameter set.
	Units [][]byte
	Key   bool
	// Timestamp counts at [ClockRate] from a random start, and wraps.
	Timestamp uint32
	Captured  time.Time
}

// frame is immutable once queued, as all viewers share it.
type frame struct {
	Frame
	payloads     [][]byte
	payloadBytes int64
	size         int
	arrived      time.Time
}

// NewFeed returns a feed that expects byte-stream input. The caller must close it.
func NewFeed(options Options) *Feed {
	f := &Feed{
		options:    options,
		packetiser: rtph264.Encoder{PacketizationMode: 1, PayloadMaxSize: payloadSize},
		viewers:    map[*Viewer]*queue{},
	}
	_ = f.packetiser.Init() // fails only for another packetisation mode
	f.ctx, f.cancel = context.WithCancelCause(context.Background())
	f.keyframes = startKeyframeRequests(f.ctx, options.RequestKeyframe, f.Warn)
	return f
}

// Close ends every viewer's stream. RequestKeyframe is not called after it returns.
func (f *Feed) Close() {
	f.cancel(ErrClosed)
	<-f.keyframes.done
}

// Warn reports trouble to the feed's owner.
func (f *Feed) Warn(err error) {
	if f.options.Warn != nil {
		f.options.Warn(err)
	}
}

// SetCodecData selects avc input as an avcC record describes it, or byte-stream if the record is empty.
func (f *Feed) SetCodecData(record []byte) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.parser.Configure(record)
}

// ParameterSets returns the latest SPS and PPS: nil until the encoder has sent them. Do not modify them.
func (f *Feed) ParameterSets() (sps, pps []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.parser.ParameterSets()
}

// Write copies one access unit to every viewer's queue, and never waits for any.
// The presentation time pts is negative if unknown; age is the time since capture.
func (f *Feed) Write(data []byte, pts, age time.Duration) error {
	if len(data) > MaxFrameSize {
		return fmt.Errorf("an H.264 frame of %d bytes is over the limit of %d", len(data), MaxFrameSize)
	}
	if len(data) == 0 {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	picture, err := f.parser.Parse(bytes.Clone(data))
	if err != nil || len(picture.Units) == 0 {
		return err
	}
	packets, err := f.packetiser.Encode(picture.Units)
	if err != nil {
		return fmt.Errorf("cannot cut an H.264 frame into packets: %w", err)
	}
	now := time.Now()
	next := &frame{
		Frame:    Frame{Units: picture.Units, Key: picture.Key, Timestamp: f.timeline.timestamp(pts, now), Captured: now.Add(-age)},
		payloads: make([][]byte, len(packets)),
		size:     len(data),
		arrived:  now,
	}
	for i, packet := range packets {
		next.payloads[i] = packet.Payload
		next.payloadBytes += int64(len(packet.Payload))
	}
	if next.Key {
		f.keyframes.satisfy()
		f.lastKey = now
	}
	// A request takes effect on the next frame. Half an interval more allows for jitter.
	keyIsDue := f.stats.Frames > 0 && now.Sub(f.lastKey)+now.Sub(f.stats.LastFrame)*3/2 > relayInterval
	f.count(next, age)
	for v, q := range f.viewers {
		f.stats.SkippedFrames += q.push(next)
		if v.relay && keyIsDue {
			f.keyframes.want(joinInterval)
		}
	}
	return nil
}

func (f *Feed) count(next *frame, age time.Duration) {
	s := &f.stats
	if s.Frames == 0 {
		s.Delay = age
	}
	s.Delay += (age - s.Delay) / 16
	s.Frames++
	s.Bytes += uint64(next.size)
	s.LastFrame = next.arrived
	f.rate.add(next.size, next.arrived)
	if next.Key {
		s.Keyframes++
		var sps h264.SPS
		if set, _ := f.parser.ParameterSets(); sps.Unmarshal(set) == nil {
			s.Width, s.Height = sps.Width(), sps.Height()
		}
	}
}

// Stats returns the feed's figures. Protocol is left for the server's owner to fill.
func (f *Feed) Stats() Stats {
	f.mu.Lock()
	defer f.mu.Unlock()
	s := f.stats
	s.FrameRate, s.Bitrate = f.rate.read(time.Now())
	s.KeyframeRequests = f.keyframes.sent.Load()
	for v := range f.viewers {
		if v.relay {
			s.Publishing = true
		} else {
			s.Viewers++
		}
	}
	return s
}

// Restart says that presentation times begin anew, as after a seek or a stop. Viewers stay connected.
func (f *Feed) Restart() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.timeline.restart()
}
