package gstkit

// #include "kit.h"
import "C"

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unsafe"
)

// Object is any GStreamer element, ours or not. Objects are comparable: two
// are equal if they are the same element.
type Object struct{ c *C.GstElement }

// Name is the element's name in its pipeline.
func (o Object) Name() string { return takeString(C.gst_object_get_name(cast[C.GstObject](o.c))) }

// Pointer is the GstElement, for C code outside this package.
func (o Object) Pointer() unsafe.Pointer { return unsafe.Pointer(o.c) }

// Factory is the kind of element, such as "thermalagc".
func (o Object) Factory() string {
	factory := C.gst_element_get_factory(o.c)
	if factory == nil {
		return ""
	}
	return C.GoString((*C.GstObject)(unsafe.Pointer(factory)).name)
}

// IsKind reports whether the element's classification has a word, such as "Converter".
func (o Object) IsKind(word string) bool {
	return slices.Contains(strings.Split(C.GoString(C.gst_element_get_metadata(o.c, fieldName("klass"))), "/"), word)
}

// Impl is the Go value behind a camtap element, or nil for any other.
func (o Object) Impl() any {
	if el := instances.get(o.c); el != nil {
		return el.impl
	}
	return nil
}

// Upstream yields the elements that feed this one, the nearest first. Each is
// valid until the loop ends.
func (o Object) Upstream() iter.Seq[Object] { return o.walk(Upstream) }

// FeedsSink reports whether the links after this element lead to a sink.
func (o Object) FeedsSink() bool {
	for next := range o.walk(Downstream) {
		if next.IsKind("Sink") {
			return true
		}
	}
	return false
}

func (o Object) walk(direction Direction) iter.Seq[Object] {
	return func(yield func(Object) bool) {
		found := []Object{o}
		defer func() {
			for _, each := range found[1:] {
				unref(each.c)
			}
		}()
		for i := 0; i < len(found); i++ {
			if i > 0 && !yield(found[i]) {
				return
			}
			found = found[i].appendNeighbours(found, direction)
		}
	}
}

func (o Object) appendNeighbours(found []Object, direction Direction) []Object {
	pads := C.kit_pads(o.c, C.GstPadDirection(direction))
	defer C.g_list_free(pads)
	for link := pads; link != nil; link = link.next {
		pad := (*C.GstPad)(link.data)
		next := Object{C.kit_neighbour(pad)}
		unref(pad)
		switch {
		case next.c == nil:
		case slices.Contains(found, next):
			unref(next.c)
		default:
			found = append(found, next)
		}
	}
	return found
}

// SendUpstream sends a custom event towards the sources, starting at this
// element's input, and reports whether anything took it.
func (o Object) SendUpstream(event Structure) bool {
	return o.pushUpstream(C.gst_event_new_custom(C.GST_EVENT_CUSTOM_UPSTREAM, event.toC()))
}

// RequestKeyframe asks the encoder upstream for a keyframe with its headers.
func (o Object) RequestKeyframe() bool {
	return o.pushUpstream(C.gst_video_event_new_upstream_force_key_unit(C.GST_CLOCK_TIME_NONE, C.TRUE, 0))
}

func (o Object) pushUpstream(event *C.GstEvent) bool {
	pad := C.gst_element_get_static_pad(o.c, fieldName("sink"))
	if pad == nil {
		return C.gst_element_send_event(o.c, event) != 0
	}
	defer unref(pad)
	return C.gst_pad_push_event(pad, event) != 0
}

func (o Object) findProperty(name string) *C.GParamSpec {
	return C.g_object_class_find_property(C.kit_class_of(C.gpointer(o.c)), cstring(name))
}

// Get reads a property, as a [Structure] field would hold it; an enum gives its
// nickname. It returns nil if there is no such readable property.
func (o Object) Get(name string) any {
	spec := o.findProperty(name)
	if spec == nil || spec.flags&C.G_PARAM_READABLE == 0 {
		return nil
	}
	value := initValue(new(C.GValue), spec.value_type)
	defer C.g_value_unset(value)
	C.g_object_get_property(cast[C.GObject](o.c), spec.name, value)
	return fromValue(value)
}

// Set writes a property from a value or from its text. A wrong name, type or
// value is an error and changes nothing.
func (o Object) Set(name string, value any) error {
	if err := o.set(name, value); err != nil {
		return OfKind(ErrProperty, err)
	}
	return nil
}

