package probe

import (
	"math/bits"
	"slices"

	"github.com/camtap/camtap/wire"
	"github.com/camtap/camtap/wire/links"
	"github.com/camtap/camtap/wire/logic"
)

const (
	// texturePixels bounds the pixels that a trial keeps of each window.
	texturePixels = 1 << 14
	// mostShortRows is how many rows too short to believe make a window not worth finishing.
	mostShortRows = 1000
)

// A reading is one guess at what a capture is.
type reading struct {
	view   *view
	link   *link
	wiring wiring
}

// config returns the sampling that gives the link's own layout.
func (r reading) config() logic.Config {
	config := r.view.sampling
	config.Invert = channelsOf(r.wiring.inverted)
	if !slices.Equal(r.wiring.pins, r.link.straight().pins) || config.Unit != r.link.wordSize() {
		config.Channels = r.wiring.pins
	}
	return config
}

// A trial is what a link's decoder makes of a reading.
type trial struct {
	reading
	// rows counts those of the usual width, and otherRows the others.
	rows, otherRows int
	// starts counts the frames that begin.
	starts int
	// coverage is the largest share of any window's words that are pixels.
	coverage  float64
	main, aux picture
	texture   texture
}

func try(r reading) *trial { return tryAs(r, r.link.variant) }

func tryAs(r reading, variant links.Variant) *trial {
	type tally struct {
		rows      int
		inWindow  int
		coverage  float64
		main, aux []uint16
	}
	byWidth := map[int]*tally{}
	t := &trial{reading: r}
	var words []byte
	var shortRows int
	decoder := newDecoder(variant, nil, wire.Options{OnRow: func(row wire.Row) {
		t.otherRows++
		// Strobes in each other's place make a frame of each row. A decoder may
		// also find strobes in the wrong byte, taking that for a slip.
		if row.Width < leastWidth {
			shortRows++
		}
		if row.First {
			t.starts++
		}
		if row.Width < leastWidth || row.First || r.link.timed && row.Offset%int64(r.link.wordSize()) != 0 {
			return
		}
		if byWidth[row.Width] == nil {
			byWidth[row.Width] = &tally{}
		}
		same := byWidth[row.Width]
		same.rows++
		same.inWindow++
		same.coverage = max(same.coverage, float64(same.inWindow*row.Width*r.link.wordSize())/float64(len(words)))
		if same.inWindow <= max(4, texturePixels/row.Width) {
			same.main, same.aux = AppendPixels(same.main, row.Main, row.Pixel), AppendPixels(same.aux, row.Aux, row.AuxPixel)
		}
	}})
	config := r.config()
	rewire := mustSampler(logic.Config{Unit: config.Unit, Channels: config.Channels, Invert: config.Invert})
	for _, words = range r.view.windows() {
		if config.Channels != nil || config.Invert != nil {
			r.view.rewired = rewire.Append(r.view.rewired[:0], words)
			words = r.view.rewired
		}
		// A wrong guess may well be an error to the decoder; it shows in the rows.
		shortRows = 0
		for piece := range slices.Chunk(words, 1<<14) {
			if _, _ = decoder.Write(piece); shortRows > mostShortRows {
				break
			}
		}
		_ = decoder.Close()
		for _, same := range byWidth {
			same.inWindow = 0
		}
	}
	for width, same := range byWidth {
		if same.rows > t.rows || same.rows == t.rows && width > t.main.width {
			t.rows, t.coverage, t.main, t.aux = same.rows, same.coverage, picture{width, same.main}, picture{width, same.aux}
		}
	}
	t.otherRows -= t.rows
	t.texture = t.main.texture()
	return t
}

// newDecoder is for settings that this package has made. onFrame may be nil.
func newDecoder(variant links.Variant, onFrame func(*wire.Frame), options wire.Options) wire.Decoder {
	decoder, err := variant.NewDecoder(wire.OnFrame(func(frame *wire.Frame) error {
		if onFrame != nil {
			onFrame(frame)
		}
		return nil
	}), options)
	if err != nil {
		panic(err)
	}
	return decoder
}

// isRegular reports whether the rows are too regular to be chance. A window's
// ends may each cut a row short.
func (t *trial) isRegular() bool {
	otherRows := max(0, t.otherRows-2*len(t.view.windows()))
	if !t.link.timed {
		return t.rows >= 2 && t.rows >= otherRows
	}
	// With enough rewiring, any regular data has a strobe in it, as does blanking.
	untouched := t.wiring.isStraight() && t.view.sampling.Skip == 0 && !t.view.sampling.SwapBytes
	plausible := untouched || t.starts > 0 || t.view.clocked() && !t.texture.isFlat()
	return t.rows >= 3 && t.rows >= 3*otherRows && t.coverage >= 0.05 && (plausible || t.main.isScene())
}

func (t *trial) dataBits() int { return bits.OnesCount16(t.main.usedBits()) }

// findsMoreThan reports whether t has found more of the link than other, which may
// be nil. A strobe of the wrong polarity finds the blanking instead.
func (t *trial) findsMoreThan(other *trial) bool {
	switch {
	case !t.isRegular():
		return false
	case other == nil:
		return true
	case !t.link.timed:
		return t.rows > other.rows+other.rows/16+1
	case t.texture.isFlat() != other.texture.isFlat():
		return other.texture.isFlat()
	default:
		return 5*t.rows*t.main.width > 6*other.rows*other.main.width && t.texture.roughness() <= 1.5*other.texture.roughness()
	}
}

// isSmootherThan reports whether t shows the same rows as other, clearly better.
func (t *trial) isSmootherThan(other *trial) bool {
	const margin = 0.985
	return t.rows >= other.rows-other.rows/16-1 && t.main.width == other.main.width && t.texture.roughness() < margin*other.texture.roughness()
}
