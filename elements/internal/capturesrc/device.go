package capturesrc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// dmaMode is how a driver hands its bytes over.
type dmaMode int

const (
	dmaStream dmaMode = iota
	dmaPacket
	dmaMemory
)

const (
	// defaultPacketSize holds a frame period of all but the fastest links.
	defaultPacketSize = 8 << 20
	defaultMemoryRate = 50
	// errRestart is the kernel's own ERESTARTSYS, with which older XDMA drivers report a timeout.
	errRestart = unix.Errno(512)
)

type dmaSettings struct {
	mode    dmaMode
	size    int
	address int64
	rate    float64
}

func (s *dmaSettings) bind(el *gstkit.Element) {
	s.rate = defaultMemoryRate
	gstkit.Enum(el, &s.mode, "dma", "How a device's driver hands its bytes over", []gstkit.Choice[dmaMode]{
		{Value: dmaStream, Name: "stream", Blurb: "As one endless stream"},
		{Value: dmaPacket, Name: "packet", Blurb: "In packets that the sender ends, as with TLAST on XDMA"},
		{Value: dmaMemory, Name: "memory", Blurb: "As the card's memory, which is read again and again"},
	})
	gstkit.Number(el, &s.size, "dma-size", "Bytes in each read of a device: all the memory, or at least a packet (0 = blocksize, or 8 MiB for packets)", 0, maxBlockSize)
	gstkit.Number(el, &s.address, "dma-address", "Where the frame starts in the card's memory", 0, math.MaxInt64-maxBlockSize)
	gstkit.Number(el, &s.rate, "dma-rate", "Reads of the card's memory in a second", 0.01, 1000)
}

func (s dmaSettings) isSet() bool { return s != dmaSettings{rate: defaultMemoryRate} }

// readSize returns the size of each read, which is blockSize unless the settings say more.
func (s dmaSettings) readSize(blockSize int) (int, error) {
	switch {
	case s.mode == dmaMemory && s.size == 0:
		return 0, errors.New("dma=memory needs dma-size: the number of bytes to read")
	case s.mode != dmaMemory && (s.address != 0 || s.rate != defaultMemoryRate):
		return 0, errors.New("dma-address and dma-rate are for dma=memory")
	case s.mode == dmaPacket:
		return cmp.Or(s.size, defaultPacketSize), nil
	}
	return cmp.Or(s.size, blockSize), nil
}

// deviceInput reads a character device. Its reads may block, so it belongs behind a readAhead.
type deviceInput struct {
	descriptor
	dmaSettings
	path  string
	ready func() (bool, error)

	timedOut bool      // since the last bytes
	inPacket bool      // the last read filled its buffer, so its packet may go on
	due      time.Time // of the next read of memory
}

func openDevice(path string, settings dmaSettings) (input, error) {
	flags := 0
	if settings.mode == dmaPacket {
		flags = unix.O_TRUNC // makes XDMA end a read where the packet ends; without it there are holes in the buffer
	}
	d, err := openDescriptor(path, flags|unix.O_NONBLOCK)
	// Some Xillybus streams refuse O_NONBLOCK. They accept poll, but never answer it.
	mustBlock := errors.Is(err, unix.ENODEV) || errors.Is(err, unix.EINVAL) || errors.Is(err, unix.EOPNOTSUPP)
	if mustBlock {
		d, err = openDescriptor(path, flags)
	}
	switch {
	case errors.Is(err, unix.EACCES) && flags != 0:
		return nil, fmt.Errorf("%w; reading packets takes the right to write too, though nothing is written", err)
	case errors.Is(err, unix.EBUSY):
		return nil, fmt.Errorf("%w; another program is using it", err)
	case err != nil:
		return nil, err
	}
	// A terminal would otherwise edit the bytes, and echo them to the camera.
	if term.IsTerminal(int(d)) {
		if _, err := term.MakeRaw(int(d)); err != nil {
			return nil, errors.Join(fmt.Errorf("cannot put %s in raw mode: %w", path, err), d.Close())
		}
	}
	in := &deviceInput{descriptor: d, dmaSettings: settings, path: path, ready: func() (bool, error) { return true, nil }}
	if !mustBlock && d.pollable() {
		in.ready = d.await
	}
	return in, nil
}

func (d *deviceInput) read(ctx context.Context, dst []byte) (b block, err error) {
	if d.mode == dmaMemory {
		b.size, err = d.readMemory(ctx, dst)
	} else {
		b.size, err = d.readWhen(ctx, d.ready, dst)
	}
	switch {
	case errors.Is(err, unix.ETIMEDOUT), errors.Is(err, unix.ETIME), errors.Is(err, errRestart):
		return d.timeout(ctx)
	case errors.Is(err, unix.EINVAL), errors.Is(err, unix.ESPIPE):
		return block{}, permanentError{fmt.Errorf("%s refuses a read of %d bytes (%w): check the dma mode, "+
			"and that the size and the address are multiples of the bus width", d.path, len(dst), err)}
	case err != nil:
		return block{}, err
	}
	b.restarts, d.timedOut = d.timedOut || d.mode == dmaMemory, false
	if d.mode == dmaPacket {
		b.isPacket, d.inPacket = !d.inPacket && b.size < len(dst), b.size == len(dst)
	}
	return b, nil
}

// timeout keeps the device open. The driver has discarded what it had of that read, so the stream starts anew.
func (d *deviceInput) timeout(ctx context.Context) (b block, err error) {
	if !d.timedOut {
		b.warning = fmt.Errorf("%s sends nothing, and its read timed out: still waiting", d.path)
	}
	d.timedOut, d.inPacket = true, false
	return b, gstkit.Sleep(ctx, time.Millisecond) // in case the driver gives up at once
}

// readMemory reads all of dst when that is due. It seeks before each read, as XDMA
// does not advance the position, and Xillybus ignores the one given to pread.
func (d *deviceInput) readMemory(ctx context.Context, dst []byte) (size int, err error) {
	if now := time.Now(); d.due.Before(now) {
		d.due = now
	} else if err := gstkit.Sleep(ctx, d.due.Sub(now)); err != nil {
		return 0, err
	}
	d.due = d.due.Add(time.Duration(float64(time.Second) / d.rate))
	for size < len(dst) {
		if _, err := unix.Seek(int(d.descriptor), d.address+int64(size), io.SeekStart); err != nil {
			return 0, err
		}
		n, err := d.readWhen(ctx, d.ready, dst[size:])
		if errors.Is(err, io.EOF) {
			return 0, permanentError{fmt.Errorf("the memory of %s ends after %d of the %d bytes to read", d.path, size, len(dst))}
		}
		if err != nil {
			return 0, err
		}
		size += n
	}
	return size, nil
}
