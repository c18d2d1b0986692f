// Package filter forecasts the volatility of a series of returns. Dividing each
// return by its forecast leaves values that are close to independent.
package filter

import "math"

const (
	// SeedReturns is how many non-zero returns a filter needs before it forecasts.
	SeedReturns = 30

	// SmallestReturn is the size under which a return is rounding noise or a halted
	// market, and counts as zero. Such returns must not move a scale, which would
	// shrink until any trade looked like a crash.
	SmallestReturn = 1e-10
	// LargestReturn is the size up to which no ratio of two filtered returns
	// overflows, even when squared.
	LargestReturn = 1e50

	decay = 0.94 // RiskMetrics' weight for the past
)

// An EWMA is an exponentially weighted mean of absolute returns. It starts from
// the plain mean of the first [SeedReturns].
type EWMA struct {
	Value float64
	Seen  int // non-zero returns so far, counted up to SeedReturns
}

// Ready reports whether Value is a forecast yet.
func (s EWMA) Ready() bool { return s.Seen >= SeedReturns }

// Update takes in the return r.
func (s *EWMA) Update(r float64) {
	size := math.Abs(r)
	switch {
	case size < SmallestReturn:
	case s.Ready():
		s.Value = decay*s.Value + 0.06*size
	default:
		s.Seen++
		s.Value += (size - s.Value) / float64(s.Seen)
	}
}

// Standardize returns r in units of a scale.
func Standardize(r, scale float64) float64 {
	if math.Abs(r) < SmallestReturn {
		return 0
	}
	return r / scale
}
