package gstkit

// #include "kit.h"
import "C"

// Node is an element that runs its own pads, such as a parser or a merger. It
// is usually a [DownstreamHandler] too, and announces its own streams.
type Node interface {
	// Chain takes a buffer. Each sink pad may have a thread of its own.
	Chain(pad *Pad, buffer Buffer) error
}

// AsNode is the constructor of a [Node].
func AsNode[T Node](build func(*Element) T) Constructor { return constructor(C.KIT_NODE, build) }

// AsRelay is the constructor of an element that passes buffers of any format
// from "sink" to "src" untouched, and deals only in events and messages.
func AsRelay[T any](build func(*Element) T) Constructor {
	c := constructor(C.KIT_NODE, build)
	c.relay = true
	return c
}

//export kitChain
func kitChain(pad *C.GstPad, _ *C.GstObject, buffer *C.GstBuffer) C.GstFlowReturn {
	p, in := pads.get(pad), Buffer{buffer}
	if p.el.class.New.relay {
		return p.el.guard(func() error {
			p.el.preview(in)
			return p.el.Pad("src").Push(in)
		})
	}
	defer in.Release()
	return p.el.guard(func() error { return p.el.impl.(Node).Chain(p, in) })
}

//export kitRequestPad
func kitRequestPad(instance *C.GstElement, template *C.GstPadTemplate) *C.GstPad {
	p := instances.get(instance).Pad(C.GoString(template.name_template))
	if p.Exists() {
		return nil
	}
	return p.create(template)
}

//export kitReleasePad
func kitReleasePad(instance *C.GstElement, pad *C.GstPad) {
	p := pads.get(pad)
	p.released.Store(pad)
	// Deactivating waits for a buffer that is on its way in.
	C.gst_pad_set_active(pad, C.FALSE)
	C.gst_element_remove_pad(instance, pad)
	p.forget()
}

// Exists is false for a request pad that has not been requested.
func (p *Pad) Exists() bool { return p.with(func(*C.GstPad) bool { return true }) }
