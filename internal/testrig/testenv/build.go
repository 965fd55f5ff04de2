package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"golang.org/x/sys/unix"
)

// buildVariable names a folder with a current build. scripts/test sets it.
const buildVariable = "CAMTAP_BUILD"

var built sync.Map // product name → func() error

// Camtap is the path of the command, built from the current source.
func Camtap(t testing.TB) string {
	t.Helper()
	return build(t, "camtap", `go build -ldflags=-w -buildmode=pie -o "$0" ./cmd/camtap`)
}

// Plugin is the path of libgstcamtap.so, built from the current source. The typefinder's plugin is beside it.
func Plugin(t testing.TB) string {
	t.Helper()
	// It is replaced whole, as another package's tests may have it loaded.
	build(t, "libgsttypefindcamtap.so", `cc -shared -fPIC -O2 -DVERSION='"0"' -o "$0.new" plugins/typefindcamtap/plugin.c `+
		`elements/internal/typefind/typefind.c $(pkg-config --cflags --libs gstreamer-1.0) && { cmp -s "$0.new" "$0" || mv "$0.new" "$0"; }`)
	return build(t, "libgstcamtap.so", `go build -ldflags=-w -buildmode=c-shared -o "$0" ./plugins/camtap`)
}

// PluginEnv is the environment in which GStreamer's own tools find the plugin
// and abort on a critical warning.
func PluginEnv(t testing.TB) []string {
	t.Helper()
	dir := filepath.Dir(Plugin(t))
	return append(os.Environ(),
		"GST_PLUGIN_PATH="+dir, "GST_REGISTRY="+filepath.Join(dir, "registry.bin"), "G_DEBUG=fatal-criticals")
}

// build runs a shell script, in which $0 is the product's path.
func build(t testing.TB, product, script string) string {
	t.Helper()
	if dir := os.Getenv(buildVariable); dir != "" {
		return filepath.Join(dir, product)
	}
	root := Root(t)
	// Not under build/, where GStreamer would find the plugin twice.
	path := filepath.Join(root, ".testbuild", product)
	once, _ := built.LoadOrStore(product, sync.OnceValue(func() error { return runBuild(root, path, script) }))
	if err := once.(func() error)(); err != nil {
		t.Fatal(err)
	}
	return path
}

func runBuild(root, path, script string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	// Several packages' tests run at once.
	lock, err := os.Create(path + ".lock")
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := unix.Flock(int(lock.Fd()), unix.LOCK_EX); err != nil {
		return err
	}
	cmd := exec.Command("sh", "-c", script, path)
	cmd.Dir = root
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building %s: %w\n%s", filepath.Base(path), err, output)
	}
	return nil
}
