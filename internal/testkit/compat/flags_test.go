package compat

import (
	"regexp"
	"strings"
	"testing"
)

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+)  `)
	flagLine    = regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[\w-]+=?)`)
)

func checkFlags(t *testing.T, v versions) {
	t.Helper()
	commands := commandLine.FindAllStringSubmatch(run(t, "", v.released.monitor, "--help"), -1)
	if len(commands) == 0 {
		t.Fatal("found no commands in the release's help")
	}
	for _, match := range commands {
		command := match[1]
		released := flagsIn(run(t, "", v.released.monitor, command, "--help"))
		current := flagsIn(run(t, "", v.current.monitor, command, "--help"))
		if len(released) == 0 {
			t.Errorf("found no flags in the release's help for %s", command)
		}
		report(t, "monitor "+command, missing(released, current))
	}
}

// flagsIn lists the flags of a help text. One that takes a value ends in "=".
func flagsIn(help string) []string {
	var flags []string
	for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
		flags = append(flags, strings.Fields(match[1]+" "+match[2])...)
	}
	return flags
}

func TestRemovedFlagsAreFound(t *testing.T) {
	const help = `Usage: monitor replay --window 500

Flags:
  -h, --help        Show help.
      --json        Print JSON, and not the
                    --window of each pair.
  --window=N        Ticks in the window.
`
	for _, tc := range []struct{ name, old, replacement, want string }{
		{"a new flag", "Flags:", "Flags:\n      --book=NAME", ""},
		{"a renamed flag", "--window=N", "--size=N", "--window="},
		{"a switch that takes a value", "--json ", "--json=HOW", "--json"},
		{"no short form", "-h, ", "    ", "-h"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			expectProblem(t, missing(flagsIn(help), flagsIn(strings.Replace(help, tc.old, tc.replacement, 1))), tc.want)
		})
	}
}
