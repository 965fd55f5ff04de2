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
	return build(t, "camtap", "-buildmode=pie", "./cmd/camtap")
}

// Plugin is the path of libgstcamtap.so, built from the current source.
func Plugin(t testing.TB) string {
	t.Helper()
	return build(t, "libgstcamtap.so", "-buildmode=c-shared", "./plugins/camtap")
}

// PluginEnv is the environment in which GStreamer's own tools find the plugin
// and abort on a critical warning.
func PluginEnv(t testing.TB) []string {
	t.Helper()
	dir := filepath.Dir(Plugin(t))
	return append(os.Environ(),
		"GST_PLUGIN_PATH="+dir, "GST_REGISTRY="+filepath.Join(dir, "registry.bin"), "G_DEBUG=fatal-criticals")
}

func build(t testing.TB, product string, args ...string) string {
	t.Helper()
	if dir := os.Getenv(buildVariable); dir != "" {
		return filepath.Join(dir, product)
	}
	root := Root(t)
	// Not under build/, where GStreamer would find the plugin twice.
	path := filepath.Join(root, ".testbuild", product)
	once, _ := built.LoadOrStore(product, sync.OnceValue(func() error { return goBuild(root, path, args) }))
	if err := once.(func() error)(); err != nil {
		t.Fatal(err)
	}
	return path
}

func goBuild(root, path string, args []string) error {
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
	cmd := exec.Command("go", append([]string{"build", "-ldflags=-w", "-o", path}, args...)...)
	cmd.Dir = root
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building %s: %w\n%s", filepath.Base(path), err, output)
	}
	return nil
}
