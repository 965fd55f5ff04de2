package mp4

import (
	"bytes"
	"fmt"

	"github.com/bluenviron/mediacommon/v2/pkg/codecs/h264"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4/seekablebuffer"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/mp4/codecs"

	"github.com/camtap/camtap/stream"
)

const trackID = 1

// Durations, in ticks of [stream.ClockRate].
const (
	firstDuration = stream.ClockRate / 50
	shortestPause = stream.ClockRate / 4
)

// muxer makes one fragment of each frame, for one viewer.
type muxer struct {
	codec    codecs.H264 // as the latest initialisation segment has it
	clock    clock
	sequence uint32
	out      seekablebuffer.Buffer
}

// encode returns a frame's fragment, after an initialisation segment if the
// parameter sets are new. The result holds until the next call.
func (m *muxer) encode(frame stream.Frame) ([]byte, error) {
	m.out.Reset()
	if frame.Key {
		if err := m.describe(frame.Units); err != nil {
			return nil, fmt.Errorf("cannot describe the video as MP4: %w", err)
		}
	}
	// Parameter sets stay in the frame too, as ffmpeg reads only the first initialisation segment.
	payload, err := h264.AVCC(frame.Units).Marshal()
	if err != nil {
		return nil, err
	}
	start, duration := m.clock.place(frame.Timestamp)
	m.sequence++
	err = fmp4.Part{SequenceNumber: m.sequence, Tracks: []*fmp4.PartTrack{{
		ID: trackID, BaseTime: start,
		Samples: []*fmp4.Sample{{Duration: duration, IsNonSyncSample: !frame.Key, Payload: payload}},
	}}}.Marshal(&m.out)
	return m.out.Bytes(), err
}

func (m *muxer) describe(units [][]byte) error {
	codec := codecs.H264{SPS: firstOfType(units, h264.NALUTypeSPS), PPS: firstOfType(units, h264.NALUTypePPS)}
	if bytes.Equal(codec.SPS, m.codec.SPS) && bytes.Equal(codec.PPS, m.codec.PPS) {
		return nil
	}
	m.codec = codec
	return fmp4.Init{Tracks: []*fmp4.InitTrack{{ID: trackID, TimeScale: stream.ClockRate, Codec: &codec}}}.Marshal(&m.out)
}

func firstOfType(units [][]byte, wanted h264.NALUType) []byte {
	for _, unit := range units {
		if h264.NALUType(unit[0]&0x1F) == wanted {
			return unit
		}
	}
	return nil
}

// clock lays frames end to end from zero, as a browser stops at any gap.
//
// A frame's own length is not known until the next comes, and to wait would add that much
// delay. So each lasts as long as the step that led to it. Pauses are cut out.
type clock struct {
	end      uint64
	latest   uint32 // timestamp
	step     int64
	duration uint32
}

func (c *clock) place(timestamp uint32) (start uint64, duration uint32) {
	step := int64(int32(timestamp - c.latest)) // right across a wrap
	switch {
	case c.end == 0:
		step, c.duration = firstDuration, firstDuration
	case step <= 0 && step > -stream.ClockRate*2: // a B-frame, whose time the frame before it has taken
		c.end++
		return c.end - 1, 1
	case step > 0 && step <= max(shortestPause, 2*c.step):
		c.duration = uint32(step)
	}
	start = c.end
	c.end, c.latest, c.step = start+uint64(c.duration), timestamp, step
	return start, c.duration
}
