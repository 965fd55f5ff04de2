/* A V4L2 capture driver for tests, preloaded in place of libc's ioctl.
 *
 * The device is the terminal that V4L2TEST_DEVICE names, and the file beside it
 * describes it. Each record that the test writes to the terminal becomes one
 * buffer, so poll works as it is. Buffers are exported memory files. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/videodev2.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { MAX_MODES = 16, MAX_BUFFERS = 8, PADDING_BYTE = 0xEE };

/* These three match the structures in v4l2test.go. */
struct mode {
  __u32 code, width, height;
};
struct description {
  char name[32];
  __u32 field, padding, multiplanar, busy;
  struct mode modes[MAX_MODES];
};
struct record {
  __u32 sequence, field, flags, missing_bytes;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct description device;
static struct v4l2_pix_format current;
static int files[MAX_BUFFERS], queue[MAX_BUFFERS];
static unsigned buffers, queued;

/* Reads the description, if fd is the device that is plugged in now. */
static int is_device(int fd) {
  const char *path = getenv("V4L2TEST_DEVICE");
  struct stat given, named;
  if (!path || fstat(fd, &given) || !S_ISCHR(given.st_mode) || stat(path, &named) || given.st_rdev != named.st_rdev)
    return 0;
  char name[4096];
  snprintf(name, sizeof name, "%s.description", path);
  FILE *file = fopen(name, "rbe");
  if (!file)
    return 0;
  int whole = fread(&device, sizeof device, 1, file) == 1;
  fclose(file);
  return whole;
}

/* GStreamer's V4L2 plugin opens every video device as it loads. A test must not touch the machine's own. */
int open(const char *path, int flags, ...) {
  va_list arguments;
  va_start(arguments, flags);
  int creates = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE;
  mode_t mode = creates ? va_arg(arguments, mode_t) : 0;
  va_end(arguments);
  if (strncmp(path, "/dev/video", strlen("/dev/video")) == 0) {
    errno = ENOENT;
    return -1;
  }
  return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}
int open64(const char *path, int flags, ...) __attribute__((alias("open")));

static __u32 buffer_type(void) {
  return device.multiplanar ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE;
}

static __u32 pixel_bytes(__u32 code) {
  return code == V4L2_PIX_FMT_GREY || code == V4L2_PIX_FMT_SBGGR8 || code == V4L2_PIX_FMT_NV12 ? 1 : 2;
}

/* Gives the mode that is most like the wanted one, as drivers do. */
static struct v4l2_pix_format adjust(__u32 code, __u32 width, __u32 height) {
  const struct mode *best = device.modes;
  for (const struct mode *m = best; m->code; m++) {
    __u32 rows = device.field == V4L2_FIELD_ALTERNATE ? m->height / 2 : m->height;
    if (m->code == code && (best->code != code || (m->width == width && rows == height)))
      best = m;
  }
  struct v4l2_pix_format f = {
      .pixelformat = best->code,
      .width = best->width,
      .height = device.field == V4L2_FIELD_ALTERNATE ? best->height / 2 : best->height,
      .field = device.field,
      .bytesperline = best->width * pixel_bytes(best->code) + device.padding,
      .colorspace = V4L2_COLORSPACE_SMPTE170M,
  };
  f.sizeimage = f.bytesperline * (f.pixelformat == V4L2_PIX_FMT_NV12 ? f.height * 3 / 2 : f.height);
  return f;
}

static int format(unsigned request, struct v4l2_format *f) {
  if (f->type != buffer_type())
    return EINVAL;
  if (request == VIDIOC_S_FMT && device.busy)
    return EBUSY;
  /* Both forms start with the same three fields. */
  const struct v4l2_pix_format *wanted = request == VIDIOC_G_FMT ? &current : &f->fmt.pix;
  struct v4l2_pix_format got = adjust(wanted->pixelformat, wanted->width, wanted->height);
  if (request == VIDIOC_S_FMT)
    current = got;
  f->fmt.pix = got;
  if (device.multiplanar)
    f->fmt.pix_mp = (struct v4l2_pix_format_mplane){
        .pixelformat = got.pixelformat, .width = got.width, .height = got.height, .field = got.field,
        .colorspace = got.colorspace, .num_planes = 1,
        .plane_fmt = {{.sizeimage = got.sizeimage, .bytesperline = got.bytesperline}},
    };
  return 0;
}

static int list_format(struct v4l2_fmtdesc *f) {
  __u32 index = 0;
  for (const struct mode *m = device.modes; m->code && f->type == buffer_type(); m++)
    if (m->code != m[1].code && index++ == f->index) {
      f->pixelformat = m->code;
      return 0;
    }
  return EINVAL;
}

static int list_size(struct v4l2_frmsizeenum *s) {
  __u32 index = 0;
  for (const struct mode *m = device.modes; m->code; m++)
    if (m->code == s->pixel_format && index++ == s->index) {
      s->type = V4L2_FRMSIZE_TYPE_DISCRETE;
      s->discrete = (struct v4l2_frmsize_discrete){m->width, m->height};
      return 0;
    }
  return EINVAL;
}

static int allocate(struct v4l2_requestbuffers *r) {
  if (r->memory != V4L2_MEMORY_MMAP)
    return EINVAL;
  while (buffers > 0)
    close(files[--buffers]);
  for (queued = 0; buffers < r->count && buffers < MAX_BUFFERS; buffers++)
    if (ftruncate(files[buffers] = memfd_create("frame", MFD_CLOEXEC), current.sizeimage))
      return ENOMEM;
  r->count = buffers;
  return 0;
}

static void describe_buffer(struct v4l2_buffer *b, __u32 used) {
  if (device.multiplanar) {
    b->length = 1;
    b->m.planes[0] = (struct v4l2_plane){.bytesused = used, .length = current.sizeimage};
  } else {
    b->length = current.sizeimage;
    b->bytesused = used;
  }
}

static int dequeue(int fd, struct v4l2_buffer *b) {
  struct record r;
  for (size_t got = 0; got < sizeof r;) {
    ssize_t n = read(fd, (char *)&r + got, sizeof r - got);
    if (n > 0)
      got += n;
    else if (n == 0 || errno != EINTR)
      return ENODEV;
  }
  if (queued == 0)
    return EINVAL;
  b->index = queue[0];
  memmove(queue, queue + 1, --queued * sizeof *queue);

  unsigned char *bytes = mmap(NULL, current.sizeimage, PROT_WRITE, MAP_SHARED, files[b->index], 0);
  if (bytes == MAP_FAILED)
    return ENOMEM;
  memset(bytes, PADDING_BYTE, current.sizeimage);
  for (__u32 row = 0; row < current.height; row++) {
    __u32 y = device.field == V4L2_FIELD_ALTERNATE ? 2 * row + (r.field == V4L2_FIELD_BOTTOM) : row;
    for (__u32 x = 0; x < current.bytesperline - device.padding; x++)
      bytes[row * current.bytesperline + x] = (5 * x + 3 * y + 7 * r.sequence + current.pixelformat % 61) % 61;
  }
  munmap(bytes, current.sizeimage);

  describe_buffer(b, current.sizeimage - r.missing_bytes);
  b->sequence = r.sequence;
  b->flags = r.flags;
  b->field = r.field ? r.field : device.field;
  return 0;
}

/* Returns 0 or an error number. */
static int serve(int fd, unsigned request, void *argument) {
  const struct v4l2_fract period = {1, 25};
  struct v4l2_buffer *buffer = argument;
  switch (request) {
  case VIDIOC_QUERYCAP: {
    struct v4l2_capability c = {.driver = "v4l2test"};
    memcpy(c.card, device.name, sizeof c.card);
    c.capabilities = V4L2_CAP_STREAMING | (device.multiplanar ? V4L2_CAP_VIDEO_CAPTURE_MPLANE : V4L2_CAP_VIDEO_CAPTURE);
    *(struct v4l2_capability *)argument = c;
    return 0;
  }
  case VIDIOC_ENUM_FMT:
    return list_format(argument);
  case VIDIOC_ENUM_FRAMESIZES:
    return list_size(argument);
  case VIDIOC_ENUM_FRAMEINTERVALS: {
    struct v4l2_frmivalenum *interval = argument;
    interval->type = V4L2_FRMIVAL_TYPE_DISCRETE;
    interval->discrete = period;
    return interval->index == 0 ? 0 : EINVAL;
  }
  case VIDIOC_G_PARM:
  case VIDIOC_S_PARM:
    ((struct v4l2_streamparm *)argument)->parm.capture =
        (struct v4l2_captureparm){.capability = V4L2_CAP_TIMEPERFRAME, .timeperframe = period};
    return 0;
  case VIDIOC_G_FMT:
  case VIDIOC_S_FMT:
  case VIDIOC_TRY_FMT:
    return format(request, argument);
  case VIDIOC_S_CTRL:
    fprintf(stderr, "v4l2test: control %#x = %d\n", ((struct v4l2_control *)argument)->id, ((struct v4l2_control *)argument)->value);
    return 0;
  case VIDIOC_REQBUFS:
    return allocate(argument);
  case VIDIOC_QUERYBUF:
    describe_buffer(buffer, 0);
    return 0;
  case VIDIOC_EXPBUF: {
    struct v4l2_exportbuffer *exported = argument;
    if (exported->index >= buffers)
      return EINVAL;
    exported->fd = dup(files[exported->index]);
    return 0;
  }
  case VIDIOC_QBUF:
    if (queued == buffers)
      return EINVAL;
    queue[queued++] = buffer->index;
    buffer->flags = V4L2_BUF_FLAG_QUEUED;
    return 0;
  case VIDIOC_DQBUF:
    return dequeue(fd, buffer);
  case VIDIOC_STREAMOFF:
    queued = 0;
    return 0;
  case VIDIOC_STREAMON:
    return 0;
  }
  return ENOTTY;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);

  int failure = -1;
  if (_IOC_TYPE(request) == 'V') {
    pthread_mutex_lock(&lock);
    if (is_device(fd))
      failure = serve(fd, request, argument);
    pthread_mutex_unlock(&lock);
  }
  if (failure < 0)
    return syscall(SYS_ioctl, fd, request, argument);
  errno = failure;
  return failure ? -1 : 0;
}
