package capturesrc

import "testing"

// UseDriver answers open(2) and read(2) in place of the kernel, until the test ends.
func UseDriver(t *testing.T, open func(path string, flags int, mode uint32) (int, error), read func(fd int, dst []byte) (int, error)) {
	before := kernel
	kernel.open, kernel.read = open, read
	t.Cleanup(func() { kernel = before })
}
