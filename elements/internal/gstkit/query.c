/* The queries that every element answers in the same way. */
#include "kit.h"

#include "_cgo_export.h"

#define FIND_QUERY "camtap-find"

static G_DEFINE_QUARK(camtap-query-function, query_function)

/* Adds the element to a find query, and fails it so that it goes on to every branch. */
static gboolean answer_find(GstPad *pad, GstObject *parent, GstQuery *query) {
  const GValue *value = gst_structure_get_value(gst_query_get_structure(query), "found");
  GPtrArray *found = G_VALUE_HOLDS(value, G_TYPE_PTR_ARRAY) ? g_value_get_boxed(value) : NULL;
  if (found && !g_ptr_array_find(found, parent, NULL)) {
    g_ptr_array_add(found, gst_object_ref(parent));
    gst_pad_query_default(pad, parent, query);
  }
  return FALSE;
}

static gboolean hooked_query(GstPad *pad, GstObject *parent, GstQuery *query) {
  switch (GST_QUERY_TYPE(query)) {
  case GST_QUERY_CUSTOM:
    if (gst_query_get_structure(query) && gst_structure_has_name(gst_query_get_structure(query), FIND_QUERY))
      return answer_find(pad, parent, query);
    break;
  case GST_QUERY_CAPS:
    if (GST_PAD_IS_SRC(pad) && !gst_pad_has_current_caps(pad) && kitOffer(pad, query))
      return TRUE;
    break;
  case GST_QUERY_DURATION:
  case GST_QUERY_POSITION:
  case GST_QUERY_SEEKING:
  case GST_QUERY_CONVERT:
    if (GST_PAD_IS_SRC(pad) && kitTellExtent(pad, query))
      return TRUE;
    break;
  default:
    break;
  }
  return ((GstPadQueryFunction)g_object_get_qdata(G_OBJECT(pad), query_function_quark()))(pad, parent, query);
}

void kit_hook_queries(GstPad *pad) {
  g_object_set_qdata(G_OBJECT(pad), query_function_quark(), GST_PAD_QUERYFUNC(pad));
  gst_pad_set_query_function(pad, hooked_query);
}

static gboolean ask_peer(GstElement *element, GstPad *pad, gpointer query) {
  gst_pad_peer_query(pad, query);
  return TRUE;
}

GPtrArray *kit_find(GstElement *element, GstPadDirection side) {
  GPtrArray *found = g_ptr_array_new_with_free_func(gst_object_unref);
  GstQuery *query = gst_query_new_custom(GST_QUERY_CUSTOM, gst_structure_new(FIND_QUERY, "found", G_TYPE_PTR_ARRAY, found, NULL));
  (side == GST_PAD_SINK ? gst_element_foreach_sink_pad : gst_element_foreach_src_pad)(element, ask_peer, query);
  gst_query_unref(query);
  return found;
}

static guint count_branches(GstElement *element, guint depth_left) {
  guint count = 0;
  GList *pads = kit_pads(element, GST_PAD_SRC);
  for (GList *pad = pads; pad && depth_left > 0; pad = pad->next) {
    GstElement *next = kit_neighbour(pad->data);
    if (next) {
      count += count_branches(next, depth_left - 1);
      gst_object_unref(next);
    }
  }
  g_list_free_full(pads, gst_object_unref);
  return MAX(count, 1);
}

/* The ways by which an event from the sinks can reach an element. */
guint kit_count_branches(GstElement *element) { return count_branches(element, 64); }
