package gstkit

// #include "kit.h"
import "C"

import (
	"sync"
	"time"
)

// repeatWindow is far longer than a pipeline takes to hand one event to all its sinks.
const repeatWindow = time.Second

// eventArrivals remembers the latest upstream events of which more copies may come.
type eventArrivals struct {
	mu     sync.Mutex
	latest [64]arrival
	next   int
}

type arrival struct {
	seqnum C.guint32
	at     time.Time
	owed   int
}

// IsRepeat reports whether an upstream event is a copy of one that has just come by another branch.
// A pipeline gives an event to each of its sinks, so it arrives once for each. More than that, it was sent again.
func (el *Element) IsRepeat(event Event) bool {
	first := arrival{C.gst_event_get_seqnum(event.c), time.Now(), int(C.kit_count_branches(el.c)) - 1}
	a := &el.arrivals
	a.mu.Lock()
	defer a.mu.Unlock()
	for i := range a.latest {
		if earlier := &a.latest[i]; earlier.seqnum == first.seqnum && earlier.owed > 0 && first.at.Sub(earlier.at) < repeatWindow {
			earlier.owed--
			return true
		}
	}
	if first.owed > 0 {
		a.latest[a.next], a.next = first, (a.next+1)%len(a.latest)
	}
	return false
}
