// Package loss holds the events by which a source tells a parser that bytes are missing.
package loss

import "github.com/camtap/camtap/elements/internal/gstkit"

const (
	eventName      = "camtap-loss"
	resumptionName = "camtap-resume"
)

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

// Resumption says that the next buffer, though marked Discont, is not the start of a capture, as
// bytes were dropped in a pause. It begins at this offset in its capture; -1 if that is not known.
func Resumption(offset int64) gstkit.Structure {
	return gstkit.NewStructure(resumptionName, "offset", offset)
}

// ResumesAt reads an event, if it is one that Resumption describes.
func ResumesAt(event gstkit.Event) (offset int64, isResumption bool) {
	if !event.Is(resumptionName) {
		return 0, false
	}
	offset, _ = event.Structure().Int("offset")
	return offset, true
}

// RestOfWord returns the bytes from such an offset to the start of the next word.
func RestOfWord(offset int64, wordBytes int) int {
	return (wordBytes - int(max(0, offset)%int64(wordBytes))) % wordBytes
}
