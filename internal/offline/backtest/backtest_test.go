package backtest

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/marketdata"
	"cotail/internal/testkit/testenv"
	"cotail/internal/testkit/ticktest"
	"cotail/window"
)

func pairOf(n int, feed ticktest.Feed) marketdata.Pair {
	p := marketdata.Pair{Name: "a/b", XName: "a", YName: "b"}
	p.Times, p.X, p.Y = ticktest.History(n, feed)
	return p
}

func run(t *testing.T, pair marketdata.Pair, s engine.Settings) Result {
	t.Helper()
	r, err := Run(t.Context(), pair, s, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func unfiltered(n int) engine.Settings {
	c := estimators.DefaultConfig(n)
	c.Filter = window.NoFilter
	return engine.Settings{Config: c}
}

func TestEachForecastUsesOnlyTheTicksBeforeIt(t *testing.T) {
	const n, beyond = 200, 5
	pair, s := pairOf(700, ticktest.Market), unfiltered(n)
	s.P = 0.025
	r := run(t, pair, s)
	if r.Forecasts != 500 || len(r.Path) != 500 || r.Filtered != nil {
		t.Fatalf("got %d forecasts and %d steps", r.Forecasts, len(r.Path))
	}
	breaches, historical, realised, forecast := 0, 0, 0.0, 0.0
	for i, step := range r.Path {
		losses := make([]float64, n)
		for j := range losses {
			losses[j] = -pair.X[i+j]
		}
		sample, err := estimators.NewSample(losses, losses)
		if err != nil {
			t.Fatal(err)
		}
		fit, err := sample.Fit(estimators.Options{P: s.P})
		if err != nil {
			t.Fatal(err)
		}
		slices.Sort(losses)
		want := Step{pair.Times[i+n], -pair.X[i+n], fit.Estimate().VaRX, losses[n-1-beyond]}
		if math.Abs(step.VaR/want.VaR-1) > 1e-9 || step != (Step{want.Time, want.X, step.VaR, want.HistoricalVaR}) {
			t.Fatalf("forecast %d is %+v, want %+v", i, step, want)
		}
		if want.X > want.VaR {
			breaches++
		}
		if want.X > want.HistoricalVaR {
			historical++
			realised += want.X
			for _, loss := range losses[n-beyond:] {
				forecast += loss / beyond
			}
		}
	}
	if r.Breaches != breaches || len(r.Breached) != breaches || r.Historical.Breaches != historical || !near(r.Historical.ESRatio, realised/forecast) {
		t.Errorf("got %+v and %+v, want %d and %d breaches and a ratio of %v", r.Score, r.Historical, breaches, historical, realised/forecast)
	}
}

func TestForecastsHoldWhereTheTheoryIsExact(t *testing.T) {
	pair := pairOf(60_000, func(rng *rand.Rand, _ int) (float64, float64) {
		x := 0.01 * math.Exp(rng.ExpFloat64()/4)
		return -x, x * rng.Float64() // a hedge
	})
	r := run(t, pair, unfiltered(2000))
	for _, m := range r.Methods() {
		if !(m.KupiecP > 0.01 && m.ChristoffersenP > 0.01 && math.Abs(float64(m.ESRatio-1)) < 0.05 && math.Abs(float64(m.MESRatio-1)) < 0.09) {
			t.Errorf("%+v", m)
		}
	}
	if b := r.Breached[0]; b.Y >= 0 || b.MES >= 0 {
		t.Errorf("a hedge's loss should be negative in %+v", b)
	}
}

func TestTheFindingSaysWhatWentWrong(t *testing.T) {
	stormy := func(rng *rand.Rand, tick int) (float64, float64) {
		x, y := ticktest.Market(rng, tick)
		return x * (1 + 9*float64(tick%400/380)), y
	}
	growing := func(rng *rand.Rand, tick int) (float64, float64) {
		x, y := ticktest.Market(rng, tick)
		return x * math.Exp(float64(tick)/100), y
	}
	calming := func(rng *rand.Rand, tick int) (float64, float64) {
		x, y := ticktest.Market(rng, tick)
		return x * math.Exp(-float64(tick)/150), y
	}
	for want, pair := range map[string]marketdata.Pair{
		"in line with":             pairOf(2000, ticktest.Market),
		"were not independent":     pairOf(4000, stormy),
		"significantly more than":  pairOf(2000, growing),
		"significantly fewer than": pairOf(2000, calming),
		"never has a usable tail":  pairOf(400, func(*rand.Rand, int) (float64, float64) { return 0, 0 }),
		"does not fill":            pairOf(300, ticktest.Market),
	} {
		if got := run(t, pair, unfiltered(300)).Finding(); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q in it", got, want)
		}
	}
}

func TestAnUnfilledWindowIsBlamedOnItsCause(t *testing.T) {
	strict := unfiltered(300)
	strict.MaxReturn = 1e-9
	if got := run(t, pairOf(900, ticktest.Market), strict).Finding(); !strings.Contains(got, "--max-return leaves 0 of 900 ticks") {
		t.Errorf("with every tick rejected, got %q", got)
	}
	pegged := pairOf(900, func(rng *rand.Rand, _ int) (float64, float64) { return rng.NormFloat64(), 0 })
	if got := run(t, pegged, engine.Settings{Config: estimators.DefaultConfig(300)}).Finding(); !strings.Contains(got, "--filter none") {
		t.Errorf("with a pegged Y, got %q", got)
	}
}

func TestRejectedTicksAreNeitherForecastNorLearned(t *testing.T) {
	clean, s := pairOf(600, ticktest.Market), unfiltered(200)
	s.MaxReturn = 5
	dirty := marketdata.Pair{
		Times: slices.Insert(slices.Clone(clean.Times), 300, 0, 0),
		X:     slices.Insert(slices.Clone(clean.X), 300, -6, 0),
		Y:     slices.Insert(slices.Clone(clean.Y), 300, 0, math.NaN()),
	}
	got := run(t, dirty, s)
	if !slices.Equal(got.Path, run(t, clean, s).Path) || !strings.Contains(got.Warnings()[0], "left out 2 ticks") {
		t.Errorf("the forecasts changed, or the warnings are wrong: %q", got.Warnings())
	}
}

func TestACancelledBacktestStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, pairOf(10, ticktest.Market), unfiltered(5), func(int) {}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheCorrectionMendsTheShortfallOfTheSP500(t *testing.T) {
	files := []string{testenv.Shared(t, "data", "history", "us-index.csv"), testenv.Shared(t, "data", "history", "us-stocks.csv")}
	h, err := marketdata.Load(t.Context(), files, marketdata.Options{Y: []string{"XOM"}})
	if err != nil {
		t.Fatal(err)
	}
	pairs, err := h.Pairs()
	if err != nil {
		t.Fatal(err)
	}
	for correct, want := range map[bool]float64{false: 0.87, true: 1} {
		s := engine.Settings{Config: estimators.DefaultConfig(1000)}
		s.CorrectBias = correct
		if r := run(t, pairs[0], s); !(math.Abs(float64(r.ESRatio)-want) < 0.015 && r.KupiecP > 0.05 && r.Historical.KupiecP < 0.001) {
			t.Errorf("corrected %v: got %+v, want a ratio near %v", correct, r.Score, want)
		}
	}
}
