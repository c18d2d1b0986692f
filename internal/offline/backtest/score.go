package backtest

import (
	"math"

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

	DQP nullable.Float `json:"dq_p"` // of the dynamic quantile test: nothing predicts a breach

	// Realised over forecast shortfall, each summed over the breaches, and the
	// standard errors. Under 1, the forecasts were too large.
	ESRatio    nullable.Float `json:"es_ratio"`
	ESRatioSE  nullable.Float `json:"es_ratio_se"`
	MESRatio   nullable.Float `json:"mes_ratio"`
	MESRatioSE nullable.Float `json:"mes_ratio_se"`

	// QuantileLoss is the mean of (X − VaR)·(1{X > VaR} − p), which the true value
	// at risk makes smallest. It ranks methods that all pass the tests.
	QuantileLoss nullable.Float `json:"quantile_loss"`

	// FZ0 is the mean of [FZ0], which ranks the value at risk and the shortfall together.
	FZ0 nullable.Float `json:"fz0"`
	// FZ0Gap, in the score of a baseline, is cotail's FZ0 less this one. Under 0, cotail
	// did better. FZ0GapP is the p-value of no difference.
	FZ0Gap  nullable.Float `json:"fz0_gap"`
	FZ0GapP nullable.Float `json:"fz0_gap_p"`

	ByTime       Groups       `json:"by_time_of_day"` // none for daily ticks
	ByVolatility Groups       `json:"by_volatility"`
	TrafficLight TrafficLight `json:"traffic_light"`
}

// An Outcome is a tick, and what was forecast for it.
type Outcome struct {
	Time         int64   // Unix ns
	X, Y         float64 // what happened, with the tail's direction positive
	VaR, ES, MES float64 // what was forecast; the shortfalls may be NaN
}

// A Breach is an Outcome in which X exceeded its value at risk.
type Breach = Outcome

// A Scorer collects one method's forecasts and their outcomes.
type Scorer struct {
	p        float64
	hits     []bool    // whether each forecast was breached
	fz0      []float64 // of each; NaN without a shortfall
	breaches []Breach
	loss     float64
	steps    [2][2]int // how often a hit of one value followed one of another

	dynamic    dynamicQuantile
	times      timesOfDay
	volatility volatilityLevels
}

// NewScorer returns a Scorer of forecasts with the tail probability p.
func NewScorer(p float64) *Scorer { return &Scorer{p: p} }

// Add takes the next outcome, whose value at risk must be a number.
func (s *Scorer) Add(o Outcome) {
	breached := o.X > o.VaR
	if breached {
		s.breaches = append(s.breaches, o)
	}
	if n := len(s.hits); n > 0 {
		s.steps[one(s.hits[n-1])][one(breached)]++
	}
	hit := float64(one(breached)) - s.p
	s.hits, s.fz0 = append(s.hits, breached), append(s.fz0, FZ0(o.X, o.VaR, o.ES, s.p))
	s.loss += (o.X - o.VaR) * hit
	s.dynamic.add(hit, o.VaR)
	s.times.add(o.Time, breached)
	s.volatility.add(o.X)
}

func one(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Breaches returns the outcomes in which X exceeded its value at risk.
func (s *Scorer) Breaches() []Breach { return s.breaches }

// Score returns how the forecasts so far have fared.
func (s *Scorer) Score() Score {
	forecasts, unknown := len(s.hits), nullable.Float(math.NaN())
	rate, clustering := kupiec(forecasts, len(s.breaches), s.p), christoffersen(s.steps)
	score := Score{
		Forecasts: forecasts, Breaches: len(s.breaches), Expected: s.p * float64(forecasts),
		KupiecP: pValue(rate, 1), ChristoffersenP: pValue(clustering, 1), ConditionalP: pValue(rate+clustering, 2),
		DQP:          s.dynamic.pValue(s.p),
		QuantileLoss: nullable.Float(s.loss / float64(forecasts)),
		FZ0:          nullable.Float(meanOfKnown(s.fz0)), FZ0Gap: unknown, FZ0GapP: unknown,
		ByTime:       s.times.groups().tested(s.p),
		ByVolatility: s.volatility.groups(s.hits).tested(s.p),
		TrafficLight: trafficLight(s.hits, s.p),
	}
	score.ESRatio, score.ESRatioSE = ratio(s.breaches, func(b Breach) (float64, float64) { return b.X, b.ES })
	score.MESRatio, score.MESRatioSE = ratio(s.breaches, func(b Breach) (float64, float64) { return b.Y, b.MES })
	return score
}

// ScoreAgainst returns the score of a baseline, with its gap to the forecasts that
// own has for the same ticks.
func (s *Scorer) ScoreAgainst(own *Scorer) Score {
	score := s.Score()
	gap, p := dieboldMariano(own.fz0, s.fz0)
	score.FZ0Gap, score.FZ0GapP = nullable.Float(gap), nullable.Float(p)
	return score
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
