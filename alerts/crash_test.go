package alerts_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"cotail/alerts"
	"cotail/estimators"
)

func calmPair(t *testing.T, ticks int, conditions ...alerts.Condition) *pair {
	t.Helper()
	p := newPair(t, estimators.DefaultConfig(200), conditions...)
	p.run(ticks, market(1, 0.5))
	for range 5 { // ends any alert
		p.step(0.001, 0.001)
	}
	return p
}

// loss is the log return of a loss in per cent.
func loss(percent float64) float64 { return math.Log1p(-percent / 100) }

func TestACrashFiresAgainOnlyForALargerMove(t *testing.T) {
	p := calmPair(t, 400, alerts.Crash{Above: 0.2, HoldTicks: 2})
	for tick, c := range []struct {
		loss float64
		want string
	}{
		{19.9, ""},
		{20.1, "firing: a lost 20.1% in one tick, and b lost 1.00%"},
		{20.05, ""},
		{0, ""},
		{30, "withdrawn, firing: a lost 30.0% in one tick, and b lost 1.00%"},
		{-50, ""},
		{0, "resolved"},
	} {
		var got []string
		for _, a := range p.step(loss(c.loss), loss(1)) {
			switch {
			case a.State == alerts.Firing:
				got = append(got, "firing: "+a.Headline)
			case a.Withdrawn:
				got = append(got, "withdrawn")
			default:
				got = append(got, "resolved")
			}
		}
		if strings.Join(got, ", ") != c.want {
			t.Errorf("tick %d: got %q, want %q", tick, got, c.want)
		}
	}
}

func TestACrashFiresWhenTheValueAtRiskHasAlreadyRisen(t *testing.T) {
	p := calmPair(t, 2000, alerts.JointBreach{}, alerts.Crash{Percentile: 99.5}, alerts.Crash{Percentile: 99.5, OfY: true})
	for range 6 {
		p.step(loss(15), loss(15))
		p.step(-loss(15), -loss(15))
	}
	if raised := p.step(loss(12), loss(12)); len(raised) != 2 || raised[0].When != "crash" || raised[1].ThresholdY == nil {
		t.Errorf("got %+v, want both crash rules and no joint breach", raised)
	}
}

func TestTheValueAtRiskStandsInUntilThereIsHistory(t *testing.T) {
	p := calmPair(t, 300, alerts.Crash{Percentile: 99.5})
	forecast := p.tracker.Estimate().VaRX
	if raised := p.step(-1.01*forecast, 0); len(raised) != 1 || *raised[0].Threshold != forecast || !strings.Contains(raised[0].Summary, "value at risk") {
		t.Errorf("got %+v", raised)
	}
}

func TestAPegThatBreaksIsACrash(t *testing.T) {
	p := calmPair(t, 300, alerts.Crash{Above: 0.02, OfY: true})
	next := market(1, 0)
	p.run(400, func() (x, y float64) { x, _ = next(); return x, 0 })
	if !p.tracker.Estimate().Flags.Has(estimators.DegenerateTail) {
		t.Fatal("Y is not pegged")
	}
	raised := p.step(0.001, loss(8))
	if len(raised) != 1 || !strings.HasPrefix(raised[0].Headline, "b lost 8.00%") || strings.Contains(raised[0].Summary, "n/a") {
		t.Errorf("got %+v", raised)
	}
}

func TestACrashRuleCarriesOnFromASnapshot(t *testing.T) {
	config := estimators.DefaultConfig(200)
	rules := []alerts.Rule{{Name: "rule0", Severity: alerts.Warning, When: alerts.Crash{Percentile: 98, HoldTicks: 20}}}
	unbroken, broken := newPair(t, config, rules[0].When), newPair(t, config, rules[0].When)
	want := unbroken.run(30*97, market(2, 0.5))
	var got []alerts.Alert
	for next := market(2, 0.5); broken.ticks < unbroken.ticks; {
		got = append(got, broken.run(97, next)...)
		snapshot, err := broken.watcher.Snapshot()
		if err == nil {
			broken.watcher, err = alerts.NewWatcher(broken.tracker, config, rules)
		}
		if err == nil {
			_, _, err = broken.watcher.Restore(snapshot, &estimators.Reading{})
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	same := func(a, b alerts.Alert) bool { return fmt.Sprint(a.Time, a.Summary) == fmt.Sprint(b.Time, b.Summary) }
	if len(want) < 20 || !slices.EqualFunc(got, want, same) {
		t.Errorf("%d alerts with restarts differ from the %d without", len(got), len(want))
	}
}
