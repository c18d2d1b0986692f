//go:build unix

package faults

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"cotail/internal/testkit/testbed"
)

// An instance is one "monitor run".
type instance struct {
	*testbed.Process
	scenario      *scenario
	name, address string
}

func (s *scenario) start() *instance {
	s.Helper()
	s.started++
	name := fmt.Sprintf("instance-%d", s.started)
	cmd := exec.Command(s.monitor, "run", "--config", s.config, "--listen", "127.0.0.1:0", "--log-format", "json")
	process, err := testbed.Start(cmd, filepath.Join(s.ArtifactDir(), name+".log"))
	s.must(err)
	s.Cleanup(func() {
		process.Kill()
		if strings.Contains(process.Log(), "checkpoint is damaged") {
			s.Errorf("%s met a damaged checkpoint, which no crash may leave", name)
		}
		if s.Failed() {
			lines := slices.DeleteFunc(slices.Collect(strings.Lines(process.Log())), func(line string) bool {
				return strings.Contains(line, `"msg":"alert"`)
			})
			s.Logf("the log of %s ends:\n%s", name, strings.Join(lines[max(len(lines)-15, 0):], ""))
		}
	})
	in := &instance{Process: process, scenario: s, name: name}
	s.instances = append(s.instances, in)
	return in
}

// untrack takes the instance off the list of those that should be running.
func (in *instance) untrack() {
	s := in.scenario
	s.Helper()
	if state := in.Exited(); state != nil {
		s.Fatalf("%s ended by itself with %v", in.name, state)
	}
	s.instances = slices.DeleteFunc(s.instances, func(other *instance) bool { return other == in })
}

func (in *instance) kill() {
	in.untrack()
	in.Kill()
}

func (in *instance) stop() {
	in.untrack()
	if state, err := in.Stop(waitLimit); err != nil || !state.Success() {
		in.scenario.Fatalf("stopping %s: %v, %v", in.name, state, err)
	}
}

func (s *scenario) stopAll() {
	for len(s.instances) > 0 {
		s.instances[0].stop()
	}
}

func (in *instance) freeze() { in.scenario.must(in.Signal(syscall.SIGSTOP)) }
func (in *instance) thaw()   { in.scenario.must(in.Signal(syscall.SIGCONT)) }

// logged reports whether a line of the log is at the level and holds the words.
func (in *instance) logged(level, words string) bool {
	for line := range strings.Lines(in.Log()) {
		if strings.Contains(line, `"level":"`+level+`"`) && strings.Contains(line, words) {
			return true
		}
	}
	return false
}

// get returns a route's status and body, or 0 if the instance does not answer.
func (in *instance) get(route string) (int, string) {
	if in.address == "" {
		for line := range strings.Lines(in.Log()) {
			var entry struct{ Msg, Address string }
			if json.Unmarshal([]byte(line), &entry) == nil && entry.Msg == "listening" {
				in.address = entry.Address
			}
		}
	}
	if in.address == "" {
		return 0, ""
	}
	response, err := (&http.Client{Timeout: 10 * time.Second}).Get("http://" + in.address + route)
	if err != nil {
		return 0, ""
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, ""
	}
	return response.StatusCode, string(body)
}

func (in *instance) awaitStatus(route string, want int) {
	in.scenario.Helper()
	in.scenario.await(fmt.Sprintf("%s to answer %s with %d", in.name, route, want), func() bool {
		status, _ := in.get(route)
		return status == want
	})
}

func (in *instance) awaitReady() {
	in.scenario.Helper()
	in.awaitStatus("/readyz", http.StatusOK)
}

// metric returns the value of a series, or -1 if there is none.
func (in *instance) metric(series string) float64 {
	_, text := in.get("/metrics")
	for line := range strings.Lines(text) {
		if number, ok := strings.CutPrefix(strings.TrimSpace(line), series+" "); ok {
			value, err := strconv.ParseFloat(number, 64)
			in.scenario.must(err)
			return value
		}
	}
	return -1
}

// awaitSharing waits until two instances have divided the partitions, each with pairs.
func (s *scenario) awaitSharing(a, b *instance) {
	s.Helper()
	s.await("two instances to share the pairs", func() bool {
		return a.metric("cotail_pairs") > 0 && b.metric("cotail_pairs") > 0 &&
			a.metric("cotail_partitions")+b.metric("cotail_partitions") == partitions
	})
}
