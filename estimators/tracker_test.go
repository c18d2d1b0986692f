package estimators_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"cotail/estimators"
	"cotail/internal/testkit/ticktest"
	"cotail/window"
)

func newTracker(tb testing.TB, c estimators.Config) *estimators.Tracker {
	tb.Helper()
	tracker, err := estimators.NewTracker(c)
	if err != nil {
		tb.Fatal(err)
	}
	return tracker
}

func push(tb testing.TB, tracker *estimators.Tracker, x, y float64) *estimators.Estimate {
	tb.Helper()
	if err := tracker.Push(x, y); err != nil {
		tb.Fatal(err)
	}
	return tracker.Estimate()
}

func randomConfig(rng *rand.Rand) estimators.Config {
	return estimators.Config{
		Config:  ticktest.RandomConfig(rng),
		Alpha:   ticktest.OneOf(rng, 0, 0, 0, 0.8, 3),
		Margins: ticktest.OneOf(rng, estimators.Scaled, estimators.Raw),
		P:       ticktest.OneOf(rng, 0.01, 0.001, 0.3),

		CorrectBias: rng.IntN(3) == 0,
	}
}

// differences lists where got is not want to a relative 1e-8.
func differences(got, want *estimators.Estimate) []string {
	var found []string
	for f := range estimators.Fields() {
		g, w := f.Of(got), f.Of(want)
		// Probabilities, and means of terms that cancel, are also allowed an
		// absolute error. An interval takes a square root, which magnifies it.
		floor := 0.0
		switch name := f.Name(); {
		case strings.HasPrefix(name, "tdc_"):
			floor = 1e-6
		case name == "cte_lo" || name == "cte_hi":
			floor = 1e-13 + 1e-7*math.Abs(want.CTE)
		case name == "mes_lo" || name == "mes_hi":
			floor = 1e-13*want.VaRX + 1e-7*math.Abs(want.MES)
		case name == "tdc":
			floor = 1e-12
		case strings.HasPrefix(name, "cte"):
			floor = 1e-13
		case strings.HasPrefix(name, "mes"):
			floor = 1e-13 * want.VaRX
		}
		if math.IsInf(g, 0) || math.IsNaN(g) != math.IsNaN(w) || math.Abs(g-w) > 1e-8*math.Abs(w)+floor {
			found = append(found, fmt.Sprintf("%s = %v, want %v", f.Name(), g, w))
		}
	}
	if got.Flags != want.Flags {
		found = append(found, fmt.Sprintf("flags = %v, want %v", got.Flags, want.Flags))
	}
	return found
}

func TestTrackerEqualsAPlainSortOnEveryTick(t *testing.T) {
	for name, feed := range ticktest.Feeds() {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(25) {
				rng := rand.New(rand.NewPCG(seed, 1))
				c := randomConfig(rng)
				tracker := newTracker(t, c)
				for tick := range 4*c.Size + 60 {
					x, y := feed(rng, tick)
					got := push(t, tracker, x, y)
					if (got != nil) != tracker.Window().Full() {
						t.Fatalf("seed %d, tick %d: an estimate must come exactly when the window is full", seed, tick)
					}
					if got == nil {
						continue
					}
					want := reference(c, tracker.State().State)
					if found := differences(got, &want); found != nil {
						t.Fatalf("seed %d, tick %d, %+v:\n%s", seed, tick, c, strings.Join(found, "\n"))
					}
				}
			}
		})
	}
}

func TestALongRunOfALargeWindowDoesNotDrift(t *testing.T) {
	c := estimators.DefaultConfig(6000)
	c.Filter = window.NoFilter
	tracker, rng := newTracker(t, c), rand.New(rand.NewPCG(2, 2))
	for tick := range 200_000 {
		x, y := ticktest.Market(rng, tick)
		if tick%20_000 == 100 {
			x, y = ticktest.OneOf(rng, x, -1e10), -1e10
		}
		if got := push(t, tracker, x, y); got != nil && tick%5000 == 0 {
			want := reference(c, tracker.State().State)
			if found := differences(got, &want); found != nil {
				t.Fatalf("tick %d:\n%s", tick, strings.Join(found, "\n"))
			}
		}
	}
}

func TestARestoredTrackerContinuesBitForBit(t *testing.T) {
	for name, feed := range ticktest.Feeds() {
		for seed := range uint64(8) {
			rng := rand.New(rand.NewPCG(seed, 3))
			c := randomConfig(rng)
			unbroken, broken := newTracker(t, c), newTracker(t, c)
			for tick := range 4*c.Size + 60 {
				x, y := feed(rng, tick)
				push(t, unbroken, x, y)
				push(t, broken, x, y)
				if rng.IntN(20) == 0 {
					var err error
					if broken, err = estimators.RestoreTracker(c, broken.State()); err != nil {
						t.Fatal(err)
					}
				}
				if got, want := fmt.Sprint(broken.Estimate()), fmt.Sprint(unbroken.Estimate()); got != want {
					t.Fatalf("%s, seed %d, tick %d:\n got %s\nwant %s", name, seed, tick, got, want)
				}
			}
		}
	}
}

func TestDataWithNoTailGivesNullsAndAFlag(t *testing.T) {
	for name, returns := range map[string][]float64{
		"constant price":  {0},
		"constant return": {-0.01},
		"pegged":          {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1e-4, -1e-4},
		"bouncing":        {1e-4, -1e-4},
		"rounding noise":  {1e-16, -3e-16, -2e-16, -7e-16},
	} {
		c := estimators.DefaultConfig(200)
		c.Filter = window.NoFilter
		tracker := newTracker(t, c)
		for i := range 400 {
			push(t, tracker, returns[i%len(returns)], returns[i%len(returns)])
		}
		e := tracker.Estimate()
		if e.Flags != estimators.DegenerateTail || !math.IsNaN(e.TDC) || !math.IsNaN(e.Alpha) || !math.IsNaN(e.MES) {
			t.Errorf("%s: got %+v", name, e)
		}
	}
}

func TestPushDoesNotAllocate(t *testing.T) {
	for _, c := range []estimators.Config{estimators.DefaultConfig(1000), adaptive(1000), adaptive(20_000)} {
		n := c.Size
		tracker, rng := newTracker(t, c), rand.New(rand.NewPCG(4, 4))
		// AllocsPerRun makes one unmeasured call, which fills the window.
		allocations := testing.AllocsPerRun(1, func() {
			for tick := range 3 * n {
				_ = tracker.Push(ticktest.Market(rng, tick))
			}
		})
		if allocations != 0 {
			t.Errorf("window %d: %v allocations", n, allocations)
		}
	}
}
