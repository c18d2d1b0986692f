package alerts

import (
	"cotail/estimators"
	"cotail/internal/detector"
)

// evidence is what a tick says about dependence, measured against the window before it.
type evidence struct {
	found bool
	detector.Evidence

	tdc, alpha float64
	exceedance bool    // X is extreme
	ratio      float64 // Θ = Y/X, filtered; only for an exceedance
}

func (e *evidence) measure(reference *detector.Reference, t *estimators.Tracker, x, y float64) {
	e.found = reference.Weigh(&e.Evidence, t.Window(), x, y)
	if !e.found {
		return
	}
	point, _ := t.Window().Standardize(x, y)
	margin, _ := t.Window().Margins()
	e.exceedance, e.ratio = point.X > margin.Threshold, point.Y/point.X
	e.tdc, e.alpha = t.Estimate().TDC, t.Estimate().Alpha
}
