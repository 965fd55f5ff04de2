package sd16b

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/control/internal/table"
	packets "github.com/camtap/camtap/wire/sd16b"
)

func parseHex(text string) ([]byte, error) {
	data, err := table.ParseHex(text)
	if err == nil && len(data) == 0 {
		err = errors.New("no bytes are given")
	}
	return data, err
}

// rawPacket admits exactly one packet, so that what it amounts to is known before it is sent.
func rawPacket(values control.Values) ([]byte, error) {
	data, err := parseHex(values[0].Text)
	switch {
	case err != nil:
		return nil, err
	case bytes.HasPrefix(data, []byte{0xAA, 0x55}):
		if len(unpack(data).Raw) != len(data) {
			return nil, errors.New("bytes that begin with AA 55 must be one whole packet, with its length right and 0D 0A at the end")
		}
		return data, nil
	case len(data)-1 > packets.MaxData:
		return nil, fmt.Errorf("a packet holds at most %d bytes of data", packets.MaxData)
	}
	return packets.AppendRequest(nil, packets.Command(data[0]), data[1:]), nil
}

func checkRaw(values control.Values) error {
	_, err := rawPacket(values)
	return err
}

func writeRaw(link control.Link, values control.Values) (control.Values, error) {
	packet, err := rawPacket(values)
	if err != nil {
		return nil, err
	}
	return nil, send(link, packet)
}

// equivalentCommand goes by the command byte alone: odd data must not spare a packet its confirmation.
func (t *commandTable) equivalentCommand(values control.Values) *control.Command {
	request, err := rawPacket(values)
	if err != nil {
		return nil
	}
	code := unpack(request).Command
	for _, command := range t.commands {
		if packet, ok := t.layouts[command]; ok && packet.code == code {
			return command
		}
	}
	return nil
}
