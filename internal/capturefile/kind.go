package capturefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/camtap/camtap/internal/netaddress"
)

// Kind is what an input's location names.
type Kind int

// The kinds. Only a Regular file can be read twice.
const (
	Regular Kind = iota
	Pipe
	StandardInput
	Device
	UDP
	TCP
)

// KindOf looks at a location without opening it.
func KindOf(location string) (Kind, error) {
	switch scheme := netaddress.Scheme(location); {
	case location == "-":
		return StandardInput, nil
	case scheme != "":
		if _, err := netaddress.Parse(location); scheme == "tcp" || err != nil {
			return TCP, err
		}
		return UDP, nil
	}
	path, _ := SplitSignals(location)
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return 0, fmt.Errorf("cannot open %s: %w", path, errors.Unwrap(err))
	case info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) != 0: // /dev/stdin can be either
		return Pipe, nil
	case info.Mode()&fs.ModeCharDevice != 0:
		return Device, nil
	case info.IsDir():
		return 0, fmt.Errorf("%s is a folder, not a capture", path)
	}
	return Regular, nil
}
