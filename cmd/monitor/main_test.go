package main

import (
	"flag"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"cotail/internal/testkit/testenv"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "4") // the longest tests mostly wait; the command line still wins
	testscript.Main(m, map[string]func(){"monitor": main})
}

// TestScripts runs the scripts in testdata/script against the real program.
func TestScripts(t *testing.T) {
	t.Parallel()
	testscript.Run(t, testscript.Params{
		Dir:                 filepath.Join("testdata", "script"),
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Values[testKey{}] = env.T()
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits":  exits,
			"record": record,
			"shared": shared,
		},
	})
}

type testKey struct{}

// exits runs a program and checks its exact status: exits 2 monitor replay.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if err := ts.Exec(args[1], args[2:]...); err != nil {
		status, ok := err.(interface{ ExitCode() int })
		if !ok {
			ts.Fatalf("%v", err)
		}
		got = status.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

// shared sets $SHARED to the reference data, or skips the script without it.
func shared(ts *testscript.TestScript, _ bool, _ []string) {
	ts.Setenv("SHARED", testenv.Shared(ts.Value(testKey{}).(testing.TB)))
}
