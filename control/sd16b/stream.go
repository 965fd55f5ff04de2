package sd16b

import (
	"cmp"
	"io"
	"sync"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/sd16b/spi"
)

// DefaultStallLimit is well beyond the pause for the shutter.
const DefaultStallLimit = 5 * time.Second

// stopTime lets the frame under way end.
const stopTime = 100 * time.Millisecond

// Stream says how to run the camera's video.
type Stream struct {
	// Grey asks for grey levels in place of temperatures.
	Grey bool
	// SPI, if set, carries the video; the serial port then runs at ControlBaud.
	SPI *spi.Config
	// StallLimit is how long a started camera may send no video before its port is reopened and it is
	// started again, as it must be after a power cut. Zero means DefaultStallLimit.
	StallLimit time.Duration
}

// Open starts a streaming session: [control.Open] with [Stream.Camera] and [Stream.Configure].
func (s Stream) Open(options control.Options) (*control.Session, error) {
	s.Configure(&options)
	return control.Open(s.Camera(), options)
}

// Camera returns the table for a streaming session, in which a reading leaves a stopped camera stopped.
func (Stream) Camera() *control.Camera { return streamingCamera() }

var streamingCamera = sync.OnceValue(func() *control.Camera {
	camera := newCamera(awaitOnly, checkRunning)
	camera.Watch = control.WatchRules{SwitchesReports: switchesVideo} // The line watches the video itself.
	return camera
})

// Configure makes a session start the camera each time the port opens, and stop it at the end; it takes over OnOpen
// and OnClose. OnBytes then gets the video from either link, ready for a decoder from package wire/sd16b, and
// OnState tells whether the camera is sending, not merely whether the port is open. OnRestart waits for the video.
func (s Stream) Configure(options *control.Options) {
	open := options.Open
	if open == nil && options.Port != "" {
		open = control.Serial(options.Port)
	}
	if s.SPI != nil {
		options.Baud = cmp.Or(options.Baud, ControlBaud)
	}
	if open != nil {
		options.Open = func(baud int) (io.ReadWriteCloser, error) { return s.openLine(open, baud) }
	}
	options.OnOpen = s.start
	options.OnClose = func(link control.Link) { _ = send(link, stopPacket.encode()) } // the port may be gone
	source, _ := s.Camera().Parse("video-source " + s.sourceName())
	options.OpenSettings, options.Watch = []control.Call{source}, true
	reporter := &stateReporter{onState: options.OnState, onBytes: options.OnBytes, onRestart: options.OnRestart}
	options.OnState, options.OnBytes, options.OnRestart = reporter.portChanged, reporter.received, reporter.restored
}

func (s Stream) sourceName() string {
	if s.Grey {
		return "grey"
	}
	return "temperature"
}

// start does not wait for an answer: the line watches for the video itself.
func (s Stream) start(link control.Link) error {
	stopOrReset, pause := stopPacket, stopTime
	if s.SPI != nil {
		// Noise on SPI_SCK at power-on can leave the camera's bits out of step until it is reset.
		stopOrReset, pause = resetPacket, bootTime
	}
	if err := send(link, stopOrReset.encode()); err != nil {
		return err
	}
	if err := link.Sleep(pause); err != nil {
		return err
	}
	source := sourcePacket.encode(on)
	if s.Grey {
		source = sourcePacket.encode(off)
	}
	return send(link, startPacket.encode(), source)
}
