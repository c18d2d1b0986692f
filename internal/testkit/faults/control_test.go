//go:build unix

package faults

import (
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"cotail/alerts"
)

// editConfig replaces a text of the config that instances start or reload with.
func (s *scenario) editConfig(old, replacement string) {
	s.Helper()
	text, err := os.ReadFile(s.config)
	s.must(err)
	if !strings.Contains(string(text), old) {
		s.Fatalf("the config has no %q", old)
	}
	s.must(os.WriteFile(s.config, []byte(strings.Replace(string(text), old, replacement, 1)), 0o644))
}

func (s *scenario) decodeAlert(message string) (a alerts.Alert) {
	s.must(json.Unmarshal([]byte(message), &a))
	return a
}

// firingBefore returns the alerts of a pair that are open when a round begins.
func (s *scenario) firingBefore(pair string, round int) []alerts.Alert {
	var open []alerts.Alert
	for _, message := range s.wantAlerts[pair] {
		a := s.decodeAlert(message)
		switch {
		case roundAt(a.Time) >= round:
		case a.State == alerts.Firing:
			open = append(open, a)
		default:
			open = slices.DeleteFunc(open, func(firing alerts.Alert) bool { return firing.ID == a.ID })
		}
	}
	return open
}

// reset resets a pair while one of its alerts fires. The instance that does it is
// killed before it can write a checkpoint, so its successor must do it again.
func reset(s *scenario) {
	const (
		pair         = webhookPair
		often, never = "checkpoint_every: 150ms", "checkpoint_every: 1h"
		executed     = "an operator reset a pair"
	)
	proxy := s.startProxy()
	s.brokers = proxy.addr
	first := s.open()
	at := s.share(2)
	for len(s.firingBefore(pair, at)) == 0 && at < s.rounds {
		at++
	}
	s.send(at)
	s.awaitOutput()
	s.awaitCheckpoints()
	first.stop()

	out, err := exec.CommandContext(s.Context(), s.monitor, "reset", pair, "--config", s.config, "--wait", "1ms").CombinedOutput()
	if err != nil || !strings.Contains(string(out), "queued") {
		s.Fatalf("monitor reset: %v\n%s", err, out)
	}
	s.send(s.share(5))
	s.editConfig(often, never)
	proxy.filter.Load().cutAfter(0)
	doomed := s.start()
	s.await("the reset", func() bool { return doomed.logged("info", executed) })
	doomed.kill()

	proxy.filter.Store(new(filter))
	s.editConfig(never, often)
	heir := s.start()
	s.await("the reset to be repeated", func() bool { return heir.logged("info", executed) })
	s.sendDuring(s.share(5), func() { s.start() })
	s.send(s.rounds)
	s.awaitOutput()
	s.awaitCheckpoints()
	s.expectReset(pair, at)
	s.finishClean()
}

// expectReset makes the scenario expect of a pair the output of two replays, of the
// ticks before a round and of the rest, with its open alerts withdrawn in between.
func (s *scenario) expectReset(pair string, round int) {
	var withdrawn, withdrawnIDs, openIDs []string
	var resetAt time.Time
	for _, message := range s.alerts.all()[pair] {
		a := s.decodeAlert(message)
		if strings.HasPrefix(a.Reason, "an operator reset") && !slices.Contains(withdrawn, message) {
			withdrawn, withdrawnIDs = append(withdrawn, message), append(withdrawnIDs, a.ID)
		}
		resetAt = a.ResetAt
	}
	for _, a := range s.firingBefore(pair, round) {
		openIDs = append(openIDs, a.ID)
	}
	slices.Sort(withdrawnIDs)
	slices.Sort(openIDs)
	if len(openIDs) == 0 || !slices.Equal(withdrawnIDs, openIDs) {
		s.Fatalf("the reset withdrew %v, and %v were firing", withdrawnIDs, openIDs)
	}

	estimates, raised := maps.Clone(s.wantEstimates), maps.Clone(s.wantAlerts)
	s.histories[0].rows = s.histories[0].rows[round:]
	s.replay()
	isLater := func(message string) bool { return roundOf(message) >= round }
	estimates[pair] = append(slices.DeleteFunc(estimates[pair], isLater), s.wantEstimates[pair]...)
	raised[pair] = append(slices.DeleteFunc(raised[pair], isLater), withdrawn...)
	for _, message := range s.wantAlerts[pair] {
		a := s.decodeAlert(message)
		a.ID, a.ResetAt = alerts.ID(pair, a.ID, resetAt, 0), resetAt
		marked, err := json.Marshal(a)
		s.must(err)
		raised[pair] = append(raised[pair], string(marked))
	}
	s.wantEstimates, s.wantAlerts = estimates, raised
}

// reload has two instances refuse a bad config under load, and then take one with
// another rule. One is killed soon after. The output must be the replay's, with
// that rule's alerts from the reload on.
func reload(s *scenario) {
	const (
		rules   = "rules:\n"
		broken  = rules + "  - {name: added, when: joint_breech}\n"
		mended  = rules + "  - {name: added, when: joint_breach, hold_ticks: 1}\n"
		refused = "did you mean"
	)
	a := s.open()
	s.send(s.share(4))
	b := s.start()
	s.awaitSharing(a, b)
	hangUp := func(level, words string) {
		for _, in := range s.instances {
			s.must(in.Signal(syscall.SIGHUP))
			s.await(in.name+" to log: "+words, func() bool { return in.logged(level, words) })
		}
	}
	s.editConfig(rules, broken)
	s.sendDuring(s.share(4), func() { hangUp("error", refused) })

	// The rule has no memory, so it agrees with the replay from any round on in which it is quiet.
	s.editConfig(broken, mended)
	s.replay()
	isAdded := func(a alerts.Alert) bool { return a.Rule == "added" }
	firingAt := func(round int) bool {
		return slices.ContainsFunc(s.histories[0].rows[0], func(t tick) bool { return slices.ContainsFunc(s.firingBefore(t.Pair, round), isAdded) })
	}
	for firingAt(s.sent) {
		s.send(1)
	}
	s.awaitOutput()
	s.awaitCheckpoints()
	hangUp("info", "reloaded the config")
	expected := false
	for pair, want := range s.wantAlerts {
		s.wantAlerts[pair] = slices.DeleteFunc(want, func(m string) bool { return isAdded(s.decodeAlert(m)) && roundOf(m) < s.sent })
		expected = expected || slices.ContainsFunc(s.wantAlerts[pair], func(m string) bool { return isAdded(s.decodeAlert(m)) })
	}
	if !expected {
		s.Fatal("the added rule never fires after the reload")
	}

	s.sendDuring(s.share(4), a.kill)
	s.finishClean()
}
