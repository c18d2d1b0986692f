package backtest

import (
	"time"

	"cotail/estimators"
	"cotail/window"
)

// historical forecasts by historical simulation: with m = ⌊n·p⌋, at least 1, the
// value at risk is the window's (m+1)-th largest X, and the shortfalls are the
// means of X and Y over the m ticks beyond it.
type historical struct {
	*Scorer
	window *window.Window
	beyond int
	means  window.Point // of the ticks beyond, in filtered units
	stale  bool         // the means must be computed again
}

func newHistorical(c estimators.Config, filter window.Filter) (*historical, error) {
	const slack = 1e-9 // so that 100 × 0.29 is 29
	m := min(max(int(float64(c.Size)*c.P+slack), 1), c.Size-1)
	w, err := window.New(window.Config{Size: c.Size, K: m, KAlpha: m, Tails: c.Tails, Filter: filter})
	return &historical{Scorer: NewScorer(c.P), window: w, beyond: m, stale: true}, err
}

// forecast scores the full window's forecast against the tick that comes next,
// and returns its value at risk.
func (h *historical) forecast(tick Outcome) float64 {
	if h.stale {
		h.means.X, h.means.Y = h.shortfalls(1, 1)
		h.stale = false
	}
	margin, _ := h.window.Margins()
	scaleX, scaleY := h.window.Scales()
	tick.VaR, tick.ES, tick.MES = margin.Threshold*scaleX, h.means.X*scaleX, h.means.Y*scaleY
	if tick.X > tick.VaR {
		// The ratios rest on the breaches, and scaling each term keeps their released last digit.
		tick.ES, tick.MES = h.shortfalls(scaleX, scaleY)
	}
	h.Add(tick)
	return tick.VaR
}

// shortfalls returns the means of the ticks beyond, at the given scales.
func (h *historical) shortfalls(scaleX, scaleY float64) (x, y float64) {
	for p := range h.window.Members(window.Exceedances) {
		x += p.X * scaleX / float64(h.beyond)
		y += p.Y * scaleY / float64(h.beyond)
	}
	return x, y
}

func (h *historical) push(at time.Time, x, y float64) error {
	h.window.SetTime(at)
	changed, err := h.window.Push(x, y)
	h.stale = h.stale || changed
	return err
}
