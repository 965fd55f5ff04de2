#pragma once

#include <gst/gst.h>

/* The name of the link whose rows are in these bytes, or NULL. */
const char *camtap_find_link(const guint8 *data, gsize size);

gboolean camtap_register_typefinder(GstPlugin *plugin);
