/* Keeps a static plugin in place of an installed one, which gst_update_registry would bring back. */
#include "kit.h"

typedef struct {
  const char *name;
  GList *features;
  GMutex lock;
  /* The registry's loader goes on using what it has added, so that is freed only at the next scan. */
  GList *removed;
} StaticPlugin;

static void keep_alive(StaticPlugin *own, gpointer object, gboolean new_scan) {
  g_mutex_lock(&own->lock);
  if (new_scan)
    g_list_free_full(g_steal_pointer(&own->removed), gst_object_unref);
  own->removed = g_list_prepend(own->removed, gst_object_ref(object));
  g_mutex_unlock(&own->lock);
}

static void plugin_added(GstRegistry *registry, GstPlugin *plugin, StaticPlugin *own) {
  if (g_strcmp0(gst_plugin_get_name(plugin), own->name) == 0) {
    keep_alive(own, plugin, TRUE);
    gst_registry_remove_plugin(registry, plugin);
  }
}

static void feature_added(GstRegistry *registry, GstPluginFeature *feature, StaticPlugin *own) {
  if (g_strcmp0(gst_plugin_feature_get_plugin_name(feature), own->name) != 0 || g_list_find(own->features, feature))
    return;
  keep_alive(own, feature, FALSE);
  for (GList *each = own->features; each; each = each->next)
    if (g_str_equal(GST_OBJECT_NAME(each->data), GST_OBJECT_NAME(feature))) {
      gst_registry_add_feature(registry, each->data);
      return;
    }
  gst_registry_remove_feature(registry, feature);
}

void kit_keep_static(const char *plugin_name) {
  GstRegistry *registry = gst_registry_get();
  StaticPlugin *own = g_new0(StaticPlugin, 1);
  own->name = plugin_name;
  own->features = gst_registry_get_feature_list_by_plugin(registry, plugin_name);
  g_signal_connect(registry, "plugin-added", G_CALLBACK(plugin_added), own);
  g_signal_connect(registry, "feature-added", G_CALLBACK(feature_added), own);
}
