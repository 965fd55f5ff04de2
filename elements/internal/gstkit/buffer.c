/* Sharing a buffer's memory, and passing its metas on. */
#include "kit.h"

typedef struct {
  GstBuffer *buffer;
  GstMapInfo map;
} Loan;

static void end_loan(gpointer data) {
  Loan *loan = data;
  gst_buffer_unmap(loan->buffer, &loan->map);
  gst_buffer_unref(loan->buffer);
  g_free(loan);
}

/* A pool discards a buffer that comes back while a copy still has its memory, and allocates
 * another. So the copy gets a view of the memory, which keeps the buffer out until it is freed. */
GstBuffer *kit_share(GstBuffer *buffer) {
  GstBuffer *copy = gst_buffer_copy(buffer);
  if (!buffer->pool || gst_buffer_n_memory(buffer) != 1 || !gst_memory_is_type(gst_buffer_peek_memory(buffer, 0), GST_ALLOCATOR_SYSMEM))
    return copy;
  Loan *loan = g_new(Loan, 1);
  if (!gst_buffer_map(buffer, &loan->map, GST_MAP_READ)) {
    g_free(loan);
    return copy;
  }
  loan->buffer = gst_buffer_ref(buffer);
  gsize size = loan->map.size;
  gst_buffer_replace_memory(copy, 0, gst_memory_new_wrapped(GST_MEMORY_FLAG_READONLY, loan->map.data, size, 0, size, loan, end_loan));
  return copy;
}

/* Whether a meta is still true of new pixels in new memory. Each element attaches its own attachment. */
gboolean kit_meta_holds(GstMeta *meta, gboolean same_geometry) {
  if (kit_is_attachment(meta) || GST_META_FLAG_IS_SET(meta, GST_META_FLAG_POOLED))
    return FALSE;
  for (const gchar *const *tag = gst_meta_api_type_get_tags(meta->info->api); tag && *tag; tag++) {
    gboolean of_geometry = g_str_equal(*tag, GST_META_TAG_VIDEO_SIZE_STR) || g_str_equal(*tag, GST_META_TAG_VIDEO_ORIENTATION_STR);
    if (!g_str_equal(*tag, GST_META_TAG_VIDEO_STR) && !(of_geometry && same_geometry))
      return FALSE;
  }
  return TRUE;
}

void kit_copy_metas(GstBuffer *to, GstBuffer *from, gboolean same_geometry) {
  GstMetaTransformCopy whole = {.size = -1};
  gpointer state = NULL;
  for (GstMeta *meta; (meta = gst_buffer_iterate_meta(from, &state));)
    if (meta->info->transform_func && kit_meta_holds(meta, same_geometry))
      meta->info->transform_func(to, meta, from, _gst_meta_transform_copy, &whole);
}

gboolean kit_has_metas(GstBuffer *buffer) {
  gpointer state = NULL;
  return gst_buffer_iterate_meta(buffer, &state) != NULL;
}

GstCaps *kit_unix_time(void) {
  static GstCaps *caps;
  if (g_once_init_enter(&caps)) {
    GstCaps *made = gst_caps_new_empty_simple("timestamp/x-unix");
    GST_MINI_OBJECT_FLAG_SET(made, GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
    g_once_init_leave(&caps, made);
  }
  return caps;
}