func (o Object) set(name string, value any) error {
	spec := o.findProperty(name)
	if spec == nil || spec.flags&C.G_PARAM_WRITABLE == 0 {
		return fmt.Errorf("%s has no writable property %q", o.Name(), name)
	}
	text := fmt.Sprint(value)
	if number, ok := value.(float64); ok {
		text = strconv.FormatFloat(number, 'f', -1, 64)
	}
	converted := initValue(new(C.GValue), spec.value_type)
	defer C.g_value_unset(converted)
	if spec.value_type == C.G_TYPE_STRING {
		C.g_value_set_string(converted, cstring(text))
	} else if C.gst_value_deserialize(converted, cstring(text)) == 0 || C.g_param_value_validate(spec, converted) != 0 {
		return fmt.Errorf("%s: %q is not %s", name, text, describe(spec).expectation())
	}
	if el := instances.get(o.c); el != nil {
		if i := slices.IndexFunc(el.properties, func(p *Property) bool { return p.name == name }); i >= 0 {
			if _, err := el.properties[i].parse(fromValue(converted)); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	C.g_object_set_property(cast[C.GObject](o.c), spec.name, converted)
	return nil
}

// PropertyInfo describes a property well enough to draw a control for it.
type PropertyInfo struct {
	Name, Blurb string
	Default     any     // its type is the property's
	Min, Max    float64 // equal unless the property is a number
	Choices     []string
	Writable    bool
	Live        bool
}

// Property describes one property, inherited or not.
func (o Object) Property(name string) (info PropertyInfo, exists bool) {
	if spec := o.findProperty(name); spec != nil {
		return describe(spec), true
	}
	return info, false
}

// Properties describes the properties that the element's own class adds.
func (o Object) Properties() []PropertyInfo {
	var count C.guint
	specs := C.g_object_class_list_properties(C.kit_class_of(C.gpointer(o.c)), &count)
	defer C.g_free(C.gpointer(specs))
	var infos []PropertyInfo
	for _, spec := range unsafe.Slice(specs, count) {
		if spec.owner_type == C.kit_type_of(C.gpointer(o.c)) {
			infos = append(infos, describe(spec))
		}
	}
	return infos
}

func describe(spec *C.GParamSpec) PropertyInfo {
	info := PropertyInfo{
		Name:     C.GoString(spec.name),
		Blurb:    C.GoString(C.g_param_spec_get_blurb(spec)),
		Default:  fromValue(C.g_param_spec_get_default_value(spec)),
		Writable: spec.flags&C.G_PARAM_WRITABLE != 0,
		Live:     spec.flags&C.GST_PARAM_MUTABLE_PLAYING != 0,
	}
	switch C.g_type_fundamental(spec.value_type) {
	case C.G_TYPE_INT:
		s := cast[C.GParamSpecInt](spec)
		info.Min, info.Max = float64(s.minimum), float64(s.maximum)
	case C.G_TYPE_UINT:
		s := cast[C.GParamSpecUInt](spec)
		info.Min, info.Max = float64(s.minimum), float64(s.maximum)
	case C.G_TYPE_INT64:
		s := cast[C.GParamSpecInt64](spec)
		info.Min, info.Max = float64(s.minimum), float64(s.maximum)
	case C.G_TYPE_UINT64:
		s := cast[C.GParamSpecUInt64](spec)
		info.Min, info.Max = float64(s.minimum), float64(s.maximum)
	case C.G_TYPE_DOUBLE:
		s := cast[C.GParamSpecDouble](spec)
		info.Min, info.Max = float64(s.minimum), float64(s.maximum)
	case C.G_TYPE_ENUM:
		enum := cast[C.GParamSpecEnum](spec).enum_class
		for _, choice := range unsafe.Slice(enum.values, enum.n_values) {
			info.Choices = append(info.Choices, C.GoString(choice.value_nick))
		}
	}
	return info
}

func (p PropertyInfo) expectation() string {
	_, isBool := p.Default.(bool)
	_, isFloat := p.Default.(float64)
	switch {
	case p.Choices != nil:
		return "one of " + strings.Join(p.Choices, ", ")
	case isBool:
		return "true or false"
	case isFloat:
		return fmt.Sprintf("a number from %g to %g", p.Min, p.Max)
	case p.Min != p.Max:
		return fmt.Sprintf("a whole number from %.0f to %.0f", p.Min, p.Max)
	}
	return "a value of the property's type"
}
