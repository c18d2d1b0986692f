package quality

import (
	"math"
	"slices"
)

// ReachesZero returns the first row at which a series comes to zero or below by
// an ordinary step, as a spread or a yield does. A price that is wrongly zero
// gets there by a leap.
func ReachesZero(values []float64) (row int, ok bool) {
	const (
		ordinarySteps = 6
		mostTried     = 100
	)
	tried := 0
	for i := 1; i < len(values) && tried < mostTried; i++ {
		if (values[i] > 0) == (values[i-1] > 0) {
			continue
		}
		tried++
		step := typicalStep(values[max(0, i-nearRows):min(len(values), i+nearRows)])
		if math.Abs(values[i]-values[i-1]) > ordinarySteps*step {
			continue
		}
		if values[i] > 0 {
			return i - 1, true
		}
		return i, true
	}
	return 0, false
}

// typicalStep returns the median distance between neighbours that differ, or 0 if few do.
// Steps to and from zero are left out, since a zero may stand for no value.
func typicalStep(values []float64) float64 {
	var steps []float64
	for i := 1; i < len(values); i++ {
		if values[i] != values[i-1] && values[i] != 0 && values[i-1] != 0 {
			steps = append(steps, math.Abs(values[i]-values[i-1]))
		}
	}
	if len(steps) < 5 {
		return 0
	}
	slices.Sort(steps)
	return steps[len(steps)/2]
}

// Persists reports whether values stay near the one before, as levels do and returns do not.
func Persists(values []float64) bool {
	const leastCorrelation = 0.5
	n := min(len(values), distantRows)
	if n < 2 {
		return false
	}
	a := make([]float64, n)
	squares := standardize(a, values[len(values)-n:])
	lagged := productsOf(a[1:], a)
	return lagged.sum > leastCorrelation*squares && lagged.score() >= minScore
}

// NearsZero returns the first row at which a series changes by half or more in a step
// that is ordinary for it, if that happens several times.
func NearsZero(values []float64) (row int, ok bool) {
	const ordinarySteps, leastRows = 3, 3
	var rows []int
	step := typicalStep(values)
	for i := 1; i < len(values); i++ {
		low, high := min(values[i-1], values[i]), max(values[i-1], values[i])
		if low > 0 && high >= 1.5*low && high-low <= ordinarySteps*step {
			rows = append(rows, i)
		}
	}
	if len(rows) < leastRows {
		return 0, false
	}
	return rows[0], true
}
