/* The GstMeta that holds an Attachment's index. */
#include "kit.h"

#include "_cgo_export.h"

typedef struct {
  GstMeta meta;
  gint index; /* -1 for none */
} AttachmentMeta;

static const GstMetaInfo *info;

static gboolean init(GstMeta *meta, gpointer params, GstBuffer *buffer) {
  ((AttachmentMeta *)meta)->index = -1;
  return TRUE;
}

static void release(GstMeta *meta, GstBuffer *buffer) {
  gint index = ((AttachmentMeta *)meta)->index;
  if (index >= 0)
    kitReleaseAttachment(index);
}

static gboolean transform(GstBuffer *to, GstMeta *meta, GstBuffer *from, GQuark type, gpointer data) {
  gint index = ((AttachmentMeta *)meta)->index;
  if (index >= 0 && GST_META_TRANSFORM_IS_COPY(type)) {
    kitTransformAttachment(to, index, NULL, NULL);
  } else if (index >= 0 && GST_VIDEO_META_TRANSFORM_IS_SCALE(type)) {
    GstVideoMetaTransform *scale = data;
    kitTransformAttachment(to, index, (GstVideoInfo *)scale->in_info, (GstVideoInfo *)scale->out_info);
  } else {
    return FALSE;
  }
  return TRUE;
}

void kit_register_attachment(void) {
  static const gchar *tags[] = {GST_META_TAG_VIDEO_STR, GST_META_TAG_VIDEO_SIZE_STR, GST_META_TAG_VIDEO_ORIENTATION_STR, NULL};
  GType api = gst_meta_api_type_register("CamtapInternalMetaAPI", tags);
  info = gst_meta_register(api, "CamtapInternalMeta", sizeof(AttachmentMeta), init, release, transform);
}

void kit_attach(GstBuffer *buffer, guint index) {
  GstMeta *meta = gst_buffer_get_meta(buffer, info->api);
  if (meta)
    release(meta, buffer);
  else
    meta = gst_buffer_add_meta(buffer, info, NULL);
  if (meta)
    ((AttachmentMeta *)meta)->index = index;
  else /* the buffer is not writable */
    kitReleaseAttachment(index);
}

gint kit_attachment(GstBuffer *buffer) {
  GstMeta *meta = gst_buffer_get_meta(buffer, info->api);
  return meta ? ((AttachmentMeta *)meta)->index : -1;
}

gboolean kit_is_attachment(GstMeta *meta) { return meta->info == info; }
