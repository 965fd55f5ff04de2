// Package streamtest has a numbered H.264 source, and RTSP and WHEP clients
// that can freeze, for tests, benchmarks and the soak. All its traffic stays on loopback.
package streamtest

import (
	"bytes"
	"fmt"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/camtap/camtap/stream"
)

// SPS and PPS describe 640 × 512 pictures in the constrained baseline profile.
var (
	SPS = []byte{0x67, 0x42, 0xC0, 0x1F, 0xDA, 0x02, 0x80, 0x41, 0x90}
	PPS = []byte{0x68, 0xCE, 0x3C, 0x80}
)

// Slice returns a unit of about size bytes that holds a number in place of a picture.
func Slice(number, size int, key bool) []byte {
	header := byte(0x41)
	if key {
		header = 0x65
	}
	return append(fmt.Appendf([]byte{header}, "%010d", number), bytes.Repeat([]byte{byte(number) | 0x80}, size)...)
}

// ByteStream joins units with start codes.
func ByteStream(units ...[]byte) []byte {
	return bytes.Join(append([][]byte{nil}, units...), []byte{0, 0, 0, 1})
}

// Number returns what [Slice] put in a frame, or −1 if the frame is damaged.
func (f Frame) Number() int {
	slice := f.Units[len(f.Units)-1]
	if len(slice) < 11 {
		return -1
	}
	number, err := strconv.Atoi(string(slice[1:11]))
	if err != nil || !bytes.Equal(slice, Slice(number, len(slice)-11, f.Key())) {
		return -1
	}
	return number
}

// Source is an encoder that gives its parameter sets once, and keyframes only on request.
type Source struct {
	*stream.Feed
	wantKey atomic.Bool
	written atomic.Int64

	mu       sync.Mutex
	warnings []string
}

// NewSource returns a source whose feed closes with the test.
func NewSource(t testing.TB) *Source {
	s := &Source{}
	s.Feed = stream.NewFeed(stream.Options{
		RequestKeyframe: func() { s.wantKey.Store(true) },
		Warn: func(err error) {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.warnings = append(s.warnings, err.Error())
		},
	})
	t.Cleanup(s.Close)
	return s
}

// Running returns a source that gives 50 frames a second until the test ends.
func Running(t testing.TB, frameSize int) *Source {
	s := NewSource(t)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		for tick := time.Tick(20 * time.Millisecond); t.Context().Err() == nil; <-tick {
			if err := s.Next(frameSize); err != nil {
				t.Error(err)
			}
		}
	})
	return s
}

// Next writes one frame.
func (s *Source) Next(size int) error {
	number := int(s.written.Load())
	defer s.written.Add(1)
	units := [][]byte{Slice(number, size, s.wantKey.Swap(false) || number == 0)}
	if number == 0 {
		units = [][]byte{SPS, PPS, units[0]}
	}
	return s.Write(ByteStream(units...), time.Duration(number)*20*time.Millisecond, 0)
}

// Written returns the number that the next frame will have.
func (s *Source) Written() int { return int(s.written.Load()) }

// Warnings returns what the feed has warned of.
func (s *Source) Warnings() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.warnings
}
