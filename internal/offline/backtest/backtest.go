// Package backtest sets each tick's forecasts against the tick that followed,
// beside those of historical simulation on the same window.
package backtest

import (
	"context"
	"math"
	"time"

	"cotail/estimators"
	"cotail/internal/engine"
	"cotail/internal/marketdata"
	"cotail/window"
)

// A Result is the backtest of one pair. All methods are scored on the same ticks.
type Result struct {
	Pair     marketdata.Pair
	Settings engine.Settings

	Score             // of cotail's forecasts
	Historical Score  // of historical simulation on the returns as they are
	Filtered   *Score // of the same on filtered returns; nil without a filter

	Rejected   int // ticks left out for the size of their returns, as the monitor would
	Degenerate int // ticks for which a full window gave no value at risk

	Path     []Step   // one for each forecast
	Breached []Breach // of cotail's forecasts
}

// A Step is one tick's X, with the tail's direction positive, and the values at
// risk that were forecast for it.
type Step struct {
	Time                  int64 // Unix ns
	X, VaR, HistoricalVaR float64
}

// Run backtests a pair. It calls progress now and then with the ticks done since
// the last call. A history too short to fill the window gives no forecasts.
func Run(ctx context.Context, pair marketdata.Pair, s engine.Settings, progress func(ticks int)) (Result, error) {
	r, err := newRunner(s.Config)
	if err != nil {
		return Result{}, err
	}
	const stride = 1 << 14
	for from := 0; from < len(pair.Times); from += stride {
		to := min(from+stride, len(pair.Times))
		for i := from; i < to; i++ {
			x, y := pair.X[i], pair.Y[i]
			if window.Check(x, y) != nil || s.MaxReturn > 0 && max(math.Abs(x), math.Abs(y)) > s.MaxReturn {
				r.result.Rejected++
				continue
			}
			r.forecast(Outcome{Time: pair.Times[i], X: s.Tails.X.Orient(x), Y: s.Tails.Y.Orient(y)})
			if err := r.push(time.Unix(0, pair.Times[i]), x, y); err != nil {
				return Result{}, err
			}
		}
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
		progress(to - from)
	}

	result := r.finish()
	result.Pair, result.Settings = pair, s
	return result, nil
}

// A runner forecasts a pair's ticks.
type runner struct {
	*comparison
	tracker *estimators.Tracker
}

func newRunner(c estimators.Config) (*runner, error) {
	tracker, err := estimators.NewTracker(c)
	if err != nil {
		return nil, err
	}
	scores, err := newComparison(c)
	return &runner{scores, tracker}, err
}

// forecast scores every method against a tick that none has seen.
func (r *runner) forecast(tick Outcome) {
	if e := r.tracker.Estimate(); e != nil {
		tick.VaR, tick.ES, tick.MES = e.VaRX, e.ESX, e.MES
		r.score(tick)
	}
}

func (r *runner) push(at time.Time, x, y float64) error {
	if err := r.comparison.push(at, x, y); err != nil {
		return err
	}
	r.tracker.SetTime(at)
	return r.tracker.Push(x, y)
}
