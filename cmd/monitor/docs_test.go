//go:build unix

package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"cotail/internal/testkit/testbed"
	"cotail/internal/testkit/testenv"
)

var (
	codeBlock = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	// A YAML block is a file if its first line is a comment with the file's name.
	fileName     = regexp.MustCompile(`^# (\S+\.\w+)\n`)
	shellComment = regexp.MustCompile(`(?m)(^|\s+)# .*$`)
	monitorCall  = regexp.MustCompile(`\bmonitor (\w+)`)
	// These would run for ever, or reach whatever the page's config names.
	onlyParsed = regexp.MustCompile(`^monitor (demo|run\b[^&]*$|run .*--config|check .*--(send|connect))`)
)

// TestTheExamplesOfTheGuidesRun follows the README and each guide from an empty
// directory. Every command of an sh or console block must succeed, and print the
// lines that a console block shows. Servers get free ports in place of the usual.
func TestTheExamplesOfTheGuidesRun(t *testing.T) {
	t.Parallel()
	root := testenv.Root(t)
	guides, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	for _, page := range append(guides, filepath.Join(root, "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			shell := &docShell{t: t, dir: t.TempDir(), broker: freeAddress(t), dashboard: freeAddress(t)}
			for _, block := range codeBlock.FindAllStringSubmatch(string(text), -1) {
				shell.follow(block[1], block[2])
			}
		})
	}
}

func freeAddress(t *testing.T) string {
	t.Helper()
	port, err := testbed.FreePort()
	if err != nil {
		t.Fatal(err)
	}
	return "127.0.0.1:" + port
}

// A docShell runs the examples of one page.
type docShell struct {
	t                      *testing.T
	dir, broker, dashboard string
}

func (s *docShell) follow(language, block string) {
	switch language {
	case "yaml":
		if name := fileName.FindStringSubmatch(block); name != nil {
			if err := os.WriteFile(filepath.Join(s.dir, name[1]), []byte(block), 0o600); err != nil {
				s.t.Fatal(err)
			}
		}
	case "sh":
		for _, command := range shellCommands(block) {
			s.run(command)
		}
	case "console":
		for _, example := range strings.Split("\n"+block, "\n$ ")[1:] {
			command, shown, _ := strings.Cut(example, "\n")
			printed := s.run(command)
			for line := range strings.SplitSeq(shown, "\n") {
				if line != "…" && !strings.Contains(printed, line) {
					s.t.Fatalf("the page shows the line\n%s\nbut %q prints\n%s", line, command, printed)
				}
			}
		}
	}
}

// shellCommands splits a block at the ends of lines, but for those that continue.
func shellCommands(block string) []string {
	block = shellComment.ReplaceAllString(block, "")
	block = strings.NewReplacer("|\n", "| ", "\\\n", " ").Replace(block)

	var commands []string
	for lines := strings.Split(block, "\n"); len(lines) > 0; {
		end := 1
		if strings.Contains(lines[0], "<<") { // a here-document, up to EOF
			end = max(slices.Index(lines, "EOF"), 0) + 1
		}
		if lines[0] != "" {
			commands = append(commands, strings.Join(lines[:end], "\n"))
		}
		lines = lines[end:]
	}
	return commands
}

// run returns what a command printed.
func (s *docShell) run(command string) string {
	switch {
	case strings.HasPrefix(command, "go "), strings.HasPrefix(command, "docker "):
		return "" // TestMain has installed the program
	case onlyParsed.MatchString(command):
		command = strings.TrimSuffix(command, "&") + " --help"
	case strings.HasSuffix(command, "&"):
		s.start(s.onFreePorts(strings.TrimSuffix(command, "&")))
		return ""
	case strings.Contains(command, "kcat "):
		testenv.Program(s.t, "kcat")
	}
	ctx, cancel := context.WithTimeout(s.t.Context(), time.Minute)
	defer cancel()
	out, err := s.command(ctx, s.onFreePorts(command)).CombinedOutput()
	if err != nil {
		s.t.Fatalf("%s: %v\n%s", command, err, out)
	}
	return string(out)
}

// start runs a server until the test ends, and waits until it is ready.
func (s *docShell) start(command string) {
	p, err := testbed.Start(s.command(context.Background(), "exec "+command), filepath.Join(s.t.TempDir(), "log"))
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(p.Kill)
	isUp := func() bool { return s.command(s.t.Context(), "monitor health "+s.dashboard).Run() == nil }
	if strings.HasPrefix(command, "monitor broker") {
		isUp = func() bool { return strings.Contains(p.Log(), s.broker) }
	}
	for deadline := time.Now().Add(time.Minute); !isUp(); time.Sleep(50 * time.Millisecond) {
		if p.Exited() != nil || time.Now().After(deadline) {
			s.t.Fatalf("%s did not start:\n%s", command, p.Log())
		}
	}
}

func (s *docShell) command(ctx context.Context, command string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "sh", "-c", command)
	cmd.Dir, cmd.WaitDelay = s.dir, time.Second
	cmd.Env = append(os.Environ(), "SLACK_URL=https://127.0.0.1:9/slack", "PAGERDUTY_KEY="+strings.Repeat("0", 32))
	return cmd
}

// onFreePorts points a command at this page's own broker and dashboard.
func (s *docShell) onFreePorts(command string) string {
	command = strings.NewReplacer(
		"127.0.0.1:9092", s.broker, "localhost:9092", s.broker,
		"127.0.0.1:8080", s.dashboard, "localhost:8080", s.dashboard,
	).Replace(command)
	return monitorCall.ReplaceAllStringFunc(command, func(call string) string {
		switch strings.TrimPrefix(call, "monitor ") {
		case "broker":
			return call + " --listen " + s.broker
		case "run":
			return call + " --listen " + s.dashboard + " --brokers " + s.broker
		case "health":
			return call + " " + s.dashboard
		case "feed", "reset", "retire", "mute", "unmute", "mutes":
			return call + " --brokers " + s.broker
		}
		return call
	})
}
