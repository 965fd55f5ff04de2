package capturesrc

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync/atomic"
	"time"

	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/loss"
	"github.com/camtap/camtap/elements/internal/survey"
	"github.com/camtap/camtap/internal/capturefile"
	"github.com/camtap/camtap/internal/datagram"
)

const (
	// Large enough to make the system call free, small enough to stay in cache.
	defaultBlockSize = 256 << 10
	maxBlockSize     = 64 << 20
	maxRate          = 100_000_000_000
	// A paced block lasts no longer than this, so that a frame's end is not held up.
	pacingStep     = 2 * time.Millisecond
	reopenInterval = 250 * time.Millisecond
)

type settings struct {
	location string
	loop     bool
	rate     uint64
	live     bool
	packets  datagram.Format
	dma      dmaSettings
}

// state belongs to the streaming thread, from Start to Stop.
type state struct {
	settings
	input     input // nil while a device or a server is away
	kind      capturefile.Kind
	blockSize int
	passBytes int64 // since the input was last opened
	warned    bool  // once is enough for a device that opens but gives nothing
	restarted bool  // and has not opened its input since
	resumed   bool  // since the last buffer
	paced     int64 // bytes sent since paceStart
	paceStart time.Duration
	lastTime  time.Duration
}

type source struct {
	el       *gstkit.Element
	settings settings
	state    state
	hasRun   bool

	connected atomic.Bool
	progress  atomic.Uint64 // the bits of a float64
	paced     atomic.Bool
	seekable  atomic.Pointer[capturefile.File]

	packetStats packetStats
}

func newSource(el *gstkit.Element) *source {
	s := &source{el: el}
	el.SetBlockSize(defaultBlockSize)
	gstkit.Var(el, &s.settings.location, "location", "File, FIFO, character device, udp://HOST:PORT or tcp://HOST:PORT; - for standard input")
	gstkit.Var(el, &s.settings.loop, "loop", "Start a file again at its end; wait for a FIFO's next writer; connect to a TCP server again")
	gstkit.Number(el, &s.settings.rate, "rate", "Replay live at this many bytes a second; 0 for no pacing", 0, maxRate)
	gstkit.Var(el, &s.settings.live, "is-live", "Stamp bytes with the time they arrive, as is always done for a device and for UDP")
	bindPackets(el, &s.settings.packets, &s.packetStats)
	s.settings.dma.bind(el)
	gstkit.ReadOnly(el, "connected", "Whether the input is open", s.connected.Load)
	gstkit.ReadOnly(el, "progress", "How much of a file has been read, from 0 to 1",
		func() float64 { return math.Float64frombits(s.progress.Load()) })
	return s
}

func (s *source) Start() (err error) {
	s.state = state{settings: gstkit.Load(s.el, &s.settings), paceStart: gstkit.NoTime, restarted: s.hasRun}
	s.packetStats.set(datagram.Stats{})
	st := &s.state
	if st.location == "" {
		return errors.New("location is not set: give a file, a FIFO, a device, a udp:// or tcp:// address, or - for standard input")
	}
	if st.blockSize = s.el.BlockSize(); st.blockSize < 1 || st.blockSize > maxBlockSize {
		return fmt.Errorf("blocksize must be from 1 to %d bytes", maxBlockSize)
	}
	if st.rate > 0 {
		st.blockSize = max(1, min(st.blockSize, int(float64(st.rate)*pacingStep.Seconds())))
	}
	if st.blockSize, err = st.dma.readSize(st.blockSize); err != nil {
		return err
	}
	if st.kind, err = kindOf(st.location); err != nil {
		return err
	}
	st.live = st.live || st.rate > 0 || st.kind == capturefile.Device || st.kind == capturefile.UDP
	s.paced.Store(st.rate > 0)
	if st.kind == capturefile.TCP {
		err = st.checkKind(st.kind) // connecting may take long, so the streaming thread does it
	} else {
		err = s.open(context.Background())
	}
	if err != nil {
		return err
	}
	if file, ok := st.input.(*fileInput); ok {
		for _, note := range file.Notes {
			s.el.Warn(errors.New(note))
		}
	}
	s.el.SetLive(st.live)
	s.el.SetTimed(st.live)
	return nil
}

func (s *source) Stop() {
	s.seekable.Store(nil)
	s.closeInput()
}

func (s *source) Capturing() bool { return s.state.readsAhead() && s.state.rate == 0 }

// Resume has nothing to drop, as the reader does that.
func (s *source) Resume() { s.state.resumed = true }

func (s *source) closeInput() {
	s.connected.Store(false)
	if s.state.input != nil {
		_ = s.state.input.Close() // nothing was written
		s.state.input = nil
	}
}

