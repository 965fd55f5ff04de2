/* Keeps a static plugin in place of an installed one, which gst_update_registry would bring back. */
#include "kit.h"

static GMutex lock;
static const char *name;
static GList *own_features;
/* The registry's loader goes on using what it has added, so that is freed only at the next scan. */
static GList *removed;

static void keep_alive(gpointer object, gboolean new_scan) {
  g_mutex_lock(&lock);
  if (new_scan)
    g_list_free_full(g_steal_pointer(&removed), gst_object_unref);
  removed = g_list_prepend(removed, gst_object_ref(object));
  g_mutex_unlock(&lock);
}

static void plugin_added(GstRegistry *registry, GstPlugin *plugin, gpointer unused) {
  if (g_strcmp0(gst_plugin_get_name(plugin), name) == 0) {
    keep_alive(plugin, TRUE);
    gst_registry_remove_plugin(registry, plugin);
  }
}

static void feature_added(GstRegistry *registry, GstPluginFeature *feature, gpointer unused) {
  if (g_strcmp0(gst_plugin_feature_get_plugin_name(feature), name) != 0 || g_list_find(own_features, feature))
    return;
  keep_alive(feature, FALSE);
  for (GList *own = own_features; own; own = own->next)
    if (g_str_equal(GST_OBJECT_NAME(own->data), GST_OBJECT_NAME(feature))) {
      gst_registry_add_feature(registry, own->data);
      return;
    }
  gst_registry_remove_feature(registry, feature);
}

void kit_keep_static(const char *plugin_name) {
  GstRegistry *registry = gst_registry_get();
  name = plugin_name;
  own_features = gst_registry_get_feature_list_by_plugin(registry, name);
  g_signal_connect(registry, "plugin-added", G_CALLBACK(plugin_added), NULL);
  g_signal_connect(registry, "feature-added", G_CALLBACK(feature_added), NULL);
}
