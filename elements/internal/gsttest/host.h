#pragma once

#include <gst/gst.h>

void host_watch(GstElement *element, guintptr handle);
void host_add_metas(GstElement *element);
gboolean host_has_ptp(GstBuffer *buffer);
gboolean host_has_region(GstBuffer *buffer);
gboolean host_bind(GstElement *element, const char *property);
void host_count_logs(const char *category, gboolean on);
gboolean host_send_command(GstElement *element, const char *line, guint id, guint times);
