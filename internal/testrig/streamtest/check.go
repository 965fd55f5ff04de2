package streamtest

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

// Must returns a function that gives back value, or fails the test with err:
// mount := streamtest.Must(rtsp.Serve(…))(t).
func Must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// Await fails the test unless a condition comes true within a minute.
func Await(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Tally checks the frames that a client gets from a [Source].
type Tally struct {
	mu     sync.Mutex
	counts Counts
}

// Counts is what a [Tally] has seen.
type Counts struct {
	Frames, Keyframes int
	// Last is the latest frame's number.
	Last int
	// Skips counts gaps that end at a keyframe with its parameter sets.
	Skips int
	// Faults counts damaged frames, and starts or gaps that a decoder could not get over.
	Faults int
}

// Add counts a frame.
func (t *Tally) Add(frame Frame) {
	t.mu.Lock()
	defer t.mu.Unlock()
	c, number := &t.counts, frame.Number()
	follows := c.Frames > 0 && number == c.Last+1
	canStart := frame.Key() && len(frame.Units) == 3 && bytes.Equal(frame.Units[0], SPS) && bytes.Equal(frame.Units[1], PPS)
	switch {
	case number < 0 || !follows && !canStart:
		c.Faults++
	case !follows && c.Frames > 0:
		c.Skips++
	}
	if canStart {
		c.Keyframes++
	}
	c.Frames++
	c.Last = number
}

// Counts returns the counts so far.
func (t *Tally) Counts() Counts {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.counts
}

// Expect waits for n more frames, and fails the test if any so far was skipped or faulty.
func (t *Tally) Expect(tb testing.TB, n int) {
	tb.Helper()
	n += t.Counts().Frames
	Await(tb, "frames", func() bool { return t.Counts().Frames >= n })
	if c := t.Counts(); c.Faults+c.Skips > 0 {
		tb.Fatalf("frames were lost or damaged: %+v", c)
	}
}

// Certificate writes a certificate for 127.0.0.1 and its key, and returns a client configuration that trusts it.
func Certificate(t testing.TB) (certFile, keyFile string, trust *tls.Config) {
	key := Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))(t)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{{127, 0, 0, 1}}}
	certificate := Must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key))(t)
	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	trust = &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AddCert(Must(x509.ParseCertificate(certificate))(t))
	return write("CERTIFICATE", certificate), write("PRIVATE KEY", Must(x509.MarshalPKCS8PrivateKey(key))(t)), trust
}
