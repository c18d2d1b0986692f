package book

import "cotail/internal/format/nullable"

// Realised sets a book's losses against what was forecast for them.
type Realised struct {
	Loss      nullable.Float `json:"loss"`       // on the last tick; a gain is negative
	VaRBefore nullable.Float `json:"var_before"` // the forecasts for that tick
	ESBefore  nullable.Float `json:"es_before"`
	Forecasts int64          `json:"forecasts"` // ticks so far that had a forecast
	Breaches  int64          `json:"breaches"`  // of those, with a loss beyond the value at risk
}

// Breach reports whether the last tick's loss was beyond its value at risk.
func (r *Realised) Breach() bool { return r.Loss > r.VaRBefore }

func unknownLoss() Realised { return Realised{Loss: null, VaRBefore: null, ESBefore: null} }

func (r *Realised) forget() { r.Loss, r.VaRBefore, r.ESBefore = null, null, null }

func (r *Realised) record(loss float64, valueAtRisk, shortfall nullable.Float) {
	r.Loss, r.VaRBefore, r.ESBefore = nullable.Float(loss), valueAtRisk, shortfall
	if valueAtRisk > 0 {
		r.Forecasts++
	}
	if r.Breach() {
		r.Breaches++
	}
}
