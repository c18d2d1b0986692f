package engine

import "cotail/estimators"

// TrackerOf returns the tracker behind an engine's estimates. Do not push to it.
// It is no method, because those of an Engine are public through package stream.
func TrackerOf(e *Engine) *estimators.Tracker { return e.tracker }

// Rewound returns an engine that has had no tick, but keeps what e's filter has
// learned of the market: its dynamics and its time of day. The settings must have
// the same filter.
func Rewound(e *Engine, s Settings) (*Engine, error) {
	tracker, err := estimators.RestoreTracker(s.Config, estimators.State{State: e.tracker.Window().Rewound()})
	if err != nil {
		return nil, err
	}
	return assemble(tracker, e.reading.Pair, s)
}
