package alerts_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"cotail/alerts"
	"cotail/estimators"
	"cotail/window"
)

func TestAChangeFiresItsOwnRuleAndIsAbsorbed(t *testing.T) {
	for _, c := range []struct {
		before, after float64
		when          string
	}{{0.2, 0.85, "tdc_jump"}, {-0.5, 0.5, "tdc_jump"}, {0.85, 0.2, "tdc_drop"}} {
		p := newPair(t, estimators.DefaultConfig(1000), alerts.Jump{FalseAlarmEvery: 1e5}, alerts.Drop{FalseAlarmEvery: 1e5})
		raised := append(p.run(2000, market(1, c.before)), p.run(1500, market(2, c.after))...)
		if len(raised) != 2 || raised[0].When != c.when || raised[1].State != alerts.Resolved {
			t.Fatalf("%+v: got %+v", c, raised)
		}
		a := raised[0]
		if a.Time.Before(day(2000)) || a.Time.After(day(2200)) || a.Since.Before(day(1900)) || !a.Since.Before(a.Time) {
			t.Errorf("%+v at %v: fired on %v, since %v", c, day(2000), a.Time, a.Since)
		}
		rise := c.after > c.before
		if *a.TDCAfter > *a.TDCBefore != rise || *a.MESAfter > a.Estimate.MES != rise || a.ExtremeTicks < 3 {
			t.Errorf("%+v: %s", c, a.Summary)
		}
	}
}

func TestFiguresAfterAChangeAreOfTheTicksSince(t *testing.T) {
	p := newPair(t, estimators.DefaultConfig(1000), alerts.Jump{FalseAlarmEvery: 1e6})
	independent := market(3, 0)
	p.run(1200, func() (x, y float64) { x, y = independent(); return x, 2 * y })
	p.run(30, func() (x, y float64) { return -0.02, 0.04 }) // so that the evidence starts from none
	p.run(200, func() (x, y float64) { x, _ = independent(); return math.Abs(x), 2 * math.Abs(x) })
	raised := p.run(200, func() (x, y float64) { x, _ = independent(); return x, 2 * x })
	if len(raised) == 0 {
		t.Fatal("no alert")
	}
	if a := raised[0]; *a.TDCAfter < 0.7 || math.Abs(*a.MESAfter/a.Estimate.ESX-2) > 0.01 {
		t.Errorf("Y is twice X, but tdc_after is %g, and mes_after is %g with es_x %g", *a.TDCAfter, *a.MESAfter, a.Estimate.ESX)
	}
}

func TestDeadDataRaisesNothing(t *testing.T) {
	type feed func(tick int, x, y float64, rng *rand.Rand) (float64, float64)
	step := func(rng *rand.Rand) float64 { return float64(rng.IntN(3)-1) * 1e-4 }
	for name, f := range map[string]feed{
		"both flat":       func(int, float64, float64, *rand.Rand) (float64, float64) { return 0, 0 },
		"a constant loss": func(int, float64, float64, *rand.Rand) (float64, float64) { return -0.01, -0.02 },
		"a hard peg":      func(_ int, x, _ float64, _ *rand.Rand) (float64, float64) { return x, 0 },
		"rounding noise":  func(_ int, x, _ float64, rng *rand.Rand) (float64, float64) { return x, 1e-15 * rng.NormFloat64() },
		"one price step":  func(_ int, _, _ float64, rng *rand.Rand) (float64, float64) { return step(rng), step(rng) },
		"lockstep":        func(_ int, x, _ float64, _ *rand.Rand) (float64, float64) { return x, 3 * x },
		"a perfect hedge": func(_ int, x, _ float64, _ *rand.Rand) (float64, float64) { return x, -x },
		"a hedge halts": func(tick int, x, _ float64, _ *rand.Rand) (float64, float64) {
			if tick > 600 {
				return x, 0
			}
			return x, -x
		},
		"a twin halts": func(tick int, x, _ float64, _ *rand.Rand) (float64, float64) {
			if tick > 600 {
				return 0, x
			}
			return x, x
		},
	} {
		for _, filter := range []window.Filter{window.EWMA, window.NoFilter} {
			config := estimators.DefaultConfig(250)
			config.Filter = filter
			p := newPair(t, config, alerts.Jump{FalseAlarmEvery: 500}, alerts.Drop{FalseAlarmEvery: 500})
			next, rng := market(4, 0), rand.New(rand.NewPCG(4, 4))
			if raised := p.run(5000, func() (x, y float64) { x, y = next(); return f(p.ticks, x, y, rng) }); raised != nil {
				t.Errorf("%s, filter %s: %d messages; %s", name, filter, len(raised), raised[0].Summary)
			}
		}
	}
}

func TestAHaltEndsAnAlertAndTheDetectorRecovers(t *testing.T) {
	p := newPair(t, estimators.DefaultConfig(500), alerts.Jump{FalseAlarmEvery: 1e5})
	for episode := range uint64(2) {
		if raised := append(p.run(700, market(episode, -0.3)), p.run(100, market(5, 0.95))...); len(raised) != 1 {
			t.Fatalf("the change raised %+v", raised)
		}
		raised := p.run(500, func() (x, y float64) { return 0, 0 })
		if len(raised) != 1 || raised[0].State != alerts.Resolved || !raised[0].Estimate.Flags.Has(estimators.DegenerateTail) || p.watcher.Progress() != 0 {
			t.Fatalf("the halt raised %+v", raised)
		}
	}
}

// While a halt leaves the window, the thresholds climb from next to nothing.
func TestTheEndOfAHaltIsNoChangeOfDependence(t *testing.T) {
	fired := 0
	for seed := range uint64(40) {
		p := newPair(t, estimators.DefaultConfig(500), alerts.Jump{FalseAlarmEvery: 20_000}, alerts.Drop{FalseAlarmEvery: 20_000})
		next := market(seed, []float64{-0.3, 0.6}[seed%2])
		p.run(100, next)
		p.run(500, func() (x, y float64) { return 0, 0 })
		for _, a := range p.run(600, next) {
			if a.State == alerts.Firing {
				fired++
			}
		}
	}
	if fired > 7 {
		t.Errorf("%d alerts, where chance gives about 2", fired)
	}
}
