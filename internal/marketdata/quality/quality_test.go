package quality_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cotail/internal/marketdata/quality"
)

// heavyReturns have fat tails, and a volatility that the two series share and that comes in waves.
func heavyReturns(seed uint64, n int, correlation float64) (x, y []float64) {
	random := rand.New(rand.NewPCG(seed, 1))
	for i := range n {
		scale := 0.01 * math.Exp(math.Sin(float64(i)/40)+0.6*random.NormFloat64())
		a, b := random.NormFloat64(), random.NormFloat64()
		x, y = append(x, scale*a), append(y, scale*(correlation*a+math.Sqrt(1-correlation*correlation)*b))
	}
	return x, y
}

func TestTimingSeldomErrs(t *testing.T) {
	const runs = 200
	falseLags, missed := 0, 0
	for seed := range uint64(runs) {
		x, y := heavyReturns(seed, 500, []float64{0, 0.2, 0.9, -0.6}[seed%4])
		if quality.CheckTiming(x, y, 2, 3, 24).Lag != 0 {
			falseLags++
		}
		x, y = heavyReturns(seed, 500, []float64{0.5, -0.5}[seed%2])
		if quality.CheckTiming(x[1:], y[:len(y)-1]).Lag != 1 || quality.CheckTiming(x[:len(x)-1], y[1:]).Lag != -1 {
			missed++
		}
	}
	if falseLags > 0 || missed > 0 {
		t.Errorf("of %d pairs each, %d in step had a lag, and %d out of step had none or the wrong one", runs, falseLags, missed)
	}
}

func TestTimingOfOddSeries(t *testing.T) {
	x, y := heavyReturns(1, 500, 0.9)
	huge := slices.Clone(y)
	huge[100], huge[300] = 1e300, -math.MaxFloat64
	for name, other := range map[string][]float64{"a peg": make([]float64, 500), "absurd returns": huge, "a trend": walk(1, 500, 0.01)} {
		if got := quality.CheckTiming(x, other, 2); got.Lag != 0 || math.IsNaN(got.Same) {
			t.Errorf("%s: %+v", name, got)
		}
	}
	if got := quality.CheckTiming(walk(1, 500, 0.01), walk(1, 500, 0.02)); got.Lag != 0 {
		t.Errorf("two series that drift together: %+v", got)
	}
	if got := quality.CheckTiming(x[:1], y[:1], 2); got.Lag != 0 {
		t.Errorf("one return: %+v", got)
	}
}

// calendar returns a year of times at a step, but for those at which the market is closed.
func calendar(step time.Duration, closed func(t time.Time) bool) (times []int64) {
	for t := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC); t.Year() == 2024; t = t.Add(step) {
		if !closed(t) {
			times = append(times, t.UnixNano())
		}
	}
	return times
}

func TestStepAndGaps(t *testing.T) {
	const day = 24 * time.Hour
	weekend := func(t time.Time) bool { return t.Weekday() == time.Saturday || t.Weekday() == time.Sunday }
	night := func(t time.Time) bool { return weekend(t) || t.Hour() < 9 || t.Hour() >= 16 }
	never := func(time.Time) bool { return false }
	for name, c := range map[string]struct {
		step          time.Duration
		closed        func(time.Time) bool
		holiday, hole int // in days
	}{
		"days":          {day, weekend, 9, 30},
		"weeks":         {7 * day, never, 7, 60},
		"trading hours": {30 * time.Minute, night, 5, 20},
		"all hours":     {time.Hour, never, 0, 1},
	} {
		for days, wantGaps := range map[int]int{c.holiday: 0, c.hole: 1} {
			times := calendar(c.step, func(t time.Time) bool { return c.closed(t) || t.YearDay() >= 100 && t.YearDay() < 100+days })
			if got := time.Duration(quality.Step(times)); got != c.step {
				t.Errorf("%s: a step of %v", name, got)
			}
			if rows, limit := quality.Gaps(times); len(rows) != wantGaps {
				t.Errorf("%s, less %d days: %d gaps over %v", name, days, len(rows), time.Duration(limit))
			}
		}
	}
	random := rand.New(rand.NewPCG(1, 1))
	if got := quality.Step(calendar(time.Hour, func(time.Time) bool { return random.IntN(10) > 0 })); got != 0 {
		t.Errorf("irregular times have a step of %v", time.Duration(got))
	}
}

func TestSplitsAndCrashes(t *testing.T) {
	for name, c := range map[string]struct {
		volatility, factor float64
		isSplit            bool
	}{
		"two for one":                 {0.015, 0.505, true},
		"three for two":               {0.01, 0.667, true},
		"one for ten":                 {0.04, 10.3, true},
		"a crash near no ratio":       {0.015, 0.58, false},
		"a third off a volatile name": {0.04, 0.667, false},
		"a takeover bid":              {0.01, 1.5, false},
	} {
		prices := walk(4, 200, c.volatility)
		factor := c.factor * prices[99] / prices[100]
		for i := 100; i < len(prices); i++ {
			prices[i] *= factor
		}
		if _, splits := quality.Jumps(prices); slices.Equal(splits, []int{100}) != c.isSplit {
			t.Errorf("%s: splits at %v", name, splits)
		}
	}
}

func TestRunsEqualAPlainSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	values := make([]float64, 5000)
	for i := 1; i < len(values); i++ {
		if values[i] = values[i-1]; random.IntN(5) == 0 {
			values[i] = float64(random.IntN(2))
		}
	}
	for _, rows := range []int{2, 9, 10, 25} {
		var want []quality.Run
		for from, to := 0, 0; from < len(values); from = to {
			for to < len(values) && values[to] == values[from] {
				to++
			}
			if to-from >= rows {
				want = append(want, quality.Run{From: from, To: to})
			}
		}
		if got := quality.Runs(values, rows); len(want) == 0 || !slices.Equal(got, want) {
			t.Errorf("%d runs of %d rows, want %d", len(got), rows, len(want))
		}
	}
}

func TestRepeatsOfATickSizeAreNotFilled(t *testing.T) {
	prices := walk(1, 2000, 0.002)
	for i := range prices {
		prices[i] = math.Round(10*prices[i]) / 10
	}
	if quality.RepeatsBeyondChance(prices) {
		t.Error("coarse prices repeat beyond chance")
	}
	fine := walk(1, 2000, 0.01)
	for i := 25; i < len(fine); i += 25 {
		fine[i] = fine[i-1]
	}
	if !quality.RepeatsBeyondChance(fine) {
		t.Error("filled holidays are taken for chance")
	}
}

func TestReachesZero(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		want   bool
	}{
		"a yield":           {[]float64{0.09, 0.07, 0.08, 0.05, 0.04, 0.02, 0.01, 0, 0.01}, true},
		"a spread":          {[]float64{-0.3, -0.2, -0.25, -0.1, 0.05, 0.1, 0.2}, true},
		"a missing price":   {[]float64{50, 51, 50.5, 52, 0, 51, 50, 51.5, 52}, false},
		"oil in April 2020": {[]float64{22.4, 20.1, 19.9, 19.8, 18.3, -37.6, 10, 13.8, 16.5, 16.9}, false},
	} {
		if _, got := quality.ReachesZero(c.values); got != c.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}
