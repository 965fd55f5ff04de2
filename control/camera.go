package control

import (
	"iter"
	"time"
)

// Camera is one model: its command table and the rules of its line. Treat it as
// read-only; copy it to change a field.
type Camera struct {
	// Name is what users type, such as "micro3". Title is the maker's name for it.
	Name, Title string
	// Baud is the rate the camera leaves the factory with.
	Baud int
	// Timeout is how long an ordinary request waits for its reply.
	Timeout time.Duration
	// SilenceHint adds this model's own likely causes to a timeout error.
	SilenceHint string
	// Commands is the table, in the order in which settings are best applied.
	Commands []*Command
	// CentreReading names the reading that gives the temperature at the centre in °C,
	// then its x and y. It is empty if there is none.
	CentreReading string

	// Split cuts what the camera sends into frames. Nil means nothing is read.
	Split SplitFunc
	// Report decodes a frame that the camera sends unasked. It may be nil.
	Report func(frame []byte) (Reading, bool)
	// CarriesVideo keeps the bytes between frames out of traces.
	CarriesVideo bool
	// Probes are harmless requests whose answers never change. A camera answers
	// in order, so a probe's answer shows that no late reply is still to come.
	Probes []Request
	// Watch says how to see that the camera has restarted.
	Watch WatchRules

	// WithID gives the same model at another bus address. It is nil for a
	// protocol without addresses.
	WithID func(id byte) *Camera
	// Device is the camera's end of the protocol, for simulators. It may be nil.
	Device Device
}

// SplitFunc finds the first frame in data. It returns how many bytes are dealt
// with and, if those end in a frame, that frame. Returning 0 asks for more data.
type SplitFunc func(data []byte) (advance int, frame []byte)

// Lookup returns the command with exactly this name, or nil.
func (c *Camera) Lookup(name string) *Command {
	for _, command := range c.Commands {
		if command.Name == name {
			return command
		}
	}
	return nil
}

// Groups yields each group's name and commands, in the order of the table.
func (c *Camera) Groups() iter.Seq2[string, []*Command] {
	return func(yield func(string, []*Command) bool) {
		var names []string
		groups := map[string][]*Command{}
		for _, command := range c.Commands {
			if groups[command.Group] == nil {
				names = append(names, command.Group)
			}
			groups[command.Group] = append(groups[command.Group], command)
		}
		for _, name := range names {
			if !yield(name, groups[name]) {
				return
			}
		}
	}
}

// Device is a protocol seen from the camera, built from the same table rows.
type Device interface {
	// Split cuts what the host sends into requests, damaged ones included.
	Split(data []byte) (advance int, frame []byte)
	// Decode names the command that a request stands for, or returns a [Fault].
	// Where one command sends several requests, each decodes to its own row.
	Decode(frame []byte) (Call, error)
	// Answer builds the reply to a call, or nil if the camera gives none. Values
	// are the command's results in order, without its keys: a number in the
	// user's unit, a string (text or the name of a choice), or a [Value].
	Answer(call Call, values ...any) ([]byte, error)
	// Refuse builds the camera's error reply to a call, which may be the zero
	// Call, or nil if the camera gives none.
	Refuse(call Call, fault Fault) []byte
}

// Fault is a camera's reason for refusing a request.
type Fault string

// The faults that the manuals list.
const (
	FaultUnknown   Fault = "it does not know the command"
	FaultParameter Fault = "it does not accept the value"
	FaultFailed    Fault = "the command failed"
	FaultChecksum  Fault = "the request arrived with a bad checksum"
	FaultHeader    Fault = "the request arrived with a bad header"
	FaultTimeout   Fault = "the request arrived incomplete"
)

func (f Fault) Error() string { return "the camera refused: " + string(f) }

// Garbled tells whether the request was damaged on its way, and so did nothing.
func (f Fault) Garbled() bool {
	return f == FaultChecksum || f == FaultHeader || f == FaultTimeout
}
