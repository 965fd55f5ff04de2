package logic

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// plainly is the definition of sampling, one bit at a time.
func plainly(c Config, in []byte) []byte {
	var samples []uint32
	for in = in[min(c.Skip, len(in)):]; len(in) >= c.Unit; in = in[c.Unit:] {
		stored := slices.Clone(in[:c.Unit])
		if !c.SwapBytes {
			slices.Reverse(stored)
		}
		var sample uint32
		for _, b := range stored {
			sample = sample<<8 | uint32(b)
		}
		samples = append(samples, sample)
	}
	var out []byte
	for i := range samples {
		if c.Edge != NoClock {
			level := samples[i] >> c.Clock & 1
			if i == 0 || samples[i-1]>>c.Clock&1 == level || c.Edge == Rising && level == 0 || c.Edge == Falling && level == 1 {
				continue
			}
		}
		if i+c.Offset < 0 || i+c.Offset >= len(samples) {
			continue
		}
		var inverted uint32
		for _, channel := range c.Invert {
			inverted |= 1 << channel
		}
		sample := samples[i+c.Offset] ^ inverted
		word := sample
		if len(c.Channels) > 0 {
			word = 0
		}
		for bit, channel := range c.Channels {
			if channel != Zero {
				word |= sample >> channel & 1 << bit
			}
		}
		for b := range c.WordSize() {
			out = append(out, byte(word>>(8*b)))
		}
	}
	return out
}

func randomConfig(r *rand.Rand) Config {
	c := Config{Unit: 1 << r.IntN(3), SwapBytes: r.IntN(2) == 0, Skip: r.IntN(2) * r.IntN(9), Edge: Edge(r.IntN(4))}
	if c.Edge != NoClock {
		c.Clock, c.Offset = r.IntN(8*c.Unit), []int{0, 1, -1, 5, -7, MaxOffset, -MaxOffset}[r.IntN(7)]
	}
	for range r.IntN(MaxChannels + 1) {
		c.Channels = append(c.Channels, r.IntN(8*c.Unit+1)-1)
	}
	for range r.IntN(4) {
		c.Invert = append(c.Invert, r.IntN(8*c.Unit))
	}
	return c
}

func checkAnyChunking(t *testing.T, seed uint64, in []byte) {
	t.Helper()
	r := rand.New(rand.NewPCG(seed, 0))
	config := randomConfig(r)
	s, err := NewSampler(config)
	if err != nil {
		t.Fatal(err)
	}
	want := plainly(config, in)
	for _, largest := range []int{3, 100, 50000} {
		var got []byte
		for rest := in; len(rest) > 0; {
			n := min(len(rest), 1+r.IntN(largest))
			got, rest = s.Append(got, rest[:n]), rest[n:]
		}
		if !bytes.Equal(got, want) {
			t.Fatalf("seed %d, %+v, pieces up to %d: got %d bytes that differ from the %d wanted", seed, config, largest, len(got), len(want))
		}
		s.Reset()
	}
}

func TestAnyWiringAndChunking(t *testing.T) {
	in := make([]byte, 40001)
	_, _ = rand.NewChaCha8([32]byte{}).Read(in)
	for seed := range uint64(150) {
		checkAnyChunking(t, seed, in)
	}
}

func TestTheNamesOfTheEdges(t *testing.T) {
	if got := fmt.Sprint(NoClock, Rising, Falling, Both); got != "none rising falling both" {
		t.Errorf("got %s", got)
	}
}

func FuzzSampler(f *testing.F) {
	f.Add(uint64(1), []byte("\x00\x01\x02\x03\xff\xfe\x80\x81\x00"))
	f.Fuzz(checkAnyChunking)
}

