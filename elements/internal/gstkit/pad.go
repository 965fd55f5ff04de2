package gstkit

// #include "kit.h"
import "C"

import (
	"sync"
	"sync/atomic"
)

// Pad is one of an element's pads. A request pad has its Pad from the start,
// and is not linked until it has been requested.
type Pad struct {
	el       *Element
	template PadTemplate
	output   output

	mu           sync.Mutex // guards c against the release of a request pad
	c            *C.GstPad
	defaultEvent C.GstPadEventFunction
	released     atomic.Pointer[C.GstPad]
}

var pads registry[*C.GstPad, Pad]

// Name is the name in the pad's template.
func (p *Pad) Name() string { return p.template.Name }

// hookExisting takes over the events of a pad that a base class has made.
func (p *Pad) hookExisting() {
	pad := C.gst_element_get_static_pad(p.el.c, cstring(p.Name()))
	p.hook(pad, false)
}

// create adds a pad to a node.
func (p *Pad) create(template *C.GstPadTemplate) *C.GstPad {
	pad := C.gst_pad_new_from_template(template, cstring(p.Name()))
	C.gst_object_ref_sink(C.gpointer(pad))
	switch {
	case p.el.class.New.relay:
		pad.object.flags |= C.GST_PAD_FLAG_PROXY_CAPS | C.GST_PAD_FLAG_PROXY_ALLOCATION
	case p.template.Sink:
		pad.object.flags |= C.GST_PAD_FLAG_ACCEPT_TEMPLATE | C.GST_PAD_FLAG_ACCEPT_INTERSECT
	default:
		C.gst_pad_use_fixed_caps(pad)
	}
	if p.template.AnyCaps {
		C.kit_accept_any(pad)
	}
	p.hook(pad, true)
	C.gst_element_add_pad(p.el.c, pad)
	return pad
}

// hook takes the caller's reference to pad.
func (p *Pad) hook(pad *C.GstPad, node bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.c, p.defaultEvent = pad, pad.eventfunc
	p.released.CompareAndSwap(pad, nil) // its address may be used again
	pads.put(pad, p)
	C.kit_hook_pad(pad, cbool(node))
}

func (p *Pad) forget() {
	p.mu.Lock()
	pad := p.c
	p.c = nil
	p.mu.Unlock()
	if pad != nil {
		pads.remove(pad)
		unref(pad)
	}
}

// with lends the C pad to use, if the pad exists, and returns what use does.
func (p *Pad) with(use func(*C.GstPad) bool) bool {
	p.mu.Lock()
	pad := p.c
	if pad == nil {
		p.mu.Unlock()
		return false
	}
	C.gst_object_ref(C.gpointer(pad))
	p.mu.Unlock()
	defer unref(pad)
	return use(pad)
}

// Linked reports whether the pad exists and has a peer.
func (p *Pad) Linked() bool {
	return p.with(func(pad *C.GstPad) bool { return C.gst_pad_is_linked(pad) != 0 })
}

// Push sends an owned buffer downstream, behind any events that wait for it.
func (p *Pad) Push(buffer Buffer) error {
	p.sendQueued()
	p.el.lastPTS.Store(int64(buffer.PTS()))
	result := C.GstFlowReturn(C.GST_FLOW_NOT_LINKED)
	if !p.with(func(pad *C.GstPad) bool {
		// A pad that was requested again since the buffer was begun has no stream for it.
		if p.template.Request && !p.Started() && !p.Flushing() {
			return false
		}
		// The release of one pad must not look like the element stopping.
		if result = C.gst_pad_push(pad, buffer.c); result == C.GST_FLOW_FLUSHING && p.released.Load() == pad {
			result = C.GST_FLOW_NOT_LINKED
		}
		return true
	}) {
		buffer.Release()
	}
	return flowError(result)
}

// PeerCaps returns those of the offered formats that the peer takes, in the
// peer's order of preference.
func (p *Pad) PeerCaps(offered Caps) Caps {
	filter := offered.toC()
	defer C.gst_caps_unref(filter)
	p.with(func(pad *C.GstPad) bool {
		wanted := C.gst_pad_peer_query_caps(pad, nil)
		defer C.gst_caps_unref(wanted)
		offered = takeCaps(C.gst_caps_intersect_full(wanted, filter, C.GST_CAPS_INTERSECT_FIRST))
		return true
	})
	return offered
}

// WantsRenegotiation reports, once, that downstream has asked for the format to
// be chosen again. Answer with [Pad.SetCaps].
func (p *Pad) WantsRenegotiation() bool {
	return p.with(func(pad *C.GstPad) bool { return C.gst_pad_check_reconfigure(pad) != 0 })
}

// Started reports whether a stream has been announced on the pad. A request
// pad that comes in mid-stream has had none.
func (p *Pad) Started() bool {
	return p.with(func(pad *C.GstPad) bool {
		event := C.gst_pad_get_sticky_event(pad, C.GST_EVENT_STREAM_START, 0)
		if event != nil {
			C.gst_event_unref(event)
		}
		return event != nil
	})
}
