package parsers

import (
	"errors"
	"sync"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/wire"
)

var errCaptureChanged = errors.New("cannot seek: the capture has changed since it was first read")

// seeking turns seeks in time into seeks in a capture's bytes. The parser goes to the last anchor
// before the target and decodes on from there, so it sends the very frames that playing would have.
type seeking struct {
	index index

	mu       sync.Mutex
	possible bool // the input is one capture, of bytes that can be read again
	playing  gstkit.Segment
	// position is the start of the last frame sent, and played how far the segment has been covered.
	position, played time.Duration
	latest           *seekRequest // nil after a seek in bytes

	// The streaming thread's.
	indexing bool
	origin   int64  // the byte that the decoder's offsets count from
	awaited  anchor // zero once it has come
	from     time.Duration
	stop     time.Duration
}

type seekRequest struct {
	seek    gstkit.Seek
	length  time.Duration
	segment gstkit.Segment
	anchor  anchor
}

func (k *seeking) restart() {
	k.index.clear()
	k.disable()
	k.play(gstkit.Segment{})
	k.awaited = anchor{}
}

func (k *seeking) disable() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.possible, k.latest, k.indexing = false, nil, false
}

// enable is for the start of a capture.
func (k *seeking) enable() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.possible, k.indexing, k.origin = true, true, 0
}

func (k *seeking) play(segment gstkit.Segment) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.playing, k.position, k.played = segment, segment.Position(), segment.Position()
	k.from, k.stop = segment.Position(), segment.Stop()
}

func (k *seeking) request() (latest *seekRequest, possible bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.latest, k.possible
}

// approach takes the frames up to the awaited anchor, and at that one sets the progress.
func (k *seeking) approach(f *wire.Frame, p *progress) error {
	switch end := k.origin + f.End; {
	case end > k.awaited.end:
		return errCaptureChanged
	case end == k.awaited.end:
		*p, k.awaited = k.awaited.after, anchor{}
	}
	return nil
}

// wants reports whether a frame lies in what was sought. Past that, it returns gstkit.ErrEOS.
func (k *seeking) wants(pts, duration time.Duration) (bool, error) {
	if k.stop != gstkit.NoTime && pts >= k.stop {
		return false, gstkit.ErrEOS
	}
	if k.from > 0 && pts+duration <= k.from {
		return false, nil
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.position, k.played = pts, pts+duration
	return true, nil
}

// Extent is the duration of a capture, whose bytes have no times.
func (p *parser) Extent() (gstkit.Extent, bool) {
	if _, possible := p.seeking.request(); !possible {
		return gstkit.Extent{}, false
	}
	return gstkit.Extent{Length: int64(p.seeking.index.duration(p.el.Pad("sink").PeerBytes().Length)), Seekable: true}, true
}

// Seek passes on a seek in bytes, and any seek in a stream that has times of its own.
func (p *parser) Seek(seek gstkit.Seek) bool {
	k := &p.seeking
	extent, possible := p.Extent()
	var request *seekRequest
	k.mu.Lock()
	before := k.latest
	if possible && !seek.InBytes() {
		segment, ok := seek.Apply(k.playing, k.position, time.Duration(extent.Length))
		if !ok {
			k.mu.Unlock()
			return false
		}
		request = &seekRequest{seek, time.Duration(extent.Length), segment, k.index.before(segment.Position())}
		seek = seek.ToByte(request.anchor.from)
		p.el.Debugf("seeking to %v, from byte %d", segment.Position(), request.anchor.from)
	}
	k.latest = request
	k.mu.Unlock()
	if p.el.Pad("sink").SendSeek(seek) {
		return true
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.latest == request {
		k.latest = before
	}
	return false
}

// beginSeek takes the bytes that a seek has brought. A source that cannot jump sends them from the start.
func (p *parser) beginSeek(request *seekRequest, start int64) error {
	k := &p.seeking
	if err := p.flushInput(); err != nil {
		return err
	}
	k.indexing, k.origin, k.awaited, k.index.regular = true, start, request.anchor, 0
	segment := request.segment
	if !request.seek.Flushes() { // it follows on from the last frame, which may have been sent since
		segment, _ = request.seek.Apply(k.playing, k.played, request.length)
	}
	k.play(segment)
	p.src.setSegment(segment)
	p.aux.setSegment(segment)
	p.progress, p.hidden, p.joinAt = progress{}, k.from > 0, start
	if start > 0 {
		return nil
	}
	k.awaited = anchor{}
	return p.renewDecoder((*streamOutput)(p.Stream))
}
