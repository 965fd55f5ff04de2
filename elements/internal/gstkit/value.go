package gstkit

// #include "kit.h"
import "C"

import (
	"fmt"
	"sync"
	"unsafe"
)

// opaque is a value of a type that Go code has no need to read.
type opaque struct {
	gtype C.GType
	text  string
}

func (o opaque) String() string { return o.text }

// restore fills a value of o's type. Only the structure parser reads ranges.
func (o opaque) restore(out *C.GValue) {
	var element string
	switch o.gtype {
	case C.gst_int_range_get_type():
		element = "int"
	case C.gst_int64_range_get_type():
		element = "gint64"
	case C.gst_double_range_get_type():
		element = "double"
	case C.gst_fraction_range_get_type():
		element = "fraction"
	default:
		C.gst_value_deserialize(out, cstring(o.text))
		return
	}
	holder := C.gst_structure_from_string(cstring("holder, range=("+element+")"+o.text), nil)
	defer C.gst_structure_free(holder)
	C.g_value_copy(C.gst_structure_get_value(holder, fieldName("range")), out)
}

// toValue converts a field's value. The caller unsets the result.
func toValue(value any) *C.GValue { return intoValue(new(C.GValue), value) }

// intoValue overwrites out, so that one allocation serves for each value that C takes in turn.
func intoValue(out *C.GValue, value any) *C.GValue {
	*out = C.GValue{}
	switch v := value.(type) {
	case bool:
		C.g_value_set_boolean(initValue(out, C.G_TYPE_BOOLEAN), cbool(v))
	case int:
		C.g_value_set_int(initValue(out, C.G_TYPE_INT), C.gint(v))
	case uint:
		C.g_value_set_uint(initValue(out, C.G_TYPE_UINT), C.guint(v))
	case int64:
		C.g_value_set_int64(initValue(out, C.G_TYPE_INT64), C.gint64(v))
	case uint64:
		C.g_value_set_uint64(initValue(out, C.G_TYPE_UINT64), C.guint64(v))
	case float64:
		C.g_value_set_double(initValue(out, C.G_TYPE_DOUBLE), C.gdouble(v))
	case string:
		C.g_value_set_string(initValue(out, C.G_TYPE_STRING), ctext(v))
	case []byte:
		C.g_value_take_boxed(initValue(out, C.gst_buffer_get_type()), C.gconstpointer(NewBuffer(v).c))
	case Fraction:
		C.gst_value_set_fraction(initValue(out, C.gst_fraction_get_type()), C.gint(v.Num), C.gint(v.Den))
	case Structure:
		C.g_value_take_boxed(initValue(out, C.gst_structure_get_type()), C.gconstpointer(v.toC()))
	case List:
		initValue(out, C.gst_value_list_get_type())
		each := new(C.GValue)
		for _, item := range v {
			C.gst_value_list_append_and_take_value(out, intoValue(each, item))
		}
	case Array:
		initValue(out, C.gst_value_array_get_type())
		each := new(C.GValue)
		for _, item := range v {
			C.gst_value_array_append_and_take_value(out, intoValue(each, item))
		}
	case opaque:
		v.restore(initValue(out, v.gtype))
	default:
		panic(fmt.Sprintf("gstkit: a structure cannot hold a %T", value))
	}
	return out
}

func initValue(value *C.GValue, gtype C.GType) *C.GValue {
	C.g_value_init(value, gtype)
	return value
}

// fromValue converts a C value. An enum becomes its nickname.
func fromValue(value *C.GValue) any {
	switch value.g_type {
	case C.G_TYPE_BOOLEAN:
		return C.g_value_get_boolean(value) != 0
	case C.G_TYPE_INT:
		return int(C.g_value_get_int(value))
	case C.G_TYPE_UINT:
		return uint(C.g_value_get_uint(value))
	case C.G_TYPE_INT64:
		return int64(C.g_value_get_int64(value))
	case C.G_TYPE_UINT64:
		return uint64(C.g_value_get_uint64(value))
	case C.G_TYPE_DOUBLE:
		return float64(C.g_value_get_double(value))
	case C.G_TYPE_STRING:
		return C.GoString(C.g_value_get_string(value))
	case C.gst_buffer_get_type():
		return Buffer{(*C.GstBuffer)(C.g_value_get_boxed(value))}.Bytes()
	case C.gst_fraction_get_type():
		return Fraction{int(C.gst_value_get_fraction_numerator(value)), int(C.gst_value_get_fraction_denominator(value))}
	case C.gst_structure_get_type():
		return structureFromC(C.gst_value_get_structure(value))
	case C.gst_value_list_get_type():
		list := make(List, C.gst_value_list_get_size(value))
		for i := range list {
			list[i] = fromValue(C.gst_value_list_get_value(value, C.guint(i)))
		}
		return list
	case C.gst_value_array_get_type():
		array := make(Array, C.gst_value_array_get_size(value))
		for i := range array {
			array[i] = fromValue(C.gst_value_array_get_value(value, C.guint(i)))
		}
		return array
	}
	if C.g_type_fundamental(value.g_type) == C.G_TYPE_ENUM {
		enum := (*C.GEnumClass)(C.g_type_class_peek(value.g_type))
		if choice := C.g_enum_get_value(enum, C.g_value_get_enum(value)); choice != nil {
			return C.GoString(choice.value_nick)
		}
	}
	return opaque{value.g_type, takeString(C.gst_value_serialize(value))}
}

// fieldNames spares a copy for each field of each frame. GStreamer keeps every
// name for good anyway.
var fieldNames struct {
	sync.RWMutex
	known map[string]*C.char
}

func fieldName(name string) *C.char {
	fieldNames.RLock()
	known := fieldNames.known[name]
	fieldNames.RUnlock()
	if known != nil {
		return known
	}
	fieldNames.Lock()
	defer fieldNames.Unlock()
	if fieldNames.known == nil {
		fieldNames.known = map[string]*C.char{}
	}
	fieldNames.known[name] = static(name)
	return fieldNames.known[name]
}

// toC makes a structure that the caller owns.
func (s Structure) toC() *C.GstStructure {
	out := C.gst_structure_new_empty(fieldName(s.Name))
	s.copyInto(out)
	return out
}

func (s Structure) copyInto(out *C.GstStructure) {
	each := new(C.GValue)
	for _, field := range s.Fields {
		C.gst_structure_take_value(out, fieldName(field.Name), intoValue(each, field.Value))
	}
}

func structureFromC(s *C.GstStructure) Structure {
	if s == nil {
		return Structure{}
	}
	out := Structure{Name: C.GoString(C.gst_structure_get_name(s)), Fields: make([]Field, C.gst_structure_n_fields(s))}
	for i := range out.Fields {
		name := C.gst_structure_nth_field_name(s, C.guint(i))
		out.Fields[i] = Field{C.GoString(name), fromValue(C.gst_structure_get_value(s, name))}
	}
	return out
}

// String gives the structure as gst-launch-1.0 prints it.
func (s Structure) String() string {
	if s.Name == "" {
		return ""
	}
	c := s.toC()
	defer C.gst_structure_free(c)
	return takeString(C.gst_structure_to_string(c))
}

func bytesAt[T any](data *T, size int) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(data)), size)
}
