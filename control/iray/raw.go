package iray

import (
	"bytes"
	"fmt"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

func rawCommand(rows device) *control.Command {
	reply := control.Text("reply", 0)
	return &control.Command{
		Name: "raw", Group: "port", Kind: control.KindAction, Once: true, Unsafe: true,
		Help: "Send hexadecimal bytes and show the reply. A frame that starts with AA goes as it is; " +
			"anything else is the command word, operation and arguments, and is framed for you.",
		Args:     []control.Arg{control.Text("bytes", 0)},
		Results:  []control.Arg{reply},
		Examples: []string{"raw 01 C3 00", "raw AA 04 01 C3 00 72 EB AA"},
		Check: func(v control.Values) error {
			_, err := rawFrame(v[0].Text)
			return err
		},
		Disguises: func(v control.Values) *control.Command {
			frame, _ := rawFrame(v[0].Text)
			return rows.commandIn(frame)
		},
		Write: func(link control.Link, v control.Values) (control.Values, error) {
			request, err := rawFrame(v[0].Text)
			if err != nil {
				return nil, err
			}
			actual, _ := rows.Decode(request)
			frames, err := link.Exchange(withBaudChange(rows.rawRequest(request), actual))
			rows.noteRaw(link, request, err)
			if err != nil || len(frames) == 0 {
				return nil, err
			}
			return control.Values{reply.OfText(control.Hex(frames[0]))}, nil
		},
	}
}

func rawFrame(text string) ([]byte, error) {
	data, err := table.ParseHex(text)
	switch {
	case err != nil:
		return nil, err
	case len(data) < minLength-1 || len(data) > maxBody:
		return nil, fmt.Errorf("it takes %d to %d bytes, not %d", minLength-1, maxBody, len(data))
	case data[0] != requestStart:
		return buildFrame(requestStart, data), nil
	case len(data) > int(data[1])+uncounted:
		return nil, fmt.Errorf("the frame's length byte makes it %d bytes, but %d are given; send one frame at a time",
			int(data[1])+uncounted, len(data))
	default:
		return data, nil
	}
}

// rawRequest takes any reply, unless the session acts on the outcome: then only
// the command's own acknowledgement is a success.
func (d device) rawRequest(frame []byte) control.Request {
	call, err := d.Decode(frame)
	r := d.rowOf(call)
	if err != nil || call.Read || r.pixels == 0 && r.word != temperatureUnit.word {
		return control.Request{Bytes: frame, Match: func(reply []byte) (bool, error) {
			return reply[0] == replyStart, refusalOf(reply)
		}}
	}
	request := r.request(r.write, call.Values, nil)
	match := request.Match
	request.Match = func(reply []byte) (bool, error) {
		mine, refusal := match(reply)
		if mine && refusal == nil {
			_, refusal = r.decode(reply, r.writeReply())
		}
		return mine, refusal
	}
	return request
}

// noteRaw is noteWrite for raw bytes.
func (d device) noteRaw(link control.Link, frame []byte, outcome error) {
	const readOperation = 0
	call, _ := d.Decode(frame)
	if r := d.rowOf(call); r != nil && bodyOf(frame)[2] != readOperation {
		r.noteWrite(link, call.Values, outcome)
	}
}

// commandIn returns the command that a frame may amount to. One that the table cannot
// decode is judged by its word alone, if that is destructive or affects the pixels.
func (d device) commandIn(frame []byte) *control.Command {
	if call, err := d.Decode(frame); err == nil {
		return call.Command
	}
	for _, r := range d {
		if r.destructive != "" && bytes.Contains(frame, r.word.bytes()) {
			return r.command
		}
	}
	for _, r := range d {
		if r.pixels != 0 && bytes.Contains(frame, r.word.bytes()) {
			return r.command
		}
	}
	return nil
}
