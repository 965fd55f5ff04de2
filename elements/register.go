// Package elements is camtap's GStreamer plugin, for Go programs.
//
// A Go program must not load libgstcamtap.so, which has a Go runtime of its
// own. It calls [Register] and then uses GStreamer as usual, through go-gst or
// through [Launch].
package elements

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/camtap/camtap/elements/internal/camctl"
	"github.com/camtap/camtap/elements/internal/camsim"
	"github.com/camtap/camtap/elements/internal/captures"
	"github.com/camtap/camtap/elements/internal/capturesrc"
	"github.com/camtap/camtap/elements/internal/filters"
	"github.com/camtap/camtap/elements/internal/gstkit"
	"github.com/camtap/camtap/elements/internal/parsers"
	"github.com/camtap/camtap/elements/internal/sd16bsrc"
	"github.com/camtap/camtap/elements/internal/sinks"
	"github.com/camtap/camtap/elements/internal/typefind"
	"github.com/camtap/camtap/elements/internal/v4l2"
	"github.com/camtap/camtap/internal/version"
)

var plugin = gstkit.Plugin{
	Name:        "camtap",
	Description: "Bare camera cores: raw links, control, thermal imaging and streaming",
	Version:     version.Version,
	Origin:      "https://github.com/camtap/camtap",
	Classes: slices.Concat(capturesrc.Classes, sd16bsrc.Classes, camsim.Classes, captures.Classes,
		parsers.Classes, camctl.Classes, filters.Classes, sinks.Classes, v4l2.Classes),
}

var registerOnce = sync.OnceValue(func() error {
	if err := plugin.RegisterStatic(); err != nil {
		return err
	}
	return typefind.Register()
})

// Register initialises GStreamer and adds camtap's elements from this program's
// own code, in place of any installed plugin. Further calls do nothing.
func Register() error { return registerOnce() }

// PluginDescription returns the GstPluginDesc for the entry point of a loadable
// plugin.
func PluginDescription() unsafe.Pointer { return plugin.Export() }

// Installed reports whether GStreamer has an element of this name.
func Installed(name string) bool { return Register() == nil && gstkit.HasElement(name) }

// IsV4L2Device reports whether a path names a V4L2 device. It does not open the device.
func IsV4L2Device(path string) bool { return v4l2.IsDevice(path) }
