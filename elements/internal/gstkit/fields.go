package gstkit

// #include "kit.h"
//
// static void kit_set_bool(GstStructure *s, char *name, gboolean v) { gst_structure_set(s, name, G_TYPE_BOOLEAN, v, NULL); }
// static void kit_set_int(GstStructure *s, char *name, gint v) { gst_structure_set(s, name, G_TYPE_INT, v, NULL); }
// static void kit_set_uint(GstStructure *s, char *name, guint v) { gst_structure_set(s, name, G_TYPE_UINT, v, NULL); }
// static void kit_set_uint64(GstStructure *s, char *name, guint64 v) { gst_structure_set(s, name, G_TYPE_UINT64, v, NULL); }
// static void kit_set_double(GstStructure *s, char *name, gdouble v) { gst_structure_set(s, name, G_TYPE_DOUBLE, v, NULL); }
//
// static void kit_set_text(GstStructure *s, char *name, _GoString_ text) {
//   GValue value = G_VALUE_INIT;
//   gsize length = _GoStringLen(text);
//   g_value_take_string(g_value_init(&value, G_TYPE_STRING), g_utf8_make_valid(length ? _GoStringPtr(text) : "", length));
//   gst_structure_take_value(s, name, &value);
// }
//
// static GValue *kit_set_array(GstStructure *s, char *name, guint length) {
//   GValue array = G_VALUE_INIT;
//   gst_structure_take_value(s, name, gst_value_array_init(&array, length));
//   return (GValue *)gst_structure_get_value(s, name);
// }
//
// static void kit_append_double(GValue *array, gdouble number) {
//   GValue item = G_VALUE_INIT;
//   g_value_set_double(g_value_init(&item, G_TYPE_DOUBLE), number);
//   gst_value_array_append_and_take_value(array, &item);
// }
//
// static void kit_append_structure(GValue *array, GstStructure *s) {
//   GValue item = G_VALUE_INIT;
//   g_value_take_boxed(g_value_init(&item, GST_TYPE_STRUCTURE), s);
//   gst_value_array_append_and_take_value(array, &item);
// }
import "C"

// Fields writes straight into a GstStructure. It is for what an element says of every
// frame: unlike a [Structure], it leaves nothing for the collector. Each method returns f.
type Fields struct{ c *C.GstStructure }

// Bool sets a field.
func (f Fields) Bool(name string, value bool) Fields {
	C.kit_set_bool(f.c, fieldName(name), cbool(value))
	return f
}

// Int sets a field of 32 bits.
func (f Fields) Int(name string, value int) Fields {
	C.kit_set_int(f.c, fieldName(name), C.gint(value))
	return f
}

// Uint sets a field of 32 bits.
func (f Fields) Uint(name string, value uint) Fields {
	C.kit_set_uint(f.c, fieldName(name), C.guint(value))
	return f
}

// Uint64 sets a field.
func (f Fields) Uint64(name string, value uint64) Fields {
	C.kit_set_uint64(f.c, fieldName(name), C.guint64(value))
	return f
}

// Float sets a field.
func (f Fields) Float(name string, value float64) Fields {
	C.kit_set_double(f.c, fieldName(name), C.gdouble(value))
	return f
}

// Text sets a field.
func (f Fields) Text(name, value string) Fields {
	C.kit_set_text(f.c, fieldName(name), value)
	return f
}

// Remove takes a field out.
func (f Fields) Remove(name string) Fields {
	C.gst_structure_remove_field(f.c, fieldName(name))
	return f
}

// Floats sets a field to an array.
func (f Fields) Floats(name string, values []float64) Fields {
	array := C.kit_set_array(f.c, fieldName(name), C.guint(len(values)))
	for _, value := range values {
		C.kit_append_double(array, C.gdouble(value))
	}
	return f
}

// Structures sets a field to an array of count structures, which are named kind and filled by write.
func (f Fields) Structures(name, kind string, count int, write func(i int, item Fields)) Fields {
	array := C.kit_set_array(f.c, fieldName(name), C.guint(count))
	for i := range count {
		item := C.gst_structure_new_empty(fieldName(kind))
		write(i, Fields{item})
		C.kit_append_structure(array, item)
	}
	return f
}

// PostFields puts an element message on the bus, whose fields write sets.
func (el *Element) PostFields(name string, write func(Fields)) {
	content := C.gst_structure_new_empty(fieldName(name))
	write(Fields{content})
	el.post(content)
}
