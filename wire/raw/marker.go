package raw

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/camtap/camtap/wire"
)

// maxMarker is the longest marker, in bytes.
const maxMarker = 64

// anyByte stands, in a marker's text, for a byte that changes, such as a frame counter's.
const anyByte = "??"

// Marker is the bytes that start each frame. The zero value is no marker.
type Marker struct {
	value, mask []byte
	// The longest run of fixed bytes, which is what a search looks for.
	runStart, runEnd int
}

// ParseMarker reads bytes in hex, in the order that they arrive, such as "AA55" or "AA 55 ?? 0D".
func ParseMarker(text string) (Marker, error) {
	digits := strings.NewReplacer(" ", "", ",", "", ":", "", "-", "", "0x", "").Replace(strings.ToLower(text))
	var m Marker
	for start := 0; digits != ""; {
		pair := digits[:min(2, len(digits))]
		digits = digits[len(pair):]
		if pair == anyByte {
			m.value, m.mask = append(m.value, 0), append(m.mask, 0)
			start = m.Len()
			continue
		}
		value, err := hex.DecodeString(pair)
		if err != nil {
			return Marker{}, fmt.Errorf("%w: the marker %q is not bytes in hex, such as AA55 or AA55??0D", wire.ErrConfig, text)
		}
		if m.value, m.mask = append(m.value, value[0]), append(m.mask, 0xFF); m.Len()-start > m.runEnd-m.runStart {
			m.runStart, m.runEnd = start, m.Len()
		}
	}
	if m.Len() > maxMarker || m.Len() > 0 && m.runEnd == 0 {
		return Marker{}, fmt.Errorf("%w: a marker has up to %d bytes, of which at least one is not ??", wire.ErrConfig, maxMarker)
	}
	return m, nil
}

// Len returns the marker's length in bytes.
func (m Marker) Len() int { return len(m.value) }

// String returns the text that ParseMarker reads.
func (m Marker) String() string {
	var text strings.Builder
	for i, value := range m.value {
		if m.mask[i] == 0 {
			text.WriteString(anyByte)
		} else {
			fmt.Fprintf(&text, "%02X", value)
		}
	}
	return text.String()
}

// starts reports whether buf agrees with the marker for as far as both go.
func (m Marker) starts(buf []byte) bool {
	for i := range min(len(buf), m.Len()) {
		if buf[i]&m.mask[i] != m.value[i] {
			return false
		}
	}
	return true
}

// index returns the place of the first whole marker in buf, or -1.
func (m Marker) index(buf []byte) int {
	for at := 0; at+m.Len() <= len(buf); at++ {
		i := bytes.Index(buf[at+m.runStart:len(buf)-(m.Len()-m.runEnd)], m.value[m.runStart:m.runEnd])
		if i < 0 {
			break
		}
		if at += i; m.starts(buf[at:]) {
			return at
		}
	}
	return -1
}
