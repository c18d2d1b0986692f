package filter

import "math"

const (
	// A factor moves at the rate seasonGain/(visits + priorVisits). A gain of 1 would
	// give a plain mean, which is too slow to forget a wrong start.
	seasonGain  = 2
	priorVisits = 5
	mostVisits  = 400

	mostFactor = 1e4
	seasonCap  = 6 // in scales
)

// seasons holds each slot's volatility, as a multiple of the usual.
//
// A factor is a root mean square. Opens have heavier tails than other ticks, and the
// 1% quantile is nearly the same multiple of that whatever the tail, which is not
// true of the mean size.
type seasons struct {
	Factors    [slots]float64
	Visits     [slots]float64
	MeanSquare float64 // of filtered returns, in all slots
}

func newSeasons() seasons {
	s := seasons{MeanSquare: 2}
	for i := range s.Factors {
		s.Factors[i] = 1
	}
	return s
}

func (s *seasons) factor(at slot) float64 {
	if at == noSlot {
		return 1
	}
	return s.Factors[at]
}

// update takes a return that was z times its forecast, made with a factor. It counts
// as so many visits to its slot.
func (s *seasons) update(at slot, factor, z, visits float64) {
	square := z * z
	if square > seasonCap*seasonCap {
		square = seasonCap * seasonCap
	}
	if s.Visits[at] < mostVisits {
		s.Visits[at] += visits
	}
	s.MeanSquare += slowRate * (square - s.MeanSquare)
	growth := seasonGain * visits * (square - s.MeanSquare) / (s.MeanSquare * (s.Visits[at] + priorVisits))
	root := 1 + growth/2 // within 0.2% of √(1 + growth), and faster
	if growth*growth > 0.01 {
		root = math.Sqrt(1 + growth)
	}
	s.Factors[at] = clamp(factor*root, 1/mostFactor, mostFactor)
}

// normalize divides the factors by the mean of the half hours', and returns it. A
// slot that has had no tick stays at 1, which is thus the usual volatility.
func (s *seasons) normalize() float64 {
	sum, visits := float64(priorVisits), float64(priorVisits)
	for i := range halfHours {
		sum += s.Visits[i] * s.Factors[i]
		visits += s.Visits[i]
	}
	mean := sum / visits
	for i, visits := range &s.Visits {
		if visits > 0 {
			s.Factors[i] = clamp(s.Factors[i]/mean, 1/mostFactor, mostFactor)
		}
	}
	return mean
}

// clamp is min(max(v, lo), hi), but faster for having no care for NaN.
func clamp(v, lo, hi float64) float64 {
	if v < lo {
		return lo
	}
	if v > hi {
		return hi
	}
	return v
}
