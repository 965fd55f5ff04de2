// Package commands carries camera commands through a pipeline. It holds the
// structures of the events and messages, and the [Runner] with which the element
// that owns a camera's port carries commands out.
package commands

import (
	"strings"
	"sync/atomic"

	"github.com/camtap/camtap/control"
	"github.com/camtap/camtap/elements/internal/gstkit"
)

// The names of the events and messages.
const (
	// Command travels upstream: command, id, and startup for one that a restarted camera needs again.
	Command = "camtap-command"
	// Reply goes on the bus and downstream: id, command, ok, and then either
	// error, or text, confirmed and any value, unit and values.
	Reply = "camtap-reply"
	// Reading is a polled or unasked value: name, text, value, unit, values.
	Reading = "camtap-reading"
	// Centroid is the horizon sensor's report: x, y.
	Centroid = "camtap-centroid"
	// Connection tells that the port has opened or is lost: connected, and then
	// either again (it had been lost or missing) or error.
	Connection = "camtap-connection"
	// Restart goes on the bus and downstream when the camera may have lost its
	// settings and has been sent them again: cause, commands, ok, text.
	Restart = "camtap-restart"
)

// firstOwnID keeps the ids that elements choose clear of an application's.
const firstOwnID = 1 << 31

var ownIDs atomic.Uint32

// NewID returns an id that no other element in this process is using.
func NewID() uint { return uint(ownIDs.Add(1) | firstOwnID) }

// NewCommand builds the event for a command line, with a new id.
func NewCommand(line string) (event gstkit.Structure, id uint) {
	id = NewID()
	return gstkit.NewStructure(Command, "command", line, "id", id), id
}

// NewPoll builds the event for a read whose outcome is a [Reading], not a [Reply].
func NewPoll(line string) gstkit.Structure {
	return gstkit.NewStructure(Command, "command", line, "poll", true)
}

// ID returns the id of a command or a reply, or 0 if it has none.
func ID(s gstkit.Structure) uint {
	id, _ := s.Int("id")
	return uint(uint32(id))
}

// NewReply builds the reply to a command.
func NewReply(id uint, line string, result control.Result, err error) gstkit.Structure {
	reply := gstkit.NewStructure(Reply, "id", id, "command", validText(line), "ok", err == nil)
	if err != nil {
		return reply.With("error", validText(err.Error()))
	}
	return withValues(reply.With("text", result.String(), "confirmed", result.Confirmed), result.Values)
}

func newRestart(restart control.Restart) gstkit.Structure {
	return gstkit.NewStructure(Restart, "cause", validText(restart.Cause), "commands", strings.Join(restart.Sent, "; "),
		"ok", len(restart.Failed) == 0, "text", validText(restart.String()))
}

func newReading(reading control.Reading) gstkit.Structure {
	if reading.Name == "centroid" && len(reading.Values) == 2 {
		return gstkit.NewStructure(Centroid, "x", reading.Values[0].Number, "y", reading.Values[1].Number)
	}
	return withValues(gstkit.NewStructure(Reading, "name", reading.Name, "text", reading.Values.String()), reading.Values)
}

func withValues(s gstkit.Structure, values control.Values) gstkit.Structure {
	if len(values) == 0 {
		return s
	}
	value, unit := values.Summary()
	s = s.With("value", value, "unit", unit)
	if len(values) > 1 {
		each := gstkit.NewStructure("values")
		for _, v := range values {
			each = each.With(v.Name, v.Plain())
		}
		s = s.With("values", each)
	}
	return s
}

// validText keeps a sender's broken UTF-8 out of GStreamer, which refuses it.
func validText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }
