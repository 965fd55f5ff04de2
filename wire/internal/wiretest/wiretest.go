// Package wiretest holds what the tests of the links share.
package wiretest

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/camtap/camtap/wire"
)

// Maker makes a decoder.
type Maker func(wire.Output) (wire.Decoder, error)

// Result is all that came of a capture.
type Result struct {
	Frames []*wire.Frame
	Stats  wire.Stats
	Timing wire.Timing
	Err    error
	// BeforeClose counts the frames that did not wait for the end of the stream.
	BeforeClose int
}

// Rand returns a seeded source of random numbers.
func Rand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0)) }

// Noise returns n random bytes.
func Noise(r *rand.Rand, n int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	return data
}

// Frame returns a frame of random pixels.
func Frame(r *rand.Rand, format wire.Format) *wire.Frame {
	f := wire.NewFrame(format)
	fill := func(p wire.Plane, pixel wire.PixelFormat) {
		copy(p.Pix, Noise(r, len(p.Pix)))
		for i := 1; pixel == wire.Gray16 && i < len(p.Pix); i += 2 {
			p.Pix[i] &= 1<<(f.Depth-8) - 1
		}
	}
	fill(f.Main, f.Pixel)
	fill(f.Aux, f.AuxPixel)
	f.Pad()
	return f
}

// Frames returns n frames of random pixels.
func Frames(r *rand.Rand, format wire.Format, n int) []*wire.Frame {
	frames := make([]*wire.Frame, n)
	for i := range frames {
		frames[i] = Frame(r, format)
	}
	return frames
}

// Encode returns the bytes of some frames.
func Encode(t testing.TB, enc wire.Encoder, frames ...*wire.Frame) (data []byte) {
	t.Helper()
	for _, f := range frames {
		var err error
		if data, err = enc.Append(data, f); err != nil {
			t.Fatal(err)
		}
	}
	return data
}

// Same reports whether two frames have the same size and pixels.
func Same(a, b *wire.Frame) bool {
	return a.Width == b.Width && a.Height == b.Height && bytes.Equal(a.Main.Pix, b.Main.Pix) && bytes.Equal(a.Aux.Pix, b.Aux.Pix)
}

// Decode decodes a capture whole and again in random chunks, and fails the test if the two differ.
func Decode(t testing.TB, maker Maker, data []byte) Result {
	t.Helper()
	r := Rand(len(data))
	largest := max(1<<r.IntN(14), len(data)/4000)
	whole := decode(t, maker, data, func() int { return len(data) })
	chunked := decode(t, maker, data, func() int { return 1 + r.IntN(largest) })
	same := func(a, b *wire.Frame) bool {
		return Same(a, b) && a.Damaged == b.Damaged && a.Concealed == b.Concealed && a.Gap == b.Gap && a.End == b.End
	}
	failed := whole.Err != nil && !errors.Is(whole.Err, wire.ErrNoFrame) // which leaves the rest of a chunk uncounted
	if !slices.EqualFunc(whole.Frames, chunked.Frames, same) || whole.Stats != chunked.Stats && !failed {
		t.Fatalf("in chunks of up to %d: %d frames, %+v\nwhole: %d frames, %+v",
			largest, len(chunked.Frames), chunked.Stats, len(whole.Frames), whole.Stats)
	}
	return chunked
}

// DecodeInChunks decodes a capture in chunks of one size.
func DecodeInChunks(t testing.TB, maker Maker, data []byte, size int) Result {
	t.Helper()
	return decode(t, maker, data, func() int { return size })
}

func decode(t testing.TB, maker Maker, data []byte, chunkSize func() int) (res Result) {
	t.Helper()
	dec, err := maker(&strided{keep: func(f *wire.Frame) { res.Frames = append(res.Frames, f.Clone()) }})
	if err != nil {
		t.Fatal(err)
	}
	var chunk []byte
	for len(data) > 0 && res.Err == nil {
		n := min(chunkSize(), len(data))
		chunk, data = append(chunk[:0], data[:n]...), data[n:]
		_, res.Err = dec.Write(chunk[:n:n])
		clear(chunk) // a decoder must not look at it again
	}
	res.BeforeClose = len(res.Frames)
	if res.Err == nil {
		res.Err = dec.Close()
	}
	res.Stats, res.Timing = dec.Stats(), dec.Timing()
	return res
}

// DecodeWithLoss decodes two pieces of a capture, and tells the decoder of the loss between them.
func DecodeWithLoss(t testing.TB, maker Maker, before []byte, lost int64, after []byte) Result {
	t.Helper()
	return Decode(t, func(out wire.Output) (wire.Decoder, error) {
		dec, err := maker(out)
		return &lossy{Decoder: dec, until: len(before), lost: lost}, err
	}, slices.Concat(before, after))
}

