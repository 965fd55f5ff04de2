package iray

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
)

// device is a model's rows, read from the camera's end of the line.
type device []*row

func (device) Split(data []byte) (advance int, frame []byte) {
	switch {
	case len(data) == 0:
		return 0, nil
	case data[0] != requestStart: // one bad header for the whole run
		if advance = bytes.IndexByte(data, requestStart); advance < 0 {
			advance = len(data)
		}
	case len(data) < 2:
		return 0, nil
	case data[1] < minLength || data[1] == requestStart:
		advance = 1 // the last byte of a damaged frame, not a start
	default:
		if advance = int(data[1]) + uncounted; advance > len(data) {
			return 0, nil
		}
	}
	return advance, data[:advance]
}

func (d device) Decode(frame []byte) (control.Call, error) {
	body := bodyOf(frame)
	if body == nil || frame[0] != requestStart {
		return control.Call{}, control.FaultHeader
	}
	if !isValidFrame(frame) {
		return control.Call{}, control.FaultChecksum
	}
	nearest, fault := control.Call{}, control.FaultUnknown
	for _, r := range d {
		rest, ok := bytes.CutPrefix(body, r.word.bytes())
		if !ok {
			continue
		}
		for i, form := range []layout{r.read, r.write} {
			if values, ok := form.decode(rest); ok && form != nil && r.allows(form.args(), values) {
				return control.Call{Command: r.command, Read: i == 0, Values: values}, nil
			}
		}
		nearest, fault = control.Call{Command: r.command}, control.FaultParameter
	}
	return nearest, fault
}

func (d device) Answer(call control.Call, given ...any) ([]byte, error) {
	r := d.rowOf(call)
	if r == nil {
		return nil, errors.New("the call is not one that this model's Decode gave")
	}
	prefix, form := r.word.replyPrefix(), r.writeReply()
	if call.Read {
		prefix, form = append(prefix, r.key.encode(call.Values)...), r.returns
	} else if r.otherReply != 0 {
		prefix = r.otherReply.replyPrefix()
	}
	values, err := table.Values(form.args(), given)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.name, err)
	}
	return buildFrame(replyStart, append(prefix, form.encode(values)...)), nil
}

func (d device) Refuse(call control.Call, fault control.Fault) []byte {
	for code, known := range faults {
		if known == fault {
			return buildFrame(replyStart, append(errorWord.replyPrefix(), code))
		}
	}
	if r := d.rowOf(call); r != nil {
		return buildFrame(replyStart, append(r.word.replyPrefix(), writeFailed))
	}
	return d.Refuse(call, control.FaultUnknown)
}

func (d device) rowOf(call control.Call) *row {
	if i := slices.IndexFunc(d, func(r *row) bool { return r.command == call.Command }); i >= 0 {
		return d[i]
	}
	return nil
}
