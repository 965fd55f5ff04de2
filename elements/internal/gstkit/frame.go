package gstkit

// #include "kit.h"
import "C"

import "fmt"

// VideoInfo is a negotiated raw video format.
type VideoInfo struct {
	Format        string // "GRAY16_LE"
	Width, Height int
	Framerate     Fraction
	Caps          Structure // every field, camtap's own too

	c C.GstVideoInfo
}

// NewVideoInfo reads fixed video/x-raw caps.
func NewVideoInfo(caps Structure) (*VideoInfo, error) {
	if caps.Name == "" {
		return nil, ErrNotNegotiated
	}
	c := Caps{caps}.toC()
	defer C.gst_caps_unref(c)
	var parsed C.GstVideoInfo
	if C.gst_caps_is_fixed(c) == 0 || C.gst_video_info_from_caps(&parsed, c) == 0 {
		return nil, fmt.Errorf("not a raw video format: %v", caps)
	}
	return &VideoInfo{
		Format:    formatName(parsed.finfo),
		Width:     int(parsed.width),
		Height:    int(parsed.height),
		Framerate: Fraction{int(parsed.fps_n), int(parsed.fps_d)},
		Caps:      caps,
		c:         parsed,
	}, nil
}

// Plane is the memory of one plane. Rows start Stride bytes apart; the last
// one may lack its padding.
type Plane struct {
	Bytes  []byte
	Stride int
}

// Frame is a video buffer whose pixels are within reach. The zero value is
// empty, and one value serves frame after frame.
type Frame struct {
	Buffer
	Info   *VideoInfo
	Planes [3]Plane

	mapping C.KitFrame
}

// Hold makes f a read-only view of a buffer, and keeps the buffer alive until
// [Frame.Release]. What f held before is released.
func (f *Frame) Hold(buffer Buffer, info *VideoInfo) error {
	held := buffer.Ref()
	f.Release()
	err := f.attach(held, info, C.GST_MAP_READ)
	if err != nil {
		held.Release()
	}
	return err
}

// MakeWritable lets an [Inspector] change its frame. Memory that others hold is copied first.
func (f *Frame) MakeWritable() error {
	info := f.Info
	return f.attach(f.Finish(), info, C.GST_MAP_READ|C.GST_MAP_WRITE)
}

// Finish empties f and returns its buffer, owned and ready to push.
func (f *Frame) Finish() Buffer {
	buffer := f.Buffer
	if buffer.Valid() {
		C.kit_unmap_frame(f.mapping)
		*f = Frame{}
	}
	return buffer
}

// Release empties f and gives up its buffer, if it has one.
func (f *Frame) Release() {
	buffer := f.Finish()
	buffer.Release()
}

func (f *Frame) attach(buffer Buffer, info *VideoInfo, mode C.GstMapFlags) error {
	if info == nil {
		return ErrNotNegotiated
	}
	mapping := C.kit_map_frame(info.c, buffer.c, mode)
	if mapping.ok == 0 {
		return fmt.Errorf("a buffer of %d bytes does not hold a %d × %d %s frame",
			buffer.Size(), info.Width, info.Height, info.Format)
	}
	*f = Frame{Buffer: buffer, Info: info, mapping: mapping}
	for i := range f.Planes {
		plane := mapping.planes[i]
		f.Planes[i] = Plane{bytesAt(plane.data, int(plane.size)), int(plane.stride)}
	}
	return nil
}
