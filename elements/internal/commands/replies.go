package commands

import (
	"sync"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// awaited holds a func(gstkit.Structure) for each id. [NewID] makes those unique in the process.
var awaited sync.Map

// Await has the reply to one command passed to hear, on the replier's thread and after the bus has it.
// The reply that travels with the frames would never come from a camera that has no video.
func Await(id uint, hear func(reply gstkit.Structure)) (cancel func()) {
	awaited.Store(id, hear)
	return func() { awaited.Delete(id) }
}

// SendReply gives a reply to the stream, the bus and whoever awaits it.
func SendReply(el *gstkit.Element, reply gstkit.Structure) {
	el.SendDownstream(reply)
	el.Post(reply)
	if hear, ok := awaited.LoadAndDelete(ID(reply)); ok {
		hear.(func(gstkit.Structure))(reply)
	}
}
