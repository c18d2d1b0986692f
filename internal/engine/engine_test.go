package engine_test

import (
	"errors"
	"math"
	"testing"
	"time"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/marketdata/simulate"
)

var start = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

// breakingHedge returns minute ticks of a hedge that stops hedging at changeAt.
func breakingHedge(seed uint64, count, changeAt int) []engine.Tick {
	market := simulate.New(simulate.Spec{
		Seed: seed, Series: 2, Volatility: 0.01, ChangeAt: changeAt,
		Before: simulate.Dependence{Copula: simulate.T, Rho: -0.4}, After: simulate.Dependence{Copula: simulate.T, Rho: 0.9},
	})
	ticks := make([]engine.Tick, count)
	for i := range ticks {
		r := market.Next()
		ticks[i] = engine.Tick{Time: start.Add(time.Duration(i) * time.Minute), X: r[0], Y: r[1]}
	}
	return ticks
}

func field(name string) estimators.Field {
	for f := range estimators.Fields() {
		if f.Name() == name {
			return f
		}
	}
	panic("no field " + name)
}

// everyRule returns settings with one rule of each kind.
func everyRule(size int) engine.Settings {
	return engine.Settings{Config: estimators.DefaultConfig(size), Rules: []alerts.Rule{
		{Name: "jump", Severity: alerts.Critical, When: alerts.Jump{FalseAlarmEvery: 1000}},
		{Name: "drop", Severity: alerts.Info, When: alerts.Drop{FalseAlarmEvery: 500}},
		{Name: "level", Severity: alerts.Warning, When: alerts.Level{Field: field("tdc"), Threshold: 0.2, Clear: 0.15, ForTicks: 5}},
		{Name: "record", Severity: alerts.Warning, When: alerts.Level{Field: field("mes"), Threshold: 90, Clear: 50, ForTicks: 2, Percentile: true}},
		{Name: "crash", Severity: alerts.Error, When: alerts.JointBreach{HoldTicks: 20}},
	}}
}

func newEngine(tb testing.TB, s engine.Settings, ticks []engine.Tick) *engine.Engine {
	tb.Helper()
	e, err := engine.New("x/y", s)
	must(tb, err)
	step(tb, e, ticks)
	return e
}

func step(tb testing.TB, e *engine.Engine, ticks []engine.Tick) (raised []alerts.Alert) {
	tb.Helper()
	for _, tick := range ticks {
		out, err := e.Step(tick)
		must(tb, err)
		raised = append(raised, out.Alerts...)
	}
	return raised
}

func TestARejectedTickChangesNothing(t *testing.T) {
	ticks := breakingHedge(1, 400, 0)
	ticks[299].Seq = 5
	last, next := ticks[299].Time, ticks[300].Time
	for _, c := range []struct {
		tick      engine.Tick
		maxReturn float64
		reason    string
	}{
		{engine.Tick{Time: last, Seq: 5}, 0, engine.ReasonRepeat},
		{engine.Tick{Time: last, Seq: 4}, 0, engine.ReasonLate},
		{engine.Tick{Time: last.Add(-time.Second), Seq: 6}, 0, engine.ReasonLate},
		{engine.Tick{Time: next, X: -0.1, Y: -0.6, WarmUp: true}, 0.5, engine.ReasonMaxReturn},
		{engine.Tick{Time: next, X: math.NaN(), Y: -0.1}, 0, engine.ReasonBadReturn},
		{engine.Tick{Time: next, X: math.Inf(-1), Y: math.Inf(-1)}, 0, engine.ReasonBadReturn},
		{engine.Tick{Time: next, X: -1e300, Y: 1e300}, 0, engine.ReasonBadReturn},
	} {
		s := everyRule(100)
		s.MaxReturn = c.maxReturn
		e, undisturbed := newEngine(t, s, ticks[:300]), newEngine(t, s, ticks)
		_, err := e.Step(c.tick)
		if rejection, ok := errors.AsType[*engine.RejectionError](err); !ok || rejection.Reason != c.reason {
			t.Errorf("%+v: got %v, want a rejection as %s", c.tick, err, c.reason)
		}
		step(t, e, ticks[300:])
		if string(snapshot(t, e)) != string(snapshot(t, undisturbed)) {
			t.Errorf("%+v left a trace", c.tick)
		}
	}
}