func (s *source) open(ctx context.Context) error {
	input, err := s.openInput(ctx)
	if err != nil {
		return err
	}
	s.state.input, s.state.passBytes = input, 0
	if file, ok := input.(*fileInput); ok && !s.state.live && !s.state.loop {
		s.seekable.Store(file.File)
	}
	s.connected.Store(true)
	return nil
}

func (s *source) Create(ctx context.Context) (gstkit.Buffer, error) {
	st := &s.state
	s.hasRun = true
	for {
		if st.input == nil {
			if err := s.reopen(ctx); err != nil {
				return gstkit.Buffer{}, err
			}
		}
		var read block
		buffer, err := s.el.Pad("src").Fill(st.blockSize, func(dst []byte) (_ int, err error) {
			read, err = s.read(ctx, dst)
			return read.size, err
		})
		if err == nil {
			return buffer, s.stamp(ctx, buffer, read)
		}
		if err := s.recoverFrom(err); err != nil {
			return gstkit.Buffer{}, err
		}
	}
}

// read returns the next block that has bytes, and passes on what the input says meanwhile.
func (s *source) read(ctx context.Context, dst []byte) (block, error) {
	for {
		b, err := s.state.input.read(ctx, dst)
		if b.warning != nil {
			s.el.Warn(b.warning)
		}
		if b.lost {
			s.el.SendDownstream(loss.Event(b.lostBytes))
		}
		if b.size > 0 || err != nil {
			return b, err
		}
	}
}

// waitsForInput reports whether an input that fails is expected to come back.
func (st *state) waitsForInput() bool {
	return st.kind == capturefile.Device || st.kind == capturefile.TCP && st.loop
}

// recoverFrom rewinds the input, or closes it if it is worth opening again.
func (s *source) recoverFrom(err error) error {
	st := &s.state
	_, isPermanent := errors.AsType[permanentError](err)
	switch {
	case errors.Is(err, context.Canceled), isPermanent:
		return err
	case st.waitsForInput():
		if st.passBytes > 0 || !st.warned {
			s.el.Warn(fmt.Errorf("%s went away (%w): waiting for it to come back", st.location, err))
		}
		st.warned = true
	case st.kind == capturefile.TCP && !errors.Is(err, io.EOF):
		return fmt.Errorf("%s went away: %w", st.location, err)
	case !errors.Is(err, io.EOF) || !st.loop:
		return err
	case st.kind == capturefile.Regular && st.passBytes == 0:
		return fmt.Errorf("%s is empty", st.location)
	}
	if file, ok := st.input.(*fileInput); ok && file.MoveTo(0) {
		st.passBytes = 0
		return nil
	}
	s.closeInput()
	return nil
}

func (s *source) reopen(ctx context.Context) error {
	st := &s.state
	if !st.waitsForInput() {
		return s.open(ctx)
	}
	for {
		if st.warned {
			if err := gstkit.Sleep(ctx, reopenInterval); err != nil {
				return err
			}
		}
		err := s.open(ctx)
		if err == nil || ctx.Err() != nil {
			return ctx.Err()
		}
		if !st.warned {
			s.el.Warn(fmt.Errorf("%w; waiting for it", err))
		}
		st.warned = true
		s.el.Debugf("still away: %v", err)
	}
}

// stamp marks a buffer's place in the stream, and waits until it is due.
func (s *source) stamp(ctx context.Context, buffer gstkit.Buffer, read block) error {
	st := &s.state
	if st.passBytes == 0 || read.restarts {
		buffer.Mark(gstkit.Discont)
	}
	if st.resumed {
		s.el.SendDownstream(loss.Resumption(read.offset))
		st.resumed = false
	}
	if read.isPacket {
		buffer.Mark(gstkit.Marker)
	}
	st.passBytes += int64(buffer.Size())
	if file, ok := st.input.(*fileInput); ok {
		s.progress.Store(math.Float64bits(file.Progress()))
	}
	if st.rate == 0 {
		if st.live {
			buffer.SetTime(s.arrivalTime(read), gstkit.NoTime)
		}
		return nil
	}
	if st.paceStart == gstkit.NoTime {
		st.paceStart = max(0, s.el.RunningTime())
	}
	st.paced += int64(buffer.Size())
	due := st.paceStart + time.Duration(float64(st.paced)/float64(st.rate)*float64(time.Second))
	buffer.SetTime(due, gstkit.NoTime)
	return s.el.WaitUntil(ctx, due)
}

// arrivalTime returns the running time at which a block was read, before any wait in a queue.
func (s *source) arrivalTime(read block) time.Duration {
	now := s.el.RunningTime()
	if now == gstkit.NoTime || read.arrived.IsZero() {
		return now
	}
	s.state.lastTime = min(now, max(s.state.lastTime, now-time.Since(read.arrived)))
	return s.state.lastTime
}

func (s *source) Report(found *survey.Survey) {
	found.Unplugged = found.Unplugged || !s.connected.Load()
}
