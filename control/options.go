package control

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// Defaults for the zero fields of [Options].
const (
	DefaultQueueLength    = 64
	DefaultAttempts       = 2
	DefaultPollInterval   = time.Second
	DefaultReopenInterval = 250 * time.Millisecond
)

// Options set up a [Session]. Only Port or Open is needed.
//
// The callbacks run on the session's goroutines. They must return soon, and
// must not call Do, Run or Close.
type Options struct {
	// Port is the serial device, or tcp://HOST:PORT for a serial server. With Open
	// set, it only names the line in errors.
	Port string
	// Open replaces the serial port with any other line.
	Open Opener
	// Baud and Timeout replace the camera's own.
	Baud    int
	Timeout time.Duration
	// Attempts is how often a request that is safe to repeat is sent.
	Attempts int
	// QueueLength is how many commands may wait.
	QueueLength int
	// WaitForPort treats a port that will not open at first as unplugged.
	WaitForPort bool
	// ReopenInterval is the pause between attempts to open a lost port.
	ReopenInterval time.Duration

	// Startup runs before any other command. While the camera is silent, as it is
	// after power-on, it is tried again. When the port has been lost or the camera
	// has restarted, it runs again without the commands that change the camera for
	// good.
	Startup []Call
	// Assumed are settings that the camera is known to power on with. They give the
	// first [Session.Pixels], are never sent, and count until a command or a factory reset replaces them.
	Assumed []Call
	// KeepSettings remembers the settings made after the start, to send them again.
	// The video source and interface are remembered without it too.
	KeepSettings bool
	// Watch looks for a camera that restarts while its port stays open, by the
	// camera's [WatchRules]. It sends reads of its own, twice in each Timeout, and
	// implies KeepSettings.
	Watch bool
	// Poll lists reads to make every PollInterval.
	Poll         []Call
	PollInterval time.Duration

	// OnOpen runs each time the port opens, before Startup. If it fails, the
	// port counts as lost.
	OnOpen func(Link) error
	// OpenSettings are the settings that OnOpen makes. They are sent again when the
	// camera needs its settings but the port has stayed open.
	OpenSettings []Call
	// OnClose has a moment to send its last requests when the session is closed.
	OnClose func(Link)
	// OnBytes gets every byte received, in order, on the reading goroutine. The
	// slice is reused afterwards.
	OnBytes func([]byte)
	// OnState hears that the port has opened, before any of its bytes, or why it
	// is lost, after the last of them.
	OnState func(connected bool, cause error)
	// OnStartup gets the outcome of each start-up command, and of each setting that is restored.
	OnStartup func(Call, Result, error)
	// OnRestart hears that the camera may have lost its settings, once they have been sent again.
	OnRestart func(Restart)
	// OnReading gets polled values and unasked reports.
	OnReading func(Reading)
	// OnWarning hears of trouble that no command is waiting to be told about.
	OnWarning func(error)
	// OnTrace sees each request sent, and each frame or run of noise received.
	OnTrace func(Direction, []byte)
}

// Direction says what traced bytes are.
type Direction string

// The directions of a trace.
const (
	Sent     Direction = ">"
	Received Direction = "<"
	Noise    Direction = "?"
)

func (o *Options) complete(camera *Camera) error {
	if o.Open == nil {
		if o.Port == "" {
			return errors.New("no serial port is given")
		}
		if err := CheckPort(o.Port); err != nil {
			return err
		}
		o.Open = Serial(o.Port)
	}
	if isNetworkPort(o.Port) && o.Baud > 0 && o.Baud != camera.Baud {
		o.warn(fmt.Errorf("camtap cannot set the rate of %s: set the serial server to %d baud", o.Port, o.Baud))
	}
	if o.Baud < 0 || o.Timeout < 0 || o.Attempts < 0 || o.QueueLength < 0 || o.PollInterval < 0 || o.ReopenInterval < 0 {
		return errors.New("a baud rate, time or count is negative")
	}
	o.KeepSettings = o.KeepSettings || o.Watch
	o.Port = cmp.Or(o.Port, "the camera's port")
	o.Baud = cmp.Or(o.Baud, camera.Baud)
	o.Timeout = cmp.Or(o.Timeout, camera.Timeout, time.Second)
	o.Attempts = cmp.Or(o.Attempts, DefaultAttempts)
	o.QueueLength = cmp.Or(o.QueueLength, DefaultQueueLength)
	o.PollInterval = cmp.Or(o.PollInterval, DefaultPollInterval)
	o.ReopenInterval = cmp.Or(o.ReopenInterval, DefaultReopenInterval)
	for _, call := range o.Startup {
		if err := call.CheckConfirmed(); err != nil {
			return err
		}
	}
	for _, call := range o.Poll {
		if !call.Read {
			return Invalid(fmt.Errorf("%q cannot be polled: it reads nothing", call))
		}
	}
	return nil
}

func (o *Options) warn(err error) {
	if o.OnWarning != nil {
		_ = catchPanic(func() error { o.OnWarning(err); return nil })
	}
}

// notify runs a callback, and reports a panic in it as a warning.
func (o *Options) notify(callback func()) {
	if err := catchPanic(func() error { callback(); return nil }); err != nil {
		o.warn(err)
	}
}

func (o *Options) trace(direction Direction, data []byte) {
	if o.OnTrace != nil && len(data) > 0 {
		o.OnTrace(direction, data)
	}
}
