package probe

import (
	"bytes"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/camtap/camtap/wire/logic"
)

const (
	// windowWords is many lines of any link, yet quick to decode.
	windowWords = 1 << 17
	// windowCount windows are spread so that not all fall in the blanking.
	windowCount = 5
	// spreadWords is more than a frame of any link.
	spreadWords = 1 << 22
)

// A view is one way to read a capture as words: a sample size, a byte order
// and perhaps a clock. Its channels keep their places.
type view struct {
	sampling logic.Config
	// oversampling is the number of samples in a word.
	oversampling float64
	// sure is set unless the clock may be a bit of the data. A true one runs
	// through the blanking, and the data holds still for more than one sample.
	sure bool

	// rewired is memory that trials reuse.
	rewired []byte

	// These are worked out when first needed, as most views are never tried.
	windows  func() [][]byte
	words    func() [][]uint32
	channels func() *channelStats
}

func newView(head []byte, sampling logic.Config, oversampling float64) *view {
	v := &view{sampling: sampling, oversampling: oversampling, sure: true}
	v.windows = sync.OnceValue(func() (windows [][]byte) {
		sampler := mustSampler(sampling)
		for _, stretch := range spread(head, int(windowWords*oversampling)*sampling.Unit, int(spreadWords*oversampling)*sampling.Unit) {
			windows = append(windows, sampler.Append(nil, stretch))
			sampler.Reset()
		}
		return windows
	})
	v.words = sync.OnceValue(func() (words [][]uint32) {
		for _, window := range v.windows() {
			words = append(words, toWords(window, sampling.Unit, v.clockMask()))
		}
		return words
	})
	v.channels = sync.OnceValue(func() *channelStats { return measureChannels(v.words()) })
	return v
}

// mustSampler is for configurations that this package has made.
func mustSampler(config logic.Config) *logic.Sampler {
	sampler, err := logic.NewSampler(config)
	if err != nil {
		panic(err)
	}
	return sampler
}

func (v *view) width() int    { return 8 * v.sampling.Unit }
func (v *view) clocked() bool { return v.sampling.Edge != logic.NoClock }

func (v *view) clockMask() uint32 {
	if v.clocked() {
		return maskOf(v.sampling.Clock)
	}
	return 0
}

// spread returns stretches of size bytes from the first reach bytes of head,
// passing over those in which nothing changes.
func spread(head []byte, size, reach int) [][]byte {
	if len(head) <= size*windowCount {
		return [][]byte{head}
	}
	var busy [][]byte
	for stretch := range slices.Chunk(head, size) {
		if !isIdle(stretch) && len(busy)*size < reach {
			busy = append(busy, stretch)
		}
	}
	if len(busy) <= windowCount {
		return busy
	}
	var stretches [][]byte
	for i := range windowCount {
		// The steps are uneven, so that they do not fall on the same part of each frame.
		stretches = append(stretches, busy[i*(i+7)*(len(busy)-1)/((windowCount-1)*(windowCount+6))])
	}
	return stretches
}

func isIdle(data []byte) bool { return len(data) <= 4 || bytes.Equal(data[4:], data[:len(data)-4]) }

func toWords(data []byte, unit int, ignored uint32) []uint32 {
	words := make([]uint32, len(data)/unit)
	for i := range words {
		switch unit {
		case 1:
			words[i] = uint32(data[i]) &^ ignored
		case 2:
			words[i] = uint32(binary.LittleEndian.Uint16(data[2*i:])) &^ ignored
		default:
			words[i] = binary.LittleEndian.Uint32(data[4*i:]) &^ ignored
		}
	}
	return words
}

// rest returns the levels at which some channels stay longest, which is how
// they idle, if they ever stay long.
func (v *view) rest(channels uint32) (levels uint32, rests bool) {
	const leastRest = 32
	longest := 0
	for _, words := range v.words() {
		since := 0
		for i, word := range words {
			if (word^words[since])&channels != 0 {
				since = i
			} else if i-since > longest {
				levels, longest = word&channels, i-since
			}
		}
	}
	return levels, longest >= leastRest
}
