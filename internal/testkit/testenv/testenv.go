// Package testenv finds what some tests need beyond Go: reference data and
// outside programs. Where one is missing the test skips and says why, unless
// COTAIL_TEST_STRICT is set, as it is in CI; then the test fails.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// workDir is read before any test can change it.
var workDir, _ = os.Getwd()

// Root returns the directory that holds go.mod.
func Root(t testing.TB) string {
	t.Helper()
	for dir := workDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	t.Fatalf("no go.mod above %s", workDir)
	return ""
}

// Missing ends a test that lacks something it needs.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("COTAIL_TEST_STRICT") != "" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Shared returns a path inside the "shared" directory beside the checkout,
// which holds market data and reference results that cannot be redistributed.
func Shared(t testing.TB, elem ...string) string {
	t.Helper()
	dir := filepath.Join(Root(t), "..", "shared")
	if _, err := os.Stat(dir); err != nil {
		Missing(t, "needs the market data in ../shared: %v", err)
	}
	return filepath.Join(append([]string{dir}, elem...)...)
}

// Program returns the path of an outside program such as kcat.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "needs %s on the PATH", name)
	}
	return path
}

// Monitor builds the monitor program and returns its path.
func Monitor(t testing.TB) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "monitor")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", path, "./cmd/monitor")
	build.Dir = Root(t)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building monitor: %v\n%s", err, out)
	}
	return path
}
