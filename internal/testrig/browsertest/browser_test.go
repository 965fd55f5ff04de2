package browsertest_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/camtap/camtap/internal/testrig/browsertest"
	"github.com/camtap/camtap/internal/testrig/testenv"
)

// failToLaunch starts a shell script in place of Chromium.
func failToLaunch(t *testing.T, script string) error {
	t.Helper()
	path := testenv.WriteFile(t, "chromium", []byte("#!/bin/sh\n"+script+" >&2\nexit 1\n"))
	if err := os.Chmod(path, 0o700); err != nil {
		t.Fatal(err)
	}
	t.Setenv("CAMTAP_CHROMIUM", path)
	browser, err := browsertest.Launch()
	if err == nil {
		browser.Close()
		t.Fatal("the launch succeeded")
	}
	return err
}

func TestASandboxThatCannotStartIsNamed(t *testing.T) {
	for complaint, want := range map[string]bool{
		"No usable sandbox!": true,
		"The SUID sandbox helper binary was found, but is not configured correctly.": true,
		"The setuid sandbox is not running as root.":                                 true,
		"Failed to move to new namespace: PID namespaces supported":                  true,
		"error while loading shared libraries":                                       false,
	} {
		err := failToLaunch(t, "echo '"+complaint+"'")
		if errors.Is(err, browsertest.ErrNoSandbox) != want || !strings.Contains(err.Error(), complaint) {
			t.Errorf("%q gives: %v", complaint, err)
		}
	}
}

func TestOnlyRootGoesWithoutTheSandbox(t *testing.T) {
	flags := failToLaunch(t, `echo "$@"`).Error()
	if !strings.Contains(flags, "--headless") || strings.Contains(flags, "--no-sandbox") != (os.Geteuid() == 0) {
		t.Errorf("user %d gets: %s", os.Geteuid(), flags)
	}
}
