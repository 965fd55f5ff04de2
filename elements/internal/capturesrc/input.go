package capturesrc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/internal/datagram"
)

// input gives a block or an error, and never outwaits its context.
type input interface {
	read(ctx context.Context, dst []byte) (block, error)
	io.Closer
}

// block describes the bytes of one read. One with none may still carry the other fields.
type block struct {
	size int
	// arrived is set if the bytes have waited in a queue.
	arrived time.Time
	// offset is how far into their capture such bytes begin, or -1 after a loss of unknown size.
	offset int64
	// isPacket says that they are one whole packet of a DMA engine.
	isPacket bool
	// stale says that they came while the element was not running.
	stale bool
	// restarts says that they do not continue those before.
	restarts bool
	// lost says that bytes are missing before them. lostBytes is zero if their number is not known.
	lost      bool
	lostBytes int64
	warning   error
}

// offsetAfter returns the block's offset, given where the one before it ended.
func (b block) offsetAfter(end int64) int64 {
	switch {
	case b.restarts:
		return 0
	case end < 0 || b.lost && b.lostBytes == 0:
		return -1
	}
	return end + b.lostBytes
}

// end is the offset of the byte after the block.
func (b block) end() int64 {
	if b.offset < 0 {
		return -1
	}
	return b.offset + int64(b.size)
}

// permanentError is a failure that opening the input again would not cure.
type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }

func kindOf(location string) (capturefile.Kind, error) {
	if location == "/dev/stdin" { // it cannot always be opened again by name
		return capturefile.StandardInput, nil
	}
	return capturefile.KindOf(location)
}

// checkKind refuses settings that are for another kind of input.
func (s settings) checkKind(k capturefile.Kind) error {
	switch {
	case s.packets != (datagram.Format{}) && k != capturefile.UDP:
		return fmt.Errorf("the packet settings are for a udp:// location, which %s is not", s.location)
	case s.dma.isSet() && k != capturefile.Device:
		return fmt.Errorf("the dma settings are for a character device, which %s is not", s.location)
	case s.loop && k == capturefile.StandardInput:
		return errors.New("standard input cannot be read twice: to loop, give a file")
	}
	return nil
}

// openInput looks at the location each time, as a device may come back as something else.
func (s *source) openInput(ctx context.Context) (input, error) {
	st := &s.state
	k, err := kindOf(st.location)
	if err == nil {
		err = st.checkKind(k)
	}
	if err != nil {
		return nil, err
	}
	st.kind = k
	in, readSize, err := s.openKind(ctx)
	if err != nil || !st.readsAhead() {
		return in, err
	}
	// A pipe that stays open elsewhere has filled while this element was stopped.
	if pipe, ok := in.(descriptor); ok && st.restarted && st.rate == 0 {
		in, st.resumed = &stalePipe{descriptor: pipe}, true
	}
	st.restarted = false
	return newReadAhead(in, readSize, s.spell)
}

// readsAhead reports whether the input is a camera's bytes as they come.
func (st *state) readsAhead() bool {
	return st.kind == capturefile.Device || st.kind == capturefile.UDP || st.live && st.rate == 0 && st.kind != capturefile.Regular
}

// spell is constant for paced bytes, which are a replay and lose nothing in a pause.
func (s *source) spell() uint64 {
	if s.paced.Load() {
		return 1
	}
	return s.el.PlayingSpell()
}

func (s *source) openKind(ctx context.Context) (in input, readSize int, err error) {
	st := &s.state
	path, _ := capturefile.SplitSignals(st.location)
	switch readSize = st.blockSize; st.kind {
	case capturefile.StandardInput:
		in, err = openStandardInput()
	case capturefile.Pipe:
		in, err = openFIFO(path)
	case capturefile.Device:
		in, err = openDevice(path, st.dma)
	case capturefile.UDP:
		in, err = openUDP(st.location, st.packets, &s.packetStats)
		readSize = defaultBlockSize
	case capturefile.TCP:
		in, err = openTCP(ctx, st.location)
	default:
		in, err = openFile(st.location)
	}
	return in, readSize, err
}
