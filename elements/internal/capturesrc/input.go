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
	// isPacket says that they are one whole packet of a DMA engine.
	isPacket bool
	// restarts says that they do not continue those before.
	restarts bool
	// lost says that bytes are missing before them. lostBytes is zero if their number is not known.
	lost      bool
	lostBytes int64
	warning   error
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
	path, _ := capturefile.SplitSignals(st.location)
	switch st.kind = k; k {
	case capturefile.StandardInput:
		return openStandardInput()
	case capturefile.Pipe:
		return openFIFO(path)
	case capturefile.Device:
		return openDevice(path, st.dma, st.blockSize)
	case capturefile.UDP:
		return openUDP(st.location, st.packets, &s.packetStats)
	case capturefile.TCP:
		return openTCP(ctx, st.location)
	}
	file, err := capturefile.Open(st.location)
	return &fileInput{file}, err
}

type fileInput struct{ *capturefile.File }

func (f *fileInput) read(_ context.Context, dst []byte) (block, error) {
	n, err := io.ReadAtLeast(f.File, dst, 1)
	return block{size: n}, err
}
