package estimators

import "math"

// VaRY returns the loss that Y exceeds with probability P, as [Estimate.VaRX] is
// for X, but always from Y's own estimated tail. It is NaN until the window
// is full, and if Y's tail is degenerate. Few ticks need it, so it is no part of
// an Estimate.
func (t *Tracker) VaRY() float64 {
	if !t.started {
		return math.NaN()
	}
	f, y := &t.formulas, &t.summary.y
	_, scale := t.window.Scales()
	if t.forecaster != nil && f.usable(y, y.Threshold) > 0 {
		return scale * t.forecaster.valueAtRiskY(t.window)
	}
	config := f.Config
	config.Alpha = 0
	reach := newExtrapolation(config).reach(1/t.filtered.AlphaY, f.hill(y))
	return scale * bounded(f.usable(y, y.HillThreshold)*reach)
}
