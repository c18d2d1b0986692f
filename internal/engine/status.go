package engine

import (
	"time"

	"cotail/alerts"
	"cotail/estimators"
)

// Status is where a pair stands.
type Status struct {
	Pair      string              `json:"pair"`
	Ticks     int64               `json:"ticks"`      // accepted so far
	Time      time.Time           `json:"time"`       // of the last one
	WarmingUp bool                `json:"warming_up"` // that one was warm-up
	Filled    int                 `json:"filled"`
	Window    int                 `json:"window"`
	Detector  float64             `json:"detector"` // how near a jump alert is, from 0 to 1
	Reading   *estimators.Reading `json:"estimate"` // nil while the window fills
	Firing    []alerts.Alert      `json:"firing"`
	// Withheld are firing too, but since warm-up. The next live tick publishes them.
	Withheld []alerts.Alert `json:"withheld,omitempty"`
	Breaches Breaches       `json:"breaches"`
}

// Status returns a copy of where the pair stands.
func (e *Engine) Status() Status {
	s := Status{
		Pair: e.reading.Pair, Ticks: e.ticks, Time: e.reading.Time, WarmingUp: e.warmingUp,
		Filled: e.tracker.Window().Len(), Window: e.settings.Size,
		Detector: e.watcher.Progress(), Firing: e.watcher.Firing(), Withheld: e.watcher.Withheld(),
		Breaches: e.breaches,
	}
	if e.tracker.Estimate() != nil {
		s.Reading = new(e.reading)
	}
	return s
}
