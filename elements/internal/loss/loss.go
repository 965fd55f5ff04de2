// Package loss holds the event by which a source tells a parser that bytes are missing.
package loss

import "github.com/camtap/camtap/elements/internal/gstkit"

const eventName = "camtap-loss"

// Event says that this many bytes are missing before the next buffer; zero if their number is not known.
func Event(bytes int64) gstkit.Structure {
	return gstkit.NewStructure(eventName, "bytes", uint64(bytes))
}

// Bytes reads an event, if it is one that Event describes.
func Bytes(event gstkit.Event) (bytes int64, isLoss bool) {
	if !event.Is(eventName) {
		return 0, false
	}
	bytes, _ = event.Structure().Int("bytes")
	return max(0, bytes), true
}
