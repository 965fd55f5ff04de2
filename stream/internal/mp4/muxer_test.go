package mp4

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/bluenviron/mediacommon/v2/pkg/formats/fmp4"
	"github.com/bluenviron/mediacommon/v2/pkg/formats/mp4/codecs"

	st "github.com/camtap/camtap/internal/testrig/streamtest"
	"github.com/camtap/camtap/stream"
)

func TestFramesLieEndToEnd(t *testing.T) {
	const second = stream.ClockRate
	for name, c := range map[string]struct{ steps, durations []int }{
		"60 fps":            {[]int{1500, 1501, 1499}, []int{1500, 1501, 1499}},
		"1 fps":             {[]int{second, second, second + 9}, []int{firstDuration, second, second + 9}},
		"skipped frames":    {[]int{3000, 2 * second, 3000}, []int{3000, 3000, 3000}},
		"hours of silence":  {[]int{3000, 10 * 3600 * second, 3000, 3001}, []int{3000, 3000, 3000, 3001}},
		"B-frames":          {[]int{9000, -6000, 3000, 12000}, []int{9000, 1, 1, 9000}},
		"a repeated moment": {[]int{3000, 0, 3000}, []int{3000, 1, 3000}},
	} {
		var clock clock
		timestamp := uint32(math.MaxUint32 - 2000) // so that each case wraps
		start, duration := clock.place(timestamp)
		end := uint64(duration)
		if start != 0 {
			t.Errorf("%s: the first frame starts at %d", name, start)
		}
		var durations []int
		for _, step := range c.steps {
			timestamp += uint32(step)
			if start, duration = clock.place(timestamp); start != end {
				t.Errorf("%s: a frame starts at %d, after one that ends at %d", name, start, end)
			}
			end += uint64(duration)
			durations = append(durations, int(duration))
		}
		if !slices.Equal(durations, c.durations) {
			t.Errorf("%s: durations are %v, want %v", name, durations, c.durations)
		}
	}
}

func TestOnlyNewParameterSetsAreDescribed(t *testing.T) {
	otherSPS := slices.Clone(st.SPS)
	otherSPS[3]++ // the level
	var m muxer
	for i, c := range []struct {
		sps       []byte
		described bool
	}{{st.SPS, true}, {st.SPS, false}, {otherSPS, true}} {
		data := st.Must(m.encode(stream.Frame{Units: [][]byte{c.sps, st.PPS, st.Slice(i, 10, true)}, Key: true}))(t)
		var description fmp4.Init
		described := description.Unmarshal(bytes.NewReader(data)) == nil
		if described != c.described || described && !bytes.Equal(description.Tracks[0].Codec.(*codecs.H264).SPS, c.sps) {
			t.Errorf("keyframe %d comes with %+v", i, description)
		}
	}
	if _, err := m.encode(stream.Frame{Units: [][]byte{st.SPS[:4], st.PPS, st.Slice(0, 10, true)}, Key: true}); err == nil {
		t.Error("an SPS that is cut short was taken")
	}
}
