// Package captures holds the elements that open users' own captures, and those
// that record and replay frames.
package captures

import "github.com/camtap/camtap/elements/internal/gstkit"

// Classes lists the package's elements.
var Classes = []gstkit.Class{logicSampleClass, recordingSinkClass, recordingSourceClass}
