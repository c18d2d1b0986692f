package books

import "math"

const (
	rivalTicks = 60
	rivalDecay = 0.94 // RiskMetrics' weight for the past
)

// meanCorrelation is the usual way to watch a book: the mean of the members'
// correlations with X, over the last ticks of returns divided by their volatility.
type meanCorrelation struct {
	ticks  int
	series []rivalSeries // X first
}

type rivalSeries struct {
	scale             float64
	ring              [rivalTicks]float64
	squares, products float64 // sums over the ring; the products are with X
}

func newMeanCorrelation(members int) *meanCorrelation {
	return &meanCorrelation{series: make([]rivalSeries, 1+members)}
}

func (m *meanCorrelation) push(x float64, members []float64) float64 {
	slot, index := m.ticks%rivalTicks, &m.series[0]
	m.ticks++
	rate := max(1-rivalDecay, 1/float64(m.ticks))
	oldX, newX := index.push(x, slot, rate)
	sum := 0.0
	for i, r := range members {
		s := &m.series[1+i]
		oldY, newY := s.push(r, slot, rate)
		s.products += newX*newY - oldX*oldY
		sum += s.products / math.Sqrt(s.squares*index.squares)
	}
	return sum / float64(len(members))
}

// push returns the value that leaves the ring, and the one that enters.
func (s *rivalSeries) push(r float64, slot int, rate float64) (left, entered float64) {
	if s.scale > 0 {
		entered = r / s.scale
	}
	s.scale += rate * (math.Abs(r) - s.scale)
	left, s.ring[slot] = s.ring[slot], entered
	s.squares += entered*entered - left*left
	return left, entered
}

// A rivalAlarm fires when the correlation reaches a limit, and resolves when it is
// back at its usual level. It is told that level, which the detector has to learn.
type rivalAlarm struct {
	usual, limit float64
	firing       bool
}

func (a *rivalAlarm) step(correlation float64) (fired bool) {
	fired = !a.firing && correlation >= a.limit
	a.firing = fired || a.firing && correlation > a.usual
	return fired
}

// tune returns the alarm that fires so many times on the correlations.
func tune(correlations []float64, alarms int) rivalAlarm {
	usual := median(correlations)
	low, high := usual, 1.0
	for range 20 {
		a, fired := rivalAlarm{usual: usual, limit: (low + high) / 2}, 0
		for _, correlation := range correlations {
			if a.step(correlation) {
				fired++
			}
		}
		if fired > alarms {
			low = a.limit
		} else {
			high = a.limit
		}
	}
	return rivalAlarm{usual: usual, limit: high}
}
