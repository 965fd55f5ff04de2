package main

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"
)

func TestAFailedSaveRemovesOnlyARegularFile(t *testing.T) {
	fifo := newFIFO(t)
	reader, err := os.OpenFile(fifo, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	for path, stays := range map[string]bool{fifo: true, filepath.Join(t.TempDir(), "picture.png"): false} {
		err := saveFile(path, true, func(io.Writer) error { return io.ErrShortWrite })
		if _, statErr := os.Stat(path); !errors.Is(err, io.ErrShortWrite) || (statErr == nil) != stays {
			t.Errorf("%s: %v, and then %v", path, err, statErr)
		}
	}
}
