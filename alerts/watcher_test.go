package alerts_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/marketdata/simulate"
)

var start = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

// A pair is a Watcher with its tracker, fed a tick a day.
type pair struct {
	t       *testing.T
	tracker *estimators.Tracker
	watcher *alerts.Watcher
	ticks   int
}

func newPair(t *testing.T, c estimators.Config, conditions ...alerts.Condition) *pair {
	t.Helper()
	var rules []alerts.Rule
	for i, when := range conditions {
		rules = append(rules, alerts.Rule{Name: fmt.Sprint("rule", i), Severity: alerts.Warning, When: when})
	}
	tracker, err := estimators.NewTracker(c)
	if err != nil {
		t.Fatal(err)
	}
	watcher, err := alerts.NewWatcher(tracker, c, rules)
	if err != nil {
		t.Fatal(err)
	}
	return &pair{t: t, tracker: tracker, watcher: watcher}
}

func day(tick int) time.Time { return start.AddDate(0, 0, tick) }

// observe gives the Watcher an estimate, real or made up.
func (p *pair) observe(e estimators.Estimate, warmUp bool) []alerts.Alert {
	p.ticks++
	return p.watcher.Observe(&estimators.Reading{Pair: "a/b", Time: day(p.ticks - 1), Estimate: e}, warmUp)
}

func (p *pair) step(x, y float64) []alerts.Alert {
	p.watcher.Weigh(x, y)
	if err := p.tracker.Push(x, y); err != nil {
		p.t.Fatal(err)
	}
	if e := p.tracker.Estimate(); e != nil {
		return p.observe(*e, false)
	}
	p.ticks++
	return nil
}

func (p *pair) run(ticks int, next func() (x, y float64)) (raised []alerts.Alert) {
	for range ticks {
		raised = append(raised, p.step(next())...)
	}
	return raised
}

func market(seed uint64, rho float64) func() (x, y float64) {
	m := simulate.New(simulate.Spec{Seed: seed, Series: 2, Volatility: 0.01, Before: simulate.Dependence{Copula: simulate.T, Rho: rho}})
	return func() (x, y float64) {
		r := m.Next()
		return r[0], r[1]
	}
}

func field(name string) estimators.Field {
	for f := range estimators.Fields() {
		if f.Name() == name {
			return f
		}
	}
	panic("no field " + name)
}

// play tells a story of a word a tick: the mes in per cent, "?" if there is none
// or "x" for a degenerate tail, with a "w" in front during warm-up. It returns
// what was published, as "tick:state@tick of the alert".
func play(t *testing.T, when alerts.Level, story string) string {
	t.Helper()
	when.Field = field("mes")
	p := newPair(t, estimators.DefaultConfig(100), when)
	var events []string
	open := ""
	for tick, word := range strings.Fields(story) {
		word, warmUp := strings.CutPrefix(word, "w")
		e := estimators.Estimate{N: 100, K: 10, MES: math.NaN()}
		if _, err := fmt.Sscan(word, &e.MES); err != nil && word == "x" {
			e.Flags = estimators.DegenerateTail
		}
		e.MES /= 100
		for _, a := range p.observe(e, warmUp) {
			events = append(events, fmt.Sprintf("%d:%s@%d", tick, a.State, a.Time.Sub(start)/(24*time.Hour)))
			switch {
			case a.State == alerts.Firing && open == "" && a.ID == alerts.ID("a/b", "rule0", a.Time, 0):
				open = a.ID
			case a.State == alerts.Resolved && a.ID == open && a.Reason != "":
				open = ""
			default:
				t.Errorf("%s: %+v is out of turn", story, a)
			}
		}
		if firing := p.watcher.Firing(); (len(firing) == 1) != (open != "") {
			t.Errorf("%s: after tick %d, Firing gives %+v", story, tick, firing)
		}
	}
	return strings.Join(events, " ")
}

func TestAnAlertsLife(t *testing.T) {
	for _, c := range []struct{ name, story, want string }{
		{"it fires once and resolves once", "1 6 7 6 1 1 6", "1:firing@1 4:resolved@4 6:firing@6"},
		{"over within warm-up", "w1 w6 w1 1", ""},
		{"still firing when warm-up ends", "w1 w6 w6 6 1", "3:firing@1 4:resolved@4"},
		{"over on the first live tick", "w6 1", "1:firing@0 1:resolved@1"},
		{"published before a warm-up", "6 w6 w1 w6 w1 1", "0:firing@0 2:resolved@2"},
		{"the tail turns degenerate", "6 x x 6", "0:firing@0 1:resolved@1 3:firing@3"},
		{"degenerate within warm-up", "w6 wx 1", ""},
	} {
		if got := play(t, alerts.Level{Threshold: 0.05, Clear: 0.05}, c.story); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}

func TestIDsTellAlertsApart(t *testing.T) {
	seen := map[string]bool{}
	for _, id := range []string{
		alerts.ID("a", "bc", start, 0), alerts.ID("ab", "c", start, 0),
		alerts.ID("a", "bc", start, 1), alerts.ID("a", "bc", start.Add(1), 0),
	} {
		seen[id] = true
	}
	if len(seen) != 4 || !seen[alerts.ID("a", "bc", start.In(time.FixedZone("", 3600)), 0)] {
		t.Errorf("got %v", seen)
	}
}

func TestWrongRulesAreRefused(t *testing.T) {
	rule := func(when alerts.Condition) alerts.Rule {
		return alerts.Rule{Name: "r", Severity: alerts.Info, When: when}
	}
	config, tdc := estimators.DefaultConfig(100), field("tdc")
	for want, rules := range map[string][]alerts.Rule{
		"needs a name and a condition": {rule(nil)},
		`"urgent" is not a severity`:   {{Name: "r", Severity: "urgent", When: alerts.JointBreach{}}},
		`two rules are named "r"`:      {rule(alerts.JointBreach{}), rule(alerts.JointBreach{})},
		"cannot come every 0 ticks":    {rule(alerts.Jump{})},
		"cannot come every NaN ticks":  {rule(alerts.Drop{FalseAlarmEvery: math.NaN()})},
		"cannot be held for -1":        {rule(alerts.JointBreach{HoldTicks: -1})},
		"needs a field":                {rule(alerts.Level{})},
		"must be finite":               {rule(alerts.Level{Field: tdc, Threshold: math.Inf(1)})},
		"beyond the threshold of 0.5":  {rule(alerts.Level{Field: tdc, Threshold: 0.5, Clear: 0.6})},
		"from 0.1 to 99.9":             {rule(alerts.Level{Field: tdc, Threshold: 100, Clear: 90, Percentile: true})},
	} {
		if _, err := alerts.NewWatcher(newPair(t, config).tracker, config, rules); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
