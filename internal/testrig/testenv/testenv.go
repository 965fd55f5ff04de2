// Package testenv gives tests what lies outside their package: the built plugin
// and command, real programs to run, and the reference material.
package testenv

import (
	"compress/gzip"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Patience is how long a test waits for something that should be quick. It is
// generous because it only ever runs out in a test that fails.
const Patience = 60 * time.Second

// Root is the top of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for ; err == nil && dir != "/"; dir = filepath.Dir(dir) {
		if _, missing := os.Stat(filepath.Join(dir, "go.mod")); missing == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod above the working directory (%v)", err)
	return ""
}

// Shared is the path of a file of the reference material, which is not part of
// a checkout. Without it the test is skipped.
func Shared(t testing.TB, name string) string {
	t.Helper()
	folder := filepath.Join(filepath.Dir(Root(t)), "shared")
	if _, err := os.Stat(folder); err != nil {
		t.Skip("needs the reference material in ../shared, which is not distributed")
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("the reference material lacks ../shared/%s", name)
	}
	return path
}

// ReadShared is the content of a file of the reference material, unzipped if
// its name ends in .gz.
func ReadShared(t testing.TB, name string) []byte {
	t.Helper()
	file, err := os.Open(Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var content io.Reader = file
	if strings.HasSuffix(name, ".gz") {
		if content, err = gzip.NewReader(file); err != nil {
			t.Fatal(err)
		}
	}
	data, err := io.ReadAll(content)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// WriteFile puts data in a new scratch folder, and returns its path.
func WriteFile(t testing.TB, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// FreeUDPAddress returns a loopback address whose port nothing listens on.
func FreeUDPAddress(t testing.TB) string {
	t.Helper()
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	return socket.LocalAddr().String()
}

// Need returns a program's path. Without the program the test is skipped,
// unless scripts/test runs it, which has installed everything.
func Need(t testing.TB, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		// A plain user's PATH lacks the system's tools.
		if tool, missing := exec.LookPath("/usr/sbin/" + program); missing == nil {
			return tool
		}
	}
	switch {
	case err == nil:
	case os.Getenv(buildVariable) != "":
		t.Fatal(err)
	default:
		t.Skipf("needs %s: run scripts/setup test", program)
	}
	return path
}

// Eventually waits until done is true.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
