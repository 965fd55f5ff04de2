package gstkit

// #include "kit.h"
import "C"

import (
	"os"
	"strings"
	"sync/atomic"
	"unsafe"
)

// inForeignHost is set if this code was loaded as a plugin.
var inForeignHost atomic.Bool

// followHostEnvironment brings Go's copy of the environment up to date. A library's runtime
// copies the one that the process started with, and so misses a token or a proxy that the host has set.
func followHostEnvironment() {
	if !inForeignHost.Load() {
		return
	}
	names := C.g_listenv()
	defer C.g_strfreev(names)
	for _, name := range unsafe.Slice(names, C.g_strv_length(names)) {
		if value := C.GoString(C.g_getenv(name)); value != os.Getenv(C.GoString(name)) {
			_ = os.Setenv(C.GoString(name), value) // it refuses only a name that nothing can ask for
		}
	}
	for _, entry := range os.Environ() {
		if name, _, _ := strings.Cut(entry, "="); C.g_getenv(cstring(name)) == nil {
			_ = os.Unsetenv(name)
		}
	}
}
