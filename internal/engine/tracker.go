package engine

import "cotail/estimators"

// TrackerOf returns the tracker behind an engine's estimates. Do not push to it.
// It is no method, because those of an Engine are public through package stream.
func TrackerOf(e *Engine) *estimators.Tracker { return e.tracker }
