package backtest

import (
	"math"
	"testing"

	"cotail/internal/format/nullable"
)

// scoreOf scores a run of forecasts at p = 0.1, in which x marks a breach.
func scoreOf(outcomes string) Score {
	s := NewScorer(0.1)
	for _, outcome := range outcomes {
		x := 0.0
		if outcome == 'x' {
			x = 3
		}
		s.Add(Outcome{X: x, Y: -1, VaR: 1, ES: 4, MES: -0.5})
	}
	return s.Score()
}

func near(got nullable.Float, want float64) bool {
	return math.Abs(float64(got)-want) < 1e-9 || math.IsNaN(float64(got)) && math.IsNaN(want)
}

func TestTheTestsFollowTheirLikelihoods(t *testing.T) {
	// 4 breaches in 12. A quiet tick is followed by 5 quiet ones and 2 breaches,
	// and a breach by 2 of each.
	got := scoreOf("..xxx....x..")
	rate := -2 * math.Log(math.Pow(0.9, 8)*math.Pow(0.1, 4)/(math.Pow(8./12, 8)*math.Pow(4./12, 4)))
	clustering := -2 * math.Log(math.Pow(7./11, 7)*math.Pow(4./11, 4)/(math.Pow(5./7, 5)*(2./7)*(2./7)*math.Pow(0.5, 4)))
	for name, ok := range map[string]bool{
		"counts":         got.Forecasts == 12 && got.Breaches == 4 && math.Abs(got.Expected-1.2) < 1e-12,
		"Kupiec":         near(got.KupiecP, math.Erfc(math.Sqrt(rate/2))),
		"Christoffersen": near(got.ChristoffersenP, math.Erfc(math.Sqrt(clustering/2))),
		"both":           near(got.ConditionalP, math.Exp(-(rate+clustering)/2)),
		"ratios":         near(got.ESRatio, 0.75) && near(got.MESRatio, 2),
		"quantile loss":  near(got.QuantileLoss, (4*2*0.9+8*0.1)/12),
	} {
		if !ok {
			t.Errorf("%s: wrong in %+v", name, got)
		}
	}
}

func TestWhatHasNoDataIsNaN(t *testing.T) {
	nan := math.NaN()
	for outcomes, want := range map[string]struct{ kupiec, christoffersen, ratio float64 }{
		"":           {nan, nan, nan},
		"..........": {math.Erfc(math.Sqrt(-10 * math.Log(0.9))), nan, nan},
		".........x": {1, nan, 0.75},
		"xx":         {math.Erfc(math.Sqrt(-2 * math.Log(0.1))), nan, 0.75},
		"x.........": {1, 1, 0.75},
	} {
		got := scoreOf(outcomes)
		// At a statistic of 0 the p-value magnifies rounding.
		kupiec := near(got.KupiecP, want.kupiec) || math.Abs(float64(got.KupiecP)-want.kupiec) < 1e-6
		if !kupiec || !near(got.ChristoffersenP, want.christoffersen) || !near(got.ESRatio, want.ratio) {
			t.Errorf("%q: got %+v, want %+v", outcomes, got, want)
		}
	}
}

func TestARatioIsOfSumsAndSkipsMissingForecasts(t *testing.T) {
	breaches := []Breach{{X: 1, ES: 2}, {X: 5, ES: 2}, {X: 3, ES: 5}, {X: 100, ES: math.NaN()}}
	value, se := ratio(breaches, func(b Breach) (float64, float64) { return b.X, b.ES })
	if !near(value, 1) || !near(se, math.Sqrt(14*1.5)/9) {
		t.Errorf("got %v ± %v", value, se)
	}
}