func TestStatusFollowsThePair(t *testing.T) {
	s := engine.Settings{Config: estimators.DefaultConfig(500), FalseAlarmEvery: 5000}
	ticks := breakingHedge(2, 700, 600)
	ticks[129].WarmUp = true
	e := newEngine(t, s, ticks[:130])
	if got := e.Status(); got.Ticks != 130 || got.Filled != 100 || got.Window != 500 || got.Reading != nil || !got.WarmingUp {
		t.Errorf("while filling: %+v", got)
	}
	step(t, e, ticks[130:])
	got := e.Status()
	if got.Reading == nil || !got.Time.Equal(ticks[699].Time) || got.WarmingUp || got.Detector < 0.5 || got.Detector > 1 {
		t.Errorf("after the change: %+v", got)
	}
	if len(got.Firing) != 1 || got.Firing[0].Rule != engine.DefaultRule {
		t.Errorf("firing: %+v", got.Firing)
	}
	points := e.Exceedances()
	for _, p := range points {
		if p.X <= got.Reading.UX {
			t.Errorf("the exceedance %v is not over the threshold of %g", p, got.Reading.UX)
		}
	}
	if len(points) != s.K {
		t.Errorf("got %d exceedances, want %d", len(points), s.K)
	}
}

func TestFalseAlarmRateAddsUpTheRules(t *testing.T) {
	for want, s := range map[float64]engine.Settings{
		1.0 / 5000: {FalseAlarmEvery: 5000},
		0:          {FalseAlarmEvery: 5000, Rules: []alerts.Rule{}},
		3.0 / 1000: everyRule(100),
	} {
		if got := s.FalseAlarmRate(); math.Abs(got-want) > 1e-15 {
			t.Errorf("got %g, want %g", got, want)
		}
	}
}

func TestAQuietTickDoesNotAllocate(t *testing.T) {
	s := everyRule(1000)
	s.Rules[0].When, s.Rules[1].When = alerts.Jump{FalseAlarmEvery: 1e12}, alerts.Drop{FalseAlarmEvery: 1e12}
	s.Rules[2].When = alerts.Level{Field: field("tdc"), Threshold: 0.05, Clear: 0.05, ForTicks: 1e9}
	s.Rules[3].When = alerts.Level{Field: field("mes"), Threshold: 90, Clear: 90, ForTicks: 1e9, Percentile: true}
	s.Rules[4].When = alerts.JointBreach{HoldTicks: 1e9}
	ticks := breakingHedge(3, 60_000, 1)
	e, ticks := newEngine(t, s, ticks[:40_000]), ticks[40_000:]
	// The count is rounded down, so a run must be long enough to hold every kind of tick.
	allocations := testing.AllocsPerRun(19, func() {
		for _, tick := range ticks[:1000] {
			if out, err := e.Step(tick); err != nil || out.Alerts != nil {
				t.Fatal(out.Alerts, err)
			}
		}
		ticks = ticks[1000:]
	})
	if allocations > 0 {
		t.Errorf("1,000 ticks allocate %g times", allocations)
	}
}

func BenchmarkRules(b *testing.B) {
	ticks, all := breakingHedge(4, 1<<16, 1), everyRule(1000).Rules
	for name, rules := range map[string][]alerts.Rule{"none": {}, "default": nil, "level": all[2:3], "percentile": all[3:4], "breach": all[4:]} {
		b.Run(name, func(b *testing.B) {
			e := newEngine(b, engine.Settings{Config: estimators.DefaultConfig(1000), FalseAlarmEvery: 5000, Rules: rules}, nil)
			for i := 0; b.Loop(); i++ {
				tick := ticks[i%len(ticks)]
				tick.Time, tick.Seq = start, int64(i)
				if _, err := e.Step(tick); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
