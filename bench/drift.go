package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"cotail/estimators"
	"cotail/internal/marketdata/simulate"
)

func measureDrift(ctx context.Context, _ *workspace) ([]row, error) {
	worst := 0.0
	for _, window := range []int{1000, 100_000} {
		gap, err := drift(ctx, window, 10_000_000)
		if err != nil {
			return nil, err
		}
		worst = max(worst, gap)
	}
	return []row{{
		"Ten million ticks, with outliers and changes of regime", "", "a fresh computation",
		fmt.Sprintf("relative gap %.0e", worst), "1e-8", worst <= 1e-8,
	}}, nil
}

// drift returns the widest relative gap between any figure of a Tracker and the
// same computed afresh. It compares at the end of each of 200 regimes, which
// differ in dependence and volatility and each hold one absurd return.
func drift(ctx context.Context, window, ticks int) (float64, error) {
	const regimes = 200
	c := estimators.DefaultConfig(window)
	tracker, err := estimators.NewTracker(c)
	if err != nil {
		return 0, err
	}
	fresh, rng, worst := newRecomputer(c), rand.New(rand.NewPCG(1, 1)), 0.0
	for regime := range uint64(regimes) {
		market := simulate.New(simulate.Spec{
			Seed: regime, Series: 2, Volatility: 0.01 * math.Exp(2*rng.Float64()),
			Before: simulate.Dependence{Copula: simulate.T, Rho: 1.5*rng.Float64() - 0.55},
		})
		outlier := rng.IntN(ticks / regimes)
		for tick := range ticks / regimes {
			r := market.Next()
			if tick == outlier {
				r[regime%2] = -1e10
			}
			if err := tracker.Push(r[0], r[1]); err != nil {
				return 0, err
			}
			fresh.enter(r[0], r[1])
		}
		if e := tracker.Estimate(); e != nil {
			fresh.recompute()
			worst = max(worst, widestGap(e, &fresh.estimate))
		}
	}
	return worst, ctx.Err()
}

// widestGap is NaN if a figure is missing on one side only.
func widestGap(got, want *estimators.Estimate) float64 {
	widest := 0.0
	for f := range estimators.Fields() {
		if g, w := f.Of(got), f.Of(want); g != w && !(math.IsNaN(g) && math.IsNaN(w)) {
			widest = max(widest, math.Abs(g-w)/math.Abs(w))
		}
	}
	return widest
}
