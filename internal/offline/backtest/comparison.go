package backtest

import (
	"math"
	"slices"
	"time"

	"cotail/estimators"
	"cotail/window"
)

// A comparison scores cotail's forecasts, and those of the baselines for the same ticks.
type comparison struct {
	own       *Scorer
	baselines []*historical // the plain one, then any filtered one
	result    Result
}

func newComparison(c estimators.Config) (*comparison, error) {
	scores := &comparison{own: NewScorer(c.P)}
	filters := []window.Filter{window.NoFilter}
	if c.Filter != window.NoFilter {
		filters = append(filters, c.Filter)
	}
	for _, filter := range filters {
		baseline, err := newHistorical(c, filter)
		if err != nil {
			return nil, err
		}
		scores.baselines = append(scores.baselines, baseline)
	}
	return scores, nil
}

// ready reports whether every baseline has a forecast.
func (c *comparison) ready() bool {
	return !slices.ContainsFunc(c.baselines, func(h *historical) bool { return !h.window.Full() })
}

// score takes a tick that the baselines have yet to see, with cotail's forecasts for it.
func (c *comparison) score(tick Outcome) {
	if math.IsNaN(tick.VaR) {
		c.result.Degenerate++
		return
	}
	c.own.Add(tick)
	c.result.Path = append(c.result.Path, Step{tick.Time, tick.X, tick.VaR, c.baselines[0].forecast(tick)})
	for _, baseline := range c.baselines[1:] {
		baseline.forecast(tick)
	}
}

func (c *comparison) push(at time.Time, x, y float64) error {
	for _, baseline := range c.baselines {
		if err := baseline.push(at, x, y); err != nil {
			return err
		}
	}
	return nil
}

// finish returns the result, less its Pair and Settings.
func (c *comparison) finish() Result {
	result := c.result
	result.Score, result.Breached, result.Historical = c.own.Score(), c.own.Breaches(), c.baselines[0].ScoreAgainst(c.own)
	if len(c.baselines) > 1 {
		result.Filtered = new(c.baselines[1].ScoreAgainst(c.own))
	}
	return result
}
