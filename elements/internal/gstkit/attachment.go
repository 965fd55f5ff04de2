package gstkit

// #include "kit.h"
import "C"

import (
	"image"
	"sync"
)

// Attachment is a Go value that travels with a video buffer, in a GstMeta that is tagged as depending on
// size and orientation. So stock elements copy it, have it mapped, or drop it, by what they do to the picture.
// Its methods run on their threads.
type Attachment interface {
	Clone() Attachment
	// Convert maps a clone through a scaler or converter. If it returns false, the clone is dropped.
	Convert(from, to Layout) bool
	Release()
}

// Layout is as much of a video format as decides where pixels lie and what their values are.
type Layout struct {
	Format      string
	Size        image.Point
	PixelAspect Fraction
	FullRange   bool
}

func layoutOf(info *C.GstVideoInfo) Layout {
	return Layout{
		Format: formatName(info.finfo), Size: image.Pt(int(info.width), int(info.height)),
		PixelAspect: Fraction{int(info.par_n), int(info.par_d)}, FullRange: info.colorimetry._range == C.GST_VIDEO_COLOR_RANGE_0_255,
	}
}

// Layout describes the format as an [Attachment] is told of it.
func (v *VideoInfo) Layout() Layout { return layoutOf(&v.c) }

var formatNames registry[*C.GstVideoFormatInfo, string]

// formatName allocates only once for each format.
func formatName(format *C.GstVideoFormatInfo) string {
	name := formatNames.get(format)
	if name == nil {
		name = new(C.GoString(format.name))
		formatNames.put(format, name)
	}
	return *name
}

// attachments holds the values for C, which knows them by their index.
var attachments struct {
	sync.Mutex
	values []Attachment
	unused []C.guint
}

func keepAttachment(value Attachment) (index C.guint) {
	a := &attachments
	a.Lock()
	defer a.Unlock()
	if last := len(a.unused) - 1; last >= 0 {
		index, a.unused = a.unused[last], a.unused[:last]
		a.values[index] = value
		return index
	}
	a.values = append(a.values, value)
	return C.guint(len(a.values) - 1)
}

func attachmentAt(index C.guint) Attachment {
	attachments.Lock()
	defer attachments.Unlock()
	return attachments.values[index]
}

// Attachments counts those that are alive, for tests that look for leaks.
func Attachments() int {
	attachments.Lock()
	defer attachments.Unlock()
	return len(attachments.values) - len(attachments.unused)
}

// Attach gives a value to the buffer, which releases any that it had.
func (b Buffer) Attach(value Attachment) { C.kit_attach(b.c, keepAttachment(value)) }

// Attachment lends the buffer's value, or returns nil.
func (b Buffer) Attachment() Attachment {
	if index := C.kit_attachment(b.c); index >= 0 {
		return attachmentAt(C.guint(index))
	}
	return nil
}

// CropOrigin is where a picture of this size starts in the buffer's memory, after a videocrop that did not copy it.
// It is zero, and cropped is false, if no such videocrop has cut the picture to this size.
func (b Buffer) CropOrigin(size image.Point) (origin image.Point, cropped bool) {
	crop := C.kit_crop(b.c, C.guint(size.X), C.guint(size.Y))
	return image.Pt(int(crop.x), int(crop.y)), crop.w > 0
}

//export kitTransformAttachment
func kitTransformAttachment(to *C.GstBuffer, index C.guint, in, out *C.GstVideoInfo) {
	defer func() { _ = recover() }() // There is no element to fail. The frame goes on with no value.
	value := attachmentAt(index).Clone()
	if in != nil && !value.Convert(layoutOf(in), layoutOf(out)) {
		value.Release()
		return
	}
	Buffer{to}.Attach(value)
}

//export kitReleaseAttachment
func kitReleaseAttachment(index C.guint) {
	defer func() { _ = recover() }()
	a := &attachments
	a.Lock()
	value := a.values[index]
	a.values[index], a.unused = nil, append(a.unused, index)
	a.Unlock()
	value.Release() // which may free another buffer, and so come here again
}
