// Package v4l2test gives a program under test a V4L2 device, by preloading a
// driver in place of libc's ioctl. The device sends a buffer only when the test says so.
package v4l2test

import (
	"bytes"
	_ "embed"
	"encoding/binary"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/camtap/camtap/internal/testrig/ptytest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

//go:embed driver/driver.c
var driverSource []byte

// Format is a V4L2 pixel format.
type Format uint32

// The formats that the driver can lay out.
const (
	Y16   Format = 'Y' | '1'<<8 | '6'<<16 | ' '<<24
	Y16BE Format = Y16 | 1<<31
	Y14   Format = 'Y' | '1'<<8 | '4'<<16 | ' '<<24
	Grey  Format = 'G' | 'R'<<8 | 'E'<<16 | 'Y'<<24
	YUYV  Format = 'Y' | 'U'<<8 | 'Y'<<16 | 'V'<<24
	UYVY  Format = 'U' | 'Y'<<8 | 'V'<<16 | 'Y'<<24
	NV12  Format = 'N' | 'V'<<8 | '1'<<16 | '2'<<24
	Bayer Format = 'B' | 'A'<<8 | '8'<<16 | '1'<<24
)

// Byte is what the driver puts at byte x of row y, in the frame of this number. It is below 64.
func (f Format) Byte(frame, x, y int) int { return (5*x + 3*y + 7*frame + int(f%61)) % 61 }

// Field is a value of enum v4l2_field.
type Field uint32

// The field orders of a device, and the two fields of one that alternates.
const (
	Top        Field = 2
	Bottom     Field = 3
	Interlaced Field = 4
	Alternate  Field = 7
)

// Mode is a format at one size. The modes of one format must be listed together.
type Mode struct {
	Format        Format
	Width, Height uint32
}

// Camera describes a device.
type Camera struct {
	Name        string
	Modes       []Mode
	Field       Field  // progressive if zero
	Padding     uint32 // bytes after each row
	Multiplanar bool
	Busy        bool // another program is streaming
}

// Buffer is one thing that the driver hands over.
type Buffer struct {
	Sequence     uint32
	Field        Field
	Flags        uint32
	MissingBytes uint32
}

// FlagError is V4L2_BUF_FLAG_ERROR.
const FlagError = 0x40

// Device is a fake device node.
type Device struct {
	// Path stays the same over Unplug and Plug.
	Path string
	// Sent counts the frames that SendUntil has sent.
	Sent int

	t             testing.TB
	master, slave *os.File
}

// New plugs in a device.
func New(t testing.TB, camera Camera) *Device {
	t.Helper()
	d := &Device{Path: filepath.Join(t.TempDir(), "video ! 0"), t: t}
	d.Plug(camera)
	t.Cleanup(d.Unplug)
	return d
}

// Plug makes Path a new device.
func (d *Device) Plug(camera Camera) {
	d.t.Helper()
	description := struct {
		Name                              [32]byte
		Field, Padding, Multiplanar, Busy uint32
		Modes                             [16]Mode
	}{Field: max(1, uint32(camera.Field)), Padding: camera.Padding}
	if camera.Multiplanar {
		description.Multiplanar = 1
	}
	if camera.Busy {
		description.Busy = 1
	}
	copy(description.Name[:31], camera.Name)
	copy(description.Modes[:15], camera.Modes)
	data, err := binary.Append(nil, binary.NativeEndian, description)
	d.master, d.slave = ptytest.Open(d.t)
	d.must(errors.Join(err, os.WriteFile(d.Path+".description", data, 0o600), os.Symlink(d.slave.Name(), d.Path)))
}

// Unplug removes Path, and makes all that waits on the device fail.
func (d *Device) Unplug() {
	_ = os.Remove(d.Path)
	d.master.Close()
	d.slave.Close()
}

// Send queues buffers, which wait until the program takes them.
func (d *Device) Send(buffers ...Buffer) {
	d.t.Helper()
	d.must(binary.Write(d.master, binary.NativeEndian, buffers))
}

// SendFrames queues good frames, numbered from first.
func (d *Device) SendFrames(first, count int) {
	d.t.Helper()
	for n := range count {
		d.Send(Buffer{Sequence: uint32(first + n)})
	}
}

// SendUntil sends good frames, no faster than the program takes them, until done is true.
func (d *Device) SendUntil(what string, done func() bool) {
	d.t.Helper()
	testenv.Eventually(d.t, what, func() bool {
		waiting, err := unix.IoctlGetInt(int(d.slave.Fd()), unix.TIOCINQ)
		if d.must(err); waiting == 0 {
			d.SendFrames(d.Sent, 1)
			d.Sent++
		}
		return done()
	})
}

// Attach makes a command see the device, and returns the command.
func (d *Device) Attach(cmd *exec.Cmd) *exec.Cmd {
	d.t.Helper()
	library := filepath.Join(filepath.Dir(d.Path), "driver.so")
	if _, err := os.Stat(library); err != nil {
		compiler := testenv.Need(d.t, "cc")
		compiled.Do(func() { compiled.library, compiled.err = compile(compiler, library) })
		d.must(errors.Join(compiled.err, os.WriteFile(library, compiled.library, 0o700)))
	}
	cmd.Env = append(cmd.Environ(), "LD_PRELOAD="+library, "V4L2TEST_DEVICE="+d.Path)
	return cmd
}

// compiled is kept in memory, because each test's folder goes with the test.
var compiled struct {
	sync.Once
	library []byte
	err     error
}

func compile(compiler, library string) ([]byte, error) {
	cmd := exec.Command(compiler, "-shared", "-fPIC", "-O1", "-Wall", "-o", library, "-x", "c", "-")
	cmd.Stdin = bytes.NewReader(driverSource)
	if output, err := cmd.CombinedOutput(); err != nil {
		return nil, errors.Join(err, errors.New(string(output)))
	}
	return os.ReadFile(library)
}

func (d *Device) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}
