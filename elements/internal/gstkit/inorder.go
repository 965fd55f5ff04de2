package gstkit

// #include "kit.h"
import "C"

import "sync"

// Finisher is an element that has events to send before its stream ends.
type Finisher interface {
	// Finish may wait for them, but not once the pad "src" is [Pad.Flushing].
	Finish()
}

// maxQueuedEvents bounds what waits for a frame that may never come.
const maxQueuedEvents = 256

type eventQueue struct {
	mu     sync.Mutex
	events []Structure
	ended  bool
}

func (q *eventQueue) take(ending bool) []Structure {
	q.mu.Lock()
	defer q.mu.Unlock()
	events := q.events
	q.events, q.ended = nil, ending
	return events
}

func (q *eventQueue) restart() { q.take(false) }

func (q *eventQueue) reopen() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.ended = false
}

// SendDownstream queues a custom event, which leaves the pad "src" ahead of the next buffer or the stream's
// end. It never blocks: with no video, only the last 256 are kept. It reports false if the stream has ended.
func (el *Element) SendDownstream(event Structure) bool {
	q := &el.inOrder
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.ended {
		return false
	}
	if len(q.events) == maxQueuedEvents {
		el.Infof("no video to carry %s: dropped", q.events[0].Name)
		q.events = q.events[1:]
	}
	q.events = append(q.events, event)
	return true
}

func downstreamEvent(content Structure) *C.GstEvent {
	return C.gst_event_new_custom(C.GST_EVENT_CUSTOM_DOWNSTREAM, content.toC())
}

func (p *Pad) sendQueued() {
	if p.Name() == "src" {
		for _, content := range p.el.inOrder.take(false) {
			p.pushEvent(downstreamEvent(content))
		}
	}
}

// finish sends the last events. A source's pad has by now marked its stream as ended, so its go straight to the peer.
func (el *Element) finish() {
	if finisher, ok := el.impl.(Finisher); ok {
		finisher.Finish()
	}
	events := el.inOrder.take(true)
	if len(events) == 0 {
		return
	}
	el.Pad("src").with(func(pad *C.GstPad) bool {
		if peer := C.gst_pad_get_peer(pad); peer != nil {
			defer unref(peer)
			for _, content := range events {
				if pad.object.flags&C.GST_PAD_FLAG_EOS == 0 {
					C.gst_pad_push_event(pad, downstreamEvent(content))
				} else {
					C.gst_pad_send_event(peer, downstreamEvent(content))
				}
			}
		}
		return true
	})
}
