package v4l2

import (
	"errors"
	"fmt"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/elements/internal/gstkit"
)

// videoMajor is the device number that the kernel gives to every V4L2 node.
const videoMajor = 81

// IsDevice reports whether a path names a V4L2 device. It never calls a driver,
// because opening and closing one may start a DMA engine or reset a serial device.
func IsDevice(path string) bool {
	// O_PATH only looks the name up.
	fd, err := unix.Open(path, unix.O_PATH|unix.O_CLOEXEC, 0)
	if err != nil {
		return false
	}
	defer unix.Close(fd)
	var status unix.Stat_t
	if unix.Fstat(fd, &status) != nil || status.Mode&unix.S_IFMT != unix.S_IFCHR {
		return false
	}
	// The kernel refuses an ioctl on this descriptor, so only a preloaded library can answer.
	return unix.Major(status.Rdev) == videoMajor || gstkit.V4L2Device(fd).Answers()
}

// checkAccess gives the causes that v4l2src leaves out of its errors.
func checkAccess(path string) error {
	err := unix.Faccessat(unix.AT_FDCWD, path, unix.R_OK|unix.W_OK, unix.AT_EACCESS)
	switch {
	case errors.Is(err, unix.EACCES):
		return fmt.Errorf("cannot open %s: %w (a V4L2 device usually needs the group video)", path, err)
	case err != nil:
		return fmt.Errorf("cannot open %s: %w", path, err)
	}
	return nil
}
