package engine

import (
	"time"

	"cotail/estimators"
)

// These are functions because an Engine's methods are public through package stream.

// LastTime returns the time of the last tick that e accepted, or the zero time.
func LastTime(e *Engine) time.Time { return e.reading.Time }

// WarmingUp reports whether e's last tick was warm-up.
func WarmingUp(e *Engine) bool { return e.warmingUp }

// TrackerOf returns the tracker behind an engine's estimates. Do not push to it.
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
