package backtest

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"cotail/internal/format/nullable"
)

// A Score is how one method's forecasts fared. A figure without data is NaN.
type Score struct {
	Forecasts int     `json:"forecasts"`
	Breaches  int     `json:"breaches"` // ticks on which X exceeded the value at risk
	Expected  float64 `json:"expected_breaches"`

	// The p-values of three likelihood ratio tests. A small one rejects.
	KupiecP         nullable.Float `json:"kupiec_p"`               // breaches come at the rate p
	ChristoffersenP nullable.Float `json:"christoffersen_p"`       // a breach is no likelier right after another
	ConditionalP    nullable.Float `json:"conditional_coverage_p"` // both at once

	// Realised over forecast shortfall, each summed over the breaches, and the
	// standard errors. Under 1, the forecasts were too large.
	ESRatio    nullable.Float `json:"es_ratio"`
	ESRatioSE  nullable.Float `json:"es_ratio_se"`
	MESRatio   nullable.Float `json:"mes_ratio"`
	MESRatioSE nullable.Float `json:"mes_ratio_se"`

	// QuantileLoss is the mean of (X − VaR)·(1{X > VaR} − p), which the true value
	// at risk makes smallest. It ranks methods that all pass the tests.
	QuantileLoss nullable.Float `json:"quantile_loss"`
}

// A Breach is a tick on which X exceeded its value at risk.
type Breach struct {
	Time         int64   // Unix ns
	X, Y         float64 // what happened, with the tail's direction positive
	VaR, ES, MES float64 // what was forecast; the shortfalls may be NaN
}

// A scorer collects one method's forecasts and their outcomes.
type scorer struct {
	p         float64
	forecasts int
	breaches  []Breach
	loss      float64
	last      int       // 1 if the last forecast was breached
	steps     [2][2]int // how often last went from one value to another
}

// record counts a forecast of the value at risk, and reports whether x breached it.
func (s *scorer) record(x, valueAtRisk float64) bool {
	breached := 0
	if x > valueAtRisk {
		breached = 1
	}
	if s.forecasts > 0 {
		s.steps[s.last][breached]++
	}
	s.forecasts++
	s.last = breached
	s.loss += (x - valueAtRisk) * (float64(breached) - s.p)
	return breached == 1
}

func (s *scorer) score() Score {
	rate, clustering := kupiec(s.forecasts, len(s.breaches), s.p), christoffersen(s.steps)
	score := Score{
		Forecasts: s.forecasts, Breaches: len(s.breaches), Expected: s.p * float64(s.forecasts),
		KupiecP: pValue(rate, 1), ChristoffersenP: pValue(clustering, 1), ConditionalP: pValue(rate+clustering, 2),
		QuantileLoss: nullable.Float(s.loss / float64(s.forecasts)),
	}
	score.ESRatio, score.ESRatioSE = ratio(s.breaches, func(b Breach) (float64, float64) { return b.X, b.ES })
	score.MESRatio, score.MESRatioSE = ratio(s.breaches, func(b Breach) (float64, float64) { return b.Y, b.MES })
	return score
}

// kupiec is the statistic of Kupiec's (1995) proportion of failures test: twice
// the log likelihood gained by the observed rate of breaches over p.
func kupiec(forecasts, breaches int, p float64) float64 {
	if forecasts == 0 {
		return math.NaN()
	}
	quiet := forecasts - breaches
	return 2 * (bestLikelihood(quiet, breaches) - float64(quiet)*math.Log1p(-p) - float64(breaches)*math.Log(p))
}

// christoffersen is the statistic of Christoffersen's (1998) independence test:
// twice the log likelihood gained by one rate after a breach and another after a
// quiet tick. It is NaN unless ticks of both kinds have a successor.
func christoffersen(steps [2][2]int) float64 {
	afterQuiet, afterBreach := steps[0], steps[1]
	if afterQuiet == [2]int{} || afterBreach == [2]int{} {
		return math.NaN()
	}
	return 2 * (bestLikelihood(afterQuiet[0], afterQuiet[1]) + bestLikelihood(afterBreach[0], afterBreach[1]) -
		bestLikelihood(afterQuiet[0]+afterBreach[0], afterQuiet[1]+afterBreach[1]))
}

// bestLikelihood is the log likelihood of two counts at their own rates.
func bestLikelihood(a, b int) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	n := float64(a + b)
	return float64(a)*math.Log(float64(a)/n) + float64(b)*math.Log(float64(b)/n)
}

func pValue(statistic, degrees float64) nullable.Float {
	if math.IsNaN(statistic) {
		return nullable.Float(statistic)
	}
	return nullable.Float(distuv.ChiSquared{K: degrees}.Survival(max(statistic, 0)))
}

// ratio is Σ realised / Σ forecast and its standard error. A mean of ratios would
// be ruled by the forecasts nearest zero, which a weakly tied Y often has.
func ratio(breaches []Breach, of func(Breach) (realised, forecast float64)) (value, se nullable.Float) {
	var realised, forecast, n, squares float64
	for _, b := range breaches {
		if r, f := of(b); !math.IsNaN(f) {
			realised, forecast, n = realised+r, forecast+f, n+1
		}
	}
	if forecast == 0 {
		return nullable.Float(math.NaN()), nullable.Float(math.NaN())
	}
	overall := realised / forecast
	if n < 2 {
		return nullable.Float(overall), nullable.Float(math.NaN())
	}
	for _, b := range breaches {
		if r, f := of(b); !math.IsNaN(f) {
			squares += (r - overall*f) * (r - overall*f)
		}
	}
	return nullable.Float(overall), nullable.Float(math.Sqrt(squares*n/(n-1)) / math.Abs(forecast))
}
