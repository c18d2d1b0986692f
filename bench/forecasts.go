package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"time"

	"cotail/estimators"
	"cotail/internal/offline/backtest"
	"cotail/window"
)

const (
	firstScored    = 1500 // as in peers/garch.py
	forecastWindow = 1000
	forecastP      = 0.01
)

// A forecast is an outcome, and the scale that its method expected of Y.
type forecast struct {
	backtest.Outcome
	scaleY float64
}

// track returns a tracker's forecasts of the losses of x and y, from firstScored on.
func track(c estimators.Config, times []int64, x, y []float64) ([]forecast, error) {
	tracker, err := estimators.NewTracker(c)
	if err != nil {
		return nil, err
	}
	var forecasts []forecast
	for i, at := range times {
		if e := tracker.Estimate(); i >= firstScored {
			if e == nil {
				return nil, fmt.Errorf("the window is not full after %d ticks", i)
			}
			_, scaleY := tracker.Window().Scales()
			forecasts = append(forecasts, forecast{backtest.Outcome{Time: at, X: -x[i], Y: -y[i], VaR: e.VaRX, ES: e.ESX, MES: e.MES}, scaleY})
		}
		tracker.SetTime(time.Unix(0, at))
		if err := tracker.Push(x[i], y[i]); err != nil {
			return nil, err
		}
	}
	return forecasts, nil
}

func filtered(filter window.Filter, x, y *history) ([]forecast, error) {
	c := estimators.DefaultConfig(forecastWindow)
	c.Filter = filter
	return track(c, x.times, x.returns, y.returns)
}

// garch gives GJR-GARCH the bias-corrected Pareto tail of its residuals. If y has
// correlations, its MES is that of Brownlees and Engle: with ξ the part of Y's residual
// that X's does not explain, σ_Y·(ρ·ES + √(1 − ρ²)·E[ξ | breach]).
func garch(x, y *history) ([]forecast, error) {
	rho := y.correlations
	if rho == nil {
		rho = make([]float64, len(x.returns))
	}
	residuals, unexplained := make([]float64, len(rho)), make([]float64, len(rho))
	for i := range rho {
		residuals[i] = x.returns[i] / x.volatilities[i]
		unexplained[i] = (y.returns[i]/y.volatilities[i] - rho[i]*residuals[i]) / math.Sqrt(1-rho[i]*rho[i])
	}
	c := estimators.DefaultConfig(forecastWindow)
	c.Filter, c.CorrectBias = window.NoFilter, true
	forecasts, err := track(c, x.times, residuals, unexplained)
	for j := range forecasts {
		f, i := &forecasts[j], firstScored+j
		f.X, f.Y, f.scaleY = -x.returns[i], -y.returns[i], y.volatilities[i]
		f.MES = f.scaleY * (rho[i]*f.ES + math.Sqrt(1-rho[i]*rho[i])*f.MES)
		f.VaR, f.ES = f.VaR*x.volatilities[i], f.ES*x.volatilities[i]
	}
	return forecasts, err
}

// The contenders.
const (
	byAdaptive = iota
	byGARCH
	byEWMA
	contenders
)

func forecastAll(x, y *history) (all [contenders][]forecast, err error) {
	if all[byAdaptive], err = filtered(window.Adaptive, x, y); err != nil {
		return all, err
	}
	if all[byEWMA], err = filtered(window.EWMA, x, y); err != nil {
		return all, err
	}
	all[byGARCH], err = garch(x, y)
	return all, err
}

func scorerOf(forecasts []forecast) *backtest.Scorer {
	s := backtest.NewScorer(forecastP)
	for _, f := range forecasts {
		s.Add(f.Outcome)
	}
	return s
}

// measureForecasts scores the default forecasts on real prices, beside GJR-GARCH and DCC.
func measureForecasts(ctx context.Context, w *workspace) ([]row, error) {
	if info, err := os.Stat(historyFolder(w)); err != nil || !info.IsDir() {
		return []row{{measure: "Forecasts", result: "not measured: set " + historyVariable + " to a folder of prices"}}, nil //nolint:nilerr // the other measures need no data
	}
	histories, err := loadHistories(ctx, w)
	if err != nil {
		return nil, err
	}
	var rows []row
	for _, group := range scoredGroups {
		scored, err := scoreGroup(group, histories)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", group.name, err)
		}
		rows = append(rows, scored...)
	}
	scored, err := scoreMES(histories)
	return append(rows, scored...), err
}

