package control

import (
	"encoding/json"
	"strings"
	"time"
)

// Kind says what a command is for.
type Kind string

// The kinds of command.
const (
	KindSetting Kind = "setting" // holds a value, which some cameras can also report
	KindReading Kind = "reading" // only reports
	KindAction  Kind = "action"  // does something once
)

// Command is one row of a camera's table. Its text is the name, the keys, then
// the arguments. With the arguments left out it is a read.
type Command struct {
	Name, Group, Help string
	Kind              Kind
	// Keys choose among several alike, such as a channel or a spot.
	Keys []Arg
	// Args are the values written.
	Args []Arg
	// Results describe the values returned. A setting that leaves them out
	// reads back its Args.
	Results []Arg
	// Examples are whole command lines.
	Examples []string

	// Read and Write talk to the camera. Either may be nil.
	Read, Write Op
	// Check refuses a write whose values (keys first) are wrong together.
	Check func(Values) error

	// Once marks a write that is not safe to repeat, so is never retried.
	Once bool
	// Destructive says what a write changes for good. Such a command must end in
	// the word "confirm".
	Destructive string
	// Disguises returns the command that a raw write amounts to, or nil, so that
	// raw bytes need the same confirmation as the command does.
	Disguises func(Values) *Command
	// Unsafe marks a write that is not destructive but should not be open to
	// everyone on a network: raw bytes, the baud rate, a write to flash.
	Unsafe bool
	// Unsaved keeps a readable setting out of settings files.
	Unsaved bool
	// ResetsSettings marks a write that replaces all of the camera's settings.
	ResetsSettings bool
	// Pixels, if set, is what a write does to the meaning of the pixels.
	Pixels PixelEffect
	// TemperatureChoices are the choices of the first argument that make the pixels temperatures.
	TemperatureChoices []string
	// ChangesItself, if set, asks whether the camera may have changed this setting
	// without a command, so that a new value is no sign of a restart.
	ChangesItself func(link Link, keys Values) bool
}

// Op carries out one side of a command. It gets the keys and then the
// arguments, already checked, and returns the results.
type Op func(link Link, values Values) (Values, error)

// Link is the line to the camera, held by one Op at a time.
type Link interface {
	// Exchange sends a request and returns the frames that answer it.
	Exchange(Request) ([][]byte, error)
	// Sleep waits, or fails if the command is cancelled or the port is lost.
	Sleep(time.Duration) error
	// SetBaud changes the host's rate.
	SetBaud(rate int) error
	// DryRun tells that there is no camera: Exchange returns no frames.
	DryRun() bool
}

// StatefulLink is a [Link] on which a protocol can keep what it learns about the
// camera from one command to the next. A session's links are stateful.
type StatefulLink interface {
	Link
	// ProtocolState is the protocol's own variable. It is nil at first.
	ProtocolState() *any
	// SuspectedRestarts grows with each lost port, lost request or other sign of a restart.
	SuspectedRestarts() uint64
}

// Request is one message to the camera, and how to know its answer.
type Request struct {
	Bytes []byte
	// Match tells whether a frame answers this request, and if that answer is a
	// refusal, why. Nil means that the camera does not answer.
	Match func(frame []byte) (mine bool, refusal error)
	// Timeout replaces the camera's usual one if it is longer.
	Timeout time.Duration
	// Quiet, if set, gathers frames until the line has been silent this long.
	Quiet time.Duration
	// Repeatable lets the session send it again when no answer comes. The
	// session sets it for every request of a command that is not Once.
	Repeatable bool
	// MayBeIgnored marks a read that not every camera knows. If the camera skips it
	// twice but answers in between and after, Exchange fails with [FaultUnknown].
	MayBeIgnored bool
	// Unless, if set, is shown the frames that have arrived since the last exchange.
	// If it returns true for one, that frame is the answer and nothing is sent. It
	// replaces the session's own wait for late replies.
	Unless func(frame []byte) bool
	// NewBaud is the rate that this request sets in the camera. The request is not
	// sent unless the port can follow. If the answer is lost but the camera is found
	// at the new rate, Exchange succeeds with no frames.
	NewBaud int
}

// Returns describes the values that a read or an action gives back.
func (c *Command) Returns() []Arg {
	if c.Results == nil && c.Read != nil {
		return c.Args
	}
	return c.Results
}

// Usage gives the command's form, such as "gain CHANNEL [LEVEL]".
func (c *Command) Usage() string {
	words := []string{c.Name}
	for _, key := range c.Keys {
		words = append(words, strings.ToUpper(key.Name))
	}
	var args []string
	for _, arg := range c.Args {
		args = append(args, arg.placeholder())
	}
	if c.Read != nil && len(args) > 0 {
		args = []string{"[" + strings.Join(args, " ") + "]"}
	}
	words = append(words, args...)
	if c.Destructive != "" {
		words = append(words, ConfirmWord)
	}
	return strings.Join(words, " ")
}

// MarshalJSON describes the command fully enough to build a control for it.
func (c *Command) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Name        string   `json:"name"`
		Help        string   `json:"help"`
		Examples    []string `json:"examples"`
		Usage       string   `json:"usage"`
		Group       string   `json:"group"`
		Kind        Kind     `json:"kind"`
		Readable    bool     `json:"readable"`
		Writable    bool     `json:"writable"`
		Repeatable  bool     `json:"repeatable"`
		Unsafe      bool     `json:"unsafe"`
		Destructive string   `json:"destructive,omitempty"`
		Keys        []Arg    `json:"keys,omitempty"`
		Args        []Arg    `json:"args,omitempty"`
		Results     []Arg    `json:"results,omitempty"`
	}{
		c.Name, c.Help, c.Examples, c.Usage(), c.Group, c.Kind,
		c.Read != nil, c.Write != nil, !c.Once, c.Unsafe || c.Destructive != "",
		c.Destructive, c.Keys, c.Args, c.Returns(),
	})
}
