package capturesrc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/internal/datagram"
	"github.com/camtap/camtap/internal/netaddress"
)

// kind decides what the end of an input means.
type kind int

const (
	regularFile kind = iota
	fifo
	standardInput
	device
	udpSocket
	tcpConnection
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

func kindOf(location string) (kind, error) {
	switch scheme := netaddress.Scheme(location); {
	case location == "-" || location == "/dev/stdin":
		return standardInput, nil
	case scheme != "":
		if _, err := netaddress.Parse(location); scheme == "tcp" || err != nil {
			return tcpConnection, err
		}
		return udpSocket, nil
	}
	path, _ := capturefile.SplitSignals(location)
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return 0, fmt.Errorf("cannot open %s: %w", path, errors.Unwrap(err))
	case info.Mode()&os.ModeNamedPipe != 0:
		return fifo, nil
	case info.Mode()&os.ModeCharDevice != 0:
		return device, nil
	case info.IsDir():
		return 0, fmt.Errorf("%s is a folder, not a capture", path)
	}
	return regularFile, nil
}

// checkKind refuses settings that are for another kind of input.
func (s settings) checkKind(k kind) error {
	switch {
	case s.packets != (datagram.Format{}) && k != udpSocket:
		return fmt.Errorf("the packet settings are for a udp:// location, which %s is not", s.location)
	case s.dma.isSet() && k != device:
		return fmt.Errorf("the dma settings are for a character device, which %s is not", s.location)
	case s.loop && k == standardInput:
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
	case standardInput:
		return openStandardInput()
	case fifo:
		return openFIFO(path)
	case device:
		return openDevice(path, st.dma, st.blockSize)
	case udpSocket:
		return openUDP(st.location, st.packets, &s.packetStats)
	case tcpConnection:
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
