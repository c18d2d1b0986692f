package estimators_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"cotail/estimators"
	"cotail/internal/testkit/ticktest"
	"cotail/window"
)

func adaptive(n int) estimators.Config {
	c := estimators.DefaultConfig(n)
	c.Filter = window.Adaptive
	return c
}

// A record sums up forecasts, and the losses that broke them.
type record struct{ ticks, breaches, x, es, y, mes float64 }

func (r *record) add(e *estimators.Estimate, lossX, lossY float64) {
	if e == nil {
		return
	}
	r.ticks++
	if lossX > e.VaRX {
		r.breaches++
		r.x, r.es, r.y, r.mes = r.x+lossX, r.es+e.ESX, r.y+lossY, r.mes+e.MES
	}
}

// rate is the breaches over those expected at p.
func (r *record) rate(p float64) float64 { return r.breaches / r.ticks / p }

func within(v, lo, hi float64) bool { return lo <= v && v <= hi }

func TestForecastsHoldForLightAndHeavyTails(t *testing.T) {
	for _, degrees := range []float64{3, 5, 10} {
		for _, p := range []float64{0.004, 0.01, 0.05} {
			c := adaptive(1000)
			c.P = p
			tracker, rng := newTracker(t, c), rand.New(rand.NewPCG(1, 1))
			var r record
			for range int(200 / p) {
				size := 0.01 / math.Sqrt(distuv.ChiSquared{K: degrees, Src: rng}.Rand())
				z := rng.NormFloat64()
				x, y := size*z, 2*size*(-0.6*z+0.8*rng.NormFloat64())
				r.add(tracker.Estimate(), x, y)
				push(t, tracker, -x, -y)
			}
			if !within(r.rate(p), 0.7, 1.35) || !within(r.x/r.es, 0.88, 1.15) || !within(r.y/r.mes, 0.82, 1.2) {
				t.Errorf("t with %g degrees, p %g: breaches %.2f, es %.2f and mes %.2f of the forecast", degrees, p, r.rate(p), r.x/r.es, r.y/r.mes)
			}
		}
	}
}

func TestForecastsHoldInEveryMarketsHours(t *testing.T) {
	for name, hours := range ticktest.Markets() {
		c := adaptive(500)
		c.P = 0.05 // gives enough breaches at opens to count
		tracker, rng := newTracker(t, c), rand.New(rand.NewPCG(2, 2))
		var afterGaps, others record
		for m := range hours.Moments(rng, 200*int(1+hours.Step.Hours()*2)) {
			loss, r := 0.001*m.Season*distuv.StudentsT{Sigma: 1, Nu: 5, Src: rng}.Rand(), &others
			if m.Gap > 0 {
				r = &afterGaps
			}
			r.add(tracker.Estimate(), loss, loss)
			tracker.SetTime(m.Time)
			push(t, tracker, -loss, -loss)
		}
		for kind, r := range map[string]record{"after gaps": afterGaps, "in sessions": others} {
			expected := c.P * r.ticks
			if math.Abs(r.breaches-expected) > 0.1*expected+3*math.Sqrt(expected) {
				t.Errorf("%s, %s: %.0f breaches for %.0f expected", name, kind, r.breaches, expected)
			}
		}
		if ratio := (afterGaps.x + others.x) / (afterGaps.es + others.es); !within(ratio, 0.9, 1.1) {
			t.Errorf("%s: the shortfall was %.2f of its forecast", name, ratio)
		}
	}
}

func TestTheMESFollowsAHedgeThatHasFailed(t *testing.T) {
	tracker, rng := newTracker(t, adaptive(1000)), rand.New(rand.NewPCG(3, 3))
	run := func(ticks int, rho float64) (e *estimators.Estimate) {
		for range ticks {
			x := rng.NormFloat64()
			e = push(t, tracker, x, rho*x+math.Sqrt(1-rho*rho)*rng.NormFloat64())
		}
		return e
	}
	if e := run(2000, -0.6); !within(e.MES/e.ESX, -0.8, -0.4) {
		t.Errorf("while it hedges, mes is %.2f of es_x", e.MES/e.ESX)
	}
	if e := run(100, 0.6); e.MES <= 0 || e.CTE >= 0 || e.MESLo >= e.MES || e.MESHi <= e.MES {
		t.Errorf("100 ticks after it failed, got %+v", e)
	}
}

