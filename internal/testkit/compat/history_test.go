package compat

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const pair = "x/y1"

// A history is a pair's ticks, and what the release makes of them in one run.
type history struct {
	ticks             []string // as messages
	times             []string // of the ticks
	estimates, alerts string   // as JSON Lines
}

func newHistory(t *testing.T, released version) history {
	t.Helper()
	dir := t.TempDir()
	market := run(t, dir, released.monitor, strings.Fields("simulate --seed 7 --ticks 4000 --change-at 2000 --returns")...)
	writeFile(t, filepath.Join(dir, "market.csv"), strings.Replace(market, "time,x,y\n", "time,x,y1\n", 1))
	writeFile(t, filepath.Join(dir, "rules.yaml"), readFile(t, filepath.Join("testdata", "rules.yaml")))

	var h history
	for _, row := range lines(market)[1:] {
		cells := strings.Split(strings.TrimSpace(row), ",")
		h.times = append(h.times, cells[0])
		h.ticks = append(h.ticks, fmt.Sprintf(`{"time":%q,"x":%s,"y":%s}`, cells[0], cells[1], cells[2]))
	}
	h.alerts = run(t, dir, released.monitor, "replay", "market.csv", "--config", "rules.yaml", "--json", "--estimates", "out.jsonl")
	h.estimates = readFile(t, filepath.Join(dir, "out.jsonl"))
	return h
}

// alert is the part of an alert message that identifies it.
type alert struct{ ID, Rule, State, Time string }

func parseAlerts(t *testing.T, text string) []alert {
	t.Helper()
	var alerts []alert
	for line := range strings.Lines(text) {
		var a alert
		must(t, json.Unmarshal([]byte(line), &a))
		alerts = append(alerts, a)
	}
	return alerts
}

// stillFiring returns the alerts that no later message resolves.
func stillFiring(alerts []alert) []alert {
	var firing []alert
	for _, a := range alerts {
		firing = slices.DeleteFunc(firing, func(earlier alert) bool { return earlier.ID == a.ID })
		if a.State == "firing" {
			firing = append(firing, a)
		}
	}
	return firing
}

// lastingJump returns the index of the first tick on which tdc_jump fires and
// then stays open for more than so many ticks.
func (h history) lastingJump(t *testing.T, ticks int) int {
	t.Helper()
	fired := 0
	for _, a := range parseAlerts(t, h.alerts) {
		if a.Rule != "tdc_jump" {
			continue
		}
		tick := slices.Index(h.times, a.Time)
		if a.State == "firing" {
			fired = tick
		} else if tick-fired > ticks {
			return fired
		}
	}
	t.Fatalf("tdc_jump never stays open for %d ticks on the test market", ticks)
	return 0
}