// lossy reports a loss after some bytes.
type lossy struct {
	wire.Decoder
	until int
	lost  int64
}

func (l *lossy) Write(chunk []byte) (int, error) {
	cut := l.until
	if l.until -= len(chunk); cut < 0 || l.until >= 0 {
		return l.Decoder.Write(chunk)
	}
	_, before := l.Decoder.Write(chunk[:cut])
	lost := l.Decoder.(wire.LossHandler).Lose(l.lost)
	_, after := l.Decoder.Write(chunk[cut:])
	return len(chunk), errors.Join(before, lost, after)
}

// strided is an Output like an awkward buffer pool: its memory is dirty, and its rows are far apart.
type strided struct {
	keep       func(*wire.Frame)
	next, last wire.Picture
}

func (o *strided) Acquire(f wire.Format) (wire.Picture, error) {
	plane := func(pixel wire.PixelFormat) wire.Plane {
		stride := pixel.Stride(f.Width) + 12
		return wire.Plane{Pix: bytes.Repeat([]byte{0xEE}, stride*f.Height-12), Stride: stride}
	}
	o.next = wire.Picture{Main: plane(f.Pixel), Aux: plane(f.AuxPixel)}
	return o.next, nil
}

func (o *strided) Send(f *wire.Frame) error {
	o.last = o.next
	o.keep(f)
	return nil
}

func (o *strided) Last() (wire.Picture, bool) { return o.last, o.last.Main.Pix != nil }

// Expect fails the test unless exactly these frames came out, none of them damaged.
func (r Result) Expect(t testing.TB, want ...*wire.Frame) {
	t.Helper()
	if r.Err != nil || len(r.Frames) != len(want) {
		t.Fatalf("got %d frames, want %d; error %v; %+v", len(r.Frames), len(want), r.Err, r.Stats)
	}
	for i, got := range r.Frames {
		if !Same(got, want[i]) || got.Damaged {
			t.Fatalf("frame %d (%v, damaged: %v) is not the %v that was sent; %+v", i, got.Format, got.Damaged, want[i].Format, r.Stats)
		}
	}
}

// ExpectClean is Expect for a capture in which nothing may be counted as damage.
func (r Result) ExpectClean(t testing.TB, want ...*wire.Frame) {
	t.Helper()
	r.Expect(t, want...)
	if r.Stats.Damaged+r.Stats.Dropped+r.Stats.Resyncs > 0 || r.Stats.Frames != uint64(len(want)) {
		t.Fatalf("a clean capture counted %+v", r.Stats)
	}
}

// ExpectConcealed fails the test unless frame i is sent, flagged, with these rows from the frame before it.
func (r Result) ExpectConcealed(t testing.TB, i int, sent *wire.Frame, rows ...int) {
	t.Helper()
	if len(r.Frames) <= i {
		t.Fatalf("got %d frames; error %v; %+v", len(r.Frames), r.Err, r.Stats)
	}
	got, before, want := r.Frames[i], r.Frames[i-1], sent.Clone()
	for _, y := range rows {
		copy(want.Main.Row(y, want.Main.Stride), before.Main.Row(y, want.Main.Stride))
		copy(want.Aux.Row(y, want.Aux.Stride), before.Aux.Row(y, want.Aux.Stride))
	}
	if !got.Damaged || got.Concealed != len(rows) || !Same(got, want) {
		t.Fatalf("frame %d: damaged %v, %d rows concealed, right pixels %v; want rows %v concealed; %+v",
			i, got.Damaged, got.Concealed, Same(got, want), rows, r.Stats)
	}
}

// Fuzz checks that no bytes make a decoder panic, depend on chunking, or miscount its frames.
// A byte beside the input chooses the options, and is given to maker to choose the link's settings.
func Fuzz(f *testing.F, maker func(out wire.Output, opt wire.Options, choice int) (wire.Decoder, error), seeds ...[]byte) {
	for choice, seed := range seeds {
		f.Add(byte(choice), seed)
	}
	options := [...]wire.Options{{}, {CropWidth: 5, CropHeight: 3}, {Width: 12, Height: 4}, {OnRow: func(wire.Row) {}}}
	f.Fuzz(func(t *testing.T, choice byte, data []byte) {
		res := Decode(t, func(out wire.Output) (wire.Decoder, error) { return maker(out, options[choice>>6], int(choice&63)) }, data)
		if res.Stats.Frames != uint64(len(res.Frames)) || len(res.Frames) == 0 && res.Err == nil {
			t.Fatalf("%d frames, error %v, %+v", len(res.Frames), res.Err, res.Stats)
		}
	})
}