func TestTheMESSeesSeriesThatOnlyFallTogether(t *testing.T) {
	tracker, rng := newTracker(t, adaptive(1000)), rand.New(rand.NewPCG(4, 4))
	var r record
	for range 30_000 {
		x, y := rng.NormFloat64(), rng.NormFloat64()
		if x > 1 {
			y = x
		}
		r.add(tracker.Estimate(), x, y)
		push(t, tracker, -x, -y)
	}
	if !within(r.y/r.mes, 0.85, 1.15) { // the beta of all ticks would give 2.5
		t.Errorf("Y lost %.2f of its forecast", r.y/r.mes)
	}
}

func TestABadPrintIsFlaggedButWeighsLittle(t *testing.T) {
	after := func(x, y float64) *estimators.Estimate {
		tracker, rng := newTracker(t, adaptive(1000)), rand.New(rand.NewPCG(5, 5))
		for tick := range 1600 {
			a, b := ticktest.Market(rng, 200)
			if tick == 1499 {
				a, b = a+x, b+y
			}
			push(t, tracker, a, b)
		}
		return tracker.Estimate()
	}
	clean := after(0, 0)
	for _, bad := range [][2]float64{{-100, 0}, {-0.05, -100}, {-1e40, -1e40}} {
		e := after(bad[0], bad[1])
		if !e.Flags.Has(estimators.Outlier) || e.ESX > 1.3*clean.ESX || e.MES > 1.4*clean.MES || e.Alpha < 0.8*clean.Alpha {
			t.Errorf("after %v:\n got %+v\nclean %+v", bad, e, clean)
		}
	}
}

func TestTheValueAtRiskOfYIsThatOfX(t *testing.T) {
	early, late, mirror := newTracker(t, adaptive(200)), newTracker(t, adaptive(200)), newTracker(t, adaptive(200))
	rng := rand.New(rand.NewPCG(6, 6))
	for tick := range 1000 {
		x, y := ticktest.Market(rng, tick)
		push(t, early, x, y)
		push(t, late, x, y)
		if e := push(t, mirror, y, x); e != nil && (early.VaRY() != e.VaRX || tick > 900 && late.VaRY() != e.VaRX) {
			t.Fatalf("tick %d: got %v and %v, want %v", tick, early.VaRY(), late.VaRY(), e.VaRX)
		}
	}
}

func TestAKnownAlphaKeepsItsParetoTail(t *testing.T) {
	c := adaptive(200)
	c.Alpha = 3
	tracker, rng := newTracker(t, c), rand.New(rand.NewPCG(7, 7))
	for tick := range 300 {
		x, y := ticktest.Market(rng, tick)
		push(t, tracker, x, y)
	}
	if e := tracker.Estimate(); math.Abs(e.ESX/e.VaRX-1.5) > 1e-12 {
		t.Errorf("got %+v", e)
	}
}

func TestTheAdaptiveFilterIsRestoredBitForBitAtAnyHour(t *testing.T) {
	for name, hours := range ticktest.Markets() {
		rng := rand.New(rand.NewPCG(8, 8))
		c, feed := randomConfig(rng), ticktest.Feeds()[ticktest.OneOf(rng, "market", "ties", "zeros", "outliers", "halts")]
		c.Filter = window.Adaptive
		unbroken, broken, tick := newTracker(t, c), newTracker(t, c), 0
		for m := range hours.Moments(rng, 200) {
			if tick++; tick > 1200 {
				break
			}
			x, y := feed(rng, tick)
			for _, tracker := range []*estimators.Tracker{unbroken, broken} {
				tracker.SetTime(m.Time)
				push(t, tracker, x, y)
			}
			if rng.IntN(10) > 0 {
				continue
			}
			var err error
			if broken, err = estimators.RestoreTracker(c, broken.State()); err != nil {
				t.Fatal(err)
			}
			if got, want := fmt.Sprint(broken.Estimate()), fmt.Sprint(unbroken.Estimate()); got != want {
				t.Fatalf("%s, tick %d:\n got %s\nwant %s", name, tick, got, want)
			}
		}
	}
}
