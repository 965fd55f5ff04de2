package sd16b

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	packets "github.com/camtap/camtap/wire/sd16b"
)

// writeLimit is shorter than the session's own.
const writeLimit = 500 * time.Millisecond

// line is the port of a streaming session. It follows the requests that pass through it, whoever made them, to
// know when video is due; it fails if none comes, and the session then opens another.
type line struct {
	port       io.ReadWriteCloser
	video      io.Reader    // the port, or spi
	spi        *spiReceiver // nil if the port carries the video
	stallLimit time.Duration
	stalled    error // what a stall is reported as
	close      func() error

	ready []byte // let through by the start filter, and not yet read

	mu          sync.Mutex
	startFilter startFilter
	watchdog    *time.Timer
	running     bool // video is due
	failure     error
}

func (s Stream) openLine(open control.Opener, baud int) (io.ReadWriteCloser, error) {
	port, err := open(baud)
	if err != nil {
		return nil, err
	}
	l := &line{port: port, video: port, stallLimit: cmp.Or(s.StallLimit, DefaultStallLimit)}
	l.startFilter.grey = s.Grey
	l.stalled = fmt.Errorf("no video for %v at %d baud: check that the camera has power and that TX and RX "+
		"are not swapped; %s", l.stallLimit, baud, silenceHint)
	l.close = sync.OnceValue(port.Close)
	if s.SPI != nil {
		if l.spi, err = receiveSPI(*s.SPI, port); err != nil {
			return nil, errors.Join(err, port.Close())
		}
		l.video, l.close = l.spi, sync.OnceValue(l.spi.close)
		l.stalled = fmt.Errorf("no video on %s for %v after a start at %d baud: check that the camera has power, "+
			"that SPI_NSS is high and that SPI_INT is on %s", s.SPI.Device, l.stallLimit, baud, s.SPI.Interrupt)
	}
	l.watchdog = time.AfterFunc(l.stallLimit, l.closeAfterStall)
	l.watchdog.Stop()
	return l, nil
}

func (l *line) closeAfterStall() {
	l.mu.Lock()
	l.failure = l.stalled
	l.mu.Unlock()
	_ = l.close() // the session's own Close gets the same error
}

func (l *line) Read(p []byte) (int, error) {
	for len(l.ready) == 0 {
		n, err := l.video.Read(p)
		l.mu.Lock()
		wasPassing, gotVideo := l.startFilter.passing, n > 0
		if !wasPassing {
			l.ready, gotVideo = l.startFilter.filter(p[:n])
		}
		if gotVideo && l.running {
			l.watchdog.Reset(l.stallLimit)
		}
		err = cmp.Or(l.failure, err)
		l.mu.Unlock()
		if wasPassing {
			return n, err
		}
		if err != nil {
			return 0, err
		}
	}
	n := copy(p, l.ready)
	l.ready = l.ready[n:]
	return n, nil
}

func (l *line) Write(request []byte) (int, error) {
	if packet := unpack(request); len(packet.Data) > 0 && packet.CRCValid() {
		l.noteCommand(packet.Command, packet.Data[0] == on)
	}
	// Left to itself, the session would close a port that takes no bytes, and the video with it.
	if port, ok := l.port.(interface{ SetWriteDeadline(time.Time) error }); ok {
		_ = port.SetWriteDeadline(time.Now().Add(writeLimit))
	}
	return l.port.Write(request)
}

func (l *line) noteCommand(code packets.Command, switchedOn bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case code == codeRun && switchedOn:
		l.running, l.startFilter.cameraStarted = true, true
		l.watchdog.Reset(l.stallLimit)
		if l.spi != nil {
			l.spi.bus.Resume()
		}
	case code == codeRun, code == codeFirmwareBegin: // Reopening the port would break an upgrade off.
		l.running = false
		l.watchdog.Stop()
	case code == codeSource:
		l.startFilter.grey = !switchedOn
	case code == codeReset && l.spi != nil:
		l.spi.bus.Pause()
	}
}

func (l *line) Close() error {
	l.mu.Lock()
	l.running = false
	l.watchdog.Stop()
	l.mu.Unlock()
	return l.close()
}

// SetBaud implements [control.BaudPort].
func (l *line) SetBaud(rate int) error {
	if port, ok := l.port.(control.BaudPort); ok {
		return port.SetBaud(rate)
	}
	return nil
}

// Baud implements [control.BaudPort].
func (l *line) Baud() (int, error) {
	if port, ok := l.port.(control.BaudPort); ok {
		return port.Baud()
	}
	return 0, errors.ErrUnsupported
}
