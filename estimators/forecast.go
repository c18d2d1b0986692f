package estimators

import (
	"math"

	"cotail/window"
)

// capScales is the size from which a filtered value is more likely a bad print than
// a move of the market.
const capScales = 12

// capped lets a filtered value grow only by its logarithm beyond capScales. That
// keeps the order of values, and makes no ties.
func capped(v float64) float64 {
	if math.Abs(v) <= capScales {
		return v
	}
	return math.Copysign(capScales+math.Log(math.Abs(v)/capScales), v)
}

// A forecaster makes the value at risk and the shortfalls that go with the adaptive
// filter. The paper's formulas assume that the Pareto tail has been reached, and that
// dependence was the same throughout the window. Neither is true enough for a forecast.
type forecaster struct {
	knownAlpha bool // the tail is then the Pareto one that the user asked for
	tail       generalizedPareto
	x, y       largestSums // of each series' K largest
	moments    Moments
	tailRatio  float64 // ΣY/ΣX over the exceedances
}

func newForecaster(c Config) *forecaster {
	return &forecaster{knownAlpha: c.Alpha > 0, tail: newGeneralizedPareto(c)}
}

// start takes in a window that has just become full.
func (f *forecaster) start(w *window.Window) {
	for p := range w.Members(window.Exceedances) {
		f.x.add(p.X, +1)
	}
	for p := range w.Members(window.ExceedancesY) {
		f.y.add(p.Y, +1)
	}
}

func (f *forecaster) applySwaps(w *window.Window) {
	if entered, left, ok := w.Swap(window.Exceedances); ok {
		f.x.add(entered.X, +1)
		f.x.add(left.X, -1)
	}
	if entered, left, ok := w.Swap(window.ExceedancesY); ok {
		f.y.add(entered.Y, +1)
		f.y.add(left.Y, -1)
	}
}

// forecastTail replaces the value at risk and the shortfall of X in e. What the
// paper's formulas left as NaN stays so, as e's flags say.
func (f *forecaster) forecastTail(e *Estimate, s *summary) {
	f.tailRatio = s.meanY / f.x.mean(f.tail.k)
	if f.knownAlpha || e.UX <= 0 || math.IsNaN(e.VaRX) {
		return
	}
	valueAtRisk, shortfall := f.tail.forecast(&f.x, e.UX)
	e.VaRX, e.MESEmpirical = valueAtRisk, e.CTEEmpirical*valueAtRisk
	if !math.IsNaN(e.ESX) {
		e.ESX = shortfall
	}
}

// forecastMES replaces the marginal expected shortfall in e, and its interval.
func (f *forecaster) forecastMES(e *Estimate, formulas *formulas, s *summary) {
	if math.IsNaN(e.CTE) {
		return
	}
	beta, variance := f.moments.tailBeta(f.tailRatio, f.tail.k)
	v := &formulas.intervals
	e.MES = e.ESX * beta
	e.MESLo, e.MESHi = productInterval(e.ESX, formulas.pareto.mes, beta, v.ofMeanRatio(s)+variance*v.perK*f.tail.k)
}
