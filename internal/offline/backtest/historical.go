package backtest

import (
	"cotail/estimators"
	"cotail/window"
)

// historical forecasts by historical simulation: with m = ⌊n·p⌋, at least 1, the
// value at risk is the window's (m+1)-th largest X, and the shortfalls are the
// means of X and Y over the m ticks beyond it.
type historical struct {
	scorer
	window *window.Window
	beyond int
}

func newHistorical(c estimators.Config, filter window.Filter) (*historical, error) {
	const slack = 1e-9 // so that 100 × 0.29 is 29
	m := min(max(int(float64(c.Size)*c.P+slack), 1), c.Size-1)
	w, err := window.New(window.Config{Size: c.Size, K: m, KAlpha: m, Tails: c.Tails, Filter: filter})
	return &historical{scorer: scorer{p: c.P}, window: w, beyond: m}, err
}

// forecast scores the full window's forecast against the tick that comes next,
// and returns its value at risk.
func (h *historical) forecast(tick Breach) float64 {
	margin, _ := h.window.Margins()
	scaleX, scaleY := h.window.Scales()
	tick.VaR, tick.ES, tick.MES = margin.Threshold*scaleX, 0, 0
	if h.record(tick.X, tick.VaR) {
		for p := range h.window.Members(window.Exceedances) {
			tick.ES += p.X * scaleX / float64(h.beyond)
			tick.MES += p.Y * scaleY / float64(h.beyond)
		}
		h.breaches = append(h.breaches, tick)
	}
	return tick.VaR
}
