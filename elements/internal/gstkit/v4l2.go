package gstkit

/*
#include <linux/videodev2.h>
#include <sys/ioctl.h>

// These go through libc as v4l2src's own calls do, so that both see the same
// device when a preloaded library stands in for the driver.

static int kit_v4l2_answers(int fd) {
  struct v4l2_capability capability;
  return ioctl(fd, VIDIOC_QUERYCAP, &capability) == 0;
}

static enum v4l2_buf_type kit_v4l2_type(int fd) {
  struct v4l2_capability c = {0};
  ioctl(fd, VIDIOC_QUERYCAP, &c);
  __u32 can = c.capabilities & V4L2_CAP_DEVICE_CAPS ? c.device_caps : c.capabilities;
  return can & V4L2_CAP_VIDEO_CAPTURE_MPLANE ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

static __u32 kit_v4l2_nth_format(int fd, __u32 index) {
  struct v4l2_fmtdesc format = {.index = index, .type = kit_v4l2_type(fd)};
  return ioctl(fd, VIDIOC_ENUM_FMT, &format) == 0 ? format.pixelformat : 0;
}

typedef struct { __u32 width, height, stride; } KitV4L2Layout;

static KitV4L2Layout kit_v4l2_layout(int fd) {
  struct v4l2_format f = {.type = kit_v4l2_type(fd)};
  if (ioctl(fd, VIDIOC_G_FMT, &f) != 0)
    return (KitV4L2Layout){0};
  if (f.type == V4L2_BUF_TYPE_VIDEO_CAPTURE)
    return (KitV4L2Layout){f.fmt.pix.width, f.fmt.pix.height, f.fmt.pix.bytesperline};
  return (KitV4L2Layout){f.fmt.pix_mp.width, f.fmt.pix_mp.height, f.fmt.pix_mp.plane_fmt[0].bytesperline};
}

static KitV4L2Layout kit_v4l2_unscaled(int fd) {
  struct v4l2_cropcap crop = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE};
  if (ioctl(fd, VIDIOC_CROPCAP, &crop) != 0 || crop.defrect.width == 0)
    return kit_v4l2_layout(fd);
  return (KitV4L2Layout){crop.defrect.width, crop.defrect.height};
}

static int kit_v4l2_detects_timings(int fd) {
  struct v4l2_dv_timings timings = {0};
  return ioctl(fd, VIDIOC_QUERY_DV_TIMINGS, &timings) == 0;
}

static int kit_v4l2_weaves(int fd) {
  struct v4l2_format f = {.type = kit_v4l2_type(fd)};
  __u32 *field = f.type == V4L2_BUF_TYPE_VIDEO_CAPTURE ? &f.fmt.pix.field : &f.fmt.pix_mp.field;
  if (ioctl(fd, VIDIOC_G_FMT, &f) != 0)
    return 0;
  *field = V4L2_FIELD_INTERLACED;
  return ioctl(fd, VIDIOC_TRY_FMT, &f) == 0 && V4L2_FIELD_HAS_BOTH(*field);
}

static int kit_v4l2_has_525_lines(int fd) {
  v4l2_std_id standard = 0;
  return ioctl(fd, VIDIOC_G_STD, &standard) == 0 && (standard & V4L2_STD_525_60) && !(standard & V4L2_STD_625_50);
}
*/
import "C"

import (
	"encoding/binary"
	"strings"
)

// V4L2Device is the descriptor of an open V4L2 device. Its methods ask what
// v4l2src does not tell, and change nothing.
type V4L2Device int

// Answers reports whether a V4L2 driver is behind the descriptor.
func (d V4L2Device) Answers() bool { return C.kit_v4l2_answers(C.int(d)) != 0 }

// Formats lists the driver's pixel formats by their four-character codes.
func (d V4L2Device) Formats() []string {
	const most, bigEndian = 256, 1 << 31
	var names []string
	for i := range C.__u32(most) {
		code := uint32(C.kit_v4l2_nth_format(C.int(d), i))
		if code == 0 {
			break
		}
		name := strings.TrimSpace(string(binary.LittleEndian.AppendUint32(nil, code&^bigEndian)))
		if code&bigEndian != 0 {
			name += "_BE"
		}
		names = append(names, name)
	}
	return names
}

// Stride is the distance between rows in the format that is set, or zero.
func (d V4L2Device) Stride() int { return int(C.kit_v4l2_layout(C.int(d)).stride) }

// UnscaledSize is the size of the picture before the device's scaler. If the
// driver does not say, it is the size that is set.
func (d V4L2Device) UnscaledSize() (width, height int) {
	size := C.kit_v4l2_unscaled(C.int(d))
	return int(size.width), int(size.height)
}

// DetectsTimings reports whether the device measures its signal, as SDI and HDMI cards do.
func (d V4L2Device) DetectsTimings() bool { return C.kit_v4l2_detects_timings(C.int(d)) != 0 }

// Weaves reports whether the driver can put both fields of a frame in one buffer.
func (d V4L2Device) Weaves() bool { return C.kit_v4l2_weaves(C.int(d)) != 0 }

// BottomFieldFirst reports whether the television standard that is set sends the bottom field first.
func (d V4L2Device) BottomFieldFirst() bool { return C.kit_v4l2_has_525_lines(C.int(d)) != 0 }
