/* What a host does with GStreamer and camtap's own code never does. */
#include "host.h"

#include <gst/controller/controller.h>
#include <gst/video/video.h>

#include "_cgo_export.h"

static GstStaticCaps ptp = GST_STATIC_CAPS("timestamp/x-ptp");

static GstPadProbeReturn watch(GstPad *pad, GstPadProbeInfo *info, gpointer handle) {
  gboolean is_buffer = GST_PAD_PROBE_INFO_TYPE(info) & GST_PAD_PROBE_TYPE_BUFFER;
  hostSees((guintptr)handle, is_buffer ? info->data : NULL, is_buffer ? NULL : info->data);
  return GST_PAD_PROBE_OK;
}

static gboolean add_watch(GstElement *element, GstPad *pad, gpointer handle) {
  return gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, watch, handle, NULL) != 0;
}

void host_watch(GstElement *element, guintptr handle) { gst_element_foreach_sink_pad(element, add_watch, (gpointer)handle); }

static GstPadProbeReturn add_metas(GstPad *pad, GstPadProbeInfo *info, gpointer unused) {
  GstBuffer *buffer = info->data = gst_buffer_make_writable(info->data);
  g_autoptr(GstCaps) reference = gst_static_caps_get(&ptp);
  gst_buffer_add_reference_timestamp_meta(buffer, reference, 1, GST_CLOCK_TIME_NONE);
  gst_buffer_add_video_region_of_interest_meta(buffer, "person", 1, 2, 3, 4);
  return GST_PAD_PROBE_OK;
}

static gboolean add_marker(GstElement *element, GstPad *pad, gpointer unused) {
  return gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, add_metas, NULL, NULL) != 0;
}

void host_add_metas(GstElement *element) { gst_element_foreach_sink_pad(element, add_marker, NULL); }

gboolean host_has_ptp(GstBuffer *buffer) {
  g_autoptr(GstCaps) reference = gst_static_caps_get(&ptp);
  return gst_buffer_get_reference_timestamp_meta(buffer, reference) != NULL;
}

gboolean host_has_region(GstBuffer *buffer) { return gst_buffer_get_video_region_of_interest_meta_id(buffer, 0) != NULL; }

gboolean host_bind(GstElement *element, const char *property) {
  if (!(g_object_class_find_property(G_OBJECT_GET_CLASS(element), property)->flags & GST_PARAM_CONTROLLABLE))
    return FALSE;
  g_autoptr(GstControlSource) source = gst_interpolation_control_source_new();
  gst_timed_value_control_source_set(GST_TIMED_VALUE_CONTROL_SOURCE(source), 0, 1);
  return gst_object_add_control_binding(GST_OBJECT(element), gst_direct_control_binding_new(GST_OBJECT(element), property, source));
}

static void count_log(GstDebugCategory *category, GstDebugLevel level, const gchar *file, const gchar *function, gint line,
                      GObject *object, GstDebugMessage *message, gpointer unused) {
  hostLogs((char *)gst_debug_category_get_name(category), (char *)gst_debug_message_get(message));
}

void host_count_logs(const char *category, gboolean on) {
  static gsize installed;
  if (g_once_init_enter(&installed)) {
    if (!g_getenv("GST_DEBUG"))
      gst_debug_remove_log_function(gst_debug_log_default);
    gst_debug_add_log_function(count_log, NULL, NULL);
    g_once_init_leave(&installed, 1);
  }
  if (on)
    gst_debug_set_threshold_for_name(category, GST_LEVEL_DEBUG);
  else
    gst_debug_unset_threshold_for_name(category);
}

gboolean host_send_command(GstElement *element, const char *line, guint id, guint times) {
  g_autoptr(GstEvent) event = gst_event_new_custom(GST_EVENT_CUSTOM_UPSTREAM,
                                                   gst_structure_new("camtap-command", "command", G_TYPE_STRING, line, "id", G_TYPE_UINT, id, NULL));
  gboolean taken = TRUE;
  while (times-- > 0)
    taken &= gst_element_send_event(element, gst_event_ref(event));
  return taken;
}