func scoreGroup(group seriesGroup, histories map[string]*history) ([]row, error) {
	var fz0, rate, ratio [contenders]float64
	var passed [contenders]int
	n, better, worse := float64(len(group.series)), 0, 0
	for _, name := range group.series {
		all, err := forecastAll(histories[name], histories[name])
		if err != nil {
			return nil, err
		}
		own := scorerOf(all[byAdaptive])
		for c, forecasts := range all {
			s := scorerOf(forecasts).ScoreAgainst(own)
			fz0[c] += float64(s.FZ0) / n
			rate[c] += float64(s.Breaches) / float64(s.Forecasts) / n
			ratio[c] += float64(s.ESRatio) / n
			if s.DQP >= backtest.Significance {
				passed[c]++
			}
			switch {
			case c != byGARCH || s.FZ0GapP >= backtest.Significance:
			case s.FZ0Gap < 0:
				better++
			default:
				worse++
			}
		}
	}
	calibration := func(c int) string { return fmt.Sprintf("%.2f%%, %.2f, %d", 100*rate[c], ratio[c], passed[c]) }
	return []row{
		{
			fmt.Sprintf("FZ0 of %d series: %s", len(group.series), group.name), fmt.Sprintf("%.4f", fz0[byAdaptive]),
			fmt.Sprintf("GARCH: %.4f; ewma: %.4f", fz0[byGARCH], fz0[byEWMA]),
			fmt.Sprintf("%+.4f; significantly better on %d, worse on %d", fz0[byAdaptive]-fz0[byGARCH], better, worse),
			"under GARCH's", fz0[byAdaptive] < fz0[byGARCH],
		},
		{
			"Their breaches, es ratio, and how many pass DQ", calibration(byAdaptive),
			"GARCH: " + calibration(byGARCH) + "; ewma: " + calibration(byEWMA), "",
			"ratio 0.9 to 1.1", math.Abs(ratio[byAdaptive]-1) <= 0.1,
		},
	}, nil
}

// mesError is the mean squared error of the MES on the ticks that broke the value at
// risk of breached. It is in the scales that units had for Y, so that no year rules it.
func mesError(forecasts, breached, units []forecast) float64 {
	var sum, count float64
	for i, f := range forecasts {
		if miss := (f.Y - f.MES) / units[i].scaleY; f.X > breached[i].VaR && !math.IsNaN(miss) {
			sum += miss * miss
			count++
		}
	}
	return sum / count
}

func scoreMES(histories map[string]*history) ([]row, error) {
	var ratios [contenders][]float64
	var onOwn, onSame [contenders]float64
	for _, name := range stocks {
		all, err := forecastAll(histories[index], histories[name])
		if err != nil {
			return nil, err
		}
		for c, forecasts := range all {
			ratios[c] = append(ratios[c], float64(scorerOf(forecasts).Score().MESRatio))
			onOwn[c] += mesError(forecasts, forecasts, all[byEWMA])
			onSame[c] += mesError(forecasts, all[byGARCH], all[byEWMA])
		}
	}
	ratio := median(ratios[byAdaptive])
	errors := func(measure string, of [contenders]float64) row {
		own, rival := of[byAdaptive]/of[byEWMA], of[byGARCH]/of[byEWMA]
		return row{measure, fmt.Sprintf("%.2f", own), fmt.Sprintf("DCC: %.2f", rival), "", "at most 0.8", own <= 0.8}
	}
	return []row{
		{
			fmt.Sprintf("Median mes ratio of %d stocks, given the index", len(stocks)), fmt.Sprintf("%.2f", ratio),
			fmt.Sprintf("DCC: %.2f; ewma: %.2f", median(ratios[byGARCH]), median(ratios[byEWMA])), "", "0.9 to 1.1", math.Abs(ratio-1) <= 0.1,
		},
		errors("Its squared error on each method's breaches, over ewma's", onOwn),
		errors("The same, all on the breaches of GARCH", onSame),
	}, nil
}
