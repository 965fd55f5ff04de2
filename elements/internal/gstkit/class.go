package gstkit

// #include "kit.h"
import "C"

import (
	"runtime"
	"strings"

	"github.com/go-gst/go-gst/gst"
)

// Rank orders the elements that decodebin may choose.
type Rank uint

// The ranks that GStreamer names.
const (
	RankNone      Rank = C.GST_RANK_NONE
	RankMarginal  Rank = C.GST_RANK_MARGINAL
	RankSecondary Rank = C.GST_RANK_SECONDARY
	RankPrimary   Rank = C.GST_RANK_PRIMARY
)

// Class describes an element, as gst-inspect-1.0 shows it.
type Class struct {
	Name        string // "thermalagc"; also the debug category
	Title       string // "Thermal AGC"
	Kind        string // "Filter/Effect/Video"
	Description string
	Panel       string // the heading over its controls in the console, if not its name
	Rank        Rank
	Pads        []PadTemplate
	New         Constructor
}

// PadTemplate describes one pad. Sources, filters, sinks and relays call
// theirs "sink" and "src".
type PadTemplate struct {
	Name    string
	Sink    bool
	AnyCaps bool   // a node's sink pad takes any format; Caps only tells decodebin when to choose it
	Request bool   // nodes only; at most one pad of each name
	Caps    string // as in gst-launch-1.0, or "ANY"
}

// Constructor makes the Go side of an element.
type Constructor struct {
	base  C.KitBase
	relay bool
	make  func(*Element) any
}

func constructor[T any](base C.KitBase, build func(*Element) T) Constructor {
	return Constructor{base: base, make: func(el *Element) any { return build(el) }}
}

// class is a Class that GStreamer knows.
type class struct {
	Class
	category *C.GstDebugCategory
}

var classes registry[C.GType, class]

func (c Class) register(plugin *C.GstPlugin) bool {
	// With this prefix, instances are named as stock ones are: thermalagc0.
	gtype := C.kit_register_type(cstring("Gst"+camelCase(c.Name)), c.New.base)
	classes.put(gtype, &class{Class: c, category: C.kit_new_category(cstring(c.Name), cstring(c.Title))})
	return C.gst_element_register(plugin, cstring(c.Name), C.guint(c.Rank), gtype) != 0
}

//export kitClassInit
func kitClassInit(klass *C.GstElementClass) {
	c := classes.get(C.kit_class_type(C.gpointer(klass)))
	C.gst_element_class_set_metadata(klass,
		cstring(c.Title), cstring(c.Kind), cstring(c.Description), cstring("The camtap project"))
	for _, pad := range c.Pads {
		pad.install(klass)
	}
	model := newElement(c, nil)
	c.New.make(model)
	for i, property := range model.properties {
		C.g_object_class_install_property(cast[C.GObjectClass](klass), C.guint(i+1), property.spec())
	}
}

func (t PadTemplate) install(klass *C.GstElementClass) {
	direction, presence := gst.PadDirectionSource, gst.PadPresenceAlways
	if t.Sink {
		direction = gst.PadDirectionSink
	}
	if t.Request {
		presence = gst.PadPresenceRequest
	}
	template := gst.NewPadTemplate(t.Name, direction, presence, gst.NewCapsFromString(t.Caps))
	C.gst_element_class_add_pad_template(klass, (*C.GstPadTemplate)(template.Unsafe()))
	runtime.KeepAlive(template)
}

func camelCase(name string) string {
	words := strings.Split(name, "-")
	for i, word := range words {
		words[i] = strings.ToUpper(word[:1]) + word[1:]
	}
	return strings.Join(words, "")
}
