package datagram

import (
	"cmp"
	"fmt"
	"time"
)

// Stats are a stream's counters, all in datagrams.
type Stats struct {
	Received  uint64
	Lost      uint64 // missing from the numbering or, with no counter, dropped by the kernel
	Reordered uint64 // put back in their place
	Late      uint64 // discarded, as they came twice or after they were given up
	Rejected  uint64 // not video, by their size, number or sender
	Dropped   uint64 // by the kernel, for lack of room
}

// A Piece is the video of one datagram, with what went before it.
type Piece struct {
	Data []byte
	// Lost says that bytes are missing before Data. LostBytes is zero if their number is not known.
	Lost      bool
	LostBytes int64
	// Start says that Data begins anew, at the start of a frame.
	Start bool
}

// Stream joins datagrams. It is for one goroutine at a time.
type Stream struct {
	format  Format
	deliver func(Piece)
	order   order // if there is a counter
	stats   Stats
	// Remark describes the latest event that the counters do not explain. The caller may clear it.
	Remark error

	next         Piece // all but its Data
	begun        bool  // video has been delivered
	awaitsFirst  bool  // to start anew at the first number of the range
	sizes        []int // by place in the range
	usual        int   // the size of every datagram so far, or -1
	assumedUsual bool  // for a lost one
}

// NewStream returns a stream that hands its bytes to deliver, which must not keep them.
func NewStream(format Format, deliver func(Piece)) (*Stream, error) {
	if err := format.Validate(); err != nil {
		return nil, err
	}
	format.Header = cmp.Or(format.Header, format.Counter.Offset+format.Counter.Bytes)
	s := &Stream{format: format, deliver: deliver, awaitsFirst: format.Range.Count > 0, sizes: make([]int, format.Range.Count), usual: format.Payload}
	s.order = newOrder(s, cmp.Or(format.Range.Count, format.Counter.modulus()))
	return s, nil
}

// Stats returns the counters.
func (s *Stream) Stats() Stats { return s.stats }

// Add takes a datagram that arrived at this time.
func (s *Stream) Add(datagram []byte, now time.Time) {
	f := &s.format
	switch size := len(datagram) - f.Header; {
	case size < 0:
		s.Reject(fmt.Errorf("it has %d bytes, less than its header of %d", len(datagram), f.Header))
	case f.Payload > 0 && size != f.Payload:
		s.Reject(fmt.Errorf("it has %d bytes after its header of %d, not %d", size, f.Header, f.Payload))
	case f.Counter.Bytes == 0:
		s.stats.Received++
		s.send(0, datagram[f.Header:])
	default:
		number := f.Counter.read(datagram)
		if f.Range.Count > 0 && number-f.Range.First >= f.Range.Count {
			s.Reject(fmt.Errorf("its number %d is not in the packet range %v", number, f.Range))
			return
		}
		s.stats.Received++
		s.order.add(number-f.Range.First, datagram[f.Header:], now)
	}
}

// Reject counts a datagram that is not part of the stream.
func (s *Stream) Reject(why error) {
	s.stats.Received++
	s.reject(why)
}

func (s *Stream) reject(why error) {
	s.stats.Rejected++
	s.Remark = fmt.Errorf("left out a datagram: %w", why)
}

// Tick gives up on datagrams that have been awaited for too long.
func (s *Stream) Tick(now time.Time) { s.order.expire(now) }

// Dropped says that the kernel dropped n datagrams before the next one.
func (s *Stream) Dropped(n uint64) {
	s.stats.Dropped += n
	switch {
	case s.format.Counter.Bytes == 0:
		s.lose(0, n)
	case n >= s.order.modulus/2: // the counter may have come round
		s.order.flush()
		s.loseUnknown()
	}
}

// Restart says that another sender has taken over.
func (s *Stream) Restart() {
	s.order.restart()
	s.next.Start, s.begun, s.awaitsFirst = true, false, s.format.Range.Count > 0
}

// lose notes that n datagrams are missing, from this number on.
func (s *Stream) lose(number, n uint64) {
	s.stats.Lost += n
	bytes := int64(n) * int64(s.usual)
	if len(s.sizes) > 0 && s.format.Payload == 0 {
		bytes = s.sumSizes(number, n)
	} else {
		s.assumedUsual = true
	}
	if bytes <= 0 || s.next.Lost && s.next.LostBytes == 0 {
		s.loseUnknown()
		return
	}
	s.next.Lost, s.next.LostBytes = true, s.next.LostBytes+bytes
}

// sumSizes returns what n datagrams held in earlier frames, or zero if one has not been seen.
func (s *Stream) sumSizes(number, n uint64) (bytes int64) {
	for i := range n {
		size := s.sizes[(number+i)%s.order.modulus]
		if size == 0 {
			return 0
		}
		bytes += int64(size)
	}
	return bytes
}

func (s *Stream) loseUnknown() {
	s.next.Lost, s.next.LostBytes, s.awaitsFirst = true, 0, s.format.Range.Count > 0
}

// send delivers the datagram that is next in order.
func (s *Stream) send(number uint64, video []byte) {
	if len(s.sizes) > 0 {
		s.sizes[number] = len(video)
	}
	if s.usual == 0 {
		s.usual = len(video)
	} else if s.usual > 0 && len(video) != s.usual {
		if s.usual = -1; s.assumedUsual {
			s.loseUnknown() // the size of an earlier loss was a wrong guess
		}
	}
	if s.awaitsFirst && number == 0 {
		s.next.Start, s.awaitsFirst = true, false
	}
	if len(video) == 0 || s.awaitsFirst && !s.begun {
		return
	}
	piece := s.next
	if !s.begun && len(s.sizes) > 0 {
		piece.Lost, piece.LostBytes = false, 0 // before the first frame
	}
	piece.Data, s.next, s.begun = video, Piece{}, true
	s.deliver(piece)
}
