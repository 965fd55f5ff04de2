package commands

import (
	"sync"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// awaited holds a listener for each id. [NewID] makes those unique in the process.
var awaited sync.Map

type listener struct {
	hear  func(reply gstkit.Structure)
	relay *gstkit.Element
}

// Await has the reply to one command passed to hear, on the replier's thread and after the bus has it.
// The reply that travels with the frames would never come from a camera that has no video.
func Await(id uint, hear func(reply gstkit.Structure)) (cancel func()) { return AwaitAt(nil, id, hear) }

// AwaitAt is Await for an element that sends the reply downstream itself, should the replier's stream have ended.
func AwaitAt(relay *gstkit.Element, id uint, hear func(reply gstkit.Structure)) (cancel func()) {
	awaited.Store(id, listener{hear, relay})
	return func() { awaited.Delete(id) }
}

// SendReply gives a reply to the stream, the bus and whoever awaits it.
func SendReply(el *gstkit.Element, reply gstkit.Structure) {
	sent := el.SendDownstream(reply)
	el.Post(reply)
	if entry, ok := awaited.LoadAndDelete(ID(reply)); ok {
		l := entry.(listener)
		if !sent && l.relay != nil {
			l.relay.SendDownstream(reply)
		}
		l.hear(reply)
	}
}
