package engine_test

import (
	"slices"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/internal/engine"
	"cotail/internal/marketdata"
	"cotail/internal/testkit/testenv"
)

func TestCrashFiresOnTheTenWorstDaysOfTheIndex(t *testing.T) {
	files := []string{testenv.Shared(t, "data", "history", "us-index.csv"), testenv.Shared(t, "data", "history", "us-stocks.csv")}
	h, err := marketdata.Load(t.Context(), files, marketdata.Options{})
	must(t, err)
	pairs, err := h.Pairs()
	must(t, err)
	pair := pairs[0]
	tenthWorst := slices.Sorted(slices.Values(pair.X))[9]

	for _, when := range []alerts.Crash{{Percentile: 99.5}, {Above: 0.05}} {
		s := everyRule(1000)
		s.Rules = []alerts.Rule{{Name: "crash", Severity: alerts.Critical, When: when}}
		e, fired := newEngine(t, s, nil), 0
		for i, at := range pair.Times {
			tick := engine.Tick{Time: time.Unix(0, at).UTC(), X: pair.X[i], Y: pair.Y[i]}
			out, err := e.Step(tick)
			must(t, err)
			if slices.ContainsFunc(out.Alerts, func(a alerts.Alert) bool { return a.State == alerts.Firing }) {
				fired++
			} else if tick.X <= tenthWorst {
				t.Errorf("%+v did not fire on %s", when, tick.Time.Format(time.DateOnly))
			}
		}
		if t.Logf("%+v fired on %d days", when, fired); fired > len(pair.Times)/100 {
			t.Errorf("%+v fired on %d days of %d", when, fired, len(pair.Times))
		}
	}
}
