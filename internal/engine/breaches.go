package engine

import "math"

// Breaches counts how often X has gone beyond the value at risk forecast for it.
type Breaches struct {
	Forecasts int64   `json:"forecasts"`
	Count     int64   `json:"count"`
	Expected  float64 `json:"expected"` // the sum of the forecasts' tail probabilities
}

// add takes a value at risk, which may be NaN, and the X that followed.
func (b *Breaches) add(valueAtRisk, p, x float64) {
	if math.IsNaN(valueAtRisk) {
		return
	}
	b.Forecasts++
	b.Expected += p
	if x > valueAtRisk {
		b.Count++
	}
}

func (b *Breaches) valid() bool {
	return 0 <= b.Count && b.Count <= b.Forecasts && 0 <= b.Expected && b.Expected <= float64(b.Forecasts)
}
