package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"cotail/internal/marketdata/simulate"
	"cotail/internal/offline/atomicfile"
)

// A workspace is the checkout, a scratch directory, and the program built in it.
type workspace struct{ root, dir, monitor string }

func openWorkspace(ctx context.Context) (*workspace, error) {
	root, err := output(exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}"))
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "cotail-bench-")
	if err != nil {
		return nil, err
	}
	w := &workspace{root: strings.TrimSpace(string(root)), dir: dir, monitor: filepath.Join(dir, "monitor")}
	if _, err := output(exec.CommandContext(ctx, "go", "build", "-o", w.monitor, "cotail/cmd/monitor")); err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

func (w *workspace) close() { _ = os.RemoveAll(w.dir) }

// peer returns the command that runs a script in bench/peers, once their
// packages are installed in an environment of their own.
func (w *workspace) peer(ctx context.Context, script string) ([]string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return nil, err
	}
	env, peers := filepath.Join(cache, "cotail", "bench-python"), filepath.Join(w.root, "bench", "peers")
	python := filepath.Join(env, "bin", "python")
	if _, err := output(exec.CommandContext(ctx, "python3", "-m", "venv", env)); err != nil {
		return nil, err
	}
	_, err = output(exec.CommandContext(ctx, python, "-m", "pip", "install", "--quiet", "-r", filepath.Join(peers, "requirements.txt")))
	return []string{python, filepath.Join(peers, script)}, err
}

// market writes the benchmark's market as CSV, and returns the file's path.
func (w *workspace) market(ctx context.Context, series, ticks int) (string, error) {
	path := filepath.Join(w.dir, fmt.Sprintf("market-%d-%d.csv", series, ticks))
	table := simulate.Table{Ticks: ticks, Start: time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), Interval: time.Minute}
	return path, atomicfile.Write(path, func(out io.Writer) error {
		return simulate.New(marketSpec(series)).WriteCSV(ctx, out, table)
	})
}

func output(cmd *exec.Cmd) ([]byte, error) {
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return nil, fmt.Errorf("%s: %w\n%s", cmd, err, bytes.TrimSpace(exit.Stderr))
	}
	return out, err
}

// resetPeak lowers this process's peak memory to what it now needs. On Linux a
// child's peak is never under its parent's.
func resetPeak() {
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) // other systems have no such file
}

// peakMB returns the most memory that a process which has ended ever held.
func peakMB(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" { // which alone counts in bytes
		peak *= 1024
	}
	return peak / 1e6
}
