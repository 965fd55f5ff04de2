package capturesrc

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
)

// stubbornDriver blocks in read until it has data, whatever the context says.
type stubbornDriver struct {
	asked  chan struct{}
	data   chan string
	closed chan struct{}
}

func (s stubbornDriver) read(_ context.Context, dst []byte) (block, error) {
	s.asked <- struct{}{}
	return block{size: copy(dst, <-s.data)}, nil
}

func (s stubbornDriver) Close() error { close(s.closed); return nil }

func TestAReadWaitsWhileTheLastIsParsedAndCanBeLeftBehind(t *testing.T) {
	driver := stubbornDriver{make(chan struct{}), make(chan string), make(chan struct{})}
	in, err := newReadAhead(driver, 8, playing)
	if err != nil {
		t.Fatal(err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	dst := make([]byte, 8)
	if _, err := in.read(cancelled, dst); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	for _, text := range []string{"one", "two"} { // with nobody reading
		<-driver.asked
		driver.data <- text
	}
	<-driver.asked
	for _, want := range []string{"one", "two"} {
		if b, err := in.read(t.Context(), dst); err != nil || string(dst[:b.size]) != want {
			t.Fatalf("got %q, %v", dst[:b.size], err)
		}
	}
	if err := in.Close(); err != nil {
		t.Fatal(err)
	}
	driver.data <- "unwanted"
	<-driver.closed
}

// unevenDriver gives a seeded stream in reads of any size, and spoils the rest of each buffer.
type unevenDriver struct {
	bytes io.Reader
	sizes *rand.Rand
}

func (u unevenDriver) read(_ context.Context, dst []byte) (block, error) {
	clear(dst)
	n, err := u.bytes.Read(dst[:u.sizes.IntN(3)*len(dst)/2])
	return block{size: n}, err
}

func (unevenDriver) Close() error { return nil }

func TestAFullQueueLosesNothing(t *testing.T) {
	want := make([]byte, 3*queueBytes)
	_, _ = rand.NewChaCha8([32]byte{}).Read(want)
	in, err := newReadAhead(unevenDriver{bytes.NewReader(want), rand.New(rand.NewPCG(1, 2))}, 3<<20+2, playing)
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	for dst := make([]byte, 1000); ; { // small reads, so that the driver gets ahead
		b, err := in.read(t.Context(), dst)
		if !bytes.HasPrefix(want, dst[:b.size]) || err != nil && len(want) > 0 {
			t.Fatalf("wrong bytes, or %v, with %d to go", err, len(want))
		}
		if want = want[b.size:]; err != nil {
			return
		}
	}
}

func playing() uint64 { return 1 }
