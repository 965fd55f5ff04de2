package gstkit

// #include "kit.h"
import "C"

import (
	"errors"
	"fmt"
	"unsafe"

	"github.com/go-gst/go-gst/gst"
)

// Plugin is all that a GStreamer plugin offers.
type Plugin struct {
	Name, Description, Version, Origin string

	Classes []Class
}

// Export returns the GstPluginDesc that a loadable plugin hands to GStreamer.
func (p Plugin) Export() unsafe.Pointer {
	inForeignHost.Store(true)
	metadata := p.metadata()
	metadata.Name += "\x00" // go-gst passes these bytes as they are
	metadata.Init = func(plugin *gst.Plugin) bool { return p.register(plugin) == nil }
	description := (*C.GstPluginDesc)(metadata.Export())
	description.name = static(p.Name) // the bytes above are the collector's to free
	return unsafe.Pointer(description)
}

// RegisterStatic initialises GStreamer and registers the plugin from this
// program's own code.
func (p Plugin) RegisterStatic() error {
	gst.Init(nil)

	// An installed copy would bring a second Go runtime into the process.
	registry := C.gst_registry_get()
	if installed := C.gst_registry_find_plugin(registry, cstring(p.Name)); installed != nil {
		defer C.gst_object_unref(C.gpointer(installed))
		if C.gst_plugin_is_loaded(installed) != 0 {
			return fmt.Errorf("the %s plugin is already loaded from %s: register before making any of its elements",
				p.Name, C.GoString(C.gst_plugin_get_filename(installed)))
		}
		C.gst_registry_remove_plugin(registry, installed)
	}

	err := errors.New("GStreamer refused the plugin")
	gst.RegisterPlugin(p.metadata(), func(plugin *gst.Plugin) bool {
		err = p.register(plugin)
		return err == nil
	})
	if err == nil {
		C.kit_keep_static(static(p.Name))
	}
	return err
}

func (p Plugin) metadata() *gst.PluginMetadata {
	return &gst.PluginMetadata{
		MajorVersion: gst.VersionMajor,
		MinorVersion: gst.VersionMinor,
		Name:         p.Name,
		Description:  p.Description,
		Version:      p.Version,
		License:      gst.LicenseLGPL,
		Source:       p.Name,
		Package:      p.Name,
		Origin:       p.Origin,
		ReleaseDate:  "2026-12-18",
	}
}

func (p Plugin) register(plugin *gst.Plugin) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = panicError(cause)
		}
	}()
	owner := (*C.GstPlugin)(plugin.Unsafe())
	registerMeta()
	for _, class := range p.Classes {
		if !class.register(owner) {
			return fmt.Errorf("GStreamer refused the element %s", class.Name)
		}
	}
	return nil
}

// HasElement reports whether an element of this name is installed.
func HasElement(name string) bool {
	factory := C.gst_element_factory_find(cstring(name))
	if factory == nil {
		return false
	}
	C.gst_object_unref(C.gpointer(factory))
	return true
}
