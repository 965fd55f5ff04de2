package control

import (
	"io/fs"
	"slices"
	"testing"
	"testing/fstest"
)

// foldersOnly fails the test when anything but a folder is opened.
type foldersOnly struct {
	t     *testing.T
	files fstest.MapFS
}

func (f foldersOnly) Open(name string) (fs.File, error) {
	if f.files[name] != nil {
		f.t.Errorf("%s was opened", name)
	}
	return f.files.Open(name)
}

func TestAdaptersAreListedWithoutBeingOpened(t *testing.T) {
	dev := fstest.MapFS{"ttyS1": {}, "ttyUSB1": {}, "ttyACM0": {}, "serial/by-id/usb-FTDI": {}}
	want := []string{"/dev/ttyUSB1", "/dev/ttyACM0", "/dev/serial/by-id/usb-FTDI"}
	if got := adapterNames(foldersOnly{t, dev}); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
