package estimators

import (
	"math"

	"cotail/window"
)

// capScales is the size from which a filtered value is more likely a bad print than
// a move of the market.
const capScales = 12

// capped squeezes all that lies beyond capScales into one scale more. That keeps the
// order of values, and makes no ties.
func capped(v float64) float64 {
	if v*v <= capScales*capScales {
		return v
	}
	return math.Copysign(capScales+1, v) - capScales/v
}

// A forecaster makes the value at risk and the shortfalls that go with the adaptive
// filter. The paper's formulas assume that the Pareto tail has been reached, and that
// dependence was the same throughout the window. Neither is true enough for a forecast.
type forecaster struct {
	knownAlpha bool // the tail is then the Pareto one that the user asked for
	tail       generalizedPareto
	x          largestSums  // of the exceedances
	y          *largestSums // the same for Y; few pairs need it, so it is nil until asked for
	moments    Moments

	// What follows from the window's largest.
	valueAtRisk, shortfall float64
	tailRatio              float64 // ΣY/ΣX over the exceedances
	below, above           float64 // how far the interval of the MES reaches
}

func newForecaster(c Config) *forecaster {
	return &forecaster{knownAlpha: c.Alpha > 0, tail: newGeneralizedPareto(c)}
}

// valueAtRiskY returns the value at risk of Y, in the units of w.
func (f *forecaster) valueAtRiskY(w *window.Window) float64 {
	if f.y == nil {
		f.y = new(largestSums)
		for p := range w.Members(window.ExceedancesY) {
			f.y.add(p.Y, +1)
		}
	}
	_, margin := w.Margins()
	valueAtRisk, _ := f.tail.forecast(f.y, margin.Threshold)
	return valueAtRisk
}

func (f *forecaster) applySwapY(w *window.Window) {
	if entered, left, ok := w.Swap(window.ExceedancesY); ok {
		f.y.add(entered.Y, +1)
		f.y.add(left.Y, -1)
	}
}

// fit follows a change in the exceedances or their threshold.
func (f *forecaster) fit(threshold, meanY float64) {
	f.valueAtRisk, f.shortfall = f.tail.forecast(&f.x, threshold)
	f.tailRatio = meanY / f.x.mean(f.tail.k)
}

// refresh replaces the value at risk and the shortfall of X in e, after a change among
// the window's largest. What the paper's formulas left as NaN stays so, as e's flags say.
func (f *forecaster) refresh(e *Estimate, formulas *formulas, s *summary) {
	if !f.knownAlpha && e.UX > 0 && !math.IsNaN(e.VaRX) {
		e.VaRX, e.MESEmpirical = f.valueAtRisk, e.CTEEmpirical*f.valueAtRisk
		if !math.IsNaN(e.ESX) {
			e.ESX = f.shortfall
		}
	}
	own := formulas.intervals.ofMeanRatio(s) * (1 + f.tail.k/recentExceedances)
	lo, hi := productInterval(e.ESX, formulas.pareto.mes, s.meanRatio, own)
	f.below, f.above = e.ESX*s.meanRatio-lo, hi-e.ESX*s.meanRatio
}

// forecastMES replaces the marginal expected shortfall in e, and its interval.
func (f *forecaster) forecastMES(e *Estimate) {
	if math.IsNaN(e.CTE) {
		return
	}
	e.MES = e.ESX * f.moments.tailBeta(f.tailRatio, f.tail.k)
	e.MESLo, e.MESHi = e.MES-f.below, e.MES+f.above
}
