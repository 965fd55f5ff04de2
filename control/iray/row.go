package iray

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// The one byte that answers a plain write.
const (
	writeFailed = 0x00
	writeDone   = 0x01
)

// row is one command: what users see of it, and its bytes. Both the host's and
// the camera's end of the protocol are built from it.
type row struct {
	name, help string
	word       word
	// key follows the first field of both requests, and starts a read's reply.
	key         layout
	write, read layout
	// returns is the reply's values. A setting that leaves it out reads back
	// what follows the first field of write.
	returns layout
	// examples add to those that follow from the form.
	examples []string

	action, once, unsafe bool
	resetsSettings       bool
	// hidden keeps a row from users; the camera's end still knows it.
	hidden             bool
	destructive        string
	check              func(control.Values) error
	pixels             control.PixelEffect
	temperatureChoices []string
	unit               unitRule
	// timeout is for a command that takes the core longer than usual.
	timeout time.Duration
	// otherReply is a second word that the reply may carry.
	otherReply word
	// then runs after a successful write.
	then func(control.Link, control.Values) error

	command *control.Command
}

// group is a heading in a table.
type group struct {
	name string
	rows []row
}

func newCamera(name, title string, watch control.WatchRules, groups ...group) *control.Camera {
	camera := &control.Camera{
		Name:        name,
		Title:       title,
		Baud:        115200,
		Timeout:     time.Second,
		SilenceHint: "a core is silent for up to 12 s after power-on",
		Split:       splitReplies,
		Watch:       watch,
	}
	var rows device
	for _, g := range groups {
		for _, r := range g.rows {
			r.build(g.name)
			rows = append(rows, &r)
			if !r.hidden {
				camera.Commands = append(camera.Commands, r.command)
			}
		}
	}
	camera.Commands = append(camera.Commands, rawCommand(rows))
	camera.Device = rows
	for _, r := range []row{serialNumber, partNumber} {
		camera.Probes = append(camera.Probes, r.request(r.read, nil, nil))
	}
	return camera
}

func (r *row) build(group string) {
	c := &control.Command{
		Name: r.name, Group: group, Help: r.help, Kind: control.KindSetting,
		Keys: r.key.args(), Args: r.write.args(), Results: r.returns.args(),
		Check: r.check, Once: r.once, Unsafe: r.unsafe, Destructive: r.destructive, ResetsSettings: r.resetsSettings,
		Pixels: r.pixels, TemperatureChoices: r.temperatureChoices,
	}
	if r.returns == nil && r.read != nil {
		r.returns = r.write[1:]
	}
	if r.read != nil {
		r.read = slices.Concat(r.read[:1], r.key, r.read[1:])
		c.Read = r.inCelsius(r.runRead)
	}
	switch {
	case r.write == nil:
		c.Kind = control.KindReading
	case r.action || len(c.Args) == 0:
		c.Kind = control.KindAction
	}
	if r.write != nil {
		r.write = slices.Concat(r.write[:1], r.key, r.write[1:])
		c.Write = r.inCelsius(func(link control.Link, values control.Values) (control.Values, error) {
			results, err := r.runWrite(link, values)
			r.noteWrite(link, values, err)
			return results, err
		})
	}
	keys := ""
	if r.key != nil {
		keys = "1"
	}
	c.Examples = slices.Concat(r.examples, table.Examples(c, keys))
	r.command = c
}

// request builds a request whose reply must start with echo, if it has values.
func (r *row) request(form layout, values control.Values, echo []byte) control.Request {
	return control.Request{
		Bytes:   buildFrame(requestStart, append(r.word.bytes(), form.encode(values)...)),
		Timeout: r.timeout,
		Match: func(frame []byte) (bool, error) {
			if refusal := refusalOf(frame); refusal != nil {
				return true, refusal
			}
			payload, ok := r.payload(frame)
			return ok && (len(payload) <= 1 || bytes.HasPrefix(payload, echo)), nil
		},
	}
}

func (r *row) payload(frame []byte) ([]byte, bool) {
	if r.otherReply != 0 {
		return payloadOf(frame, r.word, r.otherReply)
	}
	return payloadOf(frame, r.word)
}

func (r *row) runRead(link control.Link, keys control.Values) (control.Values, error) {
	frames, err := link.Exchange(r.request(r.read, keys, r.key.encode(keys)))
	if err != nil || link.DryRun() {
		return nil, err
	}
	values, err := r.decode(frames[0], slices.Concat(r.key, r.returns))
	if err != nil {
		return nil, err
	}
	return values[len(keys):], nil
}

func (r *row) runWrite(link control.Link, values control.Values) (control.Values, error) {
	frames, err := link.Exchange(withBaudChange(r.request(r.write, values, nil), control.Call{Command: r.command, Values: values}))
	if err != nil {
		return nil, err
	}
	var results control.Values
	if len(frames) > 0 {
		if results, err = r.decode(frames[0], r.writeReply()); err != nil {
			return nil, err
		}
	}
	if r.then != nil {
		err = r.then(link, values)
	}
	return results, err
}

func (r *row) writeReply() layout {
	if r.read == nil && r.returns != nil {
		return r.returns
	}
	return layout{op(writeDone)}
}

func (r *row) decode(frame []byte, form layout) (control.Values, error) {
	payload, _ := r.payload(frame)
	if values, ok := form.decode(payload); ok {
		return values, nil
	}
	if bytes.Equal(payload, []byte{writeFailed}) {
		return nil, control.FaultFailed
	}
	return nil, fmt.Errorf("the reply %s does not have the form that the manual gives; is the model right?", control.Hex(frame))
}