func TestOffsetCountsFromTheFirstSampleAtTheNewLevel(t *testing.T) {
	// The clock is channel 7, and the other channels number the samples.
	in := []byte{0x00, 0x01, 0x82, 0x83, 0x04, 0x05, 0x86, 0x87, 0x08}
	for _, tc := range []struct {
		edge   Edge
		offset int
		want   []byte
	}{
		{Rising, 0, []byte{2, 6}},
		{Rising, 1, []byte{3, 7}},
		{Rising, -1, []byte{1, 5}},
		{Falling, 0, []byte{4, 8}},
		{Both, 0, []byte{2, 4, 6, 8}},
	} {
		s, err := NewSampler(Config{Unit: 1, Clock: 7, Edge: tc.edge, Offset: tc.offset, Channels: []int{0, 1, 2, 3}})
		if err != nil {
			t.Fatal(err)
		}
		if got := s.Append(nil, in); !bytes.Equal(got, tc.want) {
			t.Errorf("%v %+d: got %v, want %v", tc.edge, tc.offset, got, tc.want)
		}
	}
}

func TestAWordIsTheLeastThatHoldsItsChannels(t *testing.T) {
	for channels, want := range map[int]int{0: 4, 1: 1, 8: 1, 9: 2, 16: 2, 17: 4} {
		if got := (Config{Unit: 4, Channels: make([]int, channels)}).WordSize(); got != want {
			t.Errorf("%d channels take %d bytes, want %d", channels, got, want)
		}
	}
}

func TestFaultySettingsAreNamed(t *testing.T) {
	for want, config := range map[string]Config{
		"unit is 3":     {Unit: 3},
		"no channel 8":  {Unit: 1, Edge: Rising, Clock: 8},
		"no channel 16": {Unit: 2, Channels: []int{0, 16}},
		"no channel -1": {Unit: 1, Invert: []int{Zero}},
		"no clock":      {Unit: 1, Offset: 1},
		"±1024":         {Unit: 1, Edge: Both, Offset: -1025},
		"at most 32":    {Unit: 1, Channels: make([]int, 33)},
		"edge Edge(-1)": {Unit: 1, Edge: -1},
		"edge Edge(4)":  {Unit: 1, Edge: Both + 1},
		"negative":      {Unit: 1, Skip: -1},
	} {
		if _, err := NewSampler(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestChannelLists(t *testing.T) {
	got, err := ParseChannels(" D0-d2, 9,X ,5-3,7,8")
	if want := []int{0, 1, 2, 9, Zero, 5, 4, 3, 7, 8}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
	if text := FormatChannels(got); text != "0-2,9,x,5-3,7,8" {
		t.Errorf("formatted as %q", text)
	}
	for _, bad := range []string{"32", "1,,2", "-1", "a", "1-2-3", "0-31,0"} {
		if channels, err := ParseChannels(bad); err == nil {
			t.Errorf("%q was read as %v", bad, channels)
		}
	}
	for seed := range uint64(500) {
		want := randomConfig(rand.New(rand.NewPCG(seed, 0))).Channels
		if got, err := ParseChannels(FormatChannels(want)); err != nil || !slices.Equal(got, want) {
			t.Fatalf("%v came back as %v, %v", want, got, err)
		}
	}
}

func TestAppendDoesNotAllocate(t *testing.T) {
	s, in, out := fourfoldOversampling(t, 2)
	if n := testing.AllocsPerRun(3, func() { s.Append(out, in) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkFourfoldOversampling(b *testing.B) {
	for _, unit := range []int{1, 2, 4} {
		b.Run(fmt.Sprint("unit=", unit), func(b *testing.B) {
			s, in, out := fourfoldOversampling(b, unit)
			b.SetBytes(int64(len(in)))
			for b.Loop() {
				s.Append(out, in)
			}
		})
	}
}

func fourfoldOversampling(tb testing.TB, unit int) (s *Sampler, in, out []byte) {
	s, err := NewSampler(Config{Unit: unit, Edge: Rising, Channels: []int{3, 2, 1}})
	if err != nil {
		tb.Fatal(err)
	}
	in = make([]byte, 1<<18)
	for i := range in {
		in[i] = byte(i / unit / 2)
	}
	return s, in, make([]byte, 0, 2*len(in))
}
