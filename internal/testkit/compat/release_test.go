package compat

import (
	"bytes"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"cotail/internal/testkit/testenv"
)

var (
	release = flag.String("release", "", "the released commit to check against")
	exact   = flag.Bool("exact", false, "require the release's output byte for byte, prose included")
)

// A version is a source tree and the program built from it.
type version struct{ root, monitor string }

// versions are the two that every check compares.
type versions struct{ released, current version }

func TestRelease(t *testing.T) {
	if *release == "" {
		t.Skip("builds a second program; run it with -release=COMMIT")
	}
	v := versions{
		released: buildRelease(t),
		current:  version{root: testenv.Root(t), monitor: testenv.Monitor(t)},
	}
	for name, check := range map[string]func(*testing.T, versions){
		"API":      checkAPI,
		"Flags":    checkFlags,
		"Config":   checkConfig,
		"Commands": checkCommands,
		"Service":  checkService,
		"Upgrade":  checkUpgrade,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(t, v)
		})
	}
}

func buildRelease(t *testing.T) version {
	t.Helper()
	root := t.TempDir()
	archive := filepath.Join(root, "source.tar")
	monitor := filepath.Join(root, "monitor")
	run(t, testenv.Root(t), "git", "archive", "--output", archive, *release)
	run(t, root, "tar", "-xf", archive)
	// With -trimpath the build cache serves a tree that is unpacked anew each time.
	run(t, root, "go", "build", "-trimpath", "-buildvcs=false", "-o", monitor, "./cmd/monitor")
	return version{root: root, monitor: monitor}
}

// run returns the standard output of a program that must succeed in dir.
func run(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, &stderr)
	}
	return string(out)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func writeFile(t *testing.T, path, text string) {
	t.Helper()
	must(t, os.WriteFile(path, []byte(text), 0o600))
}

// report fails the test with the first few problems, if there are any.
func report(t *testing.T, subject string, problems []string) {
	t.Helper()
	const shown = 12
	if len(problems) > 0 {
		t.Errorf("%s: %d differences from the release:\n%s",
			subject, len(problems), strings.Join(problems[:min(len(problems), shown)], "\n"))
	}
}

// expectProblem shows that a check can fail. An empty want expects it to pass.
func expectProblem(t *testing.T, problems []string, want string) {
	t.Helper()
	got := strings.Join(problems, "\n")
	if (want == "") != (got == "") || !strings.Contains(got, want) {
		t.Errorf("got the problems %q, want %q", got, want)
	}
}
